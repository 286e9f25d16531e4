"""A set of time, held as the shape that it has on each day of a window.

However many occurrences a schedule has, its days come in few shapes. So a set is a short list of shapes, and an array
that says which of them each day has. For a week from Monday, with times in hours:

              shapes                       shape_numbers
    office    [empty, 9-17]                1 1 1 1 1 0 0
    backup    [empty, 16-20]               0 1 0 1 0 1 0
    both      [empty, 16-17]               0 1 0 1 0 0 0

An operation sorts the days into classes that must have the same result, and works out one day of each. Above, that is
four days: one with neither, one with both, and one with each alone. It would still be four in a thousand years.

Days are those of UTC. A day's position is its distance from the window's first day. A stretch is an unbroken part of a
set, and may run through many midnights.
"""

from collections import defaultdict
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
from calendars.timesets.columns import Column, codes_of, compact, mask_of

_SETS_AT_ONCE = 12


class ShapeNumbering:
    """Numbers shapes from 0, in the order in which they are first seen."""

    def __init__(self, *shapes: Shape) -> None:
        self._numbers = {shape: number for number, shape in enumerate(shapes)}

    def number_of(self, shape: Shape) -> int:
        """The number that the shape was given before, or else the next free one."""
        return self._numbers.setdefault(shape, len(self._numbers))

    def shapes(self) -> list[Shape]:
        """All that were seen, each at the index of its number."""
        return list(self._numbers)


@dataclass(frozen=True)
class Window:
    """The `count` days from `first` over which sets are worked out, and the work that this may take."""

    first: Day
    count: int
    budget: Budget

    @property
    def start(self) -> Instant:
        """The midnight before the first day."""
        return self.first * DAY

    @property
    def end(self) -> Instant:
        """The midnight after the last day."""
        return (self.first + self.count) * DAY

    def every_day(self, shape: Shape) -> "TimeSet":
        """The set that has this one shape on all days."""
        return TimeSet(self, np.zeros(self.count, np.uint8), [shape])

    def nothing(self) -> "TimeSet":
        """The set that holds no time."""
        return self.every_day(EMPTY)

    def everything(self) -> "TimeSet":
        """The set that holds all of the window."""
        return self.every_day(FULL)

    def of_shapes(self, columns: Sequence[Column], shape_on: Callable[[int], Shape]) -> "TimeSet":
        """The set that has the shape `shape_on(position)` on each day.

        Days that agree in all the columns must have the same shape, for only one of them is asked about.
        """
        codes = codes_of(columns, self.count)
        examples = codes.examples()
        self.budget.spend(20 * len(examples))
        numbering = ShapeNumbering()
        example_numbers = []
        for position in examples.tolist():
            shape = shape_on(position)
            self.budget.spend(len(shape))
            example_numbers.append(numbering.number_of(shape))
        shapes = numbering.shapes()
        number_by_code = np.zeros(codes.size, np.min_scalar_type(len(shapes)))
        number_by_code[codes.by_day[examples]] = example_numbers
        return TimeSet(self, number_by_code.take(codes.by_day), shapes)

    def of_spans(self, spans: Iterable[tuple[Instant, Instant]]) -> "TimeSet":
        """The union of (start, end) pairs, which may overlap and reach outside the window."""
        origin = self.start
        # The window is taken as one very long day, to join the spans and cut them off.
        joined = shape_of(((start - origin, end - origin) for start, end in spans), self.count * DAY)
        numbering = ShapeNumbering(EMPTY, FULL)
        shape_numbers = np.zeros(self.count, np.int32)
        # For the days on which a stretch begins or ends: those stretches, in seconds from that day's midnight.
        spans_by_day: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for start, end in spans_in(joined):
            first = start // DAY
            last = (end - 1) // DAY
            shape_numbers[first + 1 : last] = numbering.number_of(FULL)
            for position in {first, last}:
                spans_by_day[position].append((start - position * DAY, end - position * DAY))
        for position, spans_of_day in spans_by_day.items():
            shape_numbers[position] = numbering.number_of(shape_of(spans_of_day))
        return TimeSet(self, shape_numbers, numbering.shapes())

    def at_least(self, count: int, sets: Sequence["TimeSet"]) -> "TimeSet":
        """The time that is in `count` or more of the sets."""
        full = [times for times in sets if times.is_everything]
        varying = [times for times in sets if not times.is_everything and not times.is_nothing]
        needed = count - len(full)
        if needed <= 0:
            return self.everything()
        if needed > len(varying):
            return self.nothing()
        if len(varying) == 1:
            return varying[0]

        def shape_on(position: int) -> Shape:
            shapes = [times.shape_on(position) for times in varying]
            self.budget.spend(sum(map(len, shapes)))
            return shared_by(needed, shapes)

        return self.of_shapes([times.shape_numbers for times in varying], shape_on)

    def union(self, sets: Iterable["TimeSet"]) -> "TimeSet":
        """The time that is in any of the sets. They are taken a few at a time, so that only those are in memory."""
        remaining = iter(sets)
        joined = next(remaining, None)
        if joined is None:
            return self.nothing()
        while batch := list(islice(remaining, _SETS_AT_ONCE)):
            joined = self.at_least(1, [joined, *batch])
        return joined


@dataclass(frozen=True, eq=False)
class TimeSet:
    """Some of the time in a window. `a & b` is the intersection, `a - b` the difference, and `~a` the complement."""

    window: Window
    # By the position of a day: the index of its shape in `shapes`.
    shape_numbers: NDArray[np.integer]
    # It may list a shape twice, or one that no day has.
    shapes: list[Shape]

    @property
    def is_nothing(self) -> bool:
        """Whether `shapes` alone shows that the set is empty. False proves nothing."""
        return not any(self.shapes)

    @property
    def is_everything(self) -> bool:
        """Whether `shapes` alone shows that the set is the whole window. False proves nothing."""
        return self.shapes == [FULL]

    def shape_on(self, position: int) -> Shape:
        """The shape of the day that comes `position` days after the window's first."""
        return self.shapes[int(self.shape_numbers[position])]

    def column(self, value_of: Callable[[Shape], int]) -> NDArray[np.int32]:
        """By the position of a day: `value_of` its shape, which is called once for each shape."""
        values = np.array([value_of(shape) for shape in self.shapes], np.int32)
        return values.take(self.shape_numbers)

    def __and__(self, other: "TimeSet") -> "TimeSet":
        return self.window.at_least(2, [self, other])

    def __sub__(self, other: "TimeSet") -> "TimeSet":
        return self & ~other

    def __invert__(self) -> "TimeSet":
        return TimeSet(self.window, self.shape_numbers, [complement(shape) for shape in self.shapes])

    def within(self, start: Instant, end: Instant) -> "TimeSet":
        """Only the time from `start` up to `end`."""
        window = self.window
        start = max(start, window.start)
        end = min(end, window.end)
        if start >= end:
            return window.nothing()
        first = (start - window.start) // DAY
        last = (end - 1 - window.start) // DAY
        # Up to three shapes are added: that of the days outside, and those of the two days that are cut.
        shape_numbers = compact(self.shape_numbers, len(self.shapes) + 3)
        shapes = [*self.shapes, EMPTY]
        empty_number = len(shapes) - 1
        shape_numbers[:first] = empty_number
        shape_numbers[last + 1 :] = empty_number
        for position in {first, last}:
            midnight = window.start + position * DAY
            allowed = shape_of([(start - midnight, end - midnight)])
            shape_numbers[position] = len(shapes)
            shapes.append(shared_by(2, [self.shape_on(position), allowed]))
        return TimeSet(window, shape_numbers, shapes)

    def lasting(self, seconds: int) -> "TimeSet":
        """Only the stretches that are at least that long."""
        if all(end - start >= seconds for shape in self.shapes for start, end in spans_in(shape)):
            return self
        # Wherever such a stretch begins, it holds this many days from midnight to midnight.
        whole_days = seconds // DAY - 1
        if whole_days > 0 and not _has_run(mask_of(self._days_with(FULL)), whole_days):
            return self.window.nothing()
        is_long_at_midnight = self._lengths_at_midnights() >= seconds
        # By the position of a day: whether a long stretch holds its start, and whether one holds its end.
        starts_in_long = is_long_at_midnight[:-1]
        ends_in_long = is_long_at_midnight[1:]

        def shape_on(position: int) -> Shape:
            edges: list[int] = []
            for start, end in spans_in(self.shape_on(position)):
                is_part_of_long = (start == 0 and starts_in_long[position]) or (end == DAY and ends_in_long[position])
                if end - start >= seconds or is_part_of_long:
                    edges += start, end
            return tuple(edges)

        return self.window.of_shapes([self.shape_numbers, starts_in_long, ends_in_long], shape_on)

    def _lengths_at_midnights(self) -> NDArray[np.integer]:
        """By midnight, from the window's start to its end: the length of the stretch that touches it, or 0."""
        before: NDArray[np.integer] = self.column(seconds_to_midnight)
        after: NDArray[np.integer] = self.column(seconds_from_midnight)
        if FULL in self.shapes:
            before = _carried_through_full_days(before)
            # The same, with time running backwards.
            after = _carried_through_full_days(after[::-1])[::-1]
        lengths = np.zeros(self.window.count + 1, before.dtype)
        lengths[1:] = before
        lengths[:-1] += after
        return lengths

    def lengthened(self, seconds: int, window: Window) -> "TimeSet":
        """The set with each stretch that much longer at its end, over `window`.

        That must be the last days of this set's own window. The days before it are there for what reaches into it.
        """
        # By the position of a day in the set's own window. Times are seconds from the start of that.
        midnights = np.arange(self.window.count, dtype=np.int64) * DAY
        last_edges = self.column(lambda shape: max(shape, default=0))
        new_ends = np.where(last_edges > 0, midnights + last_edges + seconds, 0)
        reach_of_earlier_days = np.append(0, np.maximum.accumulate(new_ends)[:-1])
        # By the position of a day in `window`: how much of it earlier days now cover, and its own shape.
        carried = np.clip(reach_of_earlier_days - midnights, 0, DAY)[-window.count :]
        shape_numbers = self.shape_numbers[-window.count :]

        def shape_on(position: int) -> Shape:
            shape = self.shapes[shape_numbers[position]]
            own_spans = [(start, end + seconds) for start, end in spans_in(shape)]
            return shape_of([(0, int(carried[position])), *own_spans])

        return window.of_shapes([shape_numbers, carried], shape_on)

    def spans(self) -> Iterator[tuple[Instant, Instant]]:
        """The (start, end) of each stretch, in order."""
        edges = self._edges()
        # Both arguments draw on one iterator, so the edges come in pairs.
        return zip(edges, edges, strict=True)

    def _edges(self) -> Iterator[Instant]:
        """The edges of all days, but for the midnights that a stretch runs through."""
        if self.is_nothing:
            return
        is_full = self._days_with(FULL)
        follows_full = np.append(False, is_full[:-1])
        precedes_full = np.append(is_full[1:], False)
        has_no_edge = self._days_with(EMPTY) | (follows_full & is_full & precedes_full)
        last = self.window.count - 1
        for position in map(int, np.flatnonzero(~has_no_edge)):
            joins_earlier = position > 0 and seconds_to_midnight(self.shape_on(position - 1)) > 0
            joins_later = position < last and seconds_from_midnight(self.shape_on(position + 1)) > 0
            midnight = self.window.start + position * DAY
            for edge in self.shape_on(position):
                runs_through = (edge == 0 and joins_earlier) or (edge == DAY and joins_later)
                if not runs_through:
                    yield midnight + edge

    def _days_with(self, wanted: Shape) -> NDArray[np.bool_]:
        """By the position of a day: whether it has that shape."""
        has_it = np.zeros(self.window.count, np.bool_)
        for number, shape in enumerate(self.shapes):
            if shape == wanted:
                has_it |= self.shape_numbers == number
        return has_it


def _has_run(mask: int, length: int) -> bool:
    """Whether a mask has that many days in a row."""
    # With the first day on the left and a length of 2:  mask 0110, missing 10011, cannot_begin_run 10111.
    # The days after the mask's last count as missing, so that no run goes past it.
    missing = mask ^ ones(mask.bit_length() + length)
    cannot_begin_run = smear(missing, length - 1)
    return cannot_begin_run != ones(missing.bit_length())


def _carried_through_full_days(seconds: NDArray[np.integer]) -> NDArray[np.int64]:
    """From the seconds that are covered at the end of each day, to how long the cover has lasted by that end.

    In hours, 3 24 24 5 becomes 3 27 51 5.
    """
    positions = np.arange(len(seconds))
    # By day: the latest day up to it that is not full, or -1.
    last_break = np.maximum.accumulate(np.where(seconds < DAY, positions, -1))
    full_days = positions - last_break
    before_full_days = np.where(last_break >= 0, seconds[last_break], 0)
    lengths: NDArray[np.int64] = full_days * DAY + before_full_days
    return lengths
