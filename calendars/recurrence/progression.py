"""Progressions: evenly spaced starts on some days. Every RRULE is a few of them."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd, lcm

from calendars.recurrence.days import LAST_DAY, Cycle, ShiftedDays, between, common, cycle, positions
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
        """Its days among the `count` from `first`, as in `Days.mask`."""
        bits = between(self.first - first, self.last + 1 - first, count)
        if skipped := self.skipped:
            touching = slice(max(bisect_left(skipped, (first,)) - 1, 0), bisect_left(skipped, (first + count,)))
            for low, high in skipped[touching]:
                bits &= ~between(low - first, high - first, count)
        return common(self.day_sets, first, count, bits) if bits else 0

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
        first, count = days.start, 512
        while first < days.stop:
            count = min(count, days.stop - first)
            for position in positions(self.days_with_starts(first, count)):
                starts = self.starts_on(first + position)
                begin = max(starts.start, low + (self.origin - low) % self.step)
                if begin < min(starts.stop, high):
                    yield range(begin, min(starts.stop, high), self.step)
            first, count = first + count, min(8 * count, CYCLE_DAYS)

    def days_with_starts(self, first: Day, count: int) -> int:
        """`mask`, less the days on which the steps miss the window."""
        bits, width = self.mask(first, count), self.closes - self.opens
        if bits and width < self.step and not self.once_a_day:
            bits &= self.days_starting_within(width, first, count)
        return bits

    def days_starting_within(self, seconds: int, first: Day, count: int) -> int:
        """A mask of the days on which a step lands that soon after the window opens, which is less than a step."""
        period, wait = min(self.step_period, count), self.origin - first * DAY - self.opens
        digits = bytearray(b"0" * period)
        if self.step > DAY:
            for start in range(wait % self.step, period * DAY, self.step):
                digits[start // DAY] += start % DAY < seconds
        else:
            for day in range(period):
                digits[day] += (wait - day * DAY) % self.step < seconds
        return Cycle(int(digits[::-1], 2), period).mask(0, count)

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
