"""The load: how many occurrences are in progress at once, at every time.

Each family of meetings has a `LoadTable`, and the load is their sum. Nearly every class of days of one table meets
every class of the other on some day, so to add up all pairs would be slow. Instead each table has a ceiling: its
highest load on any day, for each slot of the day. Suppose that the limit is 4:

                                  9-10   10-11   11-12
    ceiling of the weekly series    2      3       1
    ceiling of the monthly ones     1      2       2

Only 10-11 can pass the limit. It can do so only on days when the weekly series have more than 4 - 2 there, and the
monthly ones more than 4 - 3. The tables are added up for that slot on those days alone.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calendars.time import DAY, Instant
from calendars.time.shapes import EMPTY, FULL, Shape
from calendars.timesets.columns import classes_of, classes_of_rows
from calendars.timesets.families import families
from calendars.timesets.load_table import LoadTable
from calendars.timesets.single_load import Copies
from calendars.timesets.timeset import ShapeNumbering, TimeSet, Window

_NUMBERS_AT_ONCE = 1 << 21


class _Family(NamedTuple):
    """A table, and bounds on its loads."""

    table: LoadTable
    ceiling: NDArray[np.int32]  # By slot of the `Load`: the highest load on any day.
    floors: NDArray[np.int32]  # By class of the table: the lowest load at any time of day.


class Load:
    """The load of some meetings in a window."""

    def __init__(self, meetings: Iterable[Copies], window: Window) -> None:
        self._window = window
        # A meeting is a list of sequences for each of its copies, so chaining them gives all its sequences.
        tables = [LoadTable(family, window) for family in families(meetings, chain.from_iterable, window)]
        # By slot: the time of day at which it begins. A slot begins wherever one of any table does.
        self._slot_starts = np.array(sorted({time for table in tables for time in table.slot_starts.tolist()}))
        self._families = [_with_bounds(table, self._slot_starts) for table in tables]
        # By slot: a load that is never exceeded there.
        self._ceiling = np.sum([family.ceiling for family in self._families], axis=0)

    @property
    def most(self) -> int:
        """A load that is never exceeded, though it may never be reached either."""
        return int(self._ceiling.max())

    def at(self, instant: Instant) -> int:
        """How many occurrences are in progress at an instant of the window."""
        position, time = divmod(instant - self._window.start, DAY)
        load = 0
        for family in self._families:
            day_class = family.table.class_by_day[position]
            load += int(family.table.loads(np.array([day_class]), np.array([time])).item())
        return load

    def above(self, limit: int) -> TimeSet:
        """The time in which more than `limit` occurrences are in progress."""
        slots = np.flatnonzero(self._ceiling > limit)
        if len(slots) == 0:
            return self._window.nothing()
        days = self._days_that_may_exceed(limit, slots)
        if len(days) == 0:
            return self._window.nothing()

        # These two arrays are indexed like `days`.
        floors = np.zeros(len(days), np.int32)
        for family in self._families:
            floors += family.floors.take(family.table.class_by_day[days])
        numbers = np.zeros(len(days), np.int32)
        numbering = ShapeNumbering(EMPTY)
        exceeds_all_day = floors > limit
        if exceeds_all_day.any():
            numbers[exceeds_all_day] = numbering.number_of(FULL)
        if not exceeds_all_day.all():
            numbers[~exceeds_all_day] = self._shape_numbers(days[~exceeds_all_day], slots, limit, numbering)

        shapes = numbering.shapes()
        shape_numbers = np.zeros(self._window.count, np.min_scalar_type(len(shapes)))
        shape_numbers[days] = numbers
        return TimeSet(self._window, shape_numbers, shapes)

    def _days_that_may_exceed(self, limit: int, slots: NDArray[np.intp]) -> NDArray[np.intp]:
        """The positions of the days on which each family would pass the limit if the other were at its ceiling."""
        times = self._slot_starts[slots]
        may_exceed = np.ones(self._window.count, np.bool_)
        for table, ceiling, floors in self._families:
            # For each of `slots`: the load that this family can have in safety.
            ceiling_of_other = (self._ceiling - ceiling)[slots]
            safe_loads = limit - ceiling_of_other
            # By class. Where its floor does not settle it, its loads do.
            is_unsafe = floors > safe_loads.min()
            for classes in _batches(np.flatnonzero(~is_unsafe), max(len(slots), table.numbers_per_class)):
                is_unsafe[classes] = (table.loads(classes, times) > safe_loads).any(axis=1)
            may_exceed &= is_unsafe.take(table.class_by_day)
        return np.flatnonzero(may_exceed)

    def _shape_numbers(
        self, days: NDArray[np.intp], slots: NDArray[np.intp], limit: int, numbering: ShapeNumbering
    ) -> NDArray[np.integer]:
        """For each of `days`: the number of the shape of its time above the limit, which can only be in `slots`."""
        tables = [family.table for family in self._families]
        joint_classes = classes_of([table.class_by_day[days] for table in tables], len(days))
        example_days = days[joint_classes.examples]
        self._window.budget.spend(len(example_days) * len(slots) // 100)
        numbers_per_day = max(len(slots), *(table.numbers_per_class for table in tables))
        numbers_by_batch = []
        for batch in _batches(example_days, numbers_per_day):
            exceeds = self._loads(batch, slots) > limit
            # Many classes pass the limit in the same slots, and each such pattern is made a shape only once.
            patterns = classes_of_rows(np.packbits(exceeds, axis=1))
            shapes = self._shapes_of(exceeds[patterns.examples], slots)
            number_by_pattern = np.array([numbering.number_of(shape) for shape in shapes])
            numbers_by_batch.append(number_by_pattern[patterns.numbers])
        number_by_joint_class = np.concatenate(numbers_by_batch)
        return number_by_joint_class.take(joint_classes.numbers)

    def _loads(self, days: NDArray[np.integer], slots: NDArray[np.intp]) -> NDArray[np.float32]:
        """A row for each of the days, with the load of all families in each of the slots."""
        loads = np.zeros((len(days), len(slots)), np.float32)
        for family in self._families:
            classes, row_by_day = np.unique(family.table.class_by_day[days], return_inverse=True)
            loads += family.table.loads(classes, self._slot_starts[slots])[row_by_day]
        return loads

    def _shapes_of(self, patterns: NDArray[np.bool_], slots: NDArray[np.intp]) -> list[Shape]:
        """A shape for each row of `patterns`, which says for each of `slots` whether it is in that shape."""
        # Midnight is added as a last slot that is in no shape, so that every span ends.
        edges = np.append(self._slot_starts, DAY)
        is_in_shape = np.zeros((len(patterns), len(edges)), np.bool_)
        is_in_shape[:, slots] = patterns
        differs_from_previous = np.diff(is_in_shape, prepend=False)
        return [tuple(edges[row].tolist()) for row in differs_from_previous]


def _with_bounds(table: LoadTable, slot_starts: NDArray[np.integer]) -> _Family:
    ceiling = np.zeros(len(table.slot_starts), np.float32)
    floors = np.zeros(table.class_count, np.int32)
    for classes in _batches(np.arange(table.class_count), table.numbers_per_class):
        loads = table.loads(classes, table.slot_starts)
        ceiling = np.maximum(ceiling, loads.max(axis=0))
        floors[classes] = loads.min(axis=1)
    return _Family(table, ceiling[table.slots_at(slot_starts)].astype(np.int32), floors)


def _batches(rows: NDArray[np.integer], numbers_per_row: int) -> Iterator[NDArray[np.integer]]:
    """Some of `rows` at a time, to bound the memory that their loads take."""
    size = _NUMBERS_AT_ONCE // numbers_per_row + 1
    for start in range(0, len(rows), size):
        yield rows[start : start + size]
