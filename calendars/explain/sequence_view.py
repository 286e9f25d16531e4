"""Shows a recurrence as an eventuality sequence: a unit, a period and phases."""

from dataclasses import dataclass
from itertools import islice, pairwise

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
    """The period that begins with its first start from `since`, in the coarsest unit that is exact."""
    progressions = recurrence.starts().progressions
    period, length = period_of(progressions), recurrence.length.nominal
    upcoming = RecurrenceSet(progressions, [(0, 2 * LAST_DAY * DAY)]).starts(
        max(since, recurrence.start), LAST_DAY * DAY
    )
    listed = list(islice(upcoming, _MOST_STARTS + 1))
    starts = [start - listed[0] for start in listed if start - listed[0] < period]
    more = len(starts) > _MOST_STARTS
    width = starts[-1] if more else period
    edges = shape_of([(start, start + length) for start in starts], width)
    lengths = [end - start for start, end in pairwise((*edges, width) if edges else (0, 0, width))]
    exact = [period, *lengths, *(start + recurrence.shift + recurrence.wait for start in listed)]
    size, unit = next(
        (size, unit)
        for size, unit in ((DAY, "day"), (MINUTE, "minute"), (1, "second"))
        if all(value % size == 0 for value in exact)
    )
    phases = tuple(Phase("off" if i % 2 else "on", seconds // size) for i, seconds in enumerate(lengths) if seconds)
    return SequenceView(describe_recurrence(recurrence), unit, period // size, cycle_words(period), phases, more)
