"""Periodic sets of days, read through windows that are bit masks: bit i is the window's day i."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import lru_cache
from math import gcd, lcm
from typing import TypeAlias

from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, Day

# A little past the end of 9999, since zones east of UTC get there first.
LAST_DAY: Day = END_OF_TIME // DAY + 2

# 52 weeks: a day's residue tells its weekday, and its turn in a rota of 2, 4, 13, 26 or 52 weeks.
PHASES = 364
WHOLE_YEAR = (1 << 366) - 1
_FIRST_MONTHS, _FIRST_DECADES = (1 << 240) - 1, (1 << 30_000) - 1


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


# The days d with d + lead in the set. An intersection of these is how a schedule names its days.
ShiftedDays: TypeAlias = tuple[Days, int]


class Cycle(Days):
    """`pattern`, laid down at `origin` and every `period` days before and after."""

    def __init__(self, pattern: int, period: int, origin: Day = 0) -> None:
        self.pattern, self.period, self.origin = pattern, period, origin

    def mask(self, first: Day, count: int) -> int:
        skipped = (first - self.origin) % self.period
        bits, reach = self.pattern >> skipped, self.period - skipped
        if reach < count:
            laps, width = self.pattern, self.period
            while width < count - reach:
                laps |= laps << width
                width *= 2
            bits |= laps << reach
        return bits & ones(count)


class Except(Days):
    """Every day but those from `first` to `last` that are in all of `day_sets`."""

    def __init__(self, day_sets: tuple[ShiftedDays, ...], first: Day, last: Day) -> None:
        self.day_sets, self.first, self.last = day_sets, first, last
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
    """Those of `bits` that are in all of `day_sets`."""
    for days, lead in day_sets:
        bits &= _window(days, first + lead, count)
    return bits


@lru_cache(maxsize=2048)
def _window(days: Days, first: Day, count: int) -> int:
    return days.mask(first, count)


@lru_cache(maxsize=4096)
def phases_of(days: Days, lead: int) -> int:
    """The residues modulo `PHASES` that can come up, as a mask."""
    cell = gcd(days.period, PHASES)
    if not isinstance(days, Cycle) or cell == 1 or days.period > CYCLE_DAYS:
        return ones(PHASES)
    return Cycle(residues(days, cell, 0), cell).mask(lead, PHASES)


@lru_cache(maxsize=2048)
def residues(days: Days, cell: int, lead: int, reach: int = 0) -> int:
    """The places in a cell of the days d for which d + lead, or one of `reach` more, is a settled day of the set."""
    if lead or reach:
        return smear(Cycle(residues(days, cell, 0), cell).mask(lead, cell + reach), reach) & ones(cell)
    return _fold(days.mask(-(-days.settled // cell) * cell, days.period), days.period, cell)


def _fold(bits: int, count: int, cell: int) -> int:
    """Cut a window into cells and lay them on top of each other."""
    while count > cell:
        count = -(-count // (2 * cell)) * cell
        bits = bits & ones(count) | bits >> count
    return bits


def smear(bits: int, reach: int) -> int:
    """Set bit i wherever any of the bits i to i + reach is set."""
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
    # Arithmetic takes as long as the whole mask, and `&` only as long as the shorter one.
    bits = bits & _FIRST_MONTHS or bits & _FIRST_DECADES or bits
    return (bits ^ (bits - 1)).bit_length() - 1


def positions(bits: int) -> Iterator[int]:
    """The positions of the days in a mask, in order."""
    digits = bin(bits)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def mask_of_runs(runs: Iterable[tuple[int, int]], count: int) -> int:
    """From half-open ranges of positions up to `count`, of which no two overlap."""
    starts, stops = bytearray(count // 8 + 1), bytearray(count // 8 + 1)
    for start, stop in runs:
        if start < stop:
            starts[start >> 3] |= 1 << (start & 7)
            stops[stop >> 3] |= 1 << (stop & 7)
    return int.from_bytes(stops, "little") - int.from_bytes(starts, "little")


@lru_cache(maxsize=1024)
def phases_after(phases: int, lags: range) -> int:
    """The residues modulo `PHASES` that come any of `lags` days after one of those, as a mask."""
    reach = min(len(lags), PHASES) - 1
    return smear(Cycle(phases, PHASES).mask(-lags[0] - reach, PHASES + reach), reach) & ones(PHASES)
