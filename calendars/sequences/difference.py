"""Tells whether two lists of series have the very same occurrences, forever, however their rules are written.

All starts at one time of day are a mask of days. Once every sequence has settled, the masks repeat with the joint
period, so comparing up to there compares them for all time:

    every Monday at 09:00                          1000000 1000000 1000000
    two Mondays, then every Monday from the third  1000000 1000000 0000000 | 0000000 0000000 1000000    the same
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from math import gcd, lcm
from typing import NamedTuple

from calendars.model import Series
from calendars.recurrence import LAST_DAY, Cycle, ones
from calendars.sequences.from_series import sequences_of
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.time import DAY, Day, Instant


class _Owned(NamedTuple):
    """A sequence, with the list that it is from (0 or 1) and the position of its series there."""

    side: int
    position: int
    sequence: OccurrenceSequence


class _Days(NamedTuple):
    """The days that are compared: `length` of them, from `first`."""

    first: Day
    length: int


def first_difference(ours: Sequence[Series], theirs: Sequence[Series], since: Instant) -> Instant | None:
    """The first start from `since` on that one list has more often than the other. None if there is none.

    Occurrences are the same if they have one start and one length. Raises `WorkLimitError`.
    """
    by_length: defaultdict[int, list[_Owned]] = defaultdict(list)
    for side, all_series in enumerate((ours, theirs)):
        for position, series in enumerate(all_series):
            for part in series.parts:
                for sequence in sequences_of(part, since, keep_empty=True):
                    by_length[sequence.length].append(_Owned(side, position, sequence))
    return min((start for owned in by_length.values() for start in _differences(owned, since)), default=None)


def _differences(owned: list[_Owned], since: Instant) -> Iterator[Instant]:
    """For each time of day at which the sides differ, the first such start."""
    days = _days_to_compare([item.sequence for item in owned], since)
    masks = {item: item.sequence.mask(days.first, days.length) for item in owned}
    starting_at: defaultdict[int, list[tuple[_Owned, int]]] = defaultdict(list)
    for item in owned:
        for time in _times_in_window(item.sequence):
            starting_at[time % DAY].append((item, time))
    for time_of_day, starters in starting_at.items():
        sides: tuple[defaultdict[int, int], ...] = (defaultdict(int), defaultdict(int))
        for item, time in starters:
            on_step = _days_on_step(item.sequence, time, days)
            # A window may run past midnight.
            sides[item.side][item.position] |= (masks[item] & on_step) << (time // DAY)
        earliest = max(-((time_of_day - since) // DAY) - days.first, 0)
        differing = (_differing_days(sides[0].values(), sides[1].values()) & ones(days.length)) >> earliest
        if differing:
            lowest_bit = (differing & -differing).bit_length() - 1
            yield (days.first + earliest + lowest_bit) * DAY + time_of_day


def _days_to_compare(sequences: list[OccurrenceSequence], since: Instant) -> _Days:
    first = max(min(sequence.first for sequence in sequences), since // DAY - 1)
    endless = [sequence for sequence in sequences if sequence.endless]
    settled = max(sequence.settled if sequence.endless else sequence.last for sequence in sequences)
    stop = max(settled, first) + lcm(*(sequence.period for sequence in endless)) + 2
    # Rules are read on a wall clock, so the last days of the year 9999 may differ by what a shift carries over.
    return _Days(first, max(min(stop, LAST_DAY - 31) - first, 0))


def _times_in_window(sequence: OccurrenceSequence) -> range:
    """Each time after its day's midnight at which it ever starts."""
    grid = gcd(sequence.step, DAY)
    return range(sequence.opens + (sequence.origin - sequence.opens) % grid, sequence.closes, grid)


def _days_on_step(sequence: OccurrenceSequence, time: int, days: _Days) -> int:
    """A mask of the days on which one of its steps lands at that time."""
    period, grid = sequence.step_period, gcd(sequence.step, DAY)
    if period == 1:
        return ones(days.length)
    # The day d with d * DAY + time = origin, modulo the step.
    day = (sequence.origin - time) // grid * pow(DAY // grid, -1, period) % period
    return Cycle(1, period, day).mask(days.first, days.length)


def _differing_days(ours: Iterable[int], theirs: Iterable[int]) -> int:
    """The days that are in more masks of one side than of the other."""
    differing = 0
    for our_level, their_level in zip_longest(_levels(ours), _levels(theirs), fillvalue=0):
        differing |= our_level ^ their_level
    return differing


def _levels(masks: Iterable[int]) -> list[int]:
    """The days that are in at least one of the masks, then those in at least two, and so on."""
    levels: list[int] = []
    for mask in masks:
        for index, level in enumerate(levels):
            levels[index], mask = level | mask, level & mask
        if mask:
            levels.append(mask)
    return levels
