"""Shows a recurrence as an eventuality sequence: a unit, a period and phases.

Mondays and Wednesdays, all day, are a period of 7 days. From a Monday it is on for 1, off for 1, on for 1, off for 4.
"""

from dataclasses import dataclass
from itertools import cycle, islice, pairwise

from calendars.explain.description import describe_recurrence
from calendars.model import Recurrence
from calendars.recurrence import LAST_DAY, RecurrenceSet
from calendars.sequences import Phase, period_of
from calendars.time import DAY, MINUTE, Instant
from calendars.time.shapes import shape_of
from calendars.words import cycle_words

_MOST_STARTS = 8


@dataclass(frozen=True)
class SequenceView:
    """Phases are "on" and "off", from the next start. With `more`, the period has more than are listed."""

    words: str
    unit: str
    period: int
    period_words: str
    phases: tuple[Phase, ...]
    more: bool


def sequence_view(recurrence: Recurrence, since: Instant) -> SequenceView:
    """The period that begins with the recurrence's first start from `since`, in the coarsest unit that is exact."""
    progressions = recurrence.starts().progressions
    period = period_of(progressions)
    unbounded = RecurrenceSet(progressions, [(0, 2 * LAST_DAY * DAY)])
    upcoming = list(islice(unbounded.starts(max(since, recurrence.start), LAST_DAY * DAY), _MOST_STARTS + 1))
    starts = [start - upcoming[0] for start in upcoming if start - upcoming[0] < period]
    more = len(starts) > _MOST_STARTS
    width = starts[-1] if more else period
    in_seconds = _phases(starts, recurrence.length.nominal, width)

    moved_starts = [start + recurrence.shift + recurrence.wait for start in upcoming]
    size, unit = _coarsest_unit([period, *moved_starts, *(phase.duration for phase in in_seconds)])
    phases = tuple(Phase(phase.name, phase.duration // size) for phase in in_seconds)
    return SequenceView(describe_recurrence(recurrence), unit, period // size, cycle_words(period), phases, more)


def _phases(starts: list[int], length: int, width: int) -> list[Phase]:
    """The first `width` seconds, for occurrences of that length. The first of `starts` is 0."""
    edges = shape_of([(start, start + length) for start in starts], width)
    if not edges:
        edges = (0, 0)
    durations = [end - start for start, end in pairwise((*edges, width))]
    return [Phase(name, duration) for name, duration in zip(cycle(("on", "off")), durations) if duration]


def _coarsest_unit(seconds: list[int]) -> tuple[int, str]:
    for size, unit in (DAY, "day"), (MINUTE, "minute"):
        if all(value % size == 0 for value in seconds):
            return size, unit
    return 1, "second"
