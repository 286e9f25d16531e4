"""Turns the parts of a series into eventuality sequences in UTC, with clock changes and exceptions worked in."""

from collections.abc import Iterator
from itertools import pairwise

from calendars.model import Part, Recurrence
from calendars.recurrence import LAST_DAY
from calendars.sequences.clock_changes import clock_from
from calendars.sequences.occurrence_sequence import OccurrenceSequence, single_sequence
from calendars.time import DAY, Day, Instant


def sequences_of(part: Part, since: Instant, gap: int = 0, *, keep_empty: bool = False) -> list[OccurrenceSequence]:
    """The occurrences that end after `since`, each lengthened by `gap`, and perhaps a few before.

    Those of no length are left out, unless `keep_empty`. Raises `WorkLimitError` for a rule that is too intricate.
    """
    if isinstance(part, Recurrence):
        return [sequence for sequence in _recurrence_sequences(part, since, gap) if sequence.length or keep_empty]
    length = part.end + gap - part.start
    if part.end + gap < since or not (length or keep_empty):
        return []
    return [single_sequence(part.start, length, part, part.zone.offset_at(part.start))]


def _recurrence_sequences(recurrence: Recurrence, since: Instant, gap: int) -> Iterator[OccurrenceSequence]:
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
        for starts, offset, length, clock_days in clock.readings(progression, recurrence):
            move = recurrence.shift + recurrence.wait - offset
            carry = (starts.opens + move) // DAY
            day_sets = tuple([(days, lead - carry) for days, lead in starts.day_sets + clock_days])
            slide = move - carry * DAY
            sequence = OccurrenceSequence(
                starts.origin + move, starts.step, starts.opens + slide, starts.closes + slide, day_sets,
                length=max(length, 0) + gap, part=recurrence, offset=offset,
            )  # fmt: skip
            yield from _restrict(sequence, [(low + move, high + move) for low, high in kept])


def _restrict(sequence: OccurrenceSequence, kept: list[tuple[Instant, Instant]]) -> Iterator[OccurrenceSequence]:
    """Keep the starts in some ranges. A day whose window is cut by one becomes a sequence of its own."""
    whole = []
    for low, high in kept:
        first, last = -((sequence.opens - low) // DAY), min((high - sequence.closes) // DAY, LAST_DAY)
        if first <= last:
            whole.append((first, last))
        if sequence.closes - sequence.opens > 1:
            for day in {first - 1, last + 1}:
                yield from _part_of_day(sequence, day, low, high)
    if whole:
        sequence.first, sequence.last = whole[0][0], whole[-1][1]
        sequence.skipped = tuple([(last + 1, first) for (_, last), (first, _) in pairwise(whole)])
        yield sequence


def _part_of_day(sequence: OccurrenceSequence, day: Day, low: Instant, high: Instant) -> Iterator[OccurrenceSequence]:
    midnight = day * DAY
    for starts in sequence.start_ranges(max(low, midnight + sequence.opens), min(high, midnight + sequence.closes)):
        start_day, opens = divmod(starts[0], DAY)
        yield OccurrenceSequence(
            starts[0], sequence.step, opens, opens + starts[-1] - starts[0] + 1, (), start_day, start_day,
            length=sequence.length, part=sequence.part, offset=sequence.offset,
        )  # fmt: skip
