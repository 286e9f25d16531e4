"""The ICS feed of a single check, with no stored history: `coincide check --format ics`."""

from collections.abc import Mapping
from datetime import datetime

from calendars import Calendar, Report, RuleResult
from calendars.model import doubt_words
from service.config.rule import ADDED, RuleDefinition
from service.feeds.ics import ics_feed
from service.feeds.topics import topics_of
from service.feeds.versions import Versions
from service.findings.coming import coming_of
from service.findings.from_results import findings_of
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
        coming = coming_of(rule.requirement(), results[name], calendars, now, tz)
        topics += topics_of(name, rule, results[name], findings_of(name, rule, results[name], coming), coming, now, tz)
    return ics_feed(", ".join(rules) if len(rules) < 4 else f"{len(rules)} rules", topics, Versions({}, now))
