"""Sweeps every group, and joins what they found for each pair of meetings."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_CONFLICTS
from calendars.model import Series
from calendars.solver.groups import Groups
from calendars.solver.lower_bound import surely_more_conflicts
from calendars.solver.overlap import Overlap, TooManyPairsError, too_many_pairs
from calendars.solver.sweep import first_overlaps
from calendars.time import Instant

# Called with the groups done and the groups in all.
Progress: TypeAlias = Callable[[int, int], None]
_Meetings: TypeAlias = tuple[int, int]

# Listing so many conflicts takes about as long as counting all of them from below.
_COUNT_FROM = 15_000


class Comparison(NamedTuple):
    """`overlaps` has a list for each pair that conflicts: its first overlap in each group or file, earliest first.

    `undecided` has the pairs that reached the work limit, each with the time up to which it is clear.
    """

    overlaps: list[list[Overlap]]
    undecided: list[tuple[Series, Series, Instant]]


def compare_groups(groups: Groups, limit: int = MAX_CONFLICTS, progress: Progress | None = None) -> Comparison:
    """The pairs come soonest first. Raises `LimitError` past `limit` of them."""
    most_possible = groups.meetings * (groups.meetings - 1) // 2
    if _COUNT_FROM < limit < most_possible:
        with suppress(TooManyPairsError):
            return _compare(groups, _COUNT_FROM, progress)
        if surely_more_conflicts(groups, limit):
            raise too_many_pairs(limit)
    return _compare(groups, limit, progress)


def _compare(groups: Groups, limit: int, progress: Progress | None) -> Comparison:
    scope = groups.scope
    found: defaultdict[_Meetings, list[Overlap]] = defaultdict(list)
    open_pairs: dict[_Meetings, tuple[Series, Series, Instant]] = {}
    for done, group in enumerate(groups):
        if progress:
            progress(done, len(groups))
        first = first_overlaps(group, scope.since, scope.until, limit)
        for overlap in first.by_pair.values():
            known = found[overlap.a.meeting, overlap.b.meeting]
            known.insert(0 if known and overlap.start < known[0].start else len(known), overlap)
        if len(found) > limit:
            raise too_many_pairs(limit)
        for (a, b), clear_until in first.undecided.items():
            pair = min(a.meeting, b.meeting), max(a.meeting, b.meeting)
            if pair not in open_pairs or clear_until < open_pairs[pair][2]:
                open_pairs[pair] = a.series, b.series, clear_until
    order = sorted(found, key=lambda pair: (found[pair][0].start, pair))
    # A pair that conflicts for sure is still undecided if an earlier overlap may have been missed.
    undecided = [row for pair, row in open_pairs.items() if pair not in found or found[pair][0].start > row[2]]
    undecided += [(series, series, scope.since) for series in dict.fromkeys(groups.too_intricate)]
    return Comparison([found[pair] for pair in order], undecided)
