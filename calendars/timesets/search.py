"""Searches all time with finite windows.

Once every exception is past, a set repeats with the joint period of its sequences. What does not happen
within one such period never happens.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import lcm
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, MEAN_YEAR, Day, Instant
from calendars.timesets.timeset import TimeSet, Window

# Finds the first span of some kind in a window. One that is cut off must end where the window does.
Finder: TypeAlias = Callable[[Window], tuple[Instant, Instant] | None]

_EARLY_LOOKS = (64, 1536, 10_240, CYCLE_DAYS)
_REMEMBERED = 8


class Found(NamedTuple):
    """With no span and no `checked_until`, it is proved that there is none."""

    span: tuple[Instant, Instant] | None
    checked_until: Instant | None = None


def first_span(times: TimeSet) -> tuple[Instant, Instant] | None:
    return next(times.spans(), None)


def remembered(over: Callable[[Window], TimeSet]) -> Callable[[Window], TimeSet]:
    """Works a set out once for searches that look at the same days. Each goes on with its own budget."""
    known: dict[tuple[Day, int], TimeSet] = {}

    def again(window: Window) -> TimeSet:
        key = window.first, window.count
        if key not in known:
            known[key] = over(window)
            if len(known) > _REMEMBERED:
                del known[next(iter(known))]
        return replace(known[key], window=window)

    return again


def search_forever(
    finder: Finder, sequences: Sequence[OccurrenceSequence], since: Instant, until: Instant, foresight: int = 0
) -> Found:
    """The first span that begins before `until`. `foresight` is how far the finder must see past its start."""
    first, extra = since // DAY, foresight // DAY + 2
    settled, period = _repetition(sequences, first)
    repeats_by = settled + extra + period
    checked, span = since, None
    whole, twice = (min(day, -(-until // DAY)) for day in (repeats_by, repeats_by + period + 1))
    # Most answers lie near, so look a little ahead before looking far. A second period shows where a span ends.
    stops = sorted({whole, twice, *(first + days for days in _EARLY_LOOKS if first + 2 * days < whole)})
    while stops:
        # After decades with no answer, or a year with no end, the stops between are only for when all is too much.
        leaps = checked - since > 20 * MEAN_YEAR or (span and span[1] - span[0] > MEAN_YEAR)
        stop = whole if leaps and whole in stops else stops[0]
        try:
            found = finder(Window(first, stop + extra - first, Budget(MAX_SET_STEPS)))
        except WorkLimitError:
            stops = [day for day in stops if day < stop]
            continue
        checked, stops = min(stop * DAY, until), [day for day in stops if day > stop]
        span = found if found and found[0] < checked else None
        if span is None:
            if stop >= whole:
                return Found(None)
        elif span[1] < stop * DAY or checked == until:
            return Found((span[0], min(span[1], until)))
        elif max(span[0] // DAY + 1, settled + extra) + period <= stop:
            return Found((span[0], until))
    return Found(span, None if span else checked)


def one_period(sequences: Sequence[OccurrenceSequence], first: Day) -> Day:
    """The day by which the sequences have done all that they ever will."""
    settled, period = _repetition(sequences, first)
    return settled + 2 + period


def _repetition(sequences: Sequence[OccurrenceSequence], first: Day) -> tuple[Day, int]:
    """The day from which all sequences repeat, and their joint period in days."""
    settled = [
        (sequence.settled + sequence.reach // DAY if sequence.endless else sequence.final_day) + 1
        for sequence in sequences
    ]
    return max([first + 1, *settled]), lcm(*{sequence.period for sequence in sequences if sequence.endless})
