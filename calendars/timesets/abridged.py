"""A short calendar that stands for a long one, because it has a day like each of that one's.

What sequences do on a day is fixed by its turn in their short cycles, and by how it lies in the year and to the
clock changes. Thousands of years have only thousands of such days. These are cut out and laid end to end, each
after the few days from which an occurrence could run into it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from math import lcm
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import Cycle, DatesOfYear, Days, year_kinds
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, Day
from calendars.timesets.columns import classes_of, column_of, mask_of
from calendars.timesets.search import settled_from
from calendars.timesets.timeset import Window

T = TypeVar("T")
Value = TypeVar("Value", bound=np.generic)

_SHORTEST_WINDOW = 12_000
_SHORTEST_BY_FAMILY = 4000
_LONGEST_LAP = 3 * CYCLE_DAYS
_MOST_DAYS = 200_000
# Sizes are rounded up to these, so that the rooms of a rule share one abridgement.
_HEAD_UNIT, _MARGIN_UNIT = 512, 2


class _Pattern(NamedTuple):
    """All that tells the days from `start` apart.

    That is their turn in `cycle` days, and on the days `around` them the `yearly` sets and, if `dated`, the date.
    """

    start: Day
    cycle: int
    yearly: frozenset[Days]
    dated: bool
    around: range

    @property
    def lap(self) -> int:
        return lcm(CYCLE_DAYS, *(days.period for days in self.yearly))


class Abridgement:
    """The days of a window, or fewer that stand for them. This one leaves none out."""

    def __init__(self, first: Day, count: int) -> None:
        self.first, self.count = first, count
        # The positions of the days that stand for any. The others are only there to run into these.
        self.standing: NDArray[np.integer] | slice = slice(None)

    def of(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        """What it does in the short calendar."""
        return sequence

    def spread(self, values: NDArray[Value], count: int) -> NDArray[Value]:
        """From a value for each standing day to one for each of the `count` days of the long calendar."""
        return values


class _Excerpts(Abridgement):
    """The days before the pattern's start are all kept, so exceptions and bounds stay where they are."""

    def __init__(self, first: Day, pattern: _Pattern, laps: int, back: int, step_period: int) -> None:
        self._pattern, self._head = pattern, pattern.start - first
        self._classes, self._by_lap, chosen = _examples(pattern, laps)
        # Leaving out whole step periods keeps the times of day at which steps land.
        gaps = np.diff(chosen, prepend=-1)
        kept = np.minimum(gaps, back + 1 + (gaps - back - 1) % step_period)
        places = np.cumsum(kept) - 1
        super().__init__(first, self._head + int(places[-1]) + 1)
        self.standing = np.concatenate([np.arange(self._head), self._head + places])
        # A sequence is asked for its days from a little before the window.
        self._origin = first - back - 2
        later = np.arange(places[-1] + 1) + np.repeat(chosen - places, kept)
        self._days = np.concatenate([np.arange(self._origin - pattern.start, 0), later])
        self._folded = lru_cache(maxsize=None)(self._fold)
        self._excerpt = lru_cache(maxsize=4096)(self._cut)

    def of(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        if not sequence.endless:
            return sequence
        return replace(sequence, day_sets=tuple([(self._excerpt(*each), 0) for each in sequence.day_sets]))

    def spread(self, values: NDArray[Value], count: int) -> NDArray[Value]:
        laps = values[self._head :].take(self._by_lap).take(self._classes, axis=1)
        return np.concatenate([values[: self._head], laps.ravel()[: count - self._head]])

    def _cut(self, days: Days, lead: int) -> Days:
        positions, count = self._folded(days.period)
        column = column_of(days.mask(self._origin + lead, count), count)
        return Cycle(mask_of(column.take(positions)), len(positions), self._origin)

    def _fold(self, period: int) -> tuple[NDArray[np.integer], int]:
        """For each day of the short calendar, how far from the origin a set of that period first does the same."""
        positions = np.where(self._days < 0, self._days, self._days % period) + self._pattern.start - self._origin
        return positions, int(positions.max()) + 1


_excerpts = lru_cache(maxsize=8)(_Excerpts)


def abridge(sequences: Sequence[OccurrenceSequence], window: Window) -> Abridgement:
    """The shortest calendar that is worth its making."""
    whole = Abridgement(window.first, window.count)
    if window.count < _SHORTEST_WINDOW or not sequences:
        return whole
    back = _rounded_up(max((each.reach for each in sequences if each.endless), default=0) // DAY, _MARGIN_UNIT)
    pattern = _pattern_of(sequences, window.first, back)
    later = window.first + window.count - pattern.start
    if later < _SHORTEST_WINDOW or pattern.lap > _LONGEST_LAP or 8 * pattern.cycle > min(later, _MOST_DAYS):
        return whole
    window.budget.spend(window.count // 100)
    step_period = lcm(*{each.step_period for each in sequences if each.endless})
    excerpts = _excerpts(window.first, pattern, -(-later // pattern.lap), back, step_period)
    return excerpts if 2 * excerpts.count < window.count else whole


def families(
    items: Iterable[T], sequences_of: Callable[[T], Iterable[OccurrenceSequence]], window: Window
) -> list[list[T]]:
    """Those that keep to short cycles, and those that keep to dates. Only together have they many kinds of days."""
    if window.count < _SHORTEST_BY_FAMILY:
        return [list(items)]
    cyclic: list[T] = []
    dated: list[T] = []
    for item in items:
        is_dated = any(isinstance(days, DatesOfYear) for each in sequences_of(item) for days, _ in each.day_sets)
        (dated if is_dated else cyclic).append(item)
    return [cyclic, dated] if cyclic and dated else [cyclic + dated]


def _pattern_of(sequences: Sequence[OccurrenceSequence], first: Day, back: int) -> _Pattern:
    endless = [each for each in sequences if each.endless]
    day_sets = {shifted for each in endless for shifted in each.day_sets}
    yearly = {days for days, _ in day_sets if days.period % CYCLE_DAYS == 0}
    dates = {days for days in yearly if isinstance(days, DatesOfYear)}
    cycles = {days.period for days, _ in day_sets if days not in yearly} | {each.step_period for each in endless}
    leads = [0, *(lead for days, lead in day_sets if days in yearly)]
    around = range(-_rounded_up(back - min(leads), _MARGIN_UNIT), _rounded_up(max(leads), _MARGIN_UNIT) + 1)
    start = first + _rounded_up(settled_from(sequences, first) + back - first, _HEAD_UNIT)
    return _Pattern(start, lcm(*cycles), frozenset(yearly - dates), bool(dates), around)


def _examples(pattern: _Pattern, laps: int) -> tuple[NDArray[np.integer], NDArray[np.integer], NDArray[np.integer]]:
    """The class of each day of a lap; for each lap and class, its example's number; and the examples' days, sorted."""
    lap, cycle = pattern.lap, pattern.cycle
    places = _surroundings(pattern.start, lap, pattern.yearly, pattern.around)
    if pattern.dated:
        places = classes_of([places, _dates(pattern.start, lap, pattern.around)], lap)[0]
    classes, days = classes_of([places, np.arange(lap) % cycle], lap)
    # Each lap has the same classes, with the cycle at another turn.
    all_days = (np.arange(laps)[:, None] * lap + days).ravel()
    kinds, examples = classes_of([np.tile(places[days], laps), all_days % cycle], len(all_days))
    chosen, numbers = np.unique(all_days[examples], return_inverse=True)
    return classes.astype(np.intp), numbers[kinds].reshape(laps, -1), chosen


@lru_cache(maxsize=8)
def _surroundings(start: Day, count: int, yearly: frozenset[Days], around: range) -> NDArray[np.integer]:
    """The same number for days that agree in those sets on all the days around them."""
    first, count = start + around[0], count + len(around) - 1
    numbers, width = classes_of([column_of(days.mask(first, count), count) for days in yearly], count)[0], 1
    while more := min(width, len(around) - width):
        numbers, width = classes_of([numbers[:-more], numbers[more:]], len(numbers) - more)[0], width + more
    return numbers


def _dates(start: Day, count: int, around: range) -> NDArray[np.integer]:
    """The same number for days with the same date in the same kind of year."""
    years = year_kinds(max(-around[0], around[-1]))
    dates = np.concatenate([np.arange(366 * kind, 366 * kind + length, dtype=np.int32) for kind, length in years])
    return np.resize(np.roll(dates, -start), count)


def _rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit
