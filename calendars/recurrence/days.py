"""Periodic sets of days, and the bit masks through which they are read.

A set of days has no end, so it is only ever asked about a window: `count` days from `first`. The answer is an integer
whose bit i says whether the window's day i is in the set. One AND then intersects centuries. Examples show the first
day on the left, which is the lowest bit:

    Mondays and Fridays    Cycle(0b10001, 7)    1000100 1000100
    every other day        Cycle(1, 2)          1010101 0101010
    both                                        1000100 0000000
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import gcd, lcm
from typing import TypeAlias

from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, Day, ceil_div

# A little past the end of 9999, since zones east of UTC get there first.
LAST_DAY: Day = END_OF_TIME // DAY + 2

# 52 weeks: a day's residue tells its weekday, and its turn in a rota of 2, 4, 13, 26 or 52 weeks.
PHASES = 364
# A season is a mask of the days of the year, with 1 January as bit 0. This one has them all.
WHOLE_YEAR = (1 << 366) - 1


class Days(ABC):
    """A set of days that repeats every `period` days, from the day `settled` on."""

    period: int
    settled: Day = 0

    @abstractmethod
    def mask(self, first: Day, count: int) -> int:
        """Its days among the `count` from `first`."""

    def season_from(self, first: Day) -> int:
        """A mask of the days of the year that holds all its days from `first` on, and perhaps more."""
        return WHOLE_YEAR


# (days, lead): the days d for which d + lead is in the set. (Mondays, 1) are the Sundays.
# A schedule names its days as a tuple of these, all of which must hold. The empty tuple is every day.
ShiftedDays: TypeAlias = tuple[Days, int]


class Cycle(Days):
    """The mask `pattern`, laid down at the day `origin` and every `period` days before and after."""

    def __init__(self, pattern: int, period: int, origin: Day = 0) -> None:
        self.pattern = pattern
        self.period = period
        self.origin = origin

    def mask(self, first: Day, count: int) -> int:
        skipped = (first - self.origin) % self.period
        bits = self.pattern >> skipped
        filled = self.period - skipped
        if filled < count:
            # Double the pattern until it fills the rest of the window.
            repeated, width = self.pattern, self.period
            while width < count - filled:
                repeated |= repeated << width
                width *= 2
            bits |= repeated << filled
        return bits & ones(count)


class Except(Days):
    """Every day but those from `first` to `last` that are in all of `day_sets`."""

    def __init__(self, day_sets: tuple[ShiftedDays, ...], first: Day, last: Day) -> None:
        self.day_sets = day_sets
        self.first = first
        self.last = last
        endless = last >= LAST_DAY
        self.period = lcm(*(days.period for days, _ in day_sets)) if endless else 1
        self.settled = first if endless else last + 1

    def mask(self, first: Day, count: int) -> int:
        struck = between(self.first - first, self.last + 1 - first, count)
        return ones(count) ^ common(self.day_sets, first, count, struck)


@lru_cache(maxsize=4096)
def cycle(pattern: int, period: int, origin: Day = 0) -> Cycle:
    """Equal cycles are one object, so that series with the same rule share their windows and proofs."""
    return Cycle(pattern, period, origin)


def common(day_sets: tuple[ShiftedDays, ...], first: Day, count: int, bits: int) -> int:
    """Those days of the mask `bits`, over the `count` days from `first`, that are in all of `day_sets`."""
    for days, lead in day_sets:
        bits &= _window(days, first + lead, count)
    return bits


@lru_cache(maxsize=2048)
def _window(days: Days, first: Day, count: int) -> int:
    return days.mask(first, count)


@lru_cache(maxsize=4096)
def phases_of(days: Days, lead: int) -> int:
    """A mask of the places in a 52-week rota (days modulo `PHASES`) that the shifted set can have, and perhaps more."""
    cell = gcd(days.period, PHASES)
    if not isinstance(days, Cycle) or cell == 1 or days.period > CYCLE_DAYS:
        return ones(PHASES)
    return Cycle(residues(days, cell, 0), cell).mask(lead, PHASES)


@lru_cache(maxsize=2048)
def residues(days: Days, cell: int, lead: int, reach: int = 0) -> int:
    """Where in a cell of so many days the set can be once it has settled, as a mask. `cell` divides its period.

    With `lead` or `reach`, it is the places that have a day of the set from `lead` to `lead + reach` days later.
    """
    if lead or reach:
        places = Cycle(residues(days, cell, 0), cell)
        return smear(places.mask(lead, cell + reach), reach) & ones(cell)
    first_settled_cell = ceil_div(days.settled, cell) * cell
    return _fold(days.mask(first_settled_cell, days.period), days.period, cell)


def _fold(bits: int, count: int, cell: int) -> int:
    """Cut a window into cells and lay them on top of each other, by folding it in half again and again."""
    while count > cell:
        half = ceil_div(count, 2 * cell) * cell
        bits = (bits & ones(half)) | (bits >> half)
        count = half
    return bits


def smear(bits: int, reach: int) -> int:
    """Set bit i wherever any of the bits i to i + reach is set: each day spreads to the `reach` days before it."""
    done = 0
    while done < reach:
        step = min(done + 1, reach - done)
        bits |= bits >> step
        done += step
    return bits


@lru_cache(maxsize=64)
def ones(count: int) -> int:
    """A mask of `count` days, all set."""
    return (1 << count) - 1


def between(low: int, high: int, count: int) -> int:
    """The bits from `low` up to `high`, in a window of `count`."""
    if low <= 0 and high >= count:
        return ones(count)
    low, high = max(low, 0), min(high, count)
    return (1 << high) - (1 << low) if low < high else 0


def lowest(bits: int) -> int:
    """The position of the first day in a mask that is not empty."""
    lowest_bit = bits & -bits
    return lowest_bit.bit_length() - 1


def positions(bits: int) -> Iterator[int]:
    """The positions of the days in a mask, in order."""
    digits = bin(bits)[:1:-1]  # lowest first, without the "0b"
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def mask_of_days(days: Iterable[int], count: int) -> int:
    """The mask of some positions below `count`."""
    mask = bytearray(count // 8 + 1)
    for day in days:
        mask[day // 8] |= 1 << (day % 8)
    return int.from_bytes(mask, "little")


def mask_of_runs(runs: Iterable[tuple[int, int]], count: int) -> int:
    """The mask of some half-open ranges of positions up to `count`, of which no two overlap."""
    # A run is 2**stop - 2**start. Setting bits in bytes and subtracting once spares a long addition for each run.
    starts = bytearray(count // 8 + 1)
    stops = bytearray(count // 8 + 1)
    for start, stop in runs:
        if start < stop:
            starts[start // 8] |= 1 << (start % 8)
            stops[stop // 8] |= 1 << (stop % 8)
    return int.from_bytes(stops, "little") - int.from_bytes(starts, "little")


@lru_cache(maxsize=1024)
def phases_after(phases: int, lags: range) -> int:
    """A mask of the places in a 52-week rota that come any of `lags` days after one of those in `phases`."""
    reach = min(len(lags), PHASES) - 1
    after_longest_lag = Cycle(phases, PHASES).mask(-lags[0] - reach, PHASES + reach)
    return smear(after_longest_lag, reach) & ones(PHASES)
