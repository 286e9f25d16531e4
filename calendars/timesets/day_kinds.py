"""Tells which days are alike for some sequences, and picks an example of each kind.

What a sequence does on a day is fixed by that day's turn in its short cycles, and by how the day lies in the year and
to the clock changes. The latter comes round after a lap of 400 years, or a few times that.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import DatesOfYear, Days, year_kinds
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, Day
from calendars.timesets.columns import classes_of, column_of


class Likeness(NamedTuple):
    """Days are alike if they have the same turn in `cycle` days, and agree on all the days `around` them.

    There they must be in the same `yearly` sets and, if `dated`, on the same date.
    """

    cycle: int
    yearly: frozenset[Days]
    dated: bool
    around: range
    # How many days an occurrence can run on for, and after how many all steps land on the same times again.
    back: int
    step_period: int

    @property
    def lap(self) -> int:
        return lcm(CYCLE_DAYS, *(days.period for days in self.yearly))


class Examples(NamedTuple):
    """Day i of lap k is like the day `days[by_lap[k, classes[i]]]`. `days` is sorted."""

    classes: NDArray[np.intp]
    by_lap: NDArray[np.intp]
    days: NDArray[np.int64]


def likeness_of(sequences: Iterable[OccurrenceSequence]) -> Likeness:
    """It holds once they have settled, and until any of them ends."""
    day_sets, steps, reach = set[tuple[Days, int]](), {1}, 0
    for each in sequences:
        day_sets.update(each.day_sets)
        steps.add(each.step_period)
        reach = max(reach, each.reach)
    yearly = {days for days, _ in day_sets if days.period % CYCLE_DAYS == 0}
    dates = {days for days in yearly if isinstance(days, DatesOfYear)}
    cycle = lcm(*steps, *{days.period for days, _ in day_sets if days not in yearly})
    leads, back = [0, *(lead for days, lead in day_sets if days in yearly)], _even(reach // DAY)
    around = range(-_even(back - min(leads)), _even(max(leads)) + 1)
    return Likeness(cycle, frozenset(yearly - dates), bool(dates), around, back, lcm(*steps))


def examples_in(likeness: Likeness, start: Day, laps: int) -> Examples:
    """For that many laps from `start`."""
    lap, cycle = likeness.lap, likeness.cycle
    places = _surroundings(start, lap, likeness.yearly, likeness.around)
    if likeness.dated:
        places = classes_of([places, _dates(start, lap, likeness.around)], lap)[0]
    classes, days = classes_of([places, np.arange(lap) % cycle], lap)
    # Each lap has the same classes, with the cycle at another turn.
    all_days = (np.arange(laps)[:, None] * lap + days).ravel()
    kinds, examples = classes_of([np.tile(places[days], laps), all_days % cycle], len(all_days))
    chosen, numbers = np.unique(all_days[examples], return_inverse=True)
    return Examples(classes.astype(np.intp), numbers[kinds].reshape(laps, -1), start + chosen)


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


def _even(days: int) -> int:
    """Rounded up, so that more rooms of a rule share a likeness."""
    return days + days % 2
