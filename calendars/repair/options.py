"""The moves that people would make, and that the series' own formats can say."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_SHIFTS
from calendars.model import Calendar, Details, RoomMove, Rooms, Series, is_job
from calendars.repair.changes import can_say, keeps_past
from calendars.repair.dates import keeping_tested_date, sparing_left_out_dates
from calendars.repair.moves import moved_details, room_before_next, shifted
from calendars.repair.rescheduling import rescheduled
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import CYCLE_DAYS, DAY, HOUR, MINUTE, UTC_ZONE, Scope, Zone

_HOURS = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))?\s*-\s*([0-9]{1,2})(?::([0-5][0-9]))?")
_YEAR = 371


@dataclass(frozen=True, slots=True)
class Leeway:
    """How far a series may be moved. `hours` is "auto", "any" or such as "08:00-18:00"."""

    step: int
    within: int
    hours: str = "any"
    rooms: bool = False

    def __post_init__(self) -> None:
        if self.step < 1 or self.within < 0:
            raise InvalidValueError("the step must be above 0, and the range cannot be negative")
        if 2 * (self.within // self.step) > MAX_SHIFTS:
            raise LimitError(f"that is more than {MAX_SHIFTS:,} shifts to try: use a longer step or a shorter range")
        parse_hours(self.hours)

    def shifts(self) -> list[int]:
        """Nearest first, and of two equally near the later first."""
        return [sign * size for size in range(self.step, self.within + 1, self.step) for sign in (1, -1)]


def parse_hours(text: str) -> tuple[int, int] | None:
    """In seconds of the day. None for "auto" and "any". Raises `InvalidValueError`."""
    if text in ("auto", "any"):
        return None
    numbers = [int(each or 0) for each in match.groups()] if (match := _HOURS.fullmatch(text.strip())) else [0] * 4
    opens, closes = numbers[0] * HOUR + numbers[1] * MINUTE, numbers[2] * HOUR + numbers[3] * MINUTE
    if not opens < closes <= DAY:
        raise InvalidValueError(f"{text[:40]!r} are not hours of one day: write 08:00-18:00, auto or any")
    return opens, closes


@dataclass(eq=False)
class Option:
    """One way for a meeting to be. `copies` are its series in all calendars, as they are now."""

    copies: list[Series]
    since: int
    shift: int = 0
    room: RoomMove | None = None
    _rescheduled: list[Series] = field(default_factory=list)

    @property
    def location(self) -> str | None:
        """Its new LOCATION, if it gets one."""
        return self.room.location if self.room else None

    @property
    def is_move(self) -> bool:
        return bool(self.shift) or self.room is not None

    @cached_property
    def series(self) -> list[Series]:
        """The copies after the move."""
        return self._rescheduled or [shifted(each, self.shift, self.since, self.room) for each in self.copies]

    def details_after(self, details: Details) -> Details:
        """What it makes of the details of a coming occurrence."""
        return moved_details(details, self.shift, self.room)


def unlike_in_details(options: Iterable[Option]) -> list[Option]:
    """One option for each way in which they change a meeting's details."""
    return list({(option.room, bool(option.shift)): option for option in options}.values())


class CalendarUsage:
    """The hours, weekdays and rooms that a calendar uses from now on."""

    def __init__(self, calendar: Calendar, scope: Scope, rooms: Rooms) -> None:
        self._calendar, self._scope, self._rooms = calendar, scope, rooms
        self._uses: dict[Series, list[tuple[int, int]]] = {}

    def uses(self, series: Series) -> list[tuple[int, int]]:
        """For its coming occurrences: (start, end), in seconds of the day on the calendar's clock."""
        if series not in self._uses:
            sequences = (each for part in series.parts for each in sequences_of(part, self._scope.since))
            self._uses[series] = list({use for each in sequences for use in self._uses_of(each)})
        return self._uses[series]

    def _uses_of(self, sequence: OccurrenceSequence) -> Iterator[tuple[int, int]]:
        """A year of it shows each distance between its clock and the calendar's."""
        own, since = sequence.part.zone, self._scope.since
        clock: Zone = self._scope.zone or (self._calendar.zone if own is UTC_ZONE else own)
        first = next(
            sequence.start_ranges(
                since, (min(sequence.last, max(sequence.first, since // DAY) + CYCLE_DAYS) + 2) * DAY
            ),
            None,
        )
        if first is None:
            return
        is_steady = clock is own and sequence.once_a_day
        for starts in [first] if is_steady else sequence.start_ranges(first[0], first[0] + _YEAR * DAY):
            time = clock.wall(starts[0]) % DAY
            yield time, time + starts[-1] - starts[0] + sequence.length

    @cached_property
    def hours(self) -> tuple[int, int]:
        timed = (each for each in self._calendar.series if not any(part.details.all_day for part in each.parts))
        uses = [use for series in timed for use in self.uses(series)]
        return min((start for start, _ in uses), default=0), max((end for _, end in uses), default=DAY)

    @cached_property
    def weekdays(self) -> set[int]:
        return {weekday for series in self._calendar.series for weekday in self.weekdays_of(series)}

    def weekdays_of(self, series: Series) -> set[int]:
        sequences = (each for part in series.parts for each in sequences_of(part, self._scope.since))
        since = self._scope.since
        return {
            (starts[0] + each.offset) // DAY % 7
            for each in sequences
            for starts in each.start_ranges(max(since, each.first * DAY), (max(since // DAY, each.first) + _YEAR) * DAY)
        }

    def room_moves(self, copies: list[Series]) -> list[RoomMove]:
        """There are none for a meeting whose occurrences are in different places."""
        booking = {part.details for series in copies for part in series.parts}
        if len({details.location for details in booking}) != 1:
            return []
        return list(self._rooms.moves_of(booking, self._calendar))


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
            distinct.setdefault(series.parts, Option(copies, scope.since, shift, room, [series]))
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


def after_moves(calendars: Mapping[str, Calendar], options: Iterable[Option]) -> dict[str, Calendar]:
    new = {old: new for each in options for old, new in zip(each.copies, each.series, strict=True)}
    return {
        name: replace(each, series=tuple(new.get(old, old) for old in each.series)) for name, each in calendars.items()
    }
