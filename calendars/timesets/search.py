"""Searches all time with finite windows.

Once every exception is past, a set repeats with the joint period of its sequences. What does not happen within one
such period never happens. Take series that come every 4 and every 6 days, with a last exception on day 20. From day 21
they repeat every 12 days, so if they have not met by day 33, they never will.

With clock changes a period is 400 years or more, while most answers lie near. So the search tries longer and longer
windows, all from the same first day. If one is too much work, the answer says how far the others got.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import lcm
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, MEAN_YEAR, Day, Instant
from calendars.timesets.timeset import TimeSet, Window

# Finds the (start, end) of the first span of some kind in a window. One that is cut off must end where the window does.
Finder: TypeAlias = Callable[[Window], tuple[Instant, Instant] | None]

# The lengths of the windows that are tried before a whole period, in days: about 2 months, and 4, 28 and 400 years.
_EARLY_LOOKS = (64, 1536, 10_240, CYCLE_DAYS)
# A window runs on for this many days, so that what is found near its end is seen truly.
_MARGIN_DAYS = 2
_MOST_REMEMBERED = 8


class Found(NamedTuple):
    """The result of a search. With no span and no `checked_until`, it is proved that there is none."""

    span: tuple[Instant, Instant] | None
    # Set if the work limit was reached with nothing found: no span begins before this.
    checked_until: Instant | None = None


class _Repetition(NamedTuple):
    """From the day `settled` on, some sequences do the same every `period` days."""

    settled: Day
    period: int


def first_span(times: TimeSet) -> tuple[Instant, Instant] | None:
    """The (start, end) of a set's first stretch, or None if it is empty."""
    return next(times.spans(), None)


def remembered(set_over: Callable[[Window], TimeSet]) -> Callable[[Window], TimeSet]:
    """Wraps `set_over` so that searches of the same days share its result. Each goes on with its own budget."""
    known: dict[tuple[Day, int], TimeSet] = {}

    def remembered_set_over(window: Window) -> TimeSet:
        days = window.first, window.count
        if days not in known:
            known[days] = set_over(window)
            if len(known) > _MOST_REMEMBERED:
                oldest = next(iter(known))
                del known[oldest]
        return replace(known[days], window=window)

    return remembered_set_over


def search_forever(
    finder: Finder, sequences: Sequence[OccurrenceSequence], since: Instant, until: Instant, foresight: int = 0
) -> Found:
    """The first span that `finder` finds in a set made of `sequences`, if it begins before `until`.

    `foresight` is how many seconds past a span's start the finder must see to know it. A span that never ends is given
    as ending at `until`. One whose end lies beyond the work limit ends with the longest window that was worked out,
    and the result does not tell that end from a real one.

    Say that the proof needs 2,800 years, and there is no span. Windows of 2 months, 4 years and 28 years find none, so
    the answer seems far, and the search leaps to 2,800. If that is too much work, it falls back on 400 years, and
    reports that as how far it has checked.
    """
    first = since // DAY
    margin = foresight // DAY + _MARGIN_DAYS
    repetition = _repetition(sequences, first)
    repeats_from = repetition.settled + margin
    # A stop is the day up to which a window is searched. One period shows whether there is a span, and two its end.
    until_day = (until + DAY - 1) // DAY
    proof_stop = min(repeats_from + repetition.period, until_day)
    # The one day more is for a span that begins within a day: its period counts from the next midnight.
    last_stop = min(repeats_from + 2 * repetition.period + 1, until_day)
    early_stops = [first + days for days in _EARLY_LOOKS if first + 2 * days < proof_stop]
    stops = sorted({*early_stops, proof_stop, last_stop})

    checked_until = since
    span = None
    while stops:
        # Once the answer seems far, the stops between are only fallen back on if the whole period is too much work.
        leaps = proof_stop in stops and _seems_far(checked_until - since, span)
        stop = proof_stop if leaps else stops[0]
        try:
            span = finder(Window(first, stop + margin - first, Budget(MAX_SET_STEPS)))
        except WorkLimitError:
            # Longer windows would be too much work as well.
            stops = [day for day in stops if day < stop]
            continue
        # Shorter windows can show nothing more.
        stops = [day for day in stops if day > stop]
        checked_until = min(stop * DAY, until)

        if span is None or span[0] >= checked_until:
            span = None
            if stop >= proof_stop:
                return Found(None)
            continue
        start, end = span
        if end < stop * DAY or checked_until == until:
            return Found((start, min(end, until)))
        # The span is still going on at the stop. If it has held through a whole period, it holds through all.
        if max(start // DAY + 1, repeats_from) + repetition.period <= stop:
            return Found((start, until))
    return Found(span) if span else Found(None, checked_until)


def _seems_far(seconds_checked: int, unfinished: tuple[Instant, Instant] | None) -> bool:
    """Whether decades have brought no answer, or a span has gone on for a year with no end."""
    if seconds_checked > 20 * MEAN_YEAR:
        return True
    if unfinished is None:
        return False
    start, end = unfinished
    return end - start > MEAN_YEAR


def one_period(sequences: Sequence[OccurrenceSequence], first: Day) -> Day:
    """The day by which the sequences, seen from `first`, have done all that they ever will."""
    repetition = _repetition(sequences, first)
    return repetition.settled + _MARGIN_DAYS + repetition.period


def _repetition(sequences: Sequence[OccurrenceSequence], first: Day) -> _Repetition:
    last_irregular_day = first
    periods = set()
    for sequence in sequences:
        if sequence.endless:
            last_irregular_day = max(last_irregular_day, sequence.settled + sequence.reach // DAY)
            periods.add(sequence.period)
        else:
            last_irregular_day = max(last_irregular_day, sequence.final_day)
    return _Repetition(last_irregular_day + 1, lcm(*periods))
