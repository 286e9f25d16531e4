"""Tells whether two lists of series have the very same occurrences, forever, however their rules are written.

All starts at one time of day are a mask of days. Once every sequence has settled, the masks repeat with the joint
period, so comparing up to there compares them for all time:

    every Monday at 09:00                          1000000 1000000 1000000
    two Mondays, then every Monday from the third  1000000 1000000 0000000 | 0000000 0000000 1000000    the same
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from math import lcm
from typing import NamedTuple

from calendars.model import Series
from calendars.recurrence import LAST_DAY, lowest, ones
from calendars.sequences.from_series import sequences_of
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.time import DAY, Day, Instant, ceil_div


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
    days = _days_to_compare([owner.sequence for owner in owned], since)
    masks = {owner: owner.sequence.mask(days.first, days.length) for owner in owned}
    starting_at: defaultdict[int, list[tuple[_Owned, int]]] = defaultdict(list)
    for owner in owned:
        for time in owner.sequence.times_of_day():
            starting_at[time % DAY].append((owner, time))
    for time_of_day, starters in starting_at.items():
        # For each series, by its position: the days on which it starts at this time.
        ours: defaultdict[int, int] = defaultdict(int)
        theirs: defaultdict[int, int] = defaultdict(int)
        for owner, time in starters:
            start_days = masks[owner] & _days_on_step(owner.sequence, time, days)
            side = ours if owner.side == 0 else theirs
            # A window may run past midnight.
            side[owner.position] |= start_days << (time // DAY)
        differing = _differing_days(ours.values(), theirs.values()) & ones(days.length)
        first_day = max(ceil_div(since - time_of_day, DAY), days.first)
        differing >>= first_day - days.first
        if differing:
            yield (first_day + lowest(differing)) * DAY + time_of_day


def _days_to_compare(sequences: list[OccurrenceSequence], since: Instant) -> _Days:
    first = max(min(sequence.first for sequence in sequences), since // DAY - 1)
    endless = [sequence for sequence in sequences if sequence.endless]
    settled = max(sequence.settled if sequence.endless else sequence.last for sequence in sequences)
    stop = max(settled, first) + lcm(*(sequence.period for sequence in endless)) + 2
    # Rules are read on a wall clock, so the last days of the year 9999 may differ by what a shift carries over.
    return _Days(first, max(min(stop, LAST_DAY - 31) - first, 0))


def _days_on_step(sequence: OccurrenceSequence, time: int, days: _Days) -> int:
    """A mask of the days on which one of the sequence's steps lands at that time."""
    mask = ones(days.length)
    for landing_days, lead in sequence.days_landing_at(time):
        mask &= landing_days.mask(days.first + lead, days.length)
    return mask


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
            levels[index] = level | mask
            mask &= level  # Days that this level had already are carried to the next.
        if mask:
            levels.append(mask)
    return levels
