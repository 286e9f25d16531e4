"""Progressions: evenly spaced starts on some days. Every RRULE is a few of them.

The steps run on through nights and weekends. A daily window and sets of days say which of them are starts:

    every 20 minutes from 09:00 to 10:00, on weekdays
    a step of 20 minutes, a window from 09:00 up to 10:00, and the days 1111100    starts at 09:00, 09:20 and 09:40

A step need not divide the day. One of 5 hours comes back to the same times of day after 5 days, its `step_period`.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd, lcm

from calendars.recurrence.days import LAST_DAY, Cycle, ShiftedDays, between, common, cycle, mask_of_days, positions
from calendars.time import CYCLE_DAYS, DAY, Day


@dataclass(slots=True, eq=False)
class Progression:
    """The starts `origin + k * step` that fall in a daily window, on some days.

    The window of day d runs from `d * DAY + opens` up to `d * DAY + closes` and is at most a day long.
    The days are those from `first` to `last` that are in all of `day_sets` and in none of the sorted, half-open
    ranges in `skipped`.
    """

    origin: int
    step: int
    opens: int
    closes: int
    day_sets: tuple[ShiftedDays, ...]
    first: Day = 0
    last: Day = LAST_DAY
    skipped: tuple[tuple[Day, Day], ...] = ()

    @property
    def once_a_day(self) -> bool:
        """Whether it has one start on each of its days, always at `opens`."""
        return self.step == DAY and self.closes - self.opens == 1

    @property
    def step_period(self) -> int:
        """The days after which the starts come back to the same times of day."""
        return self.step // gcd(self.step, DAY)

    @property
    def period(self) -> int:
        """The days after which it repeats, once settled."""
        return lcm(self.step_period, *[days.period for days, _ in self.day_sets])

    @property
    def settled(self) -> Day:
        """The day from which it repeats every `period` days, until `last`."""
        settled = self.skipped[-1][1] if self.skipped else self.first
        return max([settled, *[days.settled - lead for days, lead in self.day_sets]])

    def mask(self, first: Day, count: int) -> int:
        """A mask of its days among the `count` from `first`. On some of them the steps may miss the window."""
        bits = between(self.first - first, self.last + 1 - first, count)
        if self.skipped:
            # The last range that begins before these days may reach into them.
            first_index = max(bisect_left(self.skipped, (first,)) - 1, 0)
            stop_index = bisect_left(self.skipped, (first + count,))
            for low, high in self.skipped[first_index:stop_index]:
                bits &= ~between(low - first, high - first, count)
        return common(self.day_sets, first, count, bits) if bits else 0

    def times_of_day(self) -> range:
        """Each time in its window, after midnight, at which a step lands on any day."""
        cell = gcd(self.step, DAY)
        return range(self.opens + (self.origin - self.opens) % cell, self.closes, cell)

    def starts_on(self, day: Day) -> range:
        """The starts in that day's window, if it is one of the days."""
        opens = day * DAY + self.opens
        return range(opens + (self.origin - opens) % self.step, day * DAY + self.closes, self.step)

    def days_touching(self, low: int, high: int) -> range:
        """The days whose windows hold any time from `low` up to `high`."""
        first = max(self.first, (low - self.closes) // DAY + 1)
        return range(first, min(self.last, (high - 1 - self.opens) // DAY) + 1)

    def start_ranges(self, low: int, high: int) -> Iterator[range]:
        """The starts from `low` up to `high`, one range for each day that has some."""
        days = self.days_touching(low, high)
        first_step = low + (self.origin - low) % self.step
        # Most callers want only the first few, so the days come in batches that grow.
        first, count = days.start, 512
        while first < days.stop:
            count = min(count, days.stop - first)
            for position in positions(self.days_with_starts(first, count)):
                starts = self.starts_on(first + position)
                begin = max(starts.start, first_step)
                end = min(starts.stop, high)
                if begin < end:
                    yield range(begin, end, self.step)
            first += count
            count = min(8 * count, CYCLE_DAYS)

    def days_with_starts(self, first: Day, count: int) -> int:
        """`mask`, less the days on which the steps miss the window."""
        bits = self.mask(first, count)
        width = self.closes - self.opens
        if bits and width < self.step and not self.once_a_day:
            bits &= self.days_starting_within(width, first, count)
        return bits

    def days_starting_within(self, seconds: int, first: Day, count: int) -> int:
        """A mask of the days on which a step lands within `seconds` of the window's opening. That is under a step."""
        period = min(self.step_period, count)
        # Times count from the opening of the first day's window.
        origin = self.origin - (first * DAY + self.opens)
        if self.step > DAY:
            steps = range(origin % self.step, period * DAY, self.step)
            days = [start // DAY for start in steps if start % DAY < seconds]
        else:
            days = [day for day in range(period) if (origin - day * DAY) % self.step < seconds]
        return Cycle(mask_of_days(days, period), period).mask(0, count)

    def days_landing_at(self, time: int) -> tuple[ShiftedDays, ...]:
        """The days on which a step lands `time` after midnight, as it must on some. No set at all means every day."""
        period = self.step_period
        if period == 1:
            return ()
        # Solve day * DAY + time = origin, modulo the step.
        cell = gcd(self.step, DAY)
        day = (self.origin - time) // cell * pow(DAY // cell, -1, period) % period
        return ((cycle(1, period, day), 0),)

    def starts(self, low: int, high: int) -> Iterator[int]:
        """The starts from `low` up to `high`, in order."""
        for starts in self.start_ranges(low, high):
            yield from starts


def daily(time: int, day_sets: tuple[ShiftedDays, ...]) -> Progression:
    """One start at that time of day, on the days that are in all of `day_sets`."""
    return Progression(time, DAY, time, time + 1, day_sets)
