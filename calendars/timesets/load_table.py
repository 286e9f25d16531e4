"""How many occurrences of some meetings are in progress, for each class of days and each time of day."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property, partial
from operator import itemgetter
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.model import Single
from calendars.recurrence import ones
from calendars.sequences import OccurrenceSequence, cut_at_midnights, daily_starts, split_days
from calendars.time import DAY, Instant
from calendars.timesets.abridged import abridge
from calendars.timesets.columns import classes_of, column_of, classes_of_rows
from calendars.timesets.timeset import Window

# The sequences of each copy of one meeting.
Copies: TypeAlias = Sequence[Sequence[OccurrenceSequence]]


class LoadTable:
    """Starts of one meeting on one instant count once, unless an edit put one there.

    Days on which the same occurrences are in progress make a class, and the load of all classes is one
    product of matrices: which rows of occurrences each class has, times what each row adds at each time.
    """

    def __init__(self, meetings: Sequence[Copies], window: Window) -> None:
        abridged = abridge([each for copies in meetings for sequences in copies for each in sequences], window)
        short, rows, singles = Window(window.first, abridged.count, window.budget), _Rows(), []
        for copies in meetings:
            recurring = [each for sequences in copies for each in sequences if not each.single]
            singles += _single_spans(copies, recurring)
            rows.add([abridged.shorten(each) for each in recurring], short)
        window.budget.spend((len(rows.spans) + len(rows.changes)) * short.count // 1000)
        codes, members = _day_codes(list(rows.spans), short.count)
        whole_days, day_kinds, self._parts_of_days = _by_day(singles, short)
        whole_days += rows.whole_days(short.count)
        columns = [column[abridged.standing] for column in (codes, whole_days, day_kinds)]
        classes, examples = classes_of(columns, len(columns[0]))
        codes, self._whole_days, self._day_kinds = (column[examples] for column in columns)
        self._members, self.size = members[codes], len(examples)
        self._spread = partial(abridged.spread, classes.astype(np.min_scalar_type(self.size)), window.count)
        edges = {edge for spans in (*rows.spans.values(), *self._parts_of_days) for span in spans for edge in span}
        # The times of day at which the load can change.
        self.times = np.array(sorted({0, *edges} - {DAY}))
        window.budget.spend((self.size + len(rows.spans)) * len(self.times) // 100)
        self._rows = np.array(list(map(self._load_of, rows.spans.values())), np.float32).reshape(-1, len(self.times))
        self.width = max(self._rows.shape)

    @cached_property
    def classes(self) -> NDArray[np.integer]:
        """The class of each day of the window."""
        return self._spread()

    def loads(self, classes: NDArray[np.integer], times: NDArray[np.integer]) -> NDArray[np.float32]:
        """A row for each of the classes, with the load at each of the times of day."""
        cells = np.searchsorted(self.times, times, side="right") - 1
        members = np.unpackbits(self._members[classes], axis=1, count=len(self._rows))
        loads: NDArray[np.float32] = members.astype(np.float32) @ self._rows[:, cells]
        if self._whole_days.any():
            loads += self._whole_days[classes, None].astype(np.float32)
        kinds = self._day_kinds[classes]
        for index in np.flatnonzero(kinds):
            loads[index] += self._load_of(self._parts_of_days[kinds[index]])[cells]
        return loads

    def _load_of(self, spans: Sequence[tuple[int, int]]) -> NDArray[np.int64]:
        starts, ends = np.searchsorted(self.times, np.array(spans).T)
        size = len(self.times) + 1
        return np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size))[:-1]


class _Rows:
    """By masks of days: the spans that are in progress on those.

    Whole days are counted by their changes from the day before, so a long occurrence costs no more than a short one.
    """

    def __init__(self) -> None:
        self.spans: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self.changes: Counter[int] = Counter()
        self._under_way = 0

    def whole_days(self, count: int) -> NDArray[np.int32]:
        """For each day, how many occurrences hold all of it."""
        changes = np.zeros(count, np.int32)
        for days, number in filter(itemgetter(1), self.changes.items()):
            changes += column_of(days, count) * np.int32(number)
        return np.cumsum(changes, dtype=np.int32) + np.int32(self._under_way)

    def add(self, meeting: list[OccurrenceSequence], window: Window) -> None:
        back = max((each.length for each in meeting), default=0) // DAY + 1
        rows = (
            (days, (times, each.length))
            for each in meeting
            for days, times in daily_starts(each, window.first - back, window.count + back, window.budget)
        )
        for days, starts in split_days(rows, window.budget):
            lengths = {time: length for times, length in sorted(starts, key=itemgetter(1)) for time in times}
            spans = [(time, time + length) for time, length in lengths.items()]
            by_lags = defaultdict(list, {(range(1), False): [span for span in spans if span[1] < DAY]})
            for start, end in (span for span in spans if span[1] >= DAY):
                for lags, opens, closes in cut_at_midnights(start, end):
                    by_lags[lags, closes - opens == DAY].append((opens, closes))
            for (lags, is_whole), spans in filter(itemgetter(1), by_lags.items()):
                window.budget.spend(len(spans) + 1 + (window.count + back) // 1000)
                first_days = days >> back - lags.start & ones(window.count)
                if is_whole:
                    days_after = days >> back - lags.stop
                    self.changes[first_days] += len(spans)
                    self.changes[days_after & ones(window.count)] -= len(spans)
                    self._under_way += (days_after & ones(len(lags))).bit_count() * len(spans)
                elif first_days:
                    self.spans[first_days] += spans


def _day_codes(masks: list[int], count: int) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """The same number for days that are in the same masks, and for each number a bit for each mask."""
    size = -(-count // 8)
    packed = np.frombuffer(b"".join([days.to_bytes(size, "little") for days in masks]), np.uint8).reshape(-1, size)
    # Most runs of eight days are like an earlier one.
    runs, examples = classes_of_rows(packed.T)
    by_run = np.ascontiguousarray(packed.T[examples])
    days = np.stack([np.packbits(by_run & 1 << bit, axis=1) for bit in range(8)], axis=1).reshape(8 * len(examples), -1)
    codes, examples = classes_of_rows(days)
    return codes.reshape(-1, 8)[runs].ravel()[:count], days[examples]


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
) -> tuple[NDArray[np.int32], NDArray[np.int32], list[tuple[tuple[int, int], ...]]]:
    """For each day: how many of the spans hold all of it, and which entry of a table has the parts of it they hold."""
    changes, kinds = np.zeros(window.count + 1, np.int32), np.zeros(window.count, np.int32)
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
    return np.cumsum(changes[:-1], dtype=np.int32), kinds, list(table)
