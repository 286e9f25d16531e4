"""Compares the sequences that have one start a day, for many years in each operation on their masks of days."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from math import lcm
from typing import TypeAlias

from calendars.recurrence import lowest, ones
from calendars.sequences import OccurrenceSequence, with_zone_days_joined
from calendars.solver.groups import ComparedSeries
from calendars.solver.index import DailyEntry, DailyIndex
from calendars.solver.overlap import FirstOverlaps
from calendars.solver.pair import NEAR_DAYS, days_never_meet
from calendars.time import CYCLE_DAYS, DAY, Day, Instant

_FEW_DAYS = 2

_Owned: TypeAlias = tuple[ComparedSeries, OccurrenceSequence]
# A holder, how many days after its start it holds some time of day, and those that start then and have not met it yet.
_OpenPiece: TypeAlias = tuple[DailyEntry, range, list[DailyEntry]]


class DailySweep:
    """The first 28 years settle most pairs. The rest go on by 400 years, until their joint period is through."""

    def __init__(self, sequences: list[_Owned], since: Instant, until: Instant, found: FirstOverlaps) -> None:
        self._since, self._until, self._found = since, until, found
        self._first_day, self._stop = since // DAY, (until - 1) // DAY + 1
        self._near_days = min(NEAR_DAYS, self._stop - self._first_day)
        self.near_stop = self._first_day + self._near_days
        self.entries = [entry for owner, sequence in sequences if (entry := self._entry(owner, sequence))]
        self._index = DailyIndex(self.entries, self._first_day)
        self._open: list[_OpenPiece] = []

    def _entry(self, owner: ComparedSeries, sequence: OccurrenceSequence) -> DailyEntry | None:
        """None if it has no day at all, as a date in July has none on winter time."""
        days = sequence.mask(self._first_day, self._near_days)
        has_none_near = not days and not sequence.mask_after(self._first_day, 1, range(sequence.reach // DAY + 1))
        if has_none_near:
            own = with_zone_days_joined(sequence.day_sets)
            if self.near_stop == self._stop or days_never_meet(own, own, range(1), self.near_stop):
                return None
        starting = self._in_range(sequence, days, self._first_day, self._near_days)
        return DailyEntry(starting, sequence.phases, days, owner, sequence)

    def _in_range(self, sequence: OccurrenceSequence, days: int, first: Day, count: int) -> int:
        """Less a first or last day on which it starts outside the check's range."""
        if days & 1 and first * DAY + sequence.opens < self._since:
            days ^= 1
        if (first + count - 1) * DAY + sequence.opens >= self._until:
            days &= ones(count - 1)
        return days

    def search_first_years(self) -> None:
        for entry in self.entries:
            for lags, opens, closes in _held_times(entry.sequence):
                if starters := self._index.starting_in(entry, lags, opens, closes):
                    self._meet_early(entry, lags, starters)

    def _meet_early(self, entry: DailyEntry, lags: range, starters: list[DailyEntry]) -> None:
        b, holder, record, left = entry.owner, entry.sequence, self._found.record, []
        held = holder.mask_after(self._first_day, self._near_days, lags) if lags[-1] else entry.days
        goes_on = self._stop > self.near_stop <= holder.last + lags[-1]
        for starter in starters:
            starting, _, _, a, sequence = starter
            if not a.competes_with(b):
                continue
            if a.series is b.series and sequence.opens == holder.opens and not lags[0]:
                # On the same day the two are one occurrence.
                if lags[1:]:
                    self._meet_early(entry, lags[1:], [starter])
            elif hits := starting & held:
                record(a, sequence, b, holder, (self._first_day + lowest(hits)) * DAY + sequence.opens)
            elif goes_on and sequence.last >= self.near_stop:
                left.append(starter)
        if left:
            self._open.append((entry, lags, left))

    def search_later_years(self) -> None:
        still_open = self._open
        for first in range(self.near_stop, self._stop, CYCLE_DAYS):
            count = min(CYCLE_DAYS, self._stop - first)
            still_open = [
                (entry, lags, self._unsettled(entry, lags, starters, first)) for entry, lags, starters in still_open
            ]
            starting = lru_cache(maxsize=2048)(partial(self._starting, first, count))
            still_open = [
                (entry, lags, self._meet_later(entry, lags, starters, first, count, starting))
                for entry, lags, starters in still_open
                if starters
            ]
            if not still_open:
                return

    def _unsettled(self, entry: DailyEntry, lags: range, starters: list[DailyEntry], first: Day) -> list[DailyEntry]:
        """Those that have not met its series yet, and that the gcd partition of their days does not keep apart."""
        b, holder, is_known = entry.owner, entry.sequence, self._found.is_known_before
        left = [each for each in starters if not is_known(each.owner, b, first * DAY)]
        # A long holder may need many proofs. A look at 400 years is quicker, and settles most.
        if first == self.near_stop and len(lags) > _FEW_DAYS:
            return left
        held = with_zone_days_joined(holder.day_sets)
        return [
            each
            for each in left
            if not days_never_meet(with_zone_days_joined(each.sequence.day_sets), held, lags, first)
        ]

    def _starting(self, first: Day, count: int, sequence: OccurrenceSequence) -> int:
        return self._in_range(sequence, sequence.mask(first, count), first, count)

    def _meet_later(
        self,
        entry: DailyEntry,
        lags: range,
        starters: list[DailyEntry],
        first: Day,
        count: int,
        starting: Callable[[OccurrenceSequence], int],
    ) -> list[DailyEntry]:
        b, holder, stop, missed = entry.owner, entry.sequence, first + count, []
        held = holder.mask_after(first, count, lags)
        for starter in starters:
            sequence = starter.sequence
            if hits := starting(sequence) & held:
                self._found.record(starter.owner, sequence, b, holder, (first + lowest(hits)) * DAY + sequence.opens)
            else:
                missed.append(starter)
        settled, period, last = (
            max(holder.settled + lags[-1], self._first_day + 1),
            holder.period,
            holder.last + lags[-1],
        )
        return [
            each
            for each in missed
            if not self._found.is_known_before(each.owner, b, stop * DAY)
            and stop <= min(last, each.sequence.last)
            and stop < max(settled, each.sequence.settled) + lcm(period, each.sequence.period)
        ]

    def in_progress_during(self, owner: ComparedSeries, single: OccurrenceSequence) -> list[tuple[_Owned, Instant]]:
        """Each with the start of its first occurrence that overlaps the single one."""
        start, found = single.first * DAY + single.opens, []
        end = start + single.length
        for _, _, near_days, other, sequence in self._index.in_progress_during(owner, single):
            first, stop = (start - sequence.opens - sequence.length) // DAY + 1, (end - 1 - sequence.opens) // DAY + 1
            if first >= stop:
                continue
            if first >= self._first_day and stop <= self.near_stop:
                days = near_days >> first - self._first_day & ones(stop - first)
            else:
                days = sequence.mask(first, stop - first)
            if days:
                found.append(((other, sequence), (first + lowest(days)) * DAY + sequence.opens))
        return found


def _held_times(sequence: OccurrenceSequence) -> list[tuple[range, int, int]]:
    """(lags, opens, closes): an occurrence holds those times of day that many days after its start. None is twice."""
    opens, reach = sequence.opens, sequence.reach
    if reach <= DAY:
        return [(range(1), opens, reach)]
    cuts = sorted({0, opens, reach % DAY, DAY})
    bands = [(range(low < opens, (reach - 1 - low) // DAY + 1), low, high) for low, high in pairwise(cuts)]
    return [band for band in bands if band[0]]
