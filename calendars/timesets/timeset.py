"""A set of time, partitioned into cells of one day.

However many occurrences a schedule has, its days come in few shapes. A set is therefore a table of
shapes and an array that gives each day's. An operation sorts the days into classes, in bulk, and then
works out one day of each class.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from calendars.limits import Budget
from calendars.recurrence import ones, smear
from calendars.time import DAY, Day, Instant
from calendars.time.shapes import (
    EMPTY,
    FULL,
    Shape,
    complement,
    seconds_from_midnight,
    seconds_to_midnight,
    shape_of,
    shared_by,
    spans_in,
)
from calendars.timesets.columns import Column, codes_of, examples_of, mask_of

_SETS_AT_ONCE = 12


@dataclass(frozen=True)
class Window:
    """The days over which sets are worked out, and the work that this may take."""

    first: Day
    count: int
    budget: Budget

    @property
    def end(self) -> Instant:
        return (self.first + self.count) * DAY

    def classify(self, columns: Sequence[Column], shape_on: Callable[[int], Shape]) -> "TimeSet":
        """Days that agree in all columns must have one shape: `shape_on` is asked for one of them, by position."""
        codes, size = codes_of(columns, self.count)
        used, examples = examples_of(codes, size)
        self.budget.spend(20 * len(examples))
        table: dict[Shape, int] = {}
        kinds = []
        for example in examples.tolist():
            shape = shape_on(example)
            self.budget.spend(len(shape))
            kinds.append(table.setdefault(shape, len(table)))
        kind_of_code = np.zeros(size, np.min_scalar_type(len(table)))
        kind_of_code[used] = kinds
        return TimeSet(self, kind_of_code.take(codes), list(table))

    def nothing(self) -> "TimeSet":
        return TimeSet(self, np.zeros(self.count, np.uint8), [EMPTY])

    def of_spans(self, spans: Iterable[tuple[Instant, Instant]]) -> "TimeSet":
        """The union of spans, which may overlap and reach outside the window."""
        kinds = np.zeros(self.count, np.int32)
        table = {EMPTY: 0, FULL: 1}
        partial: dict[int, list[tuple[int, int]]] = {}
        origin = self.first * DAY
        joined = shape_of(((start - origin, end - origin) for start, end in spans), self.count * DAY)
        for start, end in spans_in(joined):
            first, last = start // DAY, (end - 1) // DAY
            kinds[first + 1 : last] = 1
            for day in {first, last}:
                partial.setdefault(day, []).append((start - day * DAY, end - day * DAY))
        for day, pieces in partial.items():
            kinds[day] = table.setdefault(shape_of(pieces), len(table))
        return TimeSet(self, kinds, list(table))

    def at_least(self, count: int, sets: Sequence["TimeSet"]) -> "TimeSet":
        """The time that is in `count` or more of the sets."""
        count -= sum(each.table == [FULL] for each in sets)
        sets = [each for each in sets if each.table != [FULL] and any(each.table)]
        if count <= 0 or count > len(sets):
            return ~self.nothing() if count <= 0 else self.nothing()
        if len(sets) == 1:
            return sets[0]

        def shape_on(day: int) -> Shape:
            parts = [each.shape_on(day) for each in sets]
            self.budget.spend(sum(map(len, parts)))
            return shared_by(count, parts)

        return self.classify([each.kinds for each in sets], shape_on)

    def union(self, sets: Iterable["TimeSet"]) -> "TimeSet":
        # A few at a time, so that only those few are in memory.
        remaining = iter(sets)
        joined = next(remaining, None) or self.nothing()
        while batch := list(islice(remaining, _SETS_AT_ONCE)):
            joined = self.at_least(1, [joined, *batch])
        return joined


@dataclass(frozen=True, eq=False)
class TimeSet:
    """On the day at position i of the window, the set has the shape `table[kinds[i]]`."""

    window: Window
    kinds: NDArray[np.integer]
    table: list[Shape]

    def shape_on(self, position: int) -> Shape:
        return self.table[int(self.kinds[position])]

    def each_day(self, value_of: Callable[[Shape], int]) -> NDArray[np.int32]:
        """A number for each day, worked out once for each shape."""
        return np.array([value_of(shape) for shape in self.table], np.int32).take(self.kinds)

    def _days_with(self, shape: Shape) -> NDArray[np.bool_]:
        days = np.zeros(self.window.count, np.bool_)
        for kind in (kind for kind, own in enumerate(self.table) if own == shape):
            days |= self.kinds == kind
        return days

    def __and__(self, other: "TimeSet") -> "TimeSet":
        return self.window.at_least(2, [self, other])

    def __sub__(self, other: "TimeSet") -> "TimeSet":
        return self & ~other

    def __invert__(self) -> "TimeSet":
        return TimeSet(self.window, self.kinds, [complement(shape) for shape in self.table])

    def within(self, start: Instant, end: Instant) -> "TimeSet":
        """Only the time from `start` up to `end`."""
        origin, table = self.window.first * DAY, [*self.table, EMPTY]
        start, end = max(start - origin, 0), min(end, self.window.end) - origin
        if start >= end:
            return self.window.nothing()
        first, last = start // DAY, (end - 1) // DAY
        kinds = self.kinds.astype(np.min_scalar_type(len(table) + 2))
        kinds[:first] = kinds[last + 1 :] = len(self.table)
        for day in {first, last}:
            kinds[day] = len(table)
            table.append(shared_by(2, [self.shape_on(day), shape_of([(start - day * DAY, end - day * DAY)])]))
        return TimeSet(self.window, kinds, table)

    def lasting(self, seconds: int) -> "TimeSet":
        """Only the unbroken stretches that are at least that long."""
        if all(end - start >= seconds for shape in self.table for start, end in spans_in(shape)):
            return self
        whole_days = seconds // DAY - 1
        if whole_days > 0 and not _has_run(mask_of(self._days_with(FULL)), whole_days):
            return self.window.nothing()
        leads, trails = self.each_day(seconds_from_midnight), self.each_day(seconds_to_midnight)
        # The length of the stretch that holds each midnight, from the window's first to its last.
        if FULL in self.table:
            through = np.append(0, _run_lengths(trails)) + np.append(_run_lengths(leads[::-1])[::-1], 0)
        else:
            through = np.concatenate([leads[:1], trails[:-1] + leads[1:], trails[-1:]])
        long_enough = through >= seconds

        def shape_on(day: int) -> Shape:
            return tuple(
                edge
                for start, end in spans_in(self.shape_on(day))
                if end - start >= seconds or (start == 0 and long_enough[day]) or (end == DAY and long_enough[day + 1])
                for edge in (start, end)
            )

        return self.window.classify([self.kinds, long_enough[:-1], long_enough[1:]], shape_on)

    def lengthened(self, seconds: int, window: Window) -> "TimeSet":
        """With each stretch that much longer at its end, over a `window` that is the last days of this one's."""
        midnights = np.arange(self.window.count, dtype=np.int64) * DAY
        last_ends = self.each_day(lambda shape: shape[-1] if shape else 0)
        ends = np.where(last_ends, midnights + seconds + last_ends, 0)
        # How far into each day the stretches of the days before it now reach.
        carried = np.clip(np.append(0, np.maximum.accumulate(ends)[:-1]) - midnights, 0, DAY)[-window.count :]
        kinds = self.kinds[-window.count :]

        def shape_on(day: int) -> Shape:
            own = ((start, end + seconds) for start, end in spans_in(self.table[kinds[day]]))
            return shape_of([(0, int(carried[day])), *own])

        return window.classify([kinds, carried], shape_on)

    def spans(self) -> Iterator[tuple[Instant, Instant]]:
        """The unbroken stretches, in order."""
        edges = self._edges()
        return zip(edges, edges, strict=True)

    def _edges(self) -> Iterator[Instant]:
        if not any(self.table):
            return
        is_empty, is_full = self._days_with(EMPTY), self._days_with(FULL)
        inner = is_full & np.append(False, is_full[:-1]) & np.append(is_full[1:], False)
        for day in map(int, np.flatnonzero(~(is_empty | inner))):
            joins_earlier = day > 0 and seconds_to_midnight(self.shape_on(day - 1))
            joins_later = day + 1 < self.window.count and seconds_from_midnight(self.shape_on(day + 1))
            for edge in self.shape_on(day):
                if not (edge == 0 and joins_earlier) and not (edge == DAY and joins_later):
                    yield (self.window.first + day) * DAY + edge


def _has_run(days: int, length: int) -> bool:
    """Whether a mask has that many days in a row."""
    others = days ^ ones(days.bit_length() + length)
    return smear(others, length - 1) != ones(others.bit_length())


def _run_lengths(ends: NDArray[np.int32]) -> NDArray[np.int64]:
    """Given how much of each day's end is covered, how long the cover has lasted by then."""
    days = np.arange(len(ends))
    last_break = np.maximum.accumulate(np.where(ends < DAY, days, -1))
    lengths: NDArray[np.int64] = (days - last_break) * DAY + np.where(last_break < 0, 0, ends[last_break])
    return lengths
