"""Builds a zone from a file's own VTIMEZONE.

Each observance, a STANDARD or DAYLIGHT part, says when its offset sets in. Those onsets are listed until the last
DTSTART, RDATE or UNTIL has passed, and then for one 400-year cycle of the calendar, which the zone repeats:

    DAYLIGHT  +0100 to +0200  last Sunday of March    28 March 2027, 26 March 2028, ...
    STANDARD  +0200 to +0100  last Sunday of October  31 October 2027, 29 October 2028, ...
"""

from collections import Counter
from itertools import islice
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.strays import may_be_about_time
from calendars.formats.ics.values import parse_offset, parse_stamp, split_dates, value_of
from calendars.limits import WorkLimitError
from calendars.recurrence import RecurrenceSet, recurrence_set_of
from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, UTC_ZONE, Instant, Wall, Zone

_MOST_CHANGES = 25_000
_YEAR = 366 * DAY


class _Observance(NamedTuple):
    """A STANDARD or DAYLIGHT part. Its times are on the clock of `offset_from`."""

    offset_from: int
    offset_to: int
    start: Wall
    rdates: list[Wall]
    rules: list[RecurrenceSet]


def changes_its_clock(component: Component) -> bool:
    """False for a VTIMEZONE whose observances all have one offset."""
    return len({value_of(child.first("TZOFFSETTO")) for child in component.children}) != 1


def zone_of(name: str, component: Component) -> Zone:
    """The zone that a VTIMEZONE defines. Raises `InvalidValueError` for a broken one."""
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
    rules = [rule for observance in observances for rule in observance.rules]
    endless_rules = [rule for rule in rules if _is_endless(rule)]
    periods = [progression.period for rule in endless_rules for progression in rule.progressions]
    repeats = all(CYCLE_DAYS % period == 0 for period in periods)
    settled = _last_date(observances) + 2 * _YEAR
    listed_until = settled + CYCLE_DAYS * DAY + 2 * _YEAR if repeats else END_OF_TIME

    # Outlook starts both of its rules on 1 January 1601, which is no change of the clock.
    start_counts = Counter(observance.start for observance in observances)
    false_starts = {start for start, count in start_counts.items() if count > 1}
    never_changes_back = len(rules) == 1 and len(endless_rules) == 1
    has_part_without_onset = any(
        observance.start in false_starts and not observance.rules and not observance.rdates
        for observance in observances
    )
    if never_changes_back or has_part_without_onset:
        raise InvalidValueError("a STANDARD or DAYLIGHT part lacks its RRULE")

    onsets = _onsets(observances, false_starts, listed_until)
    if not onsets:
        raise InvalidValueError("its rules never apply")
    first_offset = onsets[min(onsets)].offset_from
    changes = [(instant, onsets[instant].offset_to) for instant in sorted(onsets)]
    zone = Zone(name, first_offset, changes, settled if repeats else None)
    if not zone.orderly:
        raise InvalidValueError("its clock changes contradict each other")
    return zone


def _is_endless(rule: RecurrenceSet) -> bool:
    return any(end >= END_OF_TIME for _, end in rule.kept)


def _last_date(observances: list[_Observance]) -> Wall:
    """After it, only the endless rules change the clock."""
    dates = []
    for observance in observances:
        dates += [observance.start, *observance.rdates]
        for rule in observance.rules:
            dates += [bound for bounds in rule.kept for bound in bounds if bound < END_OF_TIME]
    return max(dates)


def _onsets(observances: list[_Observance], false_starts: set[Wall], until: Wall) -> dict[Instant, _Observance]:
    """The observance that sets in at each change of the clock. Raises `WorkLimitError` if there are too many."""
    onsets = {}
    for observance in observances:
        walls = list(observance.rdates)
        if not observance.rules or observance.start not in false_starts:
            walls.append(observance.start)
        by_rule = (wall for rule in observance.rules for wall in rule.starts(0, until))
        walls += islice(by_rule, _MOST_CHANGES + 1)
        for wall in walls:
            onsets[wall - observance.offset_from] = observance
        if len(onsets) > _MOST_CHANGES:
            raise WorkLimitError
    return onsets


def _refuse_what_is_not_read(part: Component) -> None:
    for name in "EXDATE", "EXRULE":
        if name in part.names:
            raise InvalidValueError(f"{name} is not supported there")
    for name in "DTSTART", "TZOFFSETFROM", "TZOFFSETTO":
        if len(set(part.all(name))) > 1:
            raise InvalidValueError(f"a {part.name} part gives {name} twice, with different values")
    if any(map(may_be_about_time, part.strays)):
        raise InvalidValueError(f"a {part.name} part has a stray line with a date or a rule")


def _observance(part: Component, offset_to: int) -> _Observance:
    _refuse_what_is_not_read(part)
    offset_from = parse_offset(value_of(part.first("TZOFFSETFROM")))
    _, start_text = split_dates(part.first("DTSTART") or "DTSTART:")
    start = parse_stamp(start_text).wall
    rdates = []
    for line in part.all("RDATE"):
        _, value = split_dates(line)
        for stamp in map(parse_stamp, value.split(",")):
            rdates.append(stamp.wall if stamp.zone is None else stamp.instant(UTC_ZONE) + offset_from)
    rules = []
    for line in part.all("RRULE"):
        rule, until, mended = parse_rrule(value_of(line))
        if mended:
            raise InvalidValueError(f"the rule of a {part.name} part is not valid")
        # Producers disagree on whether UNTIL is local or UTC. A day's grace holds the last change either way.
        last = parse_stamp(until).wall + DAY if until else None
        rules.append(recurrence_set_of(rule, start, last=last))
    return _Observance(offset_from, offset_to, start, rdates, rules)
