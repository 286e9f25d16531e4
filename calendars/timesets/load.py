"""How many occurrences are in progress at once, at every time."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from calendars.time import DAY, Instant
from calendars.time.shapes import EMPTY, FULL, Shape
from calendars.timesets.families import families
from calendars.timesets.columns import classes_of, classes_of_rows
from calendars.timesets.load_table import Copies, LoadTable
from calendars.timesets.timeset import TimeSet, Window

_CELLS_AT_ONCE = 1 << 21


class Load:
    """The sum of a table for each family of meetings.

    Nearly every class of one table meets every class of another on some day. So they are only added up on the
    days, and at the times, at which a limit could be passed if the others were at their highest.
    """

    def __init__(self, meetings: Iterable[Copies], window: Window) -> None:
        self._window = window
        self._tables = [LoadTable(family, window) for family in families(meetings, chain.from_iterable, window)]
        self._times = np.array(sorted({time for table in self._tables for time in table.times.tolist()}))
        # For each table: its highest load at each of the times, and the lowest load of each class.
        self._ceilings, self._floors = zip(*map(self._bounds, self._tables), strict=True)
        self._ceiling = np.sum(self._ceilings, axis=0)

    @property
    def most(self) -> int:
        """A load that is never exceeded."""
        return int(self._ceiling.max())

    def at(self, instant: Instant) -> int:
        day, time = divmod(instant - self._window.first * DAY, DAY)
        return int(sum(table.loads(table.classes[[day]], np.array([time]))[0, 0] for table in self._tables))

    def above(self, limit: int) -> TimeSet:
        """The time in which more than `limit` are in progress."""
        cells = np.flatnonzero(self._ceiling > limit)
        days = self._days_in_reach(cells, limit) if len(cells) else cells
        if not len(days):
            return self._window.nothing()
        classes = [table.classes[days] for table in self._tables]
        is_full = reduce(np.add, map(np.take, self._floors, classes)) > limit
        shapes, kinds = {EMPTY: 0}, np.zeros(len(days), np.int32)
        if is_full.any():
            kinds[is_full] = shapes.setdefault(FULL, 1)
        if not is_full.all():
            kinds[~is_full] = self._kinds([own[~is_full] for own in classes], cells, limit, shapes)
        all_kinds = np.zeros(self._window.count, np.min_scalar_type(len(shapes)))
        all_kinds[days] = kinds
        return TimeSet(self._window, all_kinds, list(shapes))

    def _bounds(self, table: LoadTable) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        batches = (table.loads(some, table.times) for some in _batches(np.arange(table.size), table.width))
        parts = [(loads.max(axis=0), loads.min(axis=1)) for loads in batches]
        ceiling, floors = np.max([top for top, _ in parts], axis=0), np.concatenate([low for _, low in parts])
        return ceiling[np.searchsorted(table.times, self._times, "right") - 1].astype(np.int32), floors.astype(np.int32)

    def _days_in_reach(self, cells: NDArray[np.intp], limit: int) -> NDArray[np.intp]:
        in_reach = np.ones(self._window.count, np.bool_)
        for table, ceiling, floors in zip(self._tables, self._ceilings, self._floors, strict=True):
            room = limit - (self._ceiling - ceiling)[cells]
            reaches = floors > room.min()
            for some in _batches(np.flatnonzero(~reaches), max(len(cells), table.width)):
                reaches[some] = (table.loads(some, self._times[cells]) > room).any(axis=1)
            in_reach &= reaches.take(table.classes)
        return np.flatnonzero(in_reach)

    def _kinds(
        self, classes: list[NDArray[np.integer]], cells: NDArray[np.intp], limit: int, shapes: dict[Shape, int]
    ) -> NDArray[np.integer]:
        """For days of those classes, the numbers of their shapes, which are added to `shapes`."""
        joint, examples = classes_of(classes, len(classes[0]))
        self._window.budget.spend(len(examples) * len(cells) // 100)
        edges, kinds = np.append(self._times, DAY), []
        for some in _batches(examples, max(len(cells), *(table.width for table in self._tables))):
            loads = np.zeros((len(some), len(cells)), np.float32)
            for table, own in zip(self._tables, classes, strict=True):
                distinct, numbers = np.unique(own[some], return_inverse=True)
                loads += table.loads(distinct, self._times[cells])[numbers]
            exceeds = loads > limit
            numbers, rows = classes_of_rows(np.packbits(exceeds, axis=1))
            on = np.zeros((len(rows), len(edges)), np.bool_)
            on[:, cells] = exceeds[rows]
            own_shapes = (tuple(edges[changes].tolist()) for changes in np.diff(on, prepend=False))
            kinds.append(np.array([shapes.setdefault(shape, len(shapes)) for shape in own_shapes])[numbers])
        return np.concatenate(kinds).take(joint)


def _batches(items: NDArray[np.integer], width: int) -> Iterator[NDArray[np.integer]]:
    """Some at a time, to bound the memory."""
    step = _CELLS_AT_ONCE // width + 1
    return (items[start : start + step] for start in range(0, len(items), step))
