"""Builds a zone from a file's own VTIMEZONE."""

from collections import Counter
from itertools import islice
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.strays import may_be_about_time
from calendars.formats.ics.values import Stamp, parse_offset, parse_stamp, split_dates, value_of
from calendars.limits import WorkLimitError
from calendars.recurrence import RecurrenceSet, recurrence_set_of
from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, UTC_ZONE, Wall, Zone

_MOST_CHANGES = 25_000
_YEAR = 366 * DAY


class _Observance(NamedTuple):
    before: int
    after: int
    dates: list[Wall]
    sets: list[RecurrenceSet]


def changes_its_clock(component: Component) -> bool:
    return len({value_of(child.first("TZOFFSETTO")) for child in component.children}) != 1


def zone_of(name: str, component: Component) -> Zone:
    parts = [child for child in component.children if child.name in ("STANDARD", "DAYLIGHT")]
    offsets = [parse_offset(value_of(part.first("TZOFFSETTO"))) for part in parts]
    if not offsets:
        raise InvalidValueError("it has no STANDARD or DAYLIGHT part")
    if len(set(offsets)) == 1:
        return Zone(name, offsets[0])
    try:
        return _changing_zone(name, [_observance(part, offset) for part, offset in zip(parts, offsets, strict=True)])
    except WorkLimitError as error:
        raise InvalidValueError("its clock changes too often") from error


def _changing_zone(name: str, observances: list[_Observance]) -> Zone:
    sets = [starts for observance in observances for starts in observance.sets]
    bounds = [bound for starts in sets for kept in starts.kept for bound in kept if bound < END_OF_TIME]
    settled = max(bounds + [date for observance in observances for date in observance.dates]) + 2 * _YEAR
    endless = [starts for starts in sets if starts.kept and starts.kept[-1][1] >= END_OF_TIME]
    repeats = all(CYCLE_DAYS % progression.period == 0 for starts in endless for progression in starts.progressions)
    listed_until = settled + CYCLE_DAYS * DAY + 2 * _YEAR if repeats else END_OF_TIME
    # Outlook starts both of its rules on 1 January 1601, which is no change of the clock.
    starts = Counter(observance.dates[0] for observance in observances)
    ruleless = [each for each in observances if not each.sets and not each.dates[1:]]
    one_way = len(endless) == 1 == len(sets)
    if one_way or any(starts[each.dates[0]] > 1 for each in ruleless):
        raise InvalidValueError("a STANDARD or DAYLIGHT part lacks its RRULE")
    onsets: dict[int, _Observance] = {}
    for observance in observances:
        dates = observance.dates[1:] if observance.sets and starts[observance.dates[0]] > 1 else observance.dates
        ruled = (start for starts in observance.sets for start in starts.starts(0, listed_until))
        for wall in *dates, *islice(ruled, _MOST_CHANGES + 1):
            onsets[wall - observance.before] = observance
        if len(onsets) > _MOST_CHANGES:
            raise WorkLimitError
    if not onsets:
        raise InvalidValueError("its rules never apply")
    changes = [(instant, onsets[instant].after) for instant in sorted(onsets)]
    zone = Zone(name, onsets[changes[0][0]].before, changes, settled if repeats else None)
    if not zone.orderly:
        raise InvalidValueError("its clock changes contradict each other")
    return zone


def _refuse_what_is_not_read(part: Component) -> None:
    for name in "EXDATE", "EXRULE":
        if name in part.names:
            raise InvalidValueError(f"{name} is not supported there")
    for name in "DTSTART", "TZOFFSETFROM", "TZOFFSETTO":
        if len(set(part.all(name))) > 1:
            raise InvalidValueError(f"a {part.name} part gives {name} twice, with different values")
    if any(map(may_be_about_time, part.strays)):
        raise InvalidValueError(f"a {part.name} part has a stray line with a date or a rule")


def _observance(part: Component, after: int) -> _Observance:
    _refuse_what_is_not_read(part)
    before = parse_offset(value_of(part.first("TZOFFSETFROM")))

    def wall(stamp: Stamp) -> Wall:
        return stamp.wall if stamp.zone is None else stamp.instant(UTC_ZONE) + before

    start = parse_stamp(split_dates(part.first("DTSTART") or "DTSTART:")[1]).wall
    dates = [wall(parse_stamp(item)) for line in part.all("RDATE") for item in split_dates(line)[1].split(",")]
    sets = []
    for line in part.all("RRULE"):
        rule, until, mended = parse_rrule(value_of(line))
        if mended:
            raise InvalidValueError(f"the rule of a {part.name} part is not valid")
        stamp = parse_stamp(until) if until else None
        # Producers disagree on whether UNTIL is local or UTC. A day's grace holds the last change either way.
        last = None if stamp is None else stamp.wall + DAY
        sets.append(recurrence_set_of(rule, start, last=last))
    return _Observance(before, after, [start, *dates], sets)
