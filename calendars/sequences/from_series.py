"""Turns the parts of a series into eventuality sequences in UTC, with clock changes and exceptions worked in."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from calendars.model import Part, Recurrence
from calendars.recurrence import LAST_DAY, Progression, ShiftedDays
from calendars.sequences.occurrence_sequence import OccurrenceSequence, single_sequence
from calendars.sequences.zone_days import zone_days
from calendars.time import DAY, Day, Instant, Zone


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
    first_day = (since - recurrence.length.nominal - gap) // DAY - 2
    earliest = first_day * DAY - recurrence.shift
    if recurrence.last is not None and recurrence.last < earliest:
        return
    progressions, kept = recurrence.starts()
    kept = [(max(low, earliest), high) for low, high in kept if high > earliest]
    if not kept:
        return
    offsets, changes = _offsets_and_change_times(recurrence.zone, first_day)
    for progression in progressions:
        for opens, closes in _windows(progression, recurrence, changes):
            for offset, length, zone_day_sets in _clock_states(recurrence, opens + recurrence.shift, offsets, changes):
                move = recurrence.shift - offset
                carry = (opens + move) // DAY
                day_sets = tuple([(days, lead - carry) for days, lead in progression.day_sets + zone_day_sets])
                slide = move - carry * DAY
                sequence = OccurrenceSequence(
                    progression.origin + move, progression.step, opens + slide, closes + slide, day_sets,
                    length=max(length, 0) + gap, part=recurrence, offset=offset,
                )  # fmt: skip
                yield from _restrict(sequence, [(low + move, high + move) for low, high in kept])


@lru_cache(maxsize=1024)
def _offsets_and_change_times(zone: Zone, since: Day) -> tuple[tuple[int, ...], tuple[int, ...]]:
    offsets, changes = zone.offsets_and_change_times(since * DAY)
    return tuple(sorted(offsets)), tuple(sorted(changes))


def _windows(progression: Progression, recurrence: Recurrence, changes: tuple[int, ...]) -> list[tuple[int, int]]:
    """Cut the progression's window so that on any day all of a piece's starts have one offset, and all its ends too."""
    if progression.once_a_day:
        return [(progression.opens, progression.closes)]
    cuts = {(change - recurrence.shift - later) % DAY for change in changes for later in (0, recurrence.length.wall)}
    borders = [
        progression.opens,
        *sorted(cut for cut in cuts if progression.opens < cut < progression.closes),
        progression.closes,
    ]
    if DAY % progression.step:
        return list(pairwise(borders))
    rows = (
        range(low + (progression.origin - low) % progression.step, high, progression.step)
        for low, high in pairwise(borders)
    )
    return [(row[0], row[-1] + 1) for row in rows if row]


def _clock_states(
    recurrence: Recurrence, time: int, offsets: tuple[int, ...], changes: tuple[int, ...]
) -> list[tuple[int, int, tuple[ShiftedDays, ...]]]:
    """Each way that the clock can stand: (offset at the start, exact length, the days on which it does)."""
    length = recurrence.length.nominal
    if len(offsets) == 1:
        return [(offsets[0], length, ())]
    at_start = _offset_days(recurrence.zone, time, offsets, changes)
    if not recurrence.length.wall:
        return [(offset, length, (days,)) for offset, days in at_start]
    at_end = _offset_days(recurrence.zone, time + recurrence.length.wall, offsets, changes)
    return [(start, length + start - end, (days, more)) for start, days in at_start for end, more in at_end]


@lru_cache(maxsize=4096)
def _offset_days(
    zone: Zone, time: int, offsets: tuple[int, ...], changes: tuple[int, ...]
) -> list[tuple[int, ShiftedDays]]:
    # All times between two changes have the same days, so the earlier change stands for them.
    lead, like = max(divmod(time - (time - change) % DAY, DAY) for change in changes)
    return [(offset, (zone_days(zone, like, offset), lead)) for offset in offsets]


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
