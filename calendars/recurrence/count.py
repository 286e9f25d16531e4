"""Finds where COUNT ends by counting days in bulk, never starts one by one."""

from bisect import bisect_left
from collections import Counter
from heapq import merge
from itertools import islice

from calendars.recurrence.days import LAST_DAY, common, ones
from calendars.recurrence.progression import Progression
from calendars.time import CYCLE_DAYS, DAY, Day, Wall


def nth_start(progressions: list[Progression], since: Wall, n: int) -> Wall | None:
    """The n-th start from `since` on, counting from 1. None if time ends first."""
    day = since // DAY
    n += sum(len(starts) for progression in progressions for starts in progression.start_ranges(day * DAY, since))
    count = 512
    while day <= LAST_DAY:
        weights = _starts_by_day(progressions, day, count)
        total = _starts_before(weights, count)
        if total >= n:
            position = bisect_left(range(count), n, key=lambda last: _starts_before(weights, last + 1))
            midnight = (day + position) * DAY
            starts = merge(*(progression.starts(midnight, midnight + DAY) for progression in progressions))
            return next(islice(starts, n - _starts_before(weights, position) - 1, None), None)
        day, n, count = day + count, n - total, min(count * 16, CYCLE_DAYS)
    return None


def _starts_before(weights: Counter[int], position: int) -> int:
    earlier = ones(position)
    return sum(weight * (days & earlier).bit_count() for days, weight in weights.items())


def _starts_by_day(progressions: list[Progression], first: Day, count: int) -> Counter[int]:
    """Masks of days, each with the number of starts that it adds to those days."""
    weights: Counter[int] = Counter()
    for progression in progressions:
        days = common(progression.day_sets, first, count, ones(count))
        always, rest = divmod(progression.closes - progression.opens, progression.step)
        if always:
            weights[days] += always
        # A window that is longer than some whole steps holds one more start if one comes early enough.
        if rest and days:
            weights[days & progression.days_starting_within(rest, first, count)] += 1
    return weights
