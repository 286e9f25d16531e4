"""Turns the result of one check into findings."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, product
from typing import Any, Literal, NamedTuple

from calendars import Conflict, RuleResult, Series
from calendars.conflicts import shared_by_both
from calendars.model import Place, Places, Recurrence, Single, doubt_words, is_job, title_of
from calendars.recurrence import with_days_from
from calendars.rules import Offender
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


class Checked(NamedTuple):
    """A rule, and the places of its calendars."""

    name: str
    rule: RuleDefinition
    places: Places


def findings_of(
    checked: Checked, result: RuleResult, coming: list[Coming], now: int, doubt: str | None = None
) -> list[Seen]:
    """`doubt` is why the rule's sources cannot be trusted, if they cannot. Two findings may still have one id."""
    name, rule = checked.name, checked.rule
    seen = [Seen(_conflict_finding(checked, conflict), _times_of(conflict, now)) for conflict in result.conflicts]
    if result.status == "violated" and not seen:
        offenders: Sequence[Offender | None] = result.offenders or [None]
        for offender, own in zip(offenders, coming, strict=True):
            finding = _violation_finding(checked, offender or result, own)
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


def _conflict_finding(checked: Checked, conflict: Conflict) -> Finding:
    a, b = sorted(
        (conflict.a, conflict.b), key=lambda series: (series.uid, series.calendar, series.first_start, series.summary)
    )
    first = next(conflict.overlaps())
    titles = [_shortened(title_of(series)) for series in (a, b)]
    traits = {"essence": short_hash(_timing(a), _timing(b)), **_identifying(a, b)}
    shared = shared_by_both(conflict)
    if checked.rule.per == "location":
        traits["locations"] = short_hash(sorted({*_locations(a), *_locations(b)}))
        shared = rooms = contested = _rooms_of_clash(a, b, shared, checked.places)
    else:
        rooms = _rooms_of([a, b], checked.places)
        contested = _common_rooms(_booked_by(a, checked.places), _booked_by(b, checked.places))
    return Finding(
        id=short_hash(checked.name, a.uid, b.uid),
        rule=checked.name,
        kind=CONFLICT,
        title=f"{titles[0]} overlaps itself" if a is b else f"{titles[0]} and {titles[1]}",
        reason=conflict.reason,
        start=unix_of(first.start),
        end=unix_of(first.end),
        pair={"a": series_json(a), "b": series_json(b), "shared": conflict.shared, "repeats": conflict.repeats}
        | _about([a, b], rooms, shared),
        traits=traits | {"contested_rooms": list(dict.fromkeys(contested))},
    )


def _violation_finding(checked: Checked, result: RuleResult | Offender, coming: Coming) -> Finding:
    name, rule = checked.name, checked.rule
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
            {"a": series_json(series)} | _about([series], _rooms_of([series], checked.places)),
            traits | _identifying(series, demands=traits["essence"]),
        )
    return Finding(key, name, VIOLATION, title, result.reason, start, end, pair, traits)


def _locations(series: Series) -> list[str]:
    return list(dict.fromkeys(part.details.location for part in series.parts))


def _rooms_of(everything: Sequence[Series], places: Places) -> list[str]:
    """Where those series usually are."""
    locations = [part.details.location for series in everything for part in series.parts[:1]]
    return [place.name for location in locations for place in places.read(location)]


def _rooms_of_clash(a: Series, b: Series, shared: Sequence[str], places: Places) -> list[str]:
    """A clash of `Annex` with `Room 4, Annex` is in Room 4, and is no concern of Room 5."""
    shared_places = [place for name in shared for place in places.read(name)]

    def booked(series: Series) -> list[Place]:
        return [place for place in _booked_by(series, places) if any(map(place.meets, shared_places))]

    return _common_rooms(booked(a), booked(b)) or list(shared)


def _booked_by(series: Series, places: Places) -> list[Place]:
    return [place for location in _locations(series) for place in places.read(location)]


def _common_rooms(ours: Sequence[Place], theirs: Sequence[Place]) -> list[str]:
    """Of each two places that meet, the name of the smaller."""
    meeting = [(first, second) for first, second in product(ours, theirs) if first.meets(second)]
    return [first.name if first.lies_in(second) else second.name for first, second in meeting]


def _about(series: Sequence[Series], rooms: Sequence[str], shared: Sequence[str] = ()) -> dict[str, Any]:
    """Without `per`, it belongs to each job, or to the rooms of its events."""
    details = [part.details for each in series for part in each.parts[:1]]
    jobs = [each.summary for each in series if is_job(each)]
    return {
        "groups": list(dict.fromkeys(shared or jobs or rooms)),
        "room": ", ".join(dict.fromkeys(rooms)),
        "organizers": list(dict.fromkeys(filter(None, (each.organizer for each in details)))),
    }


def _identifying(*series: Series, demands: str = "") -> dict[str, Any]:
    """`content` is the same whatever the UIDs are. The others tell apart events that share a UID."""
    content = sorted((each.calendar, each.summary, _timing(each)) for each in series)
    return {
        "content": short_hash(content, demands),
        "first_starts": [each.first_start for each in series],
        "shared_titles": sorted(one.summary for one in series if one.identity.uid_is_shared),
    }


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
