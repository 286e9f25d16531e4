"""Turns the parts of a series into eventuality sequences in UTC, with clock changes and exceptions worked in.

A rule is a few progressions on the wall clock. Each is read once for each offset of its zone, moved to UTC, and then
limited to the starts that DTSTART, UNTIL, COUNT and EXDATE leave:

    Mondays at 00:30 in Berlin    Sundays at 23:30 UTC, before the Mondays in winter time
                                  Sundays at 22:30 UTC, before the Mondays in summer time
"""

from collections.abc import Iterator
from itertools import pairwise

from calendars.model import Part, Recurrence
from calendars.recurrence import LAST_DAY
from calendars.sequences.clock_changes import StartsAtOffset, clock_from
from calendars.sequences.occurrence_sequence import OccurrenceSequence, single_sequence
from calendars.time import DAY, Day, Instant, ceil_div


def sequences_of(part: Part, since: Instant, gap: int = 0, *, keep_empty: bool = False) -> list[OccurrenceSequence]:
    """The occurrences that end after `since`, each lengthened by `gap`, and perhaps a few before.

    Those of no length are left out, unless `keep_empty`. Raises `WorkLimitError` for a rule that is too intricate.
    """
    if isinstance(part, Recurrence):
        return [sequence for sequence in _recurrence_sequences(part, since, gap) if sequence.length or keep_empty]
    end = part.end + gap
    length = end - part.start
    if end < since or (length == 0 and not keep_empty):
        return []
    return [single_sequence(part.start, length, part, part.zone.offset_at(part.start))]


def _recurrence_sequences(recurrence: Recurrence, since: Instant, gap: int) -> Iterator[OccurrenceSequence]:
    # Two days more allow for any offset from UTC.
    first_day = (since - recurrence.wait - recurrence.length.nominal - gap) // DAY - 2
    earliest = first_day * DAY - recurrence.shift
    if recurrence.last is not None and recurrence.last < earliest:
        return
    progressions, kept = recurrence.starts()
    kept = [(max(low, earliest), high) for low, high in kept if high > earliest]
    if not kept:
        return
    clock = clock_from(recurrence.zone, first_day)
    for progression in progressions:
        for reading in clock.readings(progression, recurrence):
            to_utc = recurrence.shift + recurrence.wait - reading.offset
            sequence = _moved(reading, to_utc, recurrence, gap)
            yield from _restrict(sequence, [(low + to_utc, high + to_utc) for low, high in kept])


def _moved(reading: StartsAtOffset, seconds: int, recurrence: Recurrence, gap: int) -> OccurrenceSequence:
    """The reading's starts, so many seconds later. If that takes the window to another day, its days move along."""
    starts = reading.starts
    days_later, opens = divmod(starts.opens + seconds, DAY)
    closes = opens + starts.closes - starts.opens
    day_sets = tuple([(days, lead - days_later) for days, lead in starts.day_sets + reading.day_sets])
    length = max(reading.length, 0) + gap
    origin = starts.origin + seconds
    return OccurrenceSequence(
        origin, starts.step, opens, closes, day_sets, length=length, part=recurrence, offset=reading.offset
    )


def _restrict(sequence: OccurrenceSequence, kept: list[tuple[Instant, Instant]]) -> Iterator[OccurrenceSequence]:
    """Keeps the starts in some ranges. A day whose window is cut by one becomes a sequence of its own.

    The other days stay with `sequence`, which is changed in place.
    """
    whole_days = []
    for low, high in kept:
        first = ceil_div(low - sequence.opens, DAY)
        last = min((high - sequence.closes) // DAY, LAST_DAY)
        if first <= last:
            whole_days.append((first, last))
        if sequence.closes - sequence.opens > 1:
            for day in {first - 1, last + 1}:
                yield from _part_of_day(sequence, day, low, high)
    if whole_days:
        sequence.first, _ = whole_days[0]
        _, sequence.last = whole_days[-1]
        sequence.skipped = tuple([(last + 1, next_first) for (_, last), (next_first, _) in pairwise(whole_days)])
        yield sequence


def _part_of_day(sequence: OccurrenceSequence, day: Day, low: Instant, high: Instant) -> Iterator[OccurrenceSequence]:
    """The starts in that day's window that lie from `low` up to `high`, if there are any."""
    low = max(low, day * DAY + sequence.opens)
    high = min(high, day * DAY + sequence.closes)
    for starts in sequence.start_ranges(low, high):
        start_day, opens = divmod(starts[0], DAY)
        yield OccurrenceSequence(
            origin=starts[0],
            step=sequence.step,
            opens=opens,
            closes=opens + starts[-1] - starts[0] + 1,
            day_sets=(),
            first=start_day,
            last=start_day,
            length=sequence.length,
            part=sequence.part,
            offset=sequence.offset,
        )
