"""Counts conflicts from below without listing them, so that a check with far too many is refused at once.

Only the first occurrences of each sequence are looked at, in order of time. The meetings that are running are the bits
of one integer, so one OR notes all that an occurrence runs into:

    09:00 A starts    running: A      A has met nothing
    09:30 B starts    running: A B    B has met A
    10:00 A ends      running: B
    10:15 C starts    running: B C    C has met B        at least 2 conflicts

Every pair that is counted does conflict. Any that is missed only makes the bound lower.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, fields
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from calendars.recurrence import Progression
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ANY_SIDE, ComparedSeries, Groups
from calendars.solver.pair import NEAR_DAYS
from calendars.time import DAY, Instant, Scope

# The table of who met whom has the square of this many cells.
_MOST_MEETINGS = 6_000
_MOST_OCCURRENCES = 80_000
# Sequences with the same key have the same occurrences.
_timing_key = attrgetter(*(field.name for field in fields(Progression)), "length")


@dataclass(slots=True)
class _Timing:
    """Stands for all sequences with the same occurrences. The masks have a bit for each member of the batch."""

    sequence: OccurrenceSequence
    # The members that have such a sequence.
    owners: int = 0
    # The members that were running at one of its starts.
    met: int = 0


class _Edge(NamedTuple):
    """The start or end of an occurrence. Sorted, ends come before the starts of the same time."""

    time: Instant
    is_start: bool
    timing_number: int


def surely_more_conflicts(groups: Groups, limit: int) -> bool:
    """Whether it is proved that more than `limit` pairs of meetings conflict. If not, there may still be more."""
    batches = list(_batches(groups))
    possible_pairs = sum(len(batch) * (len(batch) - 1) // 2 for batch in batches)
    if possible_pairs <= limit:
        return False
    member_count = sum(map(len, batches))
    conflicts = 0
    for batch in batches:
        most_occurrences = _MOST_OCCURRENCES * len(batch) // member_count
        met = _met_by_each_member(batch, groups.scope, most_occurrences)
        conflicts += _count_pairs(_rivals_only(batch, met))
        if conflicts > limit:
            return True
    return False


def _batches(groups: Groups) -> Iterator[list[ComparedSeries]]:
    """The groups, with large ones cut up by date. Each meeting is in one batch only, so no pair is counted twice."""
    seen: set[int] = set()
    for group in groups:
        members = {member.meeting: member for member in group if not member.in_part and member.meeting not in seen}
        seen.update(members)
        in_order = sorted(members.values(), key=lambda member: member.bounds)
        for first in range(0, len(in_order), _MOST_MEETINGS):
            yield in_order[first : first + _MOST_MEETINGS]


def _met_by_each_member(batch: list[ComparedSeries], scope: Scope, most_occurrences: int) -> list[int]:
    """For each member, a mask of the members that are running at one of its starts. It is among them itself."""
    timings: dict[Hashable, _Timing] = {}
    for position, member in enumerate(batch):
        for sequence in member.sequences:
            timing = timings.setdefault(_timing_key(sequence), _Timing(sequence))
            timing.owners |= 1 << position
    _note_who_meets(list(timings.values()), scope, most_occurrences)
    met = [0] * len(batch)
    for position, member in enumerate(batch):
        for sequence in member.sequences:
            met[position] |= timings[_timing_key(sequence)].met
    return met


def _note_who_meets(timings: list[_Timing], scope: Scope, most_occurrences: int) -> None:
    running = 0
    for edge in _edges([timing.sequence for timing in timings], scope, most_occurrences):
        timing = timings[edge.timing_number]
        if edge.is_start:
            running |= timing.owners
            timing.met |= running
        else:
            # The first end of a member takes it out, even if it overlaps itself. That can only lower the count.
            running &= ~timing.owners


def _edges(sequences: list[OccurrenceSequence], scope: Scope, most_occurrences: int) -> list[_Edge]:
    """The starts and ends of the first occurrences, in order. The sequences that recur get equal shares of them."""
    recurring_count = sum(not sequence.single for sequence in sequences)
    share = max(most_occurrences // max(recurring_count, 1), 1)
    edges = []
    for number, sequence in enumerate(sequences):
        if sequence.length <= 0:
            continue
        # It gets 28 years, from the start of the check or from its own first day if that is later.
        begin = max(scope.since, sequence.first * DAY)
        stop = min(scope.until, begin + NEAR_DAYS * DAY)
        for start in islice(sequence.starts(scope.since - sequence.length + 1, stop), share):
            edges.append(_Edge(start, True, number))
            edges.append(_Edge(start + sequence.length, False, number))
    return sorted(edges)


def _rivals_only(batch: list[ComparedSeries], met: list[int]) -> list[int]:
    """The same masks, each without the member itself and those on its own side."""
    members_by_side: defaultdict[int, int] = defaultdict(int)
    for position, member in enumerate(batch):
        if member.side != ANY_SIDE:
            members_by_side[member.side] |= 1 << position
    rivals = []
    for position, member in enumerate(batch):
        no_rivals = members_by_side[member.side] | (1 << position)
        rivals.append(met[position] & ~no_rivals)
    return rivals


def _count_pairs(met: list[int]) -> int:
    """A pair counts once, whether it is noted for one of the two or for both."""
    # Loaded late, since an ordinary check does without it.
    import numpy as np

    row_bytes = (len(met) + 7) // 8
    packed = b"".join(mask.to_bytes(row_bytes, "little") for mask in met)
    rows = np.frombuffer(packed, np.uint8).reshape(-1, row_bytes)
    table = np.unpackbits(rows, axis=1, count=len(met), bitorder="little")
    return int(np.count_nonzero(table | table.T)) // 2
