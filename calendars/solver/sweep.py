"""Finds every pair of series in a group that ever overlap, without looking at every pair.

Single occurrences meet each other in one pass over time. Sequences with one start a day meet on masks
of days. Those with more meet on masks of minutes if they can. The rest go to the pair solver.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from calendars.limits import MAX_CONFLICTS, MAX_PAIR_STEPS, Budget, WorkLimitError
from calendars.model import Single
from calendars.sequences import OccurrenceSequence
from calendars.solver.daily import DailySweep
from calendars.solver.groups import ANY_SIDE, ComparedSeries
from calendars.solver.minutes import Minutes
from calendars.solver.overlap import FirstOverlaps, TooManyPairsError
from calendars.solver.pair import Apart, first_overlap_start
from calendars.time import DAY, Instant

_Owned: TypeAlias = tuple[ComparedSeries, OccurrenceSequence]
_Span: TypeAlias = tuple[Instant, Instant, ComparedSeries, OccurrenceSequence]


def first_overlaps(
    group: list[ComparedSeries], since: Instant, until: Instant, limit: int = MAX_CONFLICTS, *, under_way: bool = True
) -> FirstOverlaps:
    """The first overlap of each pair. Without `under_way`, one that began before `since` does not count."""
    found = FirstOverlaps(limit)
    if since < until:
        _Sweep(group, since, until, found).run(under_way)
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
        self.since, self.until, self.found = since, until, found
        self.singles: list[_Span] = []
        self.recurring: list[_Owned] = []
        for owner in group:
            for sequence in owner.sequences:
                if not sequence.single:
                    self.recurring.append((owner, sequence))
                elif since - sequence.length < (start := sequence.first * DAY + sequence.opens) < until:
                    self.singles.append((start, start + sequence.length, owner, sequence))
        self.singles.sort(key=lambda span: span[0])
        self.frequent = [each for each in self.recurring if not each[1].once_a_day]
        self.daily = DailySweep([each for each in self.recurring if each[1].once_a_day], since, until, found)

    def run(self, under_way: bool) -> None:
        self.daily.search_first_years()
        self._spans_among_themselves(under_way)
        self._singles_against_recurring()
        self._frequent_against_recurring()
        self.daily.search_later_years()

    def _known_start(self, a: ComparedSeries, b: ComparedSeries) -> Instant:
        """Only overlaps before this are still of interest."""
        known = self.found.of(a, b)
        return self.until if known is None else known.start

    def _solve(
        self,
        a: ComparedSeries,
        starter: OccurrenceSequence,
        b: ComparedSeries,
        holder: OccurrenceSequence,
        after: Instant,
        before: Instant,
        budget: Budget,
    ) -> None:
        held = _without_its_starts(holder) if a.series is b.series and _may_share_starts(starter, holder) else holder
        start = first_overlap_start(starter, held, after, min(before, self._known_start(a, b)), budget)
        if not isinstance(start, Apart):
            self.found.record(a, starter, b, holder, start)

    def _spans_among_themselves(self, under_way: bool) -> None:
        """Single occurrences, and the recurring ones that are in progress when the check begins."""
        spans = sorted(self._begun() + self.singles, key=lambda span: span[0]) if under_way else self.singles
        # For each side and series, the span that lasts longest: it overlaps whatever its others do.
        running: defaultdict[int, dict[ComparedSeries, _Span]] = defaultdict(dict)
        for span in spans:
            start, end, owner, _ = span
            if under_way or start >= self.since:
                for side, others in running.items():
                    if side != owner.side or side == ANY_SIDE:
                        self._meet_running(span, others)
            if end > running[owner.side].setdefault(owner, span)[1]:
                running[owner.side][owner] = span

    def _begun(self) -> list[_Span]:
        return [
            (start, start + sequence.length, owner, sequence)
            for owner, sequence in self.recurring
            for start in sequence.in_progress(self.since)
            if start < self.since
        ]

    def _meet_running(self, span: _Span, running: dict[ComparedSeries, _Span]) -> None:
        start, _, a, x = span
        for other_start, other_end, b, y in list(running.values()):
            is_same_occurrence = start == other_start and a.series is b.series and _may_share_starts(x, y)
            if other_end <= start:
                del running[b]
            elif a.competes_with(b) and not is_same_occurrence:
                self.found.record(a, x, b, y, max(start, self.since))

    def _singles_against_recurring(self) -> None:
        for start, _, a, single in self.singles:
            unclear = []
            for (b, sequence), other_start in self.daily.in_progress_during(a, single):
                if a.series is b.series or start < self.since:
                    unclear.append((b, sequence))
                elif other_start < self.until and a.competes_with(b):
                    self.found.record(a, single, b, sequence, max(start, other_start))
            for b, sequence in unclear + self.frequent:
                if a.competes_with(b) and self._known_start(a, b) > start:
                    budget = Budget(MAX_PAIR_STEPS)
                    self._solve(a, single, b, sequence, self.since, self.until, budget)
                    self._solve(b, sequence, a, single, self.since, self.until, budget)

    def _frequent_against_recurring(self) -> None:
        if not self.frequent:
            return
        done = self._with_minutes((entry.owner, entry.sequence) for entry in self.daily.entries)
        for a, xs, a_minutes in self._with_minutes(self.frequent):
            done.append((a, xs, a_minutes))
            for b, ys, b_minutes in done:
                if not a.competes_with(b):
                    continue
                if a_minutes and b_minutes and a.series is not b.series:
                    self._meet_by_minutes(a, a_minutes, b, b_minutes)
                else:
                    self._solve_all(a, xs, b, ys)

    def _with_minutes(
        self, owned: Iterable[_Owned]
    ) -> list[tuple[ComparedSeries, list[OccurrenceSequence], Minutes | None]]:
        count = self.daily.near_stop - self.since // DAY
        return [
            (owner, sequences, Minutes(sequences, self.since, count) if Minutes.fit(sequences) else None)
            for owner, sequences in _by_owner(owned).items()
        ]

    def _meet_by_minutes(self, a: ComparedSeries, a_minutes: Minutes, b: ComparedSeries, b_minutes: Minutes) -> None:
        near_end, open_pairs = self.daily.near_stop * DAY, []
        for starting, starts, holding, on in (a, a_minutes, b, b_minutes), (b, b_minutes, a, a_minutes):
            later: list[tuple[OccurrenceSequence, OccurrenceSequence]] = []
            if (hit := starts.first_start_inside(on, later)) and hit.start < self.until:
                self.found.record(starting, hit.starter, holding, hit.holder, hit.start)
            elif later:
                open_pairs.append((starting, holding, later))
        if open_pairs and self._known_start(a, b) > near_end:
            budget = Budget(MAX_PAIR_STEPS)
            try:
                for starting, holding, later in open_pairs:
                    for x, y in dict.fromkeys(later):
                        self._solve(starting, x, holding, y, near_end, self.until, budget)
            except WorkLimitError:
                self.found.undecided.setdefault((a, b), near_end)

    def _solve_all(
        self, a: ComparedSeries, xs: list[OccurrenceSequence], b: ComparedSeries, ys: list[OccurrenceSequence]
    ) -> None:
        budget = Budget(MAX_PAIR_STEPS)
        # Any overlap in the first years spares the search of all later ones.
        near_end = self.daily.near_stop * DAY
        for after, before in (self.since, min(near_end, self.until)), (near_end, self.until):
            if after >= self._known_start(a, b):
                return
            try:
                for x, y in _with_common_dates(xs, ys, budget):
                    self._solve(a, x, b, y, after, before, budget)
                    if xs is not ys:
                        self._solve(b, y, a, x, after, before, budget)
            except WorkLimitError:
                self.found.undecided[a, b] = min(after, self.found.undecided.get((a, b), after))
                return


def _may_share_starts(a: OccurrenceSequence, b: OccurrenceSequence) -> bool:
    """Within one series, two starts on one instant are one occurrence, unless an edit put one there."""
    return a is b or not any(isinstance(each.part, Single) and each.part.edited for each in (a, b))


def _without_its_starts(sequence: OccurrenceSequence) -> OccurrenceSequence:
    """The same occurrences, less the first second of each."""
    origin, opens, closes = sequence.origin + 1, sequence.opens + 1, sequence.closes + 1
    return replace(sequence, origin=origin, opens=opens, closes=closes, length=sequence.length - 1)


def _with_common_dates(
    xs: list[OccurrenceSequence], ys: list[OccurrenceSequence], budget: Budget
) -> list[tuple[OccurrenceSequence, OccurrenceSequence]]:
    if len(xs) == 1 == len(ys):
        return [(xs[0], ys[0])]
    budget.spend(len(xs) * len(ys) // 200)
    dated = [(y.first, y.final_day, y) for y in ys]
    pairs = []
    for x in xs:
        final_day = x.final_day
        common = [(x, y) for first, last, y in dated if first <= final_day and x.first <= last]
        budget.spend(len(common))
        pairs += common
    return pairs


def _by_owner(owned: Iterable[_Owned]) -> dict[ComparedSeries, list[OccurrenceSequence]]:
    sequences = defaultdict(list)
    for owner, sequence in owned:
        sequences[owner].append(sequence)
    return sequences
