"""The ICS feed of a single check, with no stored history: `coincide check --format ics`."""

from collections.abc import Mapping
from datetime import datetime

from calendars import Calendar, Report, RuleResult
from calendars.model import Places, doubt_words
from service.config.rule import ADDED, RuleDefinition
from service.feeds.ics import ics_feed
from service.feeds.topics import Topic, finding_topics, stretch_topics
from service.feeds.versions import Versions
from service.findings.coming import coming_of
from service.findings.from_results import Checked, Seen, findings_of
from service.findings.identity import identified
from service.times import unix_of

_MOST_NAMED_RULES = 3


def report_ics(report: Report, since: datetime) -> bytes:
    """The feed of a check of files, as if it were that of a rule called "conflicts"."""
    reason = doubt_words(report.warnings) or "The work limit was reached."
    result = RuleResult(report.status, None, reason, report.conflicts, report.undecided, warnings=report.warnings)
    return results_ics({"conflicts": RuleDefinition.parse({"never": ADDED})}, {"conflicts": result}, {}, since, "UTC")


def results_ics(
    rules: Mapping[str, RuleDefinition],
    results: Mapping[str, RuleResult],
    calendars: Mapping[str, Calendar],
    since: datetime,
    tz: str,
) -> bytes:
    """One feed for all the rules of a config. `rules` and `results` have the same names."""
    now = unix_of(since)
    topics: list[Topic] = []
    for name, rule in rules.items():
        result = results[name]
        own_calendars = [calendars[calendar] for calendar in rule.calendar_names() if calendar in calendars]
        coming = coming_of(rule.rule(), result, calendars, now, tz)
        seen = findings_of(Checked(name, rule, Places.of(own_calendars)), result, coming, now)
        topics += finding_topics(rule, _with_own_ids(seen, now), coming[0], now)
        topics += stretch_topics(name, rule, result, coming[0], tz)
    feed_name = ", ".join(rules) if len(rules) <= _MOST_NAMED_RULES else f"{len(rules)} rules"
    return ics_feed(feed_name, topics, Versions({}, now))


def _with_own_ids(seen: list[Seen], now: int) -> list[Seen]:
    findings = identified([], [sighting.finding for sighting in seen], now)
    return [Seen(finding, sighting.times) for finding, sighting in zip(findings, seen, strict=True)]
