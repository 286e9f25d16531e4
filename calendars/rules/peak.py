"""Finds the peak: the most that are ever in progress at once.

Sequences repeat, so the peak of one joint period is the peak of all time. Start from a number that is surely not
exceeded, and count down until some time has that many in progress:

    Backup 01:00-03:00, Report 02:00-04:00, Sync 05:00-06:00
    3 at once: never.   2 at once: 02:00-03:00.   The peak is 2.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.sequences import OccurrenceSequence
from calendars.time import DAY, Instant, Scope, ceil_div
from calendars.timesets import TimeSet, Window, first_span, one_period

# A little over four years.
_NEAR_DAYS = 1536


class Levels(NamedTuple):
    """How many are in progress in a window: never more than `upper_bound`, and more than n during `above(n)`."""

    upper_bound: int
    above: Callable[[int], TimeSet]


class FoundPeak(NamedTuple):
    """`number` are first in progress during `span`. With `checked_until`, there may be more after that."""

    number: int
    span: tuple[Instant, Instant] | None
    checked_until: Instant | None

    def proves_at_most(self, limit: int) -> bool:
        """Whether it is the peak of the whole check, and within `limit`."""
        return self.checked_until is None and self.number <= limit


def find_peak(
    levels_in: Callable[[Window], Levels],
    sequences: Sequence[OccurrenceSequence],
    scope: Scope,
    *,
    forever: bool = True,
    least: int = 1,
) -> FoundPeak:
    """The peak of the whole scope, if `forever` and the work limit allows, and else that of its first four years.

    A peak below `least` is of no interest, and is given as 0.
    """
    first_day = scope.since // DAY
    stop_day = min(one_period(sequences, first_day), ceil_div(scope.until, DAY))
    all_days = stop_day - first_day
    attempts = [min(all_days, _NEAR_DAYS)]
    if forever and all_days > _NEAR_DAYS:
        attempts = [all_days, _NEAR_DAYS]
    for days in attempts:
        try:
            window = Window(first_day, days, Budget(MAX_SET_STEPS))
            peak = _count_down(levels_in(window), scope, least)
        except WorkLimitError:
            continue
        return peak if days == all_days else peak._replace(checked_until=window.end)
    return FoundPeak(0, None, scope.since)


def _count_down(levels: Levels, scope: Scope, least: int) -> FoundPeak:
    for number in range(levels.upper_bound, least - 1, -1):
        span = first_span(levels.above(number - 1).within(scope.since, scope.until))
        if span:
            return FoundPeak(number, span, None)
    return FoundPeak(0, None, None)
