"""The hours, weekdays and rooms that a calendar uses, to which a move keeps unless the user says otherwise.

If a school's earliest lesson starts at 08:00 and its latest ends at 16:00, then `--hours auto` means 08:00-16:00.
"""

from collections.abc import Iterator
from functools import cached_property

from calendars.model import Calendar, RoomMove, Rooms, Series
from calendars.repair.allowed import Hours
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import CYCLE_DAYS, DAY, UTC_ZONE, Scope, Zone

# So long a stretch of a series is taken to show all its weekdays, and every distance between two clocks.
_DAYS_IN_53_WEEKS = 371


class CalendarUsage:
    """What one calendar uses from the start of the scope on. The past does not count."""

    def __init__(self, calendar: Calendar, scope: Scope, rooms: Rooms) -> None:
        self._calendar = calendar
        self._scope = scope
        self._rooms = rooms
        self._hours_by_series: dict[Series, set[Hours]] = {}

    @cached_property
    def hours(self) -> Hours:
        """From the earliest start of any series to the latest end. All-day events are left out."""
        timed = [series for series in self._calendar.series if not any(part.details.all_day for part in series.parts)]
        used = [hours for series in timed for hours in self.hours_of(series)]
        if not used:
            return Hours(0, DAY)
        return Hours(min(hours.start for hours in used), max(hours.end for hours in used))

    def hours_of(self, series: Series) -> set[Hours]:
        """The hours that the series takes on one day or another. An end may lie past midnight."""
        if series not in self._hours_by_series:
            used = {hours for sequence in self._sequences(series) for hours in self._hours_of_sequence(sequence)}
            self._hours_by_series[series] = used
        return self._hours_by_series[series]

    def _hours_of_sequence(self, sequence: OccurrenceSequence) -> Iterator[Hours]:
        """For each day, from the first start to the last end."""
        since = self._scope.since
        # Whatever has a start to come has one within a cycle of the calendar.
        last_day = min(sequence.last, max(sequence.first, since // DAY) + CYCLE_DAYS)
        first_starts = next(sequence.start_ranges(since, (last_day + 2) * DAY), None)
        if first_starts is None:
            return
        clock = self._clock_for(sequence)
        if clock is sequence.part.zone and sequence.once_a_day:
            # On its own clock, one day is like all others.
            starts_by_day = [first_starts]
        else:
            starts_by_day = list(sequence.start_ranges(first_starts[0], first_starts[0] + _DAYS_IN_53_WEEKS * DAY))
        for starts in starts_by_day:
            time_of_day = clock.wall(starts[0]) % DAY
            length = starts[-1] + sequence.length - starts[0]
            yield Hours(time_of_day, time_of_day + length)

    def _clock_for(self, sequence: OccurrenceSequence) -> Zone:
        """Hours are read in the zone that the user named, or else the series' own. For UTC, it is the calendar's."""
        if self._scope.zone:
            return self._scope.zone
        own = sequence.part.zone
        return self._calendar.zone if own is UTC_ZONE else own

    @cached_property
    def weekdays(self) -> set[int]:
        """The weekdays on which any series starts. Monday is 0."""
        return {weekday for series in self._calendar.series for weekday in self.weekdays_of(series)}

    def weekdays_of(self, series: Series) -> set[int]:
        """The weekdays on which the series starts, on its own clock."""
        since = self._scope.since
        weekdays = set()
        for sequence in self._sequences(series):
            start = max(since, sequence.first * DAY)
            end = (start // DAY + _DAYS_IN_53_WEEKS) * DAY
            for starts in sequence.start_ranges(start, end):
                local_day = (starts[0] + sequence.offset) // DAY
                weekdays.add(local_day % 7)
        return weekdays

    def _sequences(self, series: Series) -> Iterator[OccurrenceSequence]:
        for part in series.parts:
            yield from sequences_of(part, self._scope.since)

    def room_moves(self, copies: list[Series]) -> list[RoomMove]:
        """The other rooms that a meeting could take. There are none if its occurrences are in different places."""
        booking = {part.details for series in copies for part in series.parts}
        locations = {details.location for details in booking}
        if len(locations) != 1:
            return []
        return list(self._rooms.moves_of(booking, self._calendar))
