"""Sorts the days of thousands of years into kinds on which some sequences do the same, and picks one day of each.

What sequences do on a day is fixed by two things:

- its turn in their joint short cycle: one of 28, for a weekly and a four-weekly shift;
- its surroundings: how it lies in the year, and to the clock changes. For day shifts in Berlin, that is whether it is
  in winter or in summer time. Where occurrences run past midnight, the days before it count too.

A kind is one turn in one sort of surroundings, so two such shifts have 56 kinds of days, however long they run.
Surroundings come round after a lap, which is 400 years or a few times that. Only one lap is sorted day by day. The
others differ from it only in the turn with which they begin.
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


class KindCriteria(NamedTuple):
    """What two days must agree in to be of one kind. Sequences with equal criteria can share an abridged calendar."""

    # The length of the joint short cycle, in days. The two must have the same turn in it.
    joint_cycle: int
    # Sets of days that repeat only with the 400 years, such as a zone's summer time. They must agree in each.
    yearly_sets: frozenset[Days]
    # Whether they must have the same date, in the same kind of year. That settles every `DatesOfYear` at once.
    by_date: bool
    # Their neighbours at these distances must agree in those sets and dates too.
    neighbours: range
    # For how many days after its own an occurrence can run on.
    overrun_days: int
    # After how many days all steps land on the same times of day again. It divides `joint_cycle`.
    step_period: int

    @property
    def lap_days(self) -> int:
        """After how many days all surroundings come round again."""
        return lcm(CYCLE_DAYS, *(days.period for days in self.yearly_sets))


class DayKinds(NamedTuple):
    """The kinds of the days of some laps. Days of a lap that are in one class are of one kind in every lap."""

    examples: NDArray[np.int64]  # By kind: a `Day` of that kind. They rise.
    class_by_position: NDArray[np.intp]  # By the position of a day within its lap.
    kind_by_lap_and_class: NDArray[np.intp]  # A row for each lap, and in it the kind of each class.


def criteria_for(sequences: Iterable[OccurrenceSequence]) -> KindCriteria:
    """What tells days apart for the sequences, once they have all settled and until any of them ends."""
    day_sets: set[tuple[Days, int]] = set()
    step_periods = set()
    reach = 0
    for sequence in sequences:
        day_sets.update(sequence.day_sets)
        step_periods.add(sequence.step_period)
        reach = max(reach, sequence.reach)

    short_periods = set()
    yearly_sets = set()
    by_date = False
    # A sequence starts on a day if the day that is `lead` days later is in the set. Sets are of local dates and
    # sequences are in UTC, so 00:30 on a Monday in Berlin is a start on Sunday with a lead of 1.
    leads = {0}
    for days, lead in day_sets:
        # A set that follows dates repeats with the Gregorian calendar's 400 years, or a multiple of those.
        if days.period % CYCLE_DAYS != 0:
            short_periods.add(days.period)
            continue
        leads.add(lead)
        if isinstance(days, DatesOfYear):
            by_date = True
        else:
            yearly_sets.add(days)

    overrun_days = reach // DAY
    return KindCriteria(
        joint_cycle=lcm(*step_periods, *short_periods),
        yearly_sets=frozenset(yearly_sets),
        by_date=by_date,
        neighbours=range(min(leads) - overrun_days, max(leads) + 1),
        overrun_days=overrun_days,
        step_period=lcm(*step_periods),
    )


def kinds_in(era: range, criteria: KindCriteria) -> DayKinds:
    """The kinds of days in as many whole laps as cover the era. So an example may lie after its end.

    A class is of positions within a lap, and a kind is of days in all laps. Take a lap of 3 days whose surroundings are
    A A B, and a cycle of 2 days. The surroundings repeat with each lap, but the turn in the cycle does not:

        day            0  1  2  | 3  4  5
        surroundings   A  A  B  | A  A  B
        turn           0  1  0  | 1  0  1
        class          0  1  2  | 0  1  2      by the first lap alone
        kind           0  1  2  | 1  0  3      by surroundings and turn

    Two positions of one class are of one kind in every lap, so only one day of each class in each lap is looked at.
    In a lap of A A A B, days 0 and 2 would be of one class. A real lap has far more days than classes.
    """
    lap_days = criteria.lap_days
    lap_count = (len(era) + lap_days - 1) // lap_days
    # By the position of a day in the first lap: a number for its surroundings, and its turn.
    surroundings = _surroundings_in_sets(era.start, lap_days, criteria.yearly_sets, criteria.neighbours)
    if criteria.by_date:
        dates = _dates(era.start, lap_days, criteria.neighbours)
        surroundings = classes_of([surroundings, dates], lap_days).numbers
    turns = np.arange(lap_days) % criteria.joint_cycle
    classes = classes_of([surroundings, turns], lap_days)

    # The candidates are one day of each class in each lap, lap after lap, as distances from the era's start.
    lap_starts = np.arange(lap_count) * lap_days
    candidates = np.add.outer(lap_starts, classes.examples).ravel()
    candidate_surroundings = np.tile(surroundings[classes.examples], lap_count)
    kinds = classes_of([candidate_surroundings, candidates % criteria.joint_cycle], len(candidates))

    # Number the kinds anew, in the order of their examples.
    examples, new_numbers = np.unique(candidates[kinds.examples], return_inverse=True)
    return DayKinds(
        examples=era.start + examples,
        class_by_position=classes.numbers.astype(np.intp),
        kind_by_lap_and_class=new_numbers[kinds.numbers].reshape(lap_count, -1),
    )


@lru_cache(maxsize=8)
def _surroundings_in_sets(start: Day, count: int, sets: frozenset[Days], neighbours: range) -> NDArray[np.integer]:
    """For `count` days from `start`: numbers that are equal if the days and their neighbours agree in the sets."""
    first = start + neighbours[0]
    padded_count = count + len(neighbours) - 1
    columns = [column_of(days.mask(first, padded_count), padded_count) for days in sets]
    # `numbers[i]` stands for the `width` days from `first + i`. Pairing it with a later one at most doubles the width.
    numbers = classes_of(columns, padded_count).numbers
    width = 1
    while width < len(neighbours):
        shift = min(width, len(neighbours) - width)
        numbers = classes_of([numbers[:-shift], numbers[shift:]], len(numbers) - shift).numbers
        width += shift
    return numbers


def _dates(start: Day, count: int, neighbours: range) -> NDArray[np.integer]:
    """For `count` days from `start`: numbers that are equal for the same date in the same kind of year."""
    # Two years are of one kind if every rule picks the same dates in both, and for that many days around them.
    years = year_kinds(max(-neighbours[0], neighbours[-1]))
    from_day_zero = np.concatenate([366 * kind + np.arange(length, dtype=np.int32) for kind, length in years])
    # Those 400 years are turned to begin at `start`, and repeated.
    return np.resize(np.roll(from_day_zero, -start), count)
