"""Steps from the first overlap of two series to the later ones.

The next overlap is the first one of a check that begins a second later. So each step is a sweep of just those two:

    Choir, Mondays 18:00-20:00, and Board, every other Monday at 19:00, first overlap on 11 January at 19:00.
    A sweep from 19:00:01, which passes over the overlap that is under way, finds 25 January at 19:00.
"""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from itertools import groupby
from operator import attrgetter

from calendars.limits import WorkLimitError
from calendars.solver.overlap import Overlap
from calendars.solver.sweep import first_overlaps
from calendars.time import DAY, Day, Instant, Zone

_by_start = attrgetter("start")


def overlaps_from(firsts: list[Overlap], until: Instant) -> Iterator[Overlap]:
    """A pair's first overlap in each of its groups, and all that follow before `until`, in order of time.

    Overlaps that begin together count as one. Raises `WorkLimitError` where it cannot tell whether another follows.
    """
    in_each_group = [_with_following(first, until) for first in firsts]
    in_order = merge(*in_each_group, key=_by_start)
    return (next(together) for _, together in groupby(in_order, _by_start))


def days_with_overlap(first: Overlap, until: Instant, zone: Zone) -> Iterator[Day]:
    """The days in `zone` on which a pair overlaps, from its `first` overlap on. A day is one step, however full."""
    overlap: Overlap | None = first
    while overlap is not None and overlap.start < until:
        first_day = zone.wall(overlap.start) // DAY
        last_day = zone.wall(min(overlap.end, until) - 1) // DAY
        yield from range(first_day, last_day + 1)
        next_midnight = zone.instant((last_day + 1) * DAY)
        # Where the clock is put back over midnight, that midnight may be past already.
        since = max(next_midnight, overlap.start + 1)
        overlap = _overlap_of_same_pair(first, since, until, under_way=True)


def _with_following(first: Overlap, until: Instant) -> Iterator[Overlap]:
    overlap: Overlap | None = first
    while overlap is not None and overlap.start < until:
        yield overlap
        overlap = _overlap_of_same_pair(first, overlap.start + 1, until, under_way=False)


def _overlap_of_same_pair(known: Overlap, since: Instant, until: Instant, *, under_way: bool) -> Overlap | None:
    """The first that is found from `since` on: the work limit may hide an earlier one.

    `under_way` is as in `first_overlaps`.
    """
    if known.a is known.b:
        a = b = known.a
        group = [a]
    else:
        # With a side each, neither is compared with itself.
        a = replace(known.a, side=0)
        b = replace(known.b, side=1)
        group = [a, b]
    found = first_overlaps(group, since, until, under_way=under_way)
    # An overlap that was found is a real one, though a search that reached the limit may have missed an earlier one.
    if found.undecided and not found.by_pair:
        raise WorkLimitError("the work limit was reached")
    return found.of(a, b)
