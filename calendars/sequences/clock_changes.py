"""The one place where clock changes are worked into a recurrence, whichever scheduler it is for.

A start on the wall clock is no fixed time in UTC. But a zone has few offsets, and the days on which each is in force
are a periodic set. So a progression is read once for each offset, on the days that have it:

    Mondays at 14:00 in Berlin    one hour ahead of UTC, on the Mondays whose 14:00 is in winter time
                                  two hours ahead, on the Mondays whose 14:00 is in summer time

A length in wall-clock days divides these again, by the offset at the end. Schedulers that differ from iCalendar about
a skipped or repeated hour (see `ClockPolicy`) lose or gain a reading on the days of that change.

A time here is in seconds after the midnight of the progression's day. A shift or a length can take it into other days.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from calendars.model import ClockPolicy, Recurrence
from calendars.recurrence import Progression, ShiftedDays, daily
from calendars.sequences.zone_days import change_days, offset_days
from calendars.time import DAY, ClockChange, Day, Zone

_ICALENDAR = ClockPolicy()


class StartsAtOffset(NamedTuple):
    """On the days in all of `day_sets`, these wall-clock `starts` are `offset` ahead of UTC and last `length`."""

    starts: Progression
    offset: int
    length: int
    day_sets: tuple[ShiftedDays, ...]


class Clock:
    """What a zone does from some day on."""

    def __init__(self, zone: Zone, since: Day) -> None:
        self._zone = zone
        self._offsets = sorted(zone.offsets_from(since * DAY))
        self._changes = sorted(zone.changes_from(since * DAY))
        self._offset_days = lru_cache(maxsize=4096)(self._find_offset_days)

    def readings(self, progression: Progression, recurrence: Recurrence) -> list[StartsAtOffset]:
        """Each way that the clock can stand at the progression's starts and at their ends. No start is in two."""
        if not self._changes:
            return [StartsAtOffset(progression, self._offsets[0], recurrence.length.nominal, ())]
        readings: list[StartsAtOffset] = []
        if recurrence.clock.skipped == "cut":
            for start in progression.starts_on(0):
                readings += self._cut_readings(daily(start, progression.day_sets), recurrence)
            return readings
        for piece in self._pieces(progression, recurrence):
            readings += self._start_readings(piece, recurrence)
        if recurrence.length.wall:
            return [divided for reading in readings for divided in self._by_offset_at_end(reading, recurrence)]
        return readings

    def _pieces(self, progression: Progression, recurrence: Recurrence) -> list[Progression]:
        """Cuts the daily window so that on any day the clock stands alike for all starts of a piece, and all ends."""
        if progression.once_a_day:
            return [progression]
        origin, step = progression.origin, progression.step
        cuts = sorted(cut for cut in self._critical_times(recurrence) if progression.opens < cut < progression.closes)
        pieces = []
        for opens, closes in pairwise([progression.opens, *cuts, progression.closes]):
            if DAY % step == 0:
                # The starts are the same each day, so the window can shrink to fit them.
                starts = range(opens + (origin - opens) % step, closes, step)
                if not starts:
                    continue
                opens, closes = starts[0], starts[-1] + 1
            pieces.append(Progression(origin, step, opens, closes, progression.day_sets))
        return pieces

    def _critical_times(self, recurrence: Recurrence) -> set[int]:
        """The times of day at which a start may be read differently from one a second before."""
        times = set()
        for change in self._changes:
            times.add(change.end)
            times.add(change.end - recurrence.length.wall)
            if recurrence.clock != _ICALENDAR:
                times.add(change.end - change.size)
        return {(time - recurrence.shift) % DAY for time in times}

    def _start_readings(self, piece: Progression, recurrence: Recurrence) -> list[StartsAtOffset]:
        """The readings of a piece's starts, with the length that they have if the clock does not change meanwhile."""
        time = piece.opens + recurrence.shift
        length = recurrence.length.nominal
        if recurrence.clock == _ICALENDAR:
            return [StartsAtOffset(piece, offset, length, (days,)) for offset, days in self._offset_days(time)]
        # iCalendar reads a skipped or repeated start with the earlier offset. Others give that up, or add one, or both.
        days_kept: defaultdict[int, list[ShiftedDays]] = defaultdict(list)
        added: list[StartsAtOffset] = []
        for change in self._changes:
            change_end = _next_end(change, time)
            if change_end - time > change.size:
                continue  # The start is not among the times that this change skips or repeats.
            if not _keeps_earlier_offset(recurrence.clock, change):
                days_kept[change.before].append(self._days_without(change, change_end))
            added += self._added_readings(piece, recurrence, change)
        usual = [
            StartsAtOffset(piece, offset, length, (days, *days_kept[offset]))
            for offset, days in self._offset_days(time)
        ]
        return usual + added

    def _added_readings(
        self, piece: Progression, recurrence: Recurrence, change: ClockChange
    ) -> Iterator[StartsAtOffset]:
        """What the scheduler does, and iCalendar does not, with starts that the change skips or repeats."""
        change_end = _next_end(change, piece.opens + recurrence.shift)
        days = (self._days_with(change, change_end),)
        length = recurrence.length.nominal
        if not _skips(change):
            if recurrence.clock.repeated != "first":
                yield StartsAtOffset(piece, change.after, length, days)
        elif recurrence.clock.skipped == "at_end":
            for start in piece.starts_on(0):
                delay = change_end - (start + recurrence.shift)
                yield StartsAtOffset(daily(start, piece.day_sets), change.after - delay, length, days)

    def _by_offset_at_end(self, reading: StartsAtOffset, recurrence: Recurrence) -> Iterator[StartsAtOffset]:
        """A length in wall-clock days is shorter or longer by as much as the offset has changed at its end."""
        end = reading.starts.opens + recurrence.shift + recurrence.length.wall
        for end_offset, end_days in self._offset_days(end):
            length = reading.length + reading.offset - end_offset
            yield StartsAtOffset(reading.starts, reading.offset, length, (*reading.day_sets, end_days))

    def _cut_readings(self, piece: Progression, recurrence: Recurrence) -> Iterator[StartsAtOffset]:
        """For a span that is on whenever the clock shows one of its times. `piece` starts once a day."""
        start = piece.opens + recurrence.shift
        length = recurrence.length.nominal
        untouched_days = []
        for change in self._changes:
            # A long span can meet the change on any of its days.
            for change_end in range(_next_end(change, start), start + length + change.size, DAY):
                untouched_days.append(self._days_without(change, change_end))
                days = (self._days_with(change, change_end),)
                for offset, part_length in _parts_around(change, change_end, start, start + length):
                    yield StartsAtOffset(piece, offset, part_length, days)
        for offset, days_with_offset in self._offset_days(start):
            yield StartsAtOffset(piece, offset, length, (days_with_offset, *untouched_days))

    def _days_with(self, change: ClockChange, change_end: int) -> ShiftedDays:
        """The days for which that change ends at the time `change_end`."""
        return change_days(self._zone, change, True), change_end // DAY

    def _days_without(self, change: ClockChange, change_end: int) -> ShiftedDays:
        return change_days(self._zone, change, False), change_end // DAY

    def _find_offset_days(self, time: int) -> list[tuple[int, ShiftedDays]]:
        """Each offset, with the days on which it is in force at `time`."""
        # All times between two changes have the same days, so the earlier change stands for them.
        latest_change = max(time - (time - change.end) % DAY for change in self._changes)
        lead, time_of_day = divmod(latest_change, DAY)
        return [(offset, (offset_days(self._zone, time_of_day, offset), lead)) for offset in self._offsets]


clock_from = lru_cache(maxsize=1024)(Clock)


def _skips(change: ClockChange) -> bool:
    return change.after > change.before


def _next_end(change: ClockChange, time: int) -> int:
    """The first time after `time` at which the change's skipped or repeated times could end."""
    return time + 1 + (change.end - time - 1) % DAY


def _keeps_earlier_offset(policy: ClockPolicy, change: ClockChange) -> bool:
    if _skips(change):
        return policy.skipped == "moved"
    return policy.repeated != "second"


def _parts_around(change: ClockChange, change_end: int, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The parts of a wall-clock span before and after a change, as (how far `start` is ahead of the part, length)."""
    instant = change_end - max(change.before, change.after)
    early_end = min(end, instant + change.before)
    late_start = max(start, instant + change.after)
    early_length = max(early_end - start, 0)
    late_length = max(end - late_start, 0)
    parts_touch = early_end - change.before == late_start - change.after
    if early_length and late_length and parts_touch:
        yield change.before, early_length + late_length
        return
    if early_length:
        yield change.before, early_length
    if late_length:
        yield change.after - (late_start - start), late_length
