"""The moves that people would make, and that the series' own formats can say."""

from collections.abc import Sequence

from calendars.model import Series, is_job
from calendars.repair.allowed import Leeway, parse_hours
from calendars.repair.changes import can_say, keeps_past
from calendars.repair.dates import keeping_tested_date, sparing_left_out_dates
from calendars.repair.moves import room_before_next
from calendars.repair.options import Option
from calendars.repair.rescheduling import rescheduled
from calendars.repair.usage import CalendarUsage
from calendars.time import DAY, Scope


def moves_of(
    copies: list[Series], usage: CalendarUsage, allowed: Leeway, scope: Scope, *, writable: bool = True
) -> list[Option]:
    """Other rooms first, then shifts. Without `writable`, also those that its format cannot say."""
    are_jobs = all(is_job(each) for each in copies)
    rooms_before = [room_before_next(each, scope.since) for each in copies]
    if None in rooms_before:
        return []
    earliest = -min(each or 0 for each in rooms_before)
    shifts = [
        each for each in _in_hours(copies, usage, allowed, are_jobs) if each >= earliest or (are_jobs and writable)
    ]
    for copy in copies:
        shifts = sparing_left_out_dates(copy, keeping_tested_date(copy, shifts), scope.since)
    rooms = usage.room_moves(copies) if allowed.rooms else []
    moves = [*((0, room) for room in rooms), *((shift, None) for shift in shifts)]
    if not writable:
        return [Option(copies, scope.since, shift, room) for shift, room in moves]
    if all(map(keeps_past, copies)):
        options = [Option(copies, scope.since, shift, room) for shift, room in moves]
        return [option for option in options if all(can_say(series, option.shift, option.room) for series in copies)]
    # Every 15 minutes, 15 minutes later, is what it was.
    distinct: dict[object, Option | None] = {copies[0].parts: None}
    for shift, room in moves if len(copies) == 1 else ():
        if series := rescheduled(copies[0], shift, room.location if room else None):
            distinct.setdefault(series.parts, Option(copies, scope.since, shift, room, series))
    return list(filter(None, distinct.values()))


def _in_hours(copies: Sequence[Series], usage: CalendarUsage, allowed: Leeway, are_jobs: bool) -> list[int]:
    shifts, hours = allowed.shifts(), parse_hours(allowed.hours)
    if allowed.hours == "any" or (hours is None and are_jobs):
        return shifts
    if hours is None and allowed.step % DAY == 0:
        own = {weekday for each in copies for weekday in usage.weekdays_of(each)}
        return [each for each in shifts if {(weekday + each // DAY) % 7 for weekday in own} <= usage.weekdays]
    uses = [use for each in copies for use in usage.uses(each)]
    if not uses:
        return []
    opens, closes = hours or usage.hours
    low, latest = opens - min(start for start, _ in uses), max(start for start, _ in uses)
    high = min(closes - max(end for _, end in uses), DAY - 1 - latest)
    return [each for each in shifts if low <= each <= high]
