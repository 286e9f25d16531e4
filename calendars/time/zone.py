"""The one place where wall times and instants are turned into each other.

A zone is a table of clock changes, looked up by bisection. Past the table's end, its last 400 years repeat. In Berlin:

    28 March 2027, 02:30      is skipped: it is read with the earlier offset, as 01:30 UTC, when clocks show 03:30
    31 October 2027, 02:30    comes twice: it is read as the first, 00:30 UTC
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta, timezone
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from calendars.time.clock import CYCLE_DAYS, DAY, END_OF_TIME, Day, Instant, Wall, date_of, utc_of

_CYCLE = CYCLE_DAYS * DAY


class ClockChange(NamedTuple):
    """A kind of change, from one offset to another. The skipped or repeated wall times end at the time of day `end`."""

    end: int
    before: int
    after: int

    @property
    def size(self) -> int:
        """How many seconds are skipped or repeated."""
        return abs(self.after - self.before)


class Zone:
    """A clock: its first offset from UTC in seconds, and each change as (instant, new offset).

    A zone whose clock changes never stop gives `repeats_from`, an instant after which only yearly rules
    apply. Its `changes` must then reach 401 years past that instant; later ones repeat those.
    """

    def __init__(
        self, name: str, offset: int, changes: Sequence[tuple[Instant, int]] = (), repeats_from: Instant | None = None
    ) -> None:
        self.name = name
        self._instants: list[Instant] = []
        self._offsets = [offset]
        # A skipped wall time keeps the earlier offset and a repeated one is the first, so in both cases
        # the new offset begins at the later of the two clock readings.
        self._walls: list[Wall] = []
        for instant, new in changes:
            if new != self._offsets[-1]:
                self._instants.append(instant)
                self._walls.append(instant + max(new, self._offsets[-1]))
                self._offsets.append(new)
        last_change = self._instants[-1] if self._instants else 0
        self.repeats = repeats_from is not None and last_change > repeats_from + _CYCLE // 2
        self.settled: Instant = (repeats_from if repeats_from and self.repeats else last_change) + 2 * DAY
        self._lap_end = self.settled + _CYCLE if self.repeats else END_OF_TIME

    def __repr__(self) -> str:
        return f"Zone({self.name!r})"

    @property
    def orderly(self) -> bool:
        """Whether the changes come in the same order on the wall clock, as every lookup assumes."""
        return all(earlier < later for earlier, later in pairwise(self._walls))

    def offset_at(self, instant: Instant) -> int:
        """The seconds by which the clock is ahead of UTC at that instant."""
        listed = instant if instant < self._lap_end else instant - self._laps(instant)
        return self._offsets[bisect_right(self._instants, listed)]

    def offset_for(self, wall: Wall) -> int:
        """The offset that a wall time is read with: the earlier one, if it is skipped or repeated."""
        listed = wall if wall < self._lap_end else wall - self._laps(wall)
        return self._offsets[bisect_right(self._walls, listed)]

    def instant(self, wall: Wall) -> Instant:
        """A skipped wall time moves on by the gap, and a repeated one is the first."""
        return wall - self.offset_for(wall)

    def wall(self, instant: Instant) -> Wall:
        """What the clock shows at that instant."""
        return instant + self.offset_at(instant)

    def walls(self, instant: Instant) -> set[Wall]:
        """The wall times that mean `instant`: two after a skipped hour, none in a repeated one."""
        readings = {self.wall(instant), instant + self.offset_at(instant - DAY)}
        return {wall for wall in readings if self.instant(wall) == instant}

    def first_wall_from(self, instant: Instant) -> Wall:
        """The first wall time that is not over at `instant`. In the second pass of a repeated hour, all of it is."""
        wall = self.wall(instant)
        if self.walls(instant):
            return wall
        _, end_of_repeat, _ = next(self.stretches(wall, wall + DAY))
        return end_of_repeat

    def datetime(self, instant: Instant) -> datetime:
        """`instant` with this zone's offset; in UTC where the local date would leave the years 1 to 9999."""
        offset = self.offset_at(instant)
        wall = instant + offset
        return _first_midnight(offset) + timedelta(0, wall) if 0 <= wall < END_OF_TIME else utc_of(instant)

    def iso(self, instant: Instant) -> str:
        """What `datetime(instant).isoformat()` gives, in a third of the time."""
        offset = self.offset_at(instant)
        wall = instant + offset
        if 0 <= wall < END_OF_TIME:
            return _iso_date(wall // DAY) + _iso_time(wall % DAY, offset)
        return utc_of(instant).isoformat()

    def stretches(self, start: Wall, end: Wall) -> Iterator[tuple[Wall, Wall, int]]:
        """Cut the wall times from `start` to `end` into (start, end, offset) at each clock change."""
        while start < end:
            laps = self._laps(start)
            index = bisect_right(self._walls, start - laps)
            stop = min(end, self._walls[index] + laps) if index < len(self._walls) else end
            yield start, stop, self._offsets[index]
            start = stop

    def changes_from(self, since: Wall) -> set[ClockChange]:
        """Every kind of change that is still to come."""
        index = self._first_to_come(since)
        coming = zip(self._walls[index:], pairwise(self._offsets[index:]), strict=True)
        # There are some 800 changes of two or three kinds, and plain tuples are much quicker to make.
        kinds = {(wall % DAY, before, after) for wall, (before, after) in coming}
        return {ClockChange(*kind) for kind in kinds}

    def offsets_from(self, since: Wall) -> set[int]:
        """The offsets that are in use from `since` on."""
        return set(self._offsets[self._first_to_come(since) :])

    def _first_to_come(self, since: Wall) -> int:
        """The index of the first change that comes from `since` on. Those that repeat always come again."""
        if self.repeats:
            since = min(since, self.settled)
        return bisect_left(self._walls, since)

    def _laps(self, time: int) -> int:
        """The seconds, in whole cycles of 400 years, by which `time` must go back to be within the table."""
        if not self.repeats or time < self.settled:
            return 0
        return (time - self.settled) // _CYCLE * _CYCLE


@cache
def _first_midnight(offset: int) -> datetime:
    return datetime.min.replace(tzinfo=timezone(timedelta(seconds=offset)))


UTC_ZONE = Zone("UTC", 0)


@lru_cache(maxsize=8192)
def _iso_date(day: Day) -> str:
    return date_of(day).isoformat()


@lru_cache(maxsize=8192)
def _iso_time(time: int, offset: int) -> str:
    return (_first_midnight(offset) + timedelta(0, time)).isoformat()[10:]


@cache
def fixed_zone(offset: int) -> Zone:
    """A zone that is always `offset` seconds ahead of UTC."""
    return Zone(str(_first_midnight(offset).tzinfo), offset) if offset else UTC_ZONE
