"""Keeps a delay that is the same at every run from making a job meet itself.

An hourly job of 5 minutes, with an unknown but fixed delay of up to 59, may be running at any time in the 64 minutes
after each hour. Those spans overlap, though its runs never do. So each span is cut into tiles on a common grid.
Tiles of one series that start together are one occurrence, so the job takes the same time as before, but only once:

    spans   00:00-01:04                01:00-02:04
    tiles   00:00-01:00, 01:00-01:04   01:00-02:00, 02:00-02:04
"""

from dataclasses import replace
from itertools import product
from math import gcd

from calendars.limits import MAX_PAIR_STEPS, Budget, WorkLimitError
from calendars.model import Recurrence
from calendars.sequences import OccurrenceSequence
from calendars.solver.pair import Apart, first_overlap_start
from calendars.time import DAY, Scope

# With more tiles than this the spans stay whole, and the job is reported as overlapping itself.
_MOST_TILES = 1000


def without_overlaps_by_delay(sequences: list[OccurrenceSequence], scope: Scope) -> list[OccurrenceSequence]:
    """The sequences of one series, as tiles if nothing but its fixed delay makes them overlap. Otherwise the same."""
    # A delay belongs to the whole job, so its first part speaks for all.
    part = sequences[0].part
    if not isinstance(part, Recurrence) or not part.fixed_delay:
        return sequences
    grid = _common_grid(sequences)
    tile_count = sum(sequence.length // grid + 1 for sequence in sequences)
    if tile_count > _MOST_TILES or not _overlap_only_by_delay(sequences, scope, part.fixed_delay):
        return sequences
    return [
        _later(sequence, offset, length=min(grid, sequence.length - offset))
        for sequence in sequences
        for offset in range(0, sequence.length, grid)
    ]


def _common_grid(sequences: list[OccurrenceSequence]) -> int:
    """The longest time that divides a day, and the distance between any two starts."""
    grid = DAY
    for sequence in sequences:
        grid = gcd(grid, sequence.step, sequence.origin - sequences[0].origin)
    return grid


def _overlap_only_by_delay(sequences: list[OccurrenceSequence], scope: Scope, delay: int) -> bool:
    """Whether it is proved that the spans overlap, and that the runs without their delay do not."""
    try:
        if _overlap(sequences, scope, shorter_by=delay):
            return False
        return _overlap(sequences, scope, shorter_by=0)
    except WorkLimitError:
        return False


def _overlap(sequences: list[OccurrenceSequence], scope: Scope, *, shorter_by: int) -> bool:
    """Whether one occurrence starts while an earlier one is running, if all are so many seconds shorter."""
    budget = Budget(MAX_PAIR_STEPS)
    after = scope.since - max(sequence.length for sequence in sequences)
    # Without its first second, an occurrence does not hold its own start.
    after_first_second = [_later(sequence, 1, sequence.length - shorter_by - 1) for sequence in sequences]
    for starter, holder in product(sequences, after_first_second):
        if holder.length <= 0:
            continue
        if not isinstance(first_overlap_start(starter, holder, after, scope.until, budget), Apart):
            return True
    return False


def _later(sequence: OccurrenceSequence, seconds: int, length: int) -> OccurrenceSequence:
    """Occurrences of that length, which start so many seconds after those of the sequence."""
    days, opens = divmod(sequence.opens + seconds, DAY)
    return replace(
        sequence,
        origin=sequence.origin + seconds,
        opens=opens,
        # The window keeps its width, even if it then passes midnight.
        closes=opens + sequence.closes - sequence.opens,
        day_sets=tuple((day_set, lead - days) for day_set, lead in sequence.day_sets),
        first=sequence.first + days,
        last=sequence.last + days,
        skipped=tuple((first + days, stop + days) for first, stop in sequence.skipped),
        length=length,
    )
