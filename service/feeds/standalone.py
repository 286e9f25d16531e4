"""The ICS feed of a single check, with no stored history: `coincide check --format ics`."""

from collections.abc import Mapping
from datetime import datetime

from calendars import Calendar, Report, RuleResult
from calendars.model import Places, doubt_words
from service.config.rule import ADDED, RuleDefinition
from service.feeds.ics import ics_feed
from service.feeds.topics import topics_of
from service.feeds.versions import Versions
from service.findings.coming import coming_of
from service.findings.from_results import Checked, findings_of
from service.findings.identity import identified
from service.times import unix_of


def report_ics(report: Report, since: datetime) -> bytes:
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
    topics, now = [], unix_of(since)
    for name, rule in rules.items():
        own = [calendars[calendar] for calendar in rule.calendar_names() if calendar in calendars]
        coming = coming_of(rule.rule(), results[name], calendars, now, tz)
        seen = findings_of(Checked(name, rule, Places.of(own)), results[name], coming, now)
        findings = identified([], [each.finding for each in seen], now)
        seen = [each._replace(finding=finding) for each, finding in zip(seen, findings, strict=True)]
        topics += topics_of(name, rule, results[name], seen, coming[0], now, tz)
    return ics_feed(", ".join(rules) if len(rules) < 4 else f"{len(rules)} rules", topics, Versions({}, now))
