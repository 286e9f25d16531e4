"""Turns sequences into layers: a few sets of time whose union is all that the sequences cover.

No occurrence is listed. A sequence is taken apart into pieces, each a shape and the mask of the days that have it. A
night shift on Mondays, 22:00 to 06:00, is two pieces, and a Tuesday meeting is one. In hours, for a week from Monday:

    22-24   1000000
    0-6     0100000      as a layer:  Monday 22-24;  Tuesday 0-6 and 9-10;  the other five days empty
    9-10    0100000

Pieces are laid on top of each other while that makes few classes of days, for masks are then far quicker than arrays.
Once there are many, the layer is finished and a new one begun.

Two sorts of sequence go another way. Single occurrences make one layer of spans. And a drifting sequence, whose steps
take very long to come back to the same times of day, would have too many pieces, so its days are classed in an array.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from math import gcd
from typing import NamedTuple

import numpy as np

from calendars.recurrence import mask_of_runs, ones, positions, smear
from calendars.sequences import OccurrenceSequence, cut_at_midnights, daily_starts
from calendars.time import DAY
from calendars.time.shapes import EMPTY, Shape, shape_of, spans_in
from calendars.timesets.columns import column_of
from calendars.timesets.timeset import TimeSet, Window

# A sequence drifts if its step period has more days than this.
_LONGEST_STEP_PERIOD = 200
# A layer is finished when it has more classes than this. It can have twice as many, which must fit a byte.
_MOST_CLASSES = 48


class _Piece(NamedTuple):
    shape: Shape
    days: int  # A mask, from the window's first day.


def layers_of(sequences: Iterable[OccurrenceSequence], window: Window, unasked: Shape) -> Iterator[TimeSet]:
    """Sets whose union holds all that the sequences cover, and nothing else but some of `unasked`.

    `unasked` is the times that the caller has as covered on every day. Days that differ only there count as alike.
    """
    single_spans = []
    days_by_shape: defaultdict[Shape, int] = defaultdict(int)
    for sequence in sequences:
        if sequence.single:
            midnight = sequence.first * DAY
            single_spans.append((midnight + sequence.opens, midnight + sequence.reach))
        elif sequence.step_period > _LONGEST_STEP_PERIOD:
            days_touched = (sequence.reach + DAY - 1) // DAY
            for lag in range(days_touched):
                yield _drifting_layer(sequence, lag, window)
        else:
            for piece in _pieces(sequence, window):
                days_by_shape[piece.shape] |= piece.days
    yield from _layers_of_pieces(days_by_shape, window, unasked)
    if single_spans:
        yield window.of_spans(single_spans)


def _pieces(sequence: OccurrenceSequence, window: Window) -> Iterator[_Piece]:
    # Starts from this many days before the window can reach into it.
    days_back = sequence.length // DAY + 1
    for start_days, times in daily_starts(sequence, window.first - days_back, window.count + days_back, window.budget):
        window.budget.spend(len(times) + window.count // 2000)
        for lags, shape in _shapes_by_lags(times, sequence.length):
            if shape:
                # The days that come any of `lags` days after a start, now counted from the window's first.
                # The shift goes to the last lag, and `smear` spreads that towards earlier days, over the other lags.
                # With lags 1 to 2, the starts 10000 become 00100, and then 01100. `>>` moves days to the left here.
                days = smear(start_days, len(lags) - 1) >> (days_back - lags[-1])
                yield _Piece(shape, days & ones(window.count))


def _shapes_by_lags(times: range, length: int) -> Iterator[tuple[range, Shape]]:
    """What the occurrences that start at these times of one day cover. A lag is a number of days after that day."""
    has_gaps = len(times) > 1 and length < times.step
    if has_gaps:
        # Such occurrences are shorter than a day, so they reach the next day at most.
        yield range(1), shape_of((time, time + length) for time in times)
        yield range(1, 2), shape_of((time - DAY, time + length - DAY) for time in times)
    else:
        for lags, opens, closes in cut_at_midnights(times[0], times[-1] + length):
            yield lags, (opens, closes)


def _layers_of_pieces(days_by_shape: Mapping[Shape, int], window: Window, unasked: Shape) -> Iterator[TimeSet]:
    tick = gcd(DAY, *chain.from_iterable(days_by_shape))
    layer = _GrowingLayer(window, tick, unasked)
    for shape, days in days_by_shape.items():
        layer.add(shape, days)
        if layer.class_count > _MOST_CLASSES:
            yield layer.finished()
            layer = _GrowingLayer(window, tick, unasked)
    yield layer.finished()


class _GrowingLayer:
    """A layer to which pieces can be added.

    A day is cut into ticks of `tick` seconds, on which the edges of all pieces lie. A shape is then a mask of ticks,
    and the union of two shapes is one OR.
    """

    def __init__(self, window: Window, tick: int, unasked: Shape) -> None:
        self._window = window
        self._tick = tick
        # An entry for each class: from the mask of the ticks that are covered, to the mask of the class's days.
        self._days_by_ticks = {self._ticks_inside(unasked): ones(window.count)}

    @property
    def class_count(self) -> int:
        return len(self._days_by_ticks)

    def add(self, shape: Shape, days: int) -> None:
        """Covers `shape` on those days. That may split each class in two, and join classes that become equal."""
        cost_of_class = 1 + (self._window.count + DAY // self._tick) // 5000
        self._window.budget.spend(len(shape) + self.class_count * cost_of_class)
        added_ticks = self._ticks_inside(shape)
        days_by_ticks: defaultdict[int, int] = defaultdict(int)
        for ticks, class_days in self._days_by_ticks.items():
            new_ticks = ticks | added_ticks
            changed_days = class_days & days if new_ticks != ticks else 0
            if changed_days:
                days_by_ticks[new_ticks] |= changed_days
                class_days ^= changed_days
            # The days that did not change keep their class. A class that has none left is dropped.
            if ticks in days_by_ticks:
                days_by_ticks[ticks] |= class_days
            elif class_days:
                days_by_ticks[ticks] = class_days
        self._days_by_ticks = days_by_ticks

    def finished(self) -> TimeSet:
        """The layer as a set of time, with a shape for each class."""
        count = self._window.count
        shapes = [self._shape_of(ticks) for ticks in self._days_by_ticks]
        self._window.budget.spend(count // 100 + sum(map(len, shapes)))
        # To unpack a mask is slow, so one is unpacked for each binary digit of the numbers, and not for each class.
        shape_numbers = np.zeros(count, np.uint8)
        for digit in range((self.class_count - 1).bit_length()):
            digit_value = 1 << digit
            days_with_digit = 0
            for number, class_days in enumerate(self._days_by_ticks.values()):
                if number & digit_value:
                    days_with_digit |= class_days
            shape_numbers |= column_of(days_with_digit, count) * np.uint8(digit_value)
        return TimeSet(self._window, shape_numbers, shapes)

    def _ticks_inside(self, shape: Shape) -> int:
        """The mask of the ticks that lie wholly inside a shape."""
        tick = self._tick
        runs = (((start + tick - 1) // tick, end // tick) for start, end in spans_in(shape))
        return mask_of_runs(runs, DAY // tick)

    def _shape_of(self, ticks: int) -> Shape:
        differs_from_previous = ticks ^ (ticks << 1)
        return tuple([edge * self._tick for edge in positions(differs_from_previous)])


def _drifting_layer(sequence: OccurrenceSequence, lag: int, window: Window) -> TimeSet:
    """On each day, what is covered by the occurrences that started `lag` days before it."""
    window.budget.spend(1000 + window.count // 50)
    first_start_day = window.first - lag
    # These arrays are indexed by the position of the covered day, and tell of the day `lag` days before it.
    # A wait is the time from the opening of the sequence's daily hours to its next step. It fixes the day's shape.
    openings = (first_start_day + np.arange(window.count)) * DAY + sequence.opens
    waits = (sequence.origin - openings) % sequence.step
    is_own_day = column_of(sequence.mask(first_start_day, window.count), window.count) == 1
    has_start = is_own_day & (waits < sequence.closes - sequence.opens)
    wait_codes = np.where(has_start, waits + 1, 0)

    def shape_on(position: int) -> Shape:
        if not has_start[position]:
            return EMPTY
        starts = sequence.starts_on(first_start_day + position)
        midnight = window.start + position * DAY
        if sequence.length >= sequence.step:
            return shape_of([(starts[0] - midnight, starts[-1] + sequence.length - midnight)])
        window.budget.spend(len(starts))
        return shape_of((start - midnight, start + sequence.length - midnight) for start in starts)

    return window.of_shapes([wait_codes], shape_on)
