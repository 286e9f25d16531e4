"""Turns the result of one check into findings."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any, Literal, NamedTuple

from calendars import Conflict, RuleResult, Series
from calendars.conflicts import shared_by_both
from calendars.doubts import doubt_words
from calendars.model import Recurrence, Single, is_job, title_of
from calendars.recurrence import with_days_from
from calendars.rules import Offender
from calendars.sharing import places_in
from calendars.time import DAY
from service.config.rule import RuleDefinition
from service.findings.coming import Coming, year_ahead
from service.findings.finding import CONFLICT, UNKNOWN, VIOLATION, Finding, short_hash
from service.times import from_unix, unix_of
from service.wire import series_json

_LONGEST_TITLE = 120
_NOT_DEMANDS = ("horizon", "schedule", "warn_before", "hide_titles")


class Seen(NamedTuple):
    """A finding of this check, with all its times in the coming year."""

    finding: Finding
    times: Iterable[tuple[int, int]] | None = None


def findings_of(
    name: str, rule: RuleDefinition, result: RuleResult, coming: list[Coming], now: int, doubt: str | None = None
) -> list[Seen]:
    """`doubt` is why the rule's sources cannot be trusted, if they cannot. Two findings may still have one id."""
    seen = [
        Seen(_conflict_finding(name, conflict, rule.per), _times_of(conflict, now)) for conflict in result.conflicts
    ]
    if result.status == "violated" and not seen:
        offenders: Sequence[Offender | None] = result.offenders or [None]
        for offender, own in zip(offenders, coming, strict=True):
            finding = _violation_finding(name, rule, offender or result, own)
            seen.append(Seen(finding, own.spans if own.spans and not rule.together else None))
    if doubt:
        return [*seen, Seen(unknown_finding(name, doubt, "source"))]
    doubt = result.reason if result.status == "unknown" else doubt_words(result.warnings)
    return [*seen, Seen(unknown_finding(name, doubt, "input"))] if doubt else seen


def _times_of(conflict: Conflict, now: int) -> Iterator[tuple[int, int]]:
    """The first, however far away."""
    for start, end in chain(
        islice(conflict.overlaps(), 1), islice(conflict.overlaps(from_unix(year_ahead(now))), 1, None)
    ):
        yield unix_of(start), unix_of(end)


def _conflict_finding(rule: str, conflict: Conflict, per: str | None) -> Finding:
    a, b = sorted((conflict.a, conflict.b), key=lambda series: (series.uid, series.calendar, series.first_start))
    first = next(conflict.overlaps())
    titles = [_shortened(title_of(series)) for series in (a, b)]
    return Finding(
        id=short_hash(rule, a.uid, b.uid),
        rule=rule,
        kind=CONFLICT,
        title=f"{titles[0]} overlaps itself" if a is b else f"{titles[0]} and {titles[1]}",
        reason=conflict.reason,
        start=unix_of(first.start),
        end=unix_of(first.end),
        pair={"a": series_json(a), "b": series_json(b), "shared": conflict.shared, "repeats": conflict.repeats}
        | _about(a, b, shared=shared_by_both(conflict), per=per),
        traits={"essence": short_hash(_timing(a), _timing(b)), **_identifying(a, b)},
    )


def _violation_finding(name: str, rule: RuleDefinition, result: RuleResult | Offender, coming: Coming) -> Finding:
    start, end = map(unix_of, result.first) if result.first else (None, None)
    demands = {key: value for key, value in rule.stored().items() if key not in _NOT_DEMANDS}
    traits: dict[str, Any] = {"essence": short_hash(json.dumps(demands, sort_keys=True))}
    if start is not None and end is not None and not rule.together:
        spans = [[begin, None if stop >= coming.latest else stop] for begin, stop in coming.spans]
        traits |= {"spans": spans or [[start, end]], "until": coming.until}
    key, title, pair = short_hash(name, VIOLATION), f"{name} is violated", {}
    if isinstance(result, Offender):
        series = result.series
        key, title = short_hash(name, VIOLATION, series.uid), f"{_shortened(title_of(series))} violates {name}"
        pair, traits = (
            {"a": series_json(series)} | _about(series),
            traits | _identifying(series, demands=traits["essence"]),
        )
    return Finding(key, name, VIOLATION, title, result.reason, start, end, pair, traits)


def _about(*series: Series, shared: Sequence[str] = (), per: str | None = None) -> dict[str, Any]:
    """Without `per`, it belongs to each job, or to the rooms of its events."""
    details = [part.details for each in series for part in each.parts[:1]]
    rooms = [share.spelling for each in details for share in places_in(each.location).values() if not share.in_part]
    jobs = [each.summary for each in series if is_job(each)]
    return {
        "groups": list(dict.fromkeys(shared or jobs or rooms)),
        "room": ", ".join(dict.fromkeys(filter(None, shared if per == "location" else rooms))),
        "organizers": list(dict.fromkeys(filter(None, (each.organizer for each in details)))),
    }


def _identifying(*series: Series, demands: str = "") -> dict[str, Any]:
    """`content` is the same whatever the UIDs are. `first_starts` tell apart events that share a UID."""
    content = sorted((each.calendar, each.summary, _timing(each)) for each in series)
    return {"content": short_hash(content, demands), "first_starts": [each.first_start for each in series]}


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
