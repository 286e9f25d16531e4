"""The load of one family of meetings, for each class of days and each time of day.

Days on which the same occurrences are in progress make a class. A day is cut into slots wherever any occurrence begins
or ends. Each mask of days from `recurring_load` adds something to each slot, so the loads are a product of two
matrices. With a daily meeting at 9-11, and one on Mondays at 10-12:

                daily  Mondays                 0-9 9-10 10-11 11-12 12-24          0-9 9-10 10-11 11-12 12-24
    Monday        1       1     x   daily       0    1    1     0     0      =      0    1    2     1     0
    other days    1       0         Mondays     0    0    1     1     0             0    1    1     0     0

To that are added the occurrences that hold a day whole, and the single ones. The product can be too large to keep, so
only the rows and columns that are asked for are worked out.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from calendars.time import DAY
from calendars.timesets.abridged import abridge
from calendars.timesets.columns import classes_of, classes_of_rows, compact
from calendars.timesets.recurring_load import DaySpan, RecurringLoad
from calendars.timesets.single_load import Copies, single_load, single_spans
from calendars.timesets.timeset import Window


class LoadTable:
    """How many occurrences of some meetings are in progress. It is worked out on an abridged calendar."""

    def __init__(self, meetings: Sequence[Copies], window: Window) -> None:
        self._window = window
        self._abridgement = abridge([sequence for copies in meetings for sequence in chain(*copies)], window)
        short_window = Window(window.first, self._abridgement.count, window.budget)
        recurring = RecurringLoad(short_window)
        spans = []
        for copies in meetings:
            sequences = [sequence for sequence in chain(*copies) if not sequence.single]
            spans += single_spans(copies, sequences)
            recurring.add([self._abridgement.shorten(sequence) for sequence in sequences])
        window.budget.spend(recurring.mask_count * short_window.count // 1000)
        singles = single_load(spans, short_window)

        # By standing day of the short calendar: the three things that fix its load.
        standing = self._abridgement.standing
        memberships = _memberships(list(recurring.parts_by_days), short_window.count)[standing]
        whole_days = (recurring.whole_days() + singles.whole_days)[standing]
        part_numbers = singles.part_numbers[standing]
        classes = classes_of([classes_of_rows(memberships).numbers, whole_days, part_numbers], len(whole_days))
        self.class_count = len(classes.examples)
        self._class_by_standing_day = compact(classes.numbers, self.class_count)
        # The same three, by class.
        self._memberships = memberships[classes.examples]
        self._whole_days = whole_days[classes.examples]
        self._part_numbers = part_numbers[classes.examples]
        self._single_parts = singles.parts

        parts_by_mask = list(recurring.parts_by_days.values())
        # By slot: the time of day at which it begins.
        self.slot_starts = _slot_starts([*parts_by_mask, *singles.parts])
        slot_count = len(self.slot_starts)
        window.budget.spend((self.class_count + len(parts_by_mask)) * slot_count // 100)
        # A row for each mask, with what it adds to each slot. They are floats, which numpy multiplies much faster.
        rows = [self._load_by_slot(parts) for parts in parts_by_mask]
        self._load_by_mask_and_slot = np.array(rows, np.float32).reshape(-1, slot_count)
        # How many numbers `loads` needs at once for each class, so that a caller can bound the memory.
        self.numbers_per_class = max(len(parts_by_mask), slot_count)

    @cached_property
    def class_by_day(self) -> NDArray[np.integer]:
        """By the position of a day in the whole window: its class."""
        return self._abridgement.spread(self._class_by_standing_day, self._window.count)

    def slots_at(self, times: NDArray[np.integer]) -> NDArray[np.intp]:
        """For each time of day: the slot that holds it."""
        return np.searchsorted(self.slot_starts, times, side="right") - 1

    def loads(self, classes: NDArray[np.integer], times: NDArray[np.integer]) -> NDArray[np.float32]:
        """A row for each of the classes, with the load at each of the times of day."""
        slots = self.slots_at(times)
        is_in_mask = np.unpackbits(self._memberships[classes], axis=1, count=len(self._load_by_mask_and_slot))
        loads: NDArray[np.float32] = is_in_mask.astype(np.float32) @ self._load_by_mask_and_slot[:, slots]
        if self._whole_days.any():
            loads += self._whole_days[classes, np.newaxis].astype(np.float32)
        part_numbers = self._part_numbers[classes]
        for row in np.flatnonzero(part_numbers):
            parts = self._single_parts[part_numbers[row]]
            loads[row] += self._load_by_slot(parts)[slots]
        return loads

    def _load_by_slot(self, spans: Sequence[DaySpan]) -> NDArray[np.int64]:
        """How many of the spans hold each slot."""
        first_slots, stop_slots = np.searchsorted(self.slot_starts, np.array(spans).T)
        # One entry more, for the spans that end at midnight.
        size = len(self.slot_starts) + 1
        changes = np.bincount(first_slots, minlength=size) - np.bincount(stop_slots, minlength=size)
        return np.cumsum(changes)[:-1]


def _slot_starts(span_lists: Sequence[Sequence[DaySpan]]) -> NDArray[np.int64]:
    edges = {0}
    for spans in span_lists:
        edges.update(chain.from_iterable(spans))
    return np.array(sorted(edges - {DAY}))


def _memberships(masks: Sequence[int], count: int) -> NDArray[np.uint8]:
    """A row for each of `count` days, with a bit for each mask that says if the day is in it, packed in bytes.

    This transposes a table of bits, from masks by days to days by masks. The masks come with the first day as their
    lowest bit. A row has the first mask as its highest bit, which is how `np.unpackbits` gives them back in order.
    """
    size = (count + 7) // 8
    data = b"".join([days.to_bytes(size, "little") for days in masks])
    # A row for each run of eight days, with a byte for each mask. Bit n of a byte is for day n of the run.
    runs = np.ascontiguousarray(np.frombuffer(data, np.uint8).reshape(-1, size).T)
    rows_by_day_of_run = [np.packbits(runs & (1 << day), axis=1) for day in range(8)]
    return np.stack(rows_by_day_of_run, axis=1).reshape(8 * size, -1)[:count]
