"""Compares the sequences that have no one time of day, such as "every 15 minutes", with all that recur.

There is no index for these, so each pair of series is tried. Two different series that both keep to the same whole
minutes on each of their days go to `minutes` for the first 28 years. Only those of their sequences that share a minute,
but no day in those years, go on to `pair`. Any other two series go to `pair` from the start:

    every 15 minutes, and daily at 02:00    `minutes`
    every 7 minutes, and daily at 02:00     `pair`, since 7 minutes do not divide a day

Each pair of series has a budget of steps. One that uses it up is noted as undecided, never as clear.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from calendars.limits import MAX_PAIR_STEPS, Budget, WorkLimitError
from calendars.solver.groups import ComparedSeries, OwnedSequence
from calendars.solver.minutes import MinuteMasks, SequencePair, fit_minute_masks
from calendars.solver.overlap import FirstOverlaps
from calendars.solver.pair_search import PairSearch
from calendars.time import DAY, Instant

# Comparing the dates of so many pairs of sequences counts as one step of a budget.
_DATES_PER_STEP = 200


@dataclass(slots=True, eq=False)
class _Bundle:
    """The frequent sequences of one series, or its daily ones. They have `minutes` if they fit such masks."""

    owner: ComparedSeries
    sequences: list[OwnedSequence]
    minutes: MinuteMasks | None


class FrequentSweep:
    """Records in `found` the overlaps that begin from `since` up to `until`. `near_days` are the first 28 years."""

    def __init__(self, since: Instant, until: Instant, near_days: range, found: FirstOverlaps) -> None:
        self._since = since
        self._until = until
        self._near_days = near_days
        self._near_end = near_days.stop * DAY
        self._found = found

    def search(self, frequent: Iterable[OwnedSequence], daily: Iterable[OwnedSequence]) -> None:
        """Compares the frequent sequences with the daily ones, with each other, and each with itself."""
        seen = self._bundles(daily)
        for a in self._bundles(frequent):
            # It joins first, so that it is compared with itself too.
            seen.append(a)
            for b in seen:
                if not a.owner.competes_with(b.owner):
                    continue
                if a.minutes and b.minutes and a.owner.series is not b.owner.series:
                    unsettled = self._meet_by_minutes(a.minutes, b.minutes)
                    unsettled += self._meet_by_minutes(b.minutes, a.minutes)
                    if unsettled:
                        self._search_later_years(a.owner, b.owner, unsettled)
                else:
                    self._search_all_years(a, b)

    def _bundles(self, sequences: Iterable[OwnedSequence]) -> list[_Bundle]:
        by_owner = defaultdict(list)
        for owned in sequences:
            by_owner[owned.owner].append(owned)
        bundles = []
        for owner, own in by_owner.items():
            minutes = MinuteMasks(own, self._since, len(self._near_days)) if fit_minute_masks(own) else None
            bundles.append(_Bundle(owner, own, minutes))
        return bundles

    def _meet_by_minutes(self, starters: MinuteMasks, holders: MinuteMasks) -> list[SequencePair]:
        """Records the first overlap of the near years. If there is none, returns the pairs that may meet later."""
        if not starters.share_a_minute_with(holders):
            return []
        hit = starters.first_start_inside(holders)
        if hit is None:
            return starters.pairs_sharing_a_minute(holders)
        if hit.start < self._until:
            self._found.record(hit.starter, hit.holder, hit.start)
        return []

    def _search_later_years(self, a: ComparedSeries, b: ComparedSeries, unsettled: list[SequencePair]) -> None:
        if self._found.first_start(a, b, default=self._until) <= self._near_end:
            return
        search = PairSearch(self._found, self._near_end, self._until, Budget(MAX_PAIR_STEPS))
        try:
            for starter, holder in dict.fromkeys(unsettled):
                search.record_first(starter, holder)
        except WorkLimitError:
            self._found.record_undecided(a, b, clear_until=self._near_end)

    def _search_all_years(self, a: _Bundle, b: _Bundle) -> None:
        budget = Budget(MAX_PAIR_STEPS)
        near_years = PairSearch(self._found, self._since, min(self._near_end, self._until), budget)
        later_years = PairSearch(self._found, self._near_end, self._until, budget)
        # An overlap of any two sequences in the near years spares all of them the later ones.
        for search in near_years, later_years:
            if self._found.first_start(a.owner, b.owner, default=self._until) <= search.after:
                return
            try:
                for of_a, of_b in _pairs_with_common_dates(a.sequences, b.sequences, budget):
                    search.record_first(starter=of_a, holder=of_b)
                    # A bundle that is paired with itself has each pair both ways round already.
                    if a is not b:
                        search.record_first(starter=of_b, holder=of_a)
            except WorkLimitError:
                self._found.record_undecided(a.owner, b.owner, clear_until=search.after)
                return


def _pairs_with_common_dates(
    a_sequences: list[OwnedSequence], b_sequences: list[OwnedSequence], budget: Budget
) -> list[tuple[OwnedSequence, OwnedSequence]]:
    """One sequence of each list, in every way in which neither is over before the other begins.

    Where there is only one pair it is returned as it is, at no cost to the budget.
    """
    if len(a_sequences) == 1 and len(b_sequences) == 1:
        return [(a_sequences[0], b_sequences[0])]
    budget.spend(len(a_sequences) * len(b_sequences) // _DATES_PER_STEP)
    b_final_days = {b: b.sequence.final_day for b in b_sequences}
    pairs = []
    for a in a_sequences:
        a_first_day, a_final_day = a.sequence.first, a.sequence.final_day
        common = [
            (a, b)
            for b, b_final_day in b_final_days.items()
            if a_first_day <= b_final_day and b.sequence.first <= a_final_day
        ]
        budget.spend(len(common))
        pairs += common
    return pairs
