"""Turns the result of one check into findings, with an identity that outlasts uploads and restarts."""

import json
from functools import lru_cache
from typing import Any, Literal

from calendars import Conflict, RuleResult, Series
from calendars.model import Recurrence, Single, doubt_words, title_of
from calendars.recurrence import with_days_from
from calendars.time import DAY
from service.config.rule import RuleDefinition
from service.findings.coming import Coming
from service.findings.finding import CONFLICT, UNKNOWN, VIOLATION, Finding, short_hash
from service.times import unix_of
from service.wire import series_json

_LONGEST_TITLE = 120
_NOT_DEMANDS = ("horizon", "schedule", "warn_before", "hide_titles")


def findings_of(
    name: str, rule: RuleDefinition, result: RuleResult, coming: Coming, doubt: str | None = None
) -> list[Finding]:
    """`doubt` is why the rule's sources cannot be trusted, if they cannot."""
    findings = [_conflict_finding(name, conflict) for conflict in result.conflicts]
    if result.status == "violated" and not findings:
        findings.append(_violation_finding(name, rule, result, coming))
    if doubt:
        return [*findings, unknown_finding(name, doubt, "source")]
    doubt = result.reason if result.status == "unknown" else doubt_words(result.warnings)
    return [*findings, unknown_finding(name, doubt, "input")] if doubt else findings


def conflict_id(rule: str, conflict: Conflict) -> str:
    return short_hash(rule, *sorted((conflict.a.uid, conflict.b.uid)))


def _conflict_finding(rule: str, conflict: Conflict) -> Finding:
    a, b = sorted((conflict.a, conflict.b), key=lambda series: series.uid)
    first = next(conflict.overlaps())
    titles = [_shortened(title_of(series)) for series in (a, b)]
    return Finding(
        id=conflict_id(rule, conflict),
        rule=rule,
        kind=CONFLICT,
        title=f"{titles[0]} overlaps itself" if a is b else f"{titles[0]} and {titles[1]}",
        reason=conflict.reason,
        start=unix_of(first.start),
        end=unix_of(first.end),
        pair={"a": series_json(a), "b": series_json(b), "shared": conflict.shared, "repeats": conflict.repeats},
        traits={"essence": short_hash(_timing(a), _timing(b))},
    )


def _violation_finding(name: str, rule: RuleDefinition, result: RuleResult, coming: Coming) -> Finding:
    start, end = map(unix_of, result.first) if result.first else (None, None)
    demands = {key: value for key, value in rule.stored().items() if key not in _NOT_DEMANDS}
    traits: dict[str, Any] = {"essence": short_hash(json.dumps(demands, sort_keys=True))}
    if start is not None and end is not None and not rule.together:
        spans = [[begin, None if stop >= coming.latest else stop] for begin, stop in coming.spans]
        traits |= {"spans": spans or [[start, end]], "until": coming.until}
    return Finding(
        short_hash(name, VIOLATION), name, VIOLATION, f"{name} is violated", result.reason, start, end, {}, traits
    )


def unknown_finding(name: str, reason: str, cause: Literal["source", "input", "check"]) -> Finding:
    title = f"{name} cannot be decided"
    return Finding(short_hash(name, UNKNOWN), name, UNKNOWN, title, reason, None, None, {}, {"essence": cause})


def _shortened(title: str) -> str:
    title = " ".join(title.split())
    return title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 1] + "…"


@lru_cache(maxsize=4096)
def _timing(series: Series) -> list[str]:
    """What makes a clash the same clash. Titles, exceptions and a start that a feed rolls forward do not."""
    recurrences = [part for part in series.parts if isinstance(part, Recurrence)]
    singles = [part for part in series.parts if isinstance(part, Single)]
    if recurrences:
        return sorted({_recurrence_timing(recurrence) for recurrence in recurrences})
    if len(singles) == 1:
        return [f"{singles[0].start} {singles[0].end}"]
    return sorted({f"{single.zone.wall(single.start) % DAY} {single.end - single.start}" for single in singles})


def _recurrence_timing(recurrence: Recurrence) -> str:
    # Its hash is stored: a change to this text would reopen every acknowledged finding.
    rule = with_days_from(recurrence.rule, recurrence.start // DAY)
    days = rule.by_day, rule.by_month_day, rule.by_year_day, rule.by_week_no, rule.by_month, rule.by_set_pos
    times = (
        rule.by_hour,
        rule.by_minute,
        rule.by_second,
        recurrence.start % DAY + recurrence.shift,
        recurrence.length.nominal,
    )
    endless = rule.occurrences is None and recurrence.last is None
    return f"{rule.freq.name} {rule.interval} {days} {times} {recurrence.zone.name} {endless}"
