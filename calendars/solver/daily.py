"""Finds the first overlaps among sequences that start once a day at most.

Two occurrences overlap when one, the starter, starts while the other, the holder, is running. The days on which a
sequence starts are the bits of a mask, so one AND answers that for 28 years. With day 0 on the left:

    Choir, Mondays 18:00-20:00       running at 19:00   1000000 1000000
    Board, every other Monday 19:00  starting at 19:00  0000000 1000000    first overlap: day 7

An occurrence can run past midnight. A "lag" is a number of days since the day on which it started: a shift from 22:00
to 06:00 holds the late evening at lag 0, and the early morning at lag 1.

A daily sequence starts `opens` seconds after midnight in UTC, and ends `reach` seconds after that same midnight.
The first 28 years, called "near", settle most pairs. The others go on 400 years at a time, until they meet, one of
them ends, the gcd partition of their days keeps them apart, or their joint period is through.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from math import lcm

from calendars.recurrence import lowest, ones
from calendars.sequences import OccurrenceSequence, with_zone_days_joined
from calendars.solver.groups import OwnedOccurrence, OwnedSequence
from calendars.solver.index import DailyEntry, DailyIndex, HeldTime
from calendars.solver.overlap import FirstOverlaps
from calendars.solver.pair import NEAR_DAYS, days_never_meet
from calendars.time import CYCLE_DAYS, DAY, Day, Instant

# A holder with more lags than this is a long one.
_FEW_LAGS = 2
_SAME_DAY = range(1)


@dataclass(slots=True)
class _Unsettled:
    """Starters whose time of day the holder holds at those lags, but that it has met on no day so far."""

    holder: DailyEntry
    lags: range
    starters: list[DailyEntry]


class DailySweep:
    """Records in `found` the overlaps that begin from `since` up to `until`. Search the near years first."""

    def __init__(
        self, sequences: Iterable[OwnedSequence], since: Instant, until: Instant, found: FirstOverlaps
    ) -> None:
        self._since = since
        self._until = until
        self._found = found
        self._days = range(since // DAY, (until - 1) // DAY + 1)
        self.near_days = self._days[:NEAR_DAYS]
        self._has_later_years = len(self._days) > NEAR_DAYS
        self.entries = self._entries_of(sequences)
        self._index = DailyIndex(self.entries, self._days.start)
        self._unsettled: list[_Unsettled] = []

    def _entries_of(self, sequences: Iterable[OwnedSequence]) -> list[DailyEntry]:
        entries = []
        for owned in sequences:
            sequence = owned.sequence
            days = sequence.mask(self.near_days.start, len(self.near_days))
            if days or self._may_run_outside_near_days(sequence):
                start_days = self._within_check(sequence, days, self.near_days)
                entries.append(DailyEntry(owned.owner, sequence, days, start_days, sequence.phases))
        return entries

    def _may_run_outside_near_days(self, sequence: OccurrenceSequence) -> bool:
        """Whether a sequence with no near day matters: an earlier start reaches the check, or it may have later days.

        This drops sequences whose day sets have no day in common, such as "1 July" and "on winter time".
        """
        if sequence.mask_after(self._days.start, 1, range(sequence.reach // DAY + 1)):
            return True
        if not self._has_later_years:
            return False
        # The sets that come from time zones are joined into one, since together they may rule out more than each does.
        # Compared with themselves, the sets are apart if two of them have no day in common.
        day_sets = with_zone_days_joined(sequence.day_sets)
        return not days_never_meet(day_sets, day_sets, _SAME_DAY, self.near_days.stop)

    def _within_check(self, sequence: OccurrenceSequence, mask: int, days: range) -> int:
        """Its mask of those days, less the first or last if that day's start is before `since` or from `until` on."""
        if mask & 1 and days[0] * DAY + sequence.opens < self._since:
            mask ^= 1
        if days[-1] * DAY + sequence.opens >= self._until:
            mask &= ones(len(days) - 1)
        return mask

    def search_near_years(self) -> None:
        """Tries each sequence as the holder, and keeps the pairs that may still meet for `search_later_years`."""
        for holder in self.entries:
            for held_time in _held_times(holder.sequence):
                starters = self._index.starting_in(holder, held_time)
                if starters:
                    self._meet_in_near_years(holder, held_time.lags, starters)

    def _meet_in_near_years(self, holder: DailyEntry, lags: range, starters: list[DailyEntry]) -> None:
        near = self.near_days
        held_days = holder.days if lags == _SAME_DAY else holder.sequence.mask_after(near.start, len(near), lags)
        may_meet_later = self._has_later_years and holder.sequence.last + lags[-1] >= near.stop
        unsettled = []
        for starter in starters:
            if not starter.owner.competes_with(holder.owner):
                continue
            is_own_series = starter.owner.series is holder.owner.series
            if is_own_series and starter.sequence.opens == holder.sequence.opens and 0 in lags:
                # At lag 0 the two are one occurrence, so only the other lags count.
                if len(lags) > 1:
                    self._meet_in_near_years(holder, lags[1:], [starter])
                continue
            shared_days = starter.start_days & held_days
            if shared_days:
                day = near.start + lowest(shared_days)
                self._found.record(starter, holder, day * DAY + starter.sequence.opens)
            elif may_meet_later and starter.sequence.last >= near.stop:
                unsettled.append(starter)
        if unsettled:
            self._unsettled.append(_Unsettled(holder, lags, unsettled))

    def search_later_years(self) -> None:
        """Takes the pairs that the near years left through 400 years at a time, until all are settled."""
        for first_day in range(self.near_days.stop, self._days.stop, CYCLE_DAYS):
            for pairs in self._unsettled:
                self._drop_met(pairs, first_day)
                self._drop_proved_apart(pairs, first_day)
            self._unsettled = [pairs for pairs in self._unsettled if pairs.starters]
            if not self._unsettled:
                return
            days = range(first_day, min(first_day + CYCLE_DAYS, self._days.stop))
            # One starter comes up with many holders, so its mask is kept.
            start_days_of = lru_cache(maxsize=2048)(partial(self._start_days, days))
            for pairs in self._unsettled:
                self._meet_in_later_years(pairs, days, start_days_of)
                self._drop_met(pairs, days.stop)
                self._drop_exhausted(pairs, days.stop)

    def _start_days(self, days: range, sequence: OccurrenceSequence) -> int:
        return self._within_check(sequence, sequence.mask(days.start, len(days)), days)

    def _meet_in_later_years(
        self, pairs: _Unsettled, days: range, start_days_of: Callable[[OccurrenceSequence], int]
    ) -> None:
        held_days = pairs.holder.sequence.mask_after(days.start, len(days), pairs.lags)
        missed = []
        for starter in pairs.starters:
            shared_days = start_days_of(starter.sequence) & held_days
            if shared_days:
                day = days.start + lowest(shared_days)
                self._found.record(starter, pairs.holder, day * DAY + starter.sequence.opens)
            else:
                missed.append(starter)
        pairs.starters = missed

    def _drop_met(self, pairs: _Unsettled, day: Day) -> None:
        """Drops the starters whose series has met the holder's before that day, through any of their sequences."""
        pairs.starters = [
            starter
            for starter in pairs.starters
            if not self._found.is_known_before(starter.owner, pairs.holder.owner, day * DAY)
        ]

    def _drop_proved_apart(self, pairs: _Unsettled, day: Day) -> None:
        """Drops the starters that the gcd partition of the days keeps from the holder, from that day on."""
        # A long holder may need many proofs. A look at the first 400 years is quicker, and settles most.
        if day == self.near_days.stop and len(pairs.lags) > _FEW_LAGS:
            return
        holder_days = with_zone_days_joined(pairs.holder.sequence.day_sets)
        pairs.starters = [
            starter
            for starter in pairs.starters
            if not days_never_meet(with_zone_days_joined(starter.sequence.day_sets), holder_days, pairs.lags, day)
        ]

    def _drop_exhausted(self, pairs: _Unsettled, day: Day) -> None:
        """Drops the starters for which nothing new comes from that day on: one has ended, or the two only repeat."""
        holder = pairs.holder.sequence
        last_held_day = holder.last + pairs.lags[-1]
        # The check's first day may have been searched only in part, so it is no part of a period.
        holder_repeats_from = max(holder.settled + pairs.lags[-1], self._days.start + 1)
        holder_period = holder.period

        def has_more(starter: OccurrenceSequence) -> bool:
            if day > min(last_held_day, starter.last):
                return False
            both_repeat_from = max(holder_repeats_from, starter.settled)
            return day < both_repeat_from + lcm(holder_period, starter.period)

        pairs.starters = [starter for starter in pairs.starters if has_more(starter.sequence)]

    def in_progress_during(self, single: OwnedOccurrence) -> list[OwnedOccurrence]:
        """The first occurrence of each sequence that overlaps the single one. Some that it cannot conflict with too."""
        overlapping = []
        for entry in self._index.in_progress_during(single):
            sequence = entry.sequence
            # An occurrence overlaps the single one if it starts on one of these days.
            first_day = (single.start - sequence.opens - sequence.length) // DAY + 1
            stop_day = (single.end - 1 - sequence.opens) // DAY + 1
            if first_day >= stop_day:
                continue
            days = self._mask(entry, first_day, stop_day)
            if days:
                start = (first_day + lowest(days)) * DAY + sequence.opens
                overlapping.append(OwnedOccurrence(entry.owner, sequence, start, start + sequence.length))
        return overlapping

    def _mask(self, entry: DailyEntry, first_day: Day, stop_day: Day) -> int:
        """Its days in that range, cut from the mask of the near days if that holds them."""
        near = self.near_days
        if near.start <= first_day and stop_day <= near.stop:
            return (entry.days >> (first_day - near.start)) & ones(stop_day - first_day)
        return entry.sequence.mask(first_day, stop_day - first_day)


def _held_times(sequence: OccurrenceSequence) -> list[HeldTime]:
    """The times of day that an occurrence holds, in pieces that do not overlap, each with its lags.

    Monday 22:00 to Wednesday 06:00 holds 00:00-06:00 at lags 1 and 2, 06:00-22:00 at lag 1, and the rest at 0 and 1.
    """
    start, end = sequence.opens, sequence.reach
    if end <= DAY:
        return [HeldTime(start, end, _SAME_DAY)]
    held_times = []
    for opens, closes in pairwise(sorted({0, start, end % DAY, DAY})):
        first_lag = 1 if opens < start else 0
        last_lag = (end - 1 - opens) // DAY
        if first_lag <= last_lag:
            held_times.append(HeldTime(opens, closes, range(first_lag, last_lag + 1)))
    return held_times
