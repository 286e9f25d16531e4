"""Sweeps every group, and joins what the sweeps found for each pair of meetings.

Two meetings can overlap in several groups, or through copies in several files. That is one conflict:

    group Elm    Choir and Board first overlap on 1 March
    group Oak    Choir and Board first overlap on 4 January
    result       one pair, with the overlaps [4 January in Oak, 1 March in Elm]

A check with too many conflicts is refused. Once many have turned up, `lower_bound` is asked whether that is certain,
so that the user need not wait for all of them to be found.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_CONFLICTS
from calendars.model import Series
from calendars.solver.groups import Groups
from calendars.solver.lower_bound import surely_more_conflicts
from calendars.solver.overlap import FirstOverlaps, Overlap, TooManyPairsError, too_many_pairs
from calendars.solver.sweep import first_overlaps
from calendars.time import Instant

# Called with the groups done and the groups in all.
Progress: TypeAlias = Callable[[int, int], None]
# The numbers of two meetings, the lower first.
_MeetingPair: TypeAlias = tuple[int, int]

# Listing so many conflicts takes about as long as counting all of them from below.
_MANY_CONFLICTS = 15_000


class UndecidedPair(NamedTuple):
    """Two series whose search reached the work limit. They do not overlap before `clear_until`."""

    a: Series
    b: Series
    clear_until: Instant


class Comparison(NamedTuple):
    """What all the groups of a check came to.

    `overlaps` has a list for each pair that conflicts: its first overlap in each group or file. Each list begins with
    its earliest, and the lists are in the order of those.
    """

    overlaps: list[list[Overlap]]
    undecided: list[UndecidedPair]


def compare_groups(groups: Groups, limit: int = MAX_CONFLICTS, progress: Progress | None = None) -> Comparison:
    """Finds every pair of meetings that overlap in any of the groups. Raises `LimitError` past `limit` of them."""
    possible_pairs = groups.meetings * (groups.meetings - 1) // 2
    if possible_pairs > limit and limit > _MANY_CONFLICTS:
        # Most checks end in this first try. One that does not is started again below, which repeats only that much.
        with suppress(TooManyPairsError):
            return _compare(groups, _MANY_CONFLICTS, progress)
        if surely_more_conflicts(groups, limit):
            raise too_many_pairs(limit)
    return _compare(groups, limit, progress)


def _compare(groups: Groups, limit: int, progress: Progress | None) -> Comparison:
    scope = groups.scope
    joined = _Joined()
    for done, group in enumerate(groups):
        if progress:
            progress(done, len(groups))
        joined.add(first_overlaps(group, scope.since, scope.until, limit))
        if len(joined.overlaps) > limit:
            raise too_many_pairs(limit)
    never_searched = [UndecidedPair(series, series, scope.since) for series in dict.fromkeys(groups.too_intricate)]
    return Comparison(joined.soonest_first(), joined.still_undecided() + never_searched)


class _Joined:
    """What the sweeps so far have found, by pair of meetings."""

    def __init__(self) -> None:
        self.overlaps: defaultdict[_MeetingPair, list[Overlap]] = defaultdict(list)
        self._undecided: dict[_MeetingPair, UndecidedPair] = {}

    def add(self, found: FirstOverlaps) -> None:
        for overlap in found.by_pair.values():
            # Ranks follow the numbers of meetings, so `a` has the lower.
            known = self.overlaps[overlap.a.meeting, overlap.b.meeting]
            if known and overlap.start < known[0].start:
                known.insert(0, overlap)
            else:
                known.append(overlap)
        for (a, b), clear_until in found.undecided.items():
            pair = min(a.meeting, b.meeting), max(a.meeting, b.meeting)
            if pair not in self._undecided or clear_until < self._undecided[pair].clear_until:
                self._undecided[pair] = UndecidedPair(a.series, b.series, clear_until)

    def soonest_first(self) -> list[list[Overlap]]:
        pairs = sorted(self.overlaps, key=lambda pair: (self.overlaps[pair][0].start, pair))
        return [self.overlaps[pair] for pair in pairs]

    def still_undecided(self) -> list[UndecidedPair]:
        """A pair that conflicts for sure is among them if an earlier overlap may have been missed."""
        return [
            undecided
            for pair, undecided in self._undecided.items()
            if pair not in self.overlaps or self.overlaps[pair][0].start > undecided.clear_until
        ]
