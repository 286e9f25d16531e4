"""Finds the first overlap of every pair of series in a group, by giving each kind of sequence its own method.

A sequence is single (one occurrence), daily (at most one start a day, always at one time) or frequent (any other):

                single               daily                 frequent
    single      one pass over time   `daily`, by index     `pair`
    daily                            `daily`               `frequent`
    frequent                                               `frequent`

All methods write to one `FirstOverlaps`, which keeps the earliest for each pair of series. The first row is done here.
The pass over time takes the occurrences in order of their starts, and remembers which are still running:

    09:00-11:00 Audit    nothing is running
    10:00-10:30 Call     Audit is running: they overlap from 10:00
    11:00-12:00 Lunch    both have ended, and are forgotten
"""

from collections import defaultdict
from contextlib import suppress
from operator import attrgetter

from calendars.limits import MAX_CONFLICTS, MAX_PAIR_STEPS, Budget
from calendars.solver.daily import DailySweep
from calendars.solver.frequent import FrequentSweep
from calendars.solver.groups import ANY_SIDE, ComparedSeries, OwnedOccurrence, OwnedSequence, are_one_if_simultaneous
from calendars.solver.overlap import FirstOverlaps, TooManyPairsError
from calendars.solver.pair_search import PairSearch
from calendars.time import DAY, Instant

_by_start = attrgetter("start")


def first_overlaps(
    group: list[ComparedSeries], since: Instant, until: Instant, limit: int = MAX_CONFLICTS, *, under_way: bool = True
) -> FirstOverlaps:
    """The first overlap of each pair of the group, from `since` up to `until`. Raises `LimitError` past `limit` pairs.

    An overlap that began before `since` counts from there, or without `under_way` not at all.
    """
    found = FirstOverlaps(limit)
    if since < until:
        _Sweep(group, since, until, found).run(under_way=under_way)
    return found


def some_overlaps(group: list[ComparedSeries], since: Instant, until: Instant, most: int) -> FirstOverlaps:
    """As `first_overlaps`, but it stops at `most` pairs. Their overlaps need then not be their first."""
    found = FirstOverlaps(most)
    if since < until:
        with suppress(TooManyPairsError):
            _Sweep(group, since, until, found).run(under_way=True)
    return found


class _Sweep:
    def __init__(self, group: list[ComparedSeries], since: Instant, until: Instant, found: FirstOverlaps) -> None:
        self._since = since
        self._until = until
        self._found = found
        self._singles: list[OwnedOccurrence] = []
        self._recurring: list[OwnedSequence] = []
        for owner in group:
            self._add(owner)
        self._singles.sort(key=_by_start)
        self._frequent = [owned for owned in self._recurring if not owned.sequence.once_a_day]
        daily = [owned for owned in self._recurring if owned.sequence.once_a_day]
        self._daily = DailySweep(daily, since, until, found)

    def _add(self, owner: ComparedSeries) -> None:
        for sequence in owner.sequences:
            if not sequence.single:
                self._recurring.append(OwnedSequence(owner, sequence))
                continue
            start = sequence.first * DAY + sequence.opens
            end = start + sequence.length
            if end > self._since and start < self._until:
                self._singles.append(OwnedOccurrence(owner, sequence, start, end))

    def run(self, *, under_way: bool) -> None:
        self._daily.search_near_years()
        self._pass_over_time(under_way=under_way)
        for single in self._singles:
            self._meet_recurring(single)
        if self._frequent:
            frequent = FrequentSweep(self._since, self._until, self._daily.near_days, self._found)
            frequent.search(self._frequent, self._daily.entries)
        # This comes last, since any overlap that is known by then spares its pair the later years.
        self._daily.search_later_years()

    def _pass_over_time(self, *, under_way: bool) -> None:
        """Compares the single occurrences. The recurring ones that began before the check join them.

        The other methods look only at starts within the check, and would miss two that are both under way by then.
        """
        occurrences = self._singles
        if under_way:
            occurrences = sorted(self._begun_before_check() + self._singles, key=_by_start)
        # Of each series only the occurrence that ends last is kept: it overlaps whatever the others would.
        running_by_side: defaultdict[int, dict[ComparedSeries, OwnedOccurrence]] = defaultdict(dict)
        for occurrence in occurrences:
            owner = occurrence.owner
            if under_way or occurrence.start >= self._since:
                for side, running in running_by_side.items():
                    if side != owner.side or side == ANY_SIDE:
                        self._meet_running(occurrence, running)
            own_side = running_by_side[owner.side]
            if owner not in own_side or occurrence.end > own_side[owner].end:
                own_side[owner] = occurrence

    def _begun_before_check(self) -> list[OwnedOccurrence]:
        return [
            OwnedOccurrence(owned.owner, owned.sequence, start, start + owned.sequence.length)
            for owned in self._recurring
            for start in owned.sequence.in_progress(self._since)
            if start < self._since
        ]

    def _meet_running(self, starter: OwnedOccurrence, running: dict[ComparedSeries, OwnedOccurrence]) -> None:
        """Records its overlaps with those that are still running at its start, and forgets the others."""
        for holder in list(running.values()):
            if holder.end <= starter.start:
                del running[holder.owner]
            elif starter.owner.competes_with(holder.owner):
                is_same_occurrence = starter.start == holder.start and are_one_if_simultaneous(starter, holder)
                if not is_same_occurrence:
                    self._found.record(starter, holder, max(starter.start, self._since))

    def _meet_recurring(self, single: OwnedOccurrence) -> None:
        to_search: list[OwnedSequence] = []
        for other in self._daily.in_progress_during(single):
            if single.owner.series is other.owner.series or single.start < self._since:
                # Within one series, `other` may be the single occurrence itself. And if that began before the check,
                # `other` may be over by then. Either way a later occurrence may count, so it takes a full search.
                to_search.append(other)
            elif other.start < self._until and single.owner.competes_with(other.owner):
                self._found.record(single, other, max(single.start, other.start))
        for recurring in to_search + self._frequent:
            if not single.owner.competes_with(recurring.owner):
                continue
            if self._found.first_start(single.owner, recurring.owner, default=self._until) > single.start:
                # Only the days of one occurrence are searched. Should even that use up the budget, the sweep fails.
                search = PairSearch(self._found, self._since, self._until, Budget(MAX_PAIR_STEPS))
                search.record_first(starter=single, holder=recurring)
                search.record_first(starter=recurring, holder=single)
