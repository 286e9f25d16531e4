"""The time in which any of some sequences is in progress."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import ones
from calendars.sequences import OccurrenceSequence, cut_at_midnights
from calendars.shapes import EMPTY, Shape, shape_of
from calendars.time import DAY
from calendars.timesets.timeset import TimeSet, Window


def time_covered(sequences: Sequence[OccurrenceSequence], window: Window) -> TimeSet:
    """The time within `window` in which any occurrence of the sequences is in progress."""
    present = [
        sequence
        for sequence in sequences
        if sequence.first * DAY < window.end and sequence.last * DAY + sequence.reach > window.first * DAY
    ]
    return window.union(_layers(present, window))


def _layers(sequences: list[OccurrenceSequence], window: Window) -> Iterator[TimeSet]:
    spans = []
    days_by_hours: defaultdict[Shape, int] = defaultdict(int)
    for sequence in sequences:
        if not sequence.once_a_day:
            yield from (_dense_layer(sequence, lag, window) for lag in range(-(-sequence.reach // DAY)))
        elif sequence.single:
            spans.append((sequence.first * DAY + sequence.opens, sequence.first * DAY + sequence.reach))
        else:
            window.budget.spend(1 + window.count // 2000)
            for lags, opens, closes in cut_at_midnights(sequence.opens, sequence.reach):
                days_by_hours[opens, closes] |= sequence.mask_after(window.first, window.count, lags)
    for hours, days in days_by_hours.items():
        window.budget.spend(window.count // 100)
        yield TimeSet(window, column_of(days, window.count), [EMPTY, hours])
    if spans:
        yield window.of_spans(spans)


def _dense_layer(sequence: OccurrenceSequence, lag: int, window: Window) -> TimeSet:
    """What the starts of one day cover, `lag` days later."""
    window.budget.spend(1000 + window.count // 50)
    first = window.first - lag
    waits = (sequence.origin - first * DAY - sequence.opens - np.arange(window.count) * DAY) % sequence.step
    # A day's shape is fixed by the time of its first start. 0 stands for none.
    first_starts = np.where(waits < sequence.closes - sequence.opens, waits + 1, 0)
    first_starts *= column_of(sequence.mask(first, window.count), window.count)

    def shape_on(day: int) -> Shape:
        if not first_starts[day]:
            return EMPTY
        starts, midnight = sequence.starts_on(first + day), (window.first + day) * DAY
        if sequence.length >= sequence.step:
            return shape_of([(starts[0] - midnight, starts[-1] + sequence.length - midnight)])
        window.budget.spend(len(starts))
        return shape_of((start - midnight, start + sequence.length - midnight) for start in starts)

    return window.classify([first_starts], shape_on)


def column_of(bits: int, count: int) -> NDArray[np.int32]:
    """A mask of days as an array of 0 and 1."""
    packed = np.frombuffer((bits & ones(count)).to_bytes(-(-count // 8), "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(np.int32)
