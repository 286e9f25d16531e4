"""The time in which any of some sequences is in progress."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain
from math import gcd
from operator import or_

import numpy as np

from calendars.model import Recurrence
from calendars.recurrence import Freq, mask_of_runs, ones, positions, smear
from calendars.sequences import OccurrenceSequence, cut_at_midnights, daily_starts
from calendars.time import DAY
from calendars.time.shapes import EMPTY, FULL, Shape, complement, shape_of, shared_by, spans_in
from calendars.timesets.abridged import abridge
from calendars.timesets.families import families
from calendars.timesets.columns import classes_of, column_of
from calendars.timesets.timeset import TimeSet, Window

# Masks of days are far quicker than arrays while there are few classes of days, and slower once there are many.
_MOST_ROWS = 200
_MOST_CLASSES = 48
_BATCHES = (32, 256, None)


def time_covered(sequences: Sequence[OccurrenceSequence], window: Window) -> TimeSet:
    """The time within `window` in which any occurrence of the sequences is in progress."""
    return ~time_uncovered(~window.nothing(), sequences)


def time_uncovered(times: TimeSet, sequences: Sequence[OccurrenceSequence]) -> TimeSet:
    """What is left of `times` where none of the sequences is in progress."""
    window = times.window
    present = [
        sequence
        for sequence in sequences
        if sequence.first * DAY < window.end and sequence.last * DAY + sequence.reach > window.first * DAY
    ]
    for family in families(present, lambda sequence: [sequence], window):
        if any(times.shapes):
            times -= _covered_by(family, window, complement(shared_by(1, times.shapes)))
    return times


def _covered_by(sequences: list[OccurrenceSequence], window: Window, unasked: Shape) -> TimeSet:
    """The times of day that are `unasked` count as covered, so what happens in them tells no days apart."""
    abridged = abridge(sequences, window)
    short = Window(window.first, abridged.count, window.budget)
    covered, left = TimeSet(short, short.nothing().shape_numbers, [unasked]), sorted(sequences, key=_rarity)
    # Of a large selection, the most frequent few often leave no hole.
    for count in _BATCHES:
        if left and covered.shapes != [FULL]:
            batch, left = left[:count], left[count or len(left) :]
            always = shared_by(len(covered.shapes), covered.shapes)
            covered = short.union(chain([covered], _layers(map(abridged.shorten, batch), short, always)))
    kinds = covered.shape_numbers[abridged.standing]
    numbers, examples = classes_of([kinds], len(kinds))
    table = [covered.shapes[kind] for kind in kinds[examples]]
    return TimeSet(window, abridged.spread(numbers.astype(np.min_scalar_type(len(table))), window.count), table)


def _rarity(sequence: OccurrenceSequence) -> tuple[int, int]:
    part = sequence.part
    return (part.rule.freq, -part.length.nominal) if isinstance(part, Recurrence) else (len(Freq), 0)


def _layers(sequences: Iterable[OccurrenceSequence], window: Window, always: Shape) -> Iterator[TimeSet]:
    """Sets whose union is their cover and some of `always`. Differences within that make no classes."""
    spans = []
    days_by_shape: defaultdict[Shape, int] = defaultdict(int)
    for sequence in sequences:
        if sequence.single:
            spans.append((sequence.first * DAY + sequence.opens, sequence.first * DAY + sequence.reach))
        elif sequence.step_period > _MOST_ROWS:
            yield from (_drifting_layer(sequence, lag, window) for lag in range(-(-sequence.reach // DAY)))
        else:
            for days, shape in _rows(sequence, window):
                days_by_shape[shape] |= days
    yield from _sets_of(days_by_shape, window, always)
    if spans:
        yield window.of_spans(spans)


def _rows(sequence: OccurrenceSequence, window: Window) -> Iterator[tuple[int, Shape]]:
    """Masks of the window's days, each with what is covered on those."""
    back, length = sequence.length // DAY + 1, sequence.length
    for days, times in daily_starts(sequence, window.first - back, window.count + back, window.budget):
        window.budget.spend(len(times) + window.count // 2000)
        if len(times) > 1 and length < times.step:
            pieces = [
                (range(lag, lag + 1), shape_of((time - lag * DAY, time + length - lag * DAY) for time in times))
                for lag in (0, 1)
            ]
        else:
            pieces = [(lags, (opens, closes)) for lags, opens, closes in cut_at_midnights(times[0], times[-1] + length)]
        for lags, shape in pieces:
            if shape:
                yield smear(days, len(lags) - 1) >> back - lags[-1] & ones(window.count), shape


def _sets_of(days_by_shape: Mapping[Shape, int], window: Window, always: Shape) -> Iterator[TimeSet]:
    """A class has the days with the same times covered. Those times are a mask too, of ticks of the day."""
    tick = gcd(DAY, *chain.from_iterable(days_by_shape))
    classes = outset = {_ticks_of(always, tick): ones(window.count)}
    for shape, days in days_by_shape.items():
        window.budget.spend(len(shape) + len(classes) * (1 + (window.count + DAY // tick) // 5000))
        ticks = _ticks_of(shape, tick)
        joined: defaultdict[int, int] = defaultdict(int)
        for known, own in classes.items():
            if (more := known | ticks) != known and (shared := own & days):
                joined[more] |= shared
                own ^= shared
            if own:
                joined[known] = joined[known] | own if known in joined else own
        classes = joined
        if len(classes) > _MOST_CLASSES:
            yield _set_of(classes, tick, window)
            classes = outset
    yield _set_of(classes, tick, window)


def _ticks_of(shape: Shape, tick: int) -> int:
    """The ticks that lie wholly inside."""
    return mask_of_runs(((-(-start // tick), end // tick) for start, end in spans_in(shape)), DAY // tick)


def _set_of(classes: Mapping[int, int], tick: int, window: Window) -> TimeSet:
    """Each bit of the classes' numbers is one mask to unpack."""
    table = [tuple([edge * tick for edge in positions(ticks ^ ticks << 1)]) for ticks in classes]
    window.budget.spend(window.count // 100 + sum(map(len, table)))
    kinds = np.zeros(window.count, np.uint8)
    for bit in range((len(classes) - 1).bit_length()):
        days = reduce(or_, (days for number, days in enumerate(classes.values()) if number >> bit & 1))
        kinds |= column_of(days, window.count) * np.uint8(1 << bit)
    return TimeSet(window, kinds, table)


def _drifting_layer(sequence: OccurrenceSequence, lag: int, window: Window) -> TimeSet:
    """What the starts of one day cover, `lag` days later, for steps that take long to come back to a time of day."""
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

    return window.of_shapes([first_starts], shape_on)
