"""How many occurrences are in progress at once, at every time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.model import Single
from calendars.recurrence import ones
from calendars.sequences import OccurrenceSequence, cut_at_midnights, daily_starts, split_days
from calendars.shapes import EMPTY
from calendars.time import DAY, Instant
from calendars.timesets.timeset import TimeSet, Window, classes_of

_CELLS_AT_ONCE = 1 << 21

# The sequences of each copy of one meeting.
Copies: TypeAlias = Sequence[Sequence[OccurrenceSequence]]


class Load:
    """Starts of one meeting on one instant count once, unless an edit put one there.

    Days on which the same occurrences are in progress make a class, and the load of all classes is one
    product of matrices: which rows of occurrences each class has, times what each row adds at each time.
    """

    def __init__(self, meetings: Iterable[Copies], window: Window) -> None:
        self._window = window
        rows: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        singles = []
        for copies in meetings:
            recurring = [each for sequences in copies for each in sequences if not each.single]
            singles += _single_spans(copies, recurring)
            for days, spans in _recurring_rows(recurring, window):
                rows[days] += spans
        window.budget.spend(len(rows) * window.count // 1000)
        masks, size = [days for days in rows if days], -(-window.count // 8)
        self._whole_days, self._day_kinds, self._parts_of_days = _by_day(singles, window)
        packed = b"".join([days.to_bytes(size, "little") for days in masks])
        self._packed = np.frombuffer(packed, np.uint8).reshape(-1, size)
        columns = [_day_codes(self._packed)[: window.count], self._whole_days, self._day_kinds]
        self._classes, examples = classes_of(columns, window.count)
        self._examples = np.array(examples)
        edges = {edge for spans in (*rows.values(), *self._parts_of_days) for span in spans for edge in span}
        self._times = np.array(sorted({0, DAY, *edges}))
        window.budget.spend((len(examples) + len(masks)) * len(self._times) // 100)
        self._rows = np.array([self._load_of(rows[days]) for days in masks], np.float32).reshape(-1, len(self._times))

    def above(self, limit: int) -> TimeSet:
        """The time in which more than `limit` are in progress."""
        table, kinds = {EMPTY: 0}, []
        for loads in self._loads():
            changes = np.diff(loads > limit, prepend=False)
            own = np.zeros(len(loads), np.int32)
            for index in np.flatnonzero(changes.any(axis=1)):
                own[index] = table.setdefault(tuple(self._times[changes[index]].tolist()), len(table))
            kinds.append(own)
        return TimeSet(self._window, np.concatenate(kinds)[self._classes], list(table))

    def highest(self) -> int:
        return int(max(loads.max() for loads in self._loads()))

    def at(self, instant: Instant) -> int:
        day, time = divmod(instant - self._window.first * DAY, DAY)
        loads = next(islice(chain.from_iterable(self._loads()), int(self._classes[day]), None))
        return int(loads[np.searchsorted(self._times, time, side="right") - 1])

    def _loads(self) -> Iterator[NDArray[np.float32]]:
        """For each class, the load from each of the times on. Some classes at a time, to bound the memory."""
        step = _CELLS_AT_ONCE // max(self._rows.shape) + 1
        for start in range(0, len(self._examples), step):
            days = self._examples[start : start + step]
            loads = (self._packed[:, days >> 3] >> (days & 7).astype(np.uint8) & 1).T.astype(np.float32) @ self._rows
            loads[:, :-1] += self._whole_days[days, None]
            for index in np.flatnonzero(self._day_kinds[days]):
                loads[index] += self._load_of(self._parts_of_days[self._day_kinds[days[index]]])
            yield loads

    def _load_of(self, spans: Sequence[tuple[int, int]]) -> NDArray[np.int64]:
        starts, ends = np.searchsorted(self._times, np.array(spans).T)
        size = len(self._times)
        return np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size))


def _day_codes(packed: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The same number for days that are in the same masks. Most runs of eight days are like an earlier one."""
    runs, examples = _numbered(packed.T)
    days = np.stack([np.packbits(packed[:, examples] >> bit & 1, axis=0).T for bit in range(8)], axis=1)
    return _numbered(days.reshape(8 * len(examples), -1))[0].reshape(-1, 8)[runs].ravel()


def _numbered(rows: NDArray[np.uint8]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The same number for equal rows, and the position of a row with each number."""
    data, width = rows.tobytes(), rows.shape[1]
    known: dict[bytes, int] = {}
    numbers = np.array([known.setdefault(data[n * width : (n + 1) * width], len(known)) for n in range(len(rows))])
    examples = np.zeros(len(known), np.int64)
    examples[numbers] = np.arange(len(rows))
    return numbers, examples


def _recurring_rows(sequences: list[OccurrenceSequence], window: Window) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Masks of the window's days, each with spans that are in progress on those."""
    back = max((each.length for each in sequences), default=0) // DAY + 1
    rows = (
        (days, (times, each.length))
        for each in sequences
        for days, times in daily_starts(each, window.first - back, window.count + back, window.budget)
    )
    for days, starts in split_days(rows, window.budget):
        lengths = {time: length for times, length in sorted(starts, key=itemgetter(1)) for time in times}
        by_lag = defaultdict(list)
        for time, length in lengths.items():
            window.budget.spend(1 + length // DAY * (1 + window.count // 1000))
            for lags, opens, closes in cut_at_midnights(time, time + length):
                for lag in lags:
                    by_lag[lag].append((opens, closes))
        yield from ((days >> back - lag & ones(window.count), spans) for lag, spans in by_lag.items())


def _single_spans(copies: Copies, recurring: list[OccurrenceSequence]) -> list[tuple[Instant, Instant]]:
    ends: dict[Instant, Instant] = {}
    edited: Counter[tuple[Instant, Instant]] = Counter()
    for sequences in copies:
        own = Counter[tuple[Instant, Instant]]()
        for each in (each for each in sequences if each.single):
            start = each.first * DAY + each.opens
            if isinstance(each.part, Single) and each.part.edited:
                own[start, start + each.length] += 1
            else:
                ends[start] = max(ends.get(start, start), start + each.length)
        edited |= own
    # Of one that a rule gives too, only what outlasts the rule's is still to be counted.
    spans = [
        (start + max((each.length for each in recurring if start in each.starts(start, start + 1)), default=0), end)
        for start, end in ends.items()
    ]
    return [*spans, *edited.elements()]


def _by_day(
    spans: list[tuple[Instant, Instant]], window: Window
) -> tuple[NDArray[np.int64], NDArray[np.int64], list[tuple[tuple[int, int], ...]]]:
    """For each day: how many of the spans hold all of it, and which entry of a table has the parts of it they hold."""
    changes, kinds = np.zeros(window.count + 1, np.int64), np.zeros(window.count, np.int64)
    parts = defaultdict(list)
    origin = window.first * DAY
    for start, end in spans:
        start, end = max(start, origin) - origin, min(end, window.end) - origin
        if start < end:
            day = start // DAY
            for lags, opens, closes in cut_at_midnights(start % DAY, end - day * DAY):
                if closes - opens == DAY:
                    changes[day + lags.start] += 1
                    changes[day + lags.stop] -= 1
                else:
                    parts[day + lags.start].append((opens, closes))
    table: dict[tuple[tuple[int, int], ...], int] = {(): 0}
    for day, held in parts.items():
        kinds[day] = table.setdefault(tuple(sorted(held)), len(table))
    return np.cumsum(changes[:-1]), kinds, list(table)
