"""Indexes sequences with one start a day by their dates and their time of day, to find those that could meet."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ComparedSeries
from calendars.time import HOUR, Day

_SIZES = (64, 512, 4096, 1 << 23)


class DailyEntry(NamedTuple):
    """A sequence with masks of its days in the first years: those with a start in the check's range, and all."""

    starting: int
    weekdays: int
    days: int
    owner: ComparedSeries
    sequence: OccurrenceSequence


class Bucket:
    """Entries in the order of their times of day."""

    def __init__(self, entries: list[DailyEntry]) -> None:
        self._entries = sorted(entries, key=lambda entry: entry.sequence.opens)
        self._times = [entry.sequence.opens for entry in self._entries]

    def starting_between(self, opens: int, closes: int) -> list[DailyEntry]:
        """Those whose time of day is from `opens` up to `closes`."""
        return self._entries[bisect_left(self._times, opens) : bisect_left(self._times, closes)]

    def in_progress_near(self, start: int, end: int) -> list[DailyEntry]:
        """All that take part of an hour of the day which that span takes part of."""
        return [
            self._entries[index] for index in sorted({i for hour in _hours(start, end) for i in self._by_hour[hour]})
        ]

    @cached_property
    def _by_hour(self) -> list[list[int]]:
        by_hour: list[list[int]] = [[] for _ in range(24)]
        for index, entry in enumerate(self._entries):
            for hour in _hours(entry.sequence.opens, entry.sequence.reach):
                by_hour[hour].append(index)
        return by_hour


class DailyIndex:
    """Sequences that last about as long and begin at about the same date share a bucket.

    So the courses of one term are never tried against those of another.
    """

    def __init__(self, entries: Iterable[DailyEntry]) -> None:
        grouped: defaultdict[int, defaultdict[int, list[DailyEntry]]] = defaultdict(lambda: defaultdict(list))
        for entry in entries:
            size = _SIZES[bisect_left(_SIZES, min(entry.sequence.final_day - entry.sequence.first, _SIZES[-1]))]
            grouped[size][entry.sequence.first // size].append(entry)
        self._sizes = [
            (size, sorted(pages), [Bucket(pages[page]) for page in sorted(pages)]) for size, pages in grouped.items()
        ]

    def around(self, first: Day, last: Day) -> list[Bucket]:
        """Every sequence that is in progress on any of those days is on one of these."""
        found = []
        for size, pages, buckets in self._sizes:
            found += buckets[bisect_left(pages, first // size - 1) : bisect_right(pages, last // size)]
        return found


def _hours(start: int, end: int) -> list[int]:
    return [hour % 24 for hour in range(start // HOUR, (end - 1) // HOUR + 1)[:24]]
