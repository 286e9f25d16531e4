"""Counts conflicts from below without listing them, so that a check with far too many is refused at once.

The first occurrences of each sequence are swept in order of time. The meetings in progress are the bits of one integer,
so one OR notes all that an occurrence runs into.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import islice
from operator import attrgetter

from calendars.recurrence import Progression
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ANY_SIDE, ComparedSeries, Groups
from calendars.solver.pair import NEAR_DAYS
from calendars.time import DAY, Instant, Scope

# The table of who met whom has the square of this many cells.
_MOST_MEETINGS = 6_000
_MOST_OCCURRENCES = 80_000
# The same for sequences that have the same occurrences.
_timing = attrgetter(*(field.name for field in fields(Progression)), "length")


def surely_more_conflicts(groups: Groups, limit: int) -> bool:
    """Whether it is proved that more than `limit` pairs of meetings conflict. If not, there may still be more."""
    batches = list(_batches(groups))
    if sum(len(batch) * (len(batch) - 1) // 2 for batch in batches) <= limit:
        return False
    total = sum(map(len, batches))
    count = 0
    for batch in batches:
        met = _met(batch, groups.scope, _MOST_OCCURRENCES * len(batch) // total)
        count += _count_pairs(_rivals_only(batch, met))
        if count > limit:
            return True
    return False


def _batches(groups: Groups) -> Iterator[list[ComparedSeries]]:
    """Each meeting is in one batch only, so that no pair is counted twice."""
    seen: set[int] = set()
    for group in groups:
        members = {member.meeting: member for member in group if not member.in_part and member.meeting not in seen}
        seen.update(members)
        in_order = sorted(members.values(), key=lambda member: member.bounds)
        for first in range(0, len(in_order), _MOST_MEETINGS):
            yield in_order[first : first + _MOST_MEETINGS]


def _met(batch: list[ComparedSeries], scope: Scope, most_occurrences: int) -> list[int]:
    """For each member, a mask of the members that are in progress at one of its starts."""
    owners: defaultdict[object, int] = defaultdict(int)
    sequences: dict[object, OccurrenceSequence] = {}
    for position, member in enumerate(batch):
        for sequence in member.sequences:
            owners[_timing(sequence)] |= 1 << position
            sequences.setdefault(_timing(sequence), sequence)
    number_of = {timing: number for number, timing in enumerate(sequences)}
    met_by_number = _sweep(_edges(list(sequences.values()), scope, most_occurrences), list(owners.values()))
    met = [0] * len(batch)
    for position, member in enumerate(batch):
        for sequence in member.sequences:
            met[position] |= met_by_number[number_of[_timing(sequence)]]
    return met


def _edges(sequences: list[OccurrenceSequence], scope: Scope, most: int) -> list[tuple[Instant, bool, int]]:
    """(time, whether it is a start, number of the sequence), in order. At one time, ends come first."""
    recurring = sum(not sequence.single for sequence in sequences)
    share = max(most // max(recurring, 1), 1)
    edges = []
    for number, sequence in enumerate(sequences):
        stop = min(scope.until, max(scope.since, sequence.first * DAY) + NEAR_DAYS * DAY)
        starts = sequence.starts(scope.since - sequence.length + 1, stop) if sequence.length > 0 else iter(())
        for start in islice(starts, share):
            edges += [(start, True, number), (start + sequence.length, False, number)]
    return sorted(edges)


def _sweep(edges: Iterable[tuple[Instant, bool, int]], owners: list[int]) -> list[int]:
    # The first end of a member takes it out, even if it overlaps itself. That can only lower the count.
    met, running = [0] * len(owners), 0
    for _, is_start, number in edges:
        if is_start:
            running |= owners[number]
            met[number] |= running
        else:
            running &= ~owners[number]
    return met


def _rivals_only(batch: list[ComparedSeries], met: list[int]) -> list[int]:
    """Less each member itself, and those on its own side."""
    sides: defaultdict[int, int] = defaultdict(int)
    for position, member in enumerate(batch):
        if member.side != ANY_SIDE:
            sides[member.side] |= 1 << position
    return [met[position] & ~(sides[member.side] | 1 << position) for position, member in enumerate(batch)]


def _count_pairs(met: list[int]) -> int:
    """A pair counts once, whether it is noted for one of the two or for both."""
    # Loaded late, since an ordinary check does without it.
    import numpy as np

    width = (len(met) + 7) // 8
    rows = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in met), np.uint8).reshape(-1, width)
    table = np.unpackbits(rows, axis=1, count=len(met), bitorder="little")
    return int(np.count_nonzero(table | table.T)) // 2
