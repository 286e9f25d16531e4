"""Finds where COUNT ends by counting days in bulk, never starts one by one.

A mask of days that each have the same number of starts is counted at once, by its bits. Bisection finds the day, and
only that day's starts are listed:

    weekdays at 09:00 and 17:00, from a Monday    1111100 1111100, two starts each
    COUNT=13                                      8 days hold 12 starts, so it ends at 09:00 on the ninth, a Tuesday
"""

from bisect import bisect_left
from collections import Counter
from heapq import merge
from itertools import islice

from calendars.recurrence.days import LAST_DAY, common, ones
from calendars.recurrence.progression import Progression
from calendars.time import CYCLE_DAYS, DAY, Day, Wall

_FIRST_BATCH_DAYS = 512


def nth_start(progressions: list[Progression], since: Wall, n: int) -> Wall | None:
    """The n-th start from `since` on, counting from 1. None if time ends first."""
    first_day = since // DAY
    # Count from midnight, so that all days are whole.
    for progression in progressions:
        n += sum(len(starts) for starts in progression.start_ranges(first_day * DAY, since))
    batch_days = _FIRST_BATCH_DAYS
    while first_day <= LAST_DAY:
        starts_by_mask = _starts_by_mask(progressions, first_day, batch_days)
        in_batch = _starts_within(starts_by_mask, batch_days)
        if in_batch >= n:
            days_before = bisect_left(range(batch_days), n, key=lambda day: _starts_within(starts_by_mask, day + 1))
            starts_before = _starts_within(starts_by_mask, days_before)
            return _nth_on_day(progressions, first_day + days_before, n - starts_before)
        n -= in_batch
        first_day += batch_days
        batch_days = min(batch_days * 16, CYCLE_DAYS)
    return None


def _nth_on_day(progressions: list[Progression], day: Day, n: int) -> Wall | None:
    midnight = day * DAY
    starts = merge(*(progression.starts(midnight, midnight + DAY) for progression in progressions))
    return next(islice(starts, n - 1, None), None)


def _starts_within(starts_by_mask: Counter[int], days: int) -> int:
    """How many starts the first so many days have."""
    first_days = ones(days)
    return sum(starts * (mask & first_days).bit_count() for mask, starts in starts_by_mask.items())


def _starts_by_mask(progressions: list[Progression], first: Day, count: int) -> Counter[int]:
    """Masks of the `count` days from `first`, each with the number of starts that it adds to each of its days."""
    starts_by_mask: Counter[int] = Counter()
    for progression in progressions:
        days = common(progression.day_sets, first, count, ones(count))
        whole_steps, rest = divmod(progression.closes - progression.opens, progression.step)
        if whole_steps:
            starts_by_mask[days] += whole_steps
        # A window that is longer than some whole steps holds one more start if one comes early enough.
        if rest and days:
            starts_by_mask[days & progression.days_starting_within(rest, first, count)] += 1
    return starts_by_mask
