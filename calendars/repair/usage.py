"""The hours, weekdays and rooms that a calendar uses."""

from collections.abc import Iterator
from functools import cached_property

from calendars.model import Calendar, RoomMove, Rooms, Series
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import CYCLE_DAYS, DAY, UTC_ZONE, Scope, Zone

_YEAR = 371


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
