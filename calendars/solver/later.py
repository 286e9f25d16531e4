"""Steps from the first overlap of two series to the later ones."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge
from itertools import groupby

from calendars.limits import WorkLimitError
from calendars.solver.groups import ComparedSeries
from calendars.solver.overlap import Overlap
from calendars.solver.sweep import first_overlaps
from calendars.time import DAY, Day, Instant, Zone


def overlaps_from(firsts: list[Overlap], until: Instant) -> Iterator[Overlap]:
    """The given ones and all that follow, in order. Overlaps that begin together count as one.

    Raises `WorkLimitError` where it cannot tell whether another follows.
    """
    merged = merge(*(_following(first, until) for first in firsts), key=_start)
    return (next(together) for _, together in groupby(merged, _start))


def days_with_overlap(first: Overlap, until: Instant, zone: Zone) -> Iterator[Day]:
    """The local days on which the two overlap, with one step a day however often they meet."""
    overlap: Overlap | None = first
    while overlap is not None and overlap.start < until:
        last_day = zone.wall(min(overlap.end, until) - 1) // DAY
        yield from range(zone.wall(overlap.start) // DAY, last_day + 1)
        midnight = max(zone.instant((last_day + 1) * DAY), overlap.start + 1)
        overlap = _next(first.a, first.b, midnight, until, under_way=True)


def _following(first: Overlap, until: Instant) -> Iterator[Overlap]:
    overlap: Overlap | None = first
    while overlap is not None and overlap.start < until:
        yield overlap
        overlap = _next(first.a, first.b, overlap.start + 1, until, under_way=False)


def _next(a: ComparedSeries, b: ComparedSeries, since: Instant, until: Instant, *, under_way: bool) -> Overlap | None:
    if a is not b:
        a, b = replace(a, side=0), replace(b, side=1)
    found = first_overlaps([a] if a is b else [a, b], since, until, under_way=under_way)
    if found.undecided and not found.by_pair:
        raise WorkLimitError("the work limit was reached")
    return found.of(a, b)


def _start(overlap: Overlap) -> Instant:
    return overlap.start
