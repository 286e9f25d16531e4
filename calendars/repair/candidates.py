"""Lists the moves of one meeting that people would make, and that its own format can say.

It starts from all allowed shifts, and drops those that will not do. For Choir, on Mondays 18:00-19:00, with steps of
an hour, within two hours and the hours 16:00-20:00, in a plan that starts on a Monday at 16:30:

    allowed                       +1h  -1h  +2h  -2h
    within the hours              +1h  -1h       -2h
    not into the past             +1h  -1h

Shifts on to a date that was left out go too, and so does any move that cannot be written. Other meetings play no part
here: whether a move clashes is for the search to find.
"""

from collections.abc import Sequence
from dataclasses import replace

from calendars.model import Series, is_job
from calendars.repair.allowed import AllowedMoves, Hours, parse_hours
from calendars.repair.changes import can_say, keeps_past
from calendars.repair.dates import keeping_tested_date, sparing_left_out_dates
from calendars.repair.moves import seconds_until_next
from calendars.repair.options import Option
from calendars.repair.rescheduling import rescheduled
from calendars.repair.usage import CalendarUsage
from calendars.time import DAY, Instant, Scope


def moves_of(
    copies: list[Series], usage: CalendarUsage, allowed: AllowedMoves, scope: Scope, *, writable: bool = True
) -> list[Option]:
    """The meeting's moves: other rooms first, then shifts. Without `writable`, also those that no file can say."""
    earliest_shift = _earliest_shift(copies, scope.since)
    if earliest_shift is None:
        return []
    shifts = _usual_shifts(copies, usage, allowed)
    # A job simply runs by its new text, so it does not matter if its next run slides into the past.
    is_rewritten_job = writable and all(is_job(copy) for copy in copies)
    if not is_rewritten_job:
        shifts = [shift for shift in shifts if shift >= earliest_shift]
    for copy in copies:
        shifts = keeping_tested_date(copy, shifts)
        shifts = sparing_left_out_dates(copy, shifts, scope.since)

    rooms = usage.room_moves(copies) if allowed.rooms else []
    moves = [Option(copies, scope.since, room=room) for room in rooms]
    moves += [Option(copies, scope.since, shift=shift) for shift in shifts]
    return _writable(copies, moves) if writable else moves


def _earliest_shift(copies: Sequence[Series], since: Instant) -> int | None:
    """The shift that takes the next occurrence back to `since`. It is None if some copy has nothing to come."""
    waits = [seconds_until_next(copy, since) for copy in copies]
    if None in waits:
        return None
    return -min(wait for wait in waits if wait is not None)


def _usual_shifts(copies: Sequence[Series], usage: CalendarUsage, allowed: AllowedMoves) -> list[int]:
    """The allowed shifts that keep to `allowed.hours`.

    "auto" means any time for a job, the calendar's weekdays if the step is whole days, and else the calendar's hours.
    """
    shifts = allowed.shifts()
    if allowed.hours == "any":
        return shifts
    is_auto = allowed.hours == "auto"
    if is_auto and all(is_job(copy) for copy in copies):
        return shifts
    if is_auto and allowed.step % DAY == 0:
        weekdays = {weekday for copy in copies for weekday in usage.weekdays_of(copy)}
        return [shift for shift in shifts if _shifted_weekdays(weekdays, shift) <= usage.weekdays]
    used = [hours for copy in copies for hours in usage.hours_of(copy)]
    if not used:
        return []
    open_hours = parse_hours(allowed.hours)
    return _within_hours(shifts, used, usage.hours if open_hours is None else open_hours)


def _shifted_weekdays(weekdays: set[int], shift: int) -> set[int]:
    return {(weekday + shift // DAY) % 7 for weekday in weekdays}


def _within_hours(shifts: list[int], used: list[Hours], open_hours: Hours) -> list[int]:
    """The shifts after which all `used` hours lie within the open ones, and still start on the same day."""
    earliest_start = min(hours.start for hours in used)
    latest_start = max(hours.start for hours in used)
    latest_end = max(hours.end for hours in used)
    lowest = open_hours.start - earliest_start
    highest = min(open_hours.end - latest_end, DAY - 1 - latest_start)
    return [shift for shift in shifts if lowest <= shift <= highest]


def _writable(copies: Sequence[Series], moves: list[Option]) -> list[Option]:
    """The moves that can be written into the files of all copies."""
    if all(keeps_past(copy) for copy in copies):
        return [move for move in moves if all(can_say(copy, move.shift, move.room) for copy in copies)]
    if len(copies) > 1:
        return []
    return _distinct_reschedulings(copies[0], moves)


def _distinct_reschedulings(series: Series, moves: list[Option]) -> list[Option]:
    """For a job or a config's event: the first move to each new schedule. Every 15 minutes, 15 later, is not new."""
    seen = {series.parts}
    distinct = []
    for move in moves:
        moved = rescheduled(series, move.shift, move.location)
        if moved is not None and moved.parts not in seen:
            seen.add(moved.parts)
            distinct.append(replace(move, rescheduled=moved))
    return distinct
