"""Finds the once-a-day sequences that could meet a span, without trying each.

A set of sequences is the bits of an integer. Each aspect (hours, phases, season, dates, side) gives the
set that agrees with the span in that, and the candidates are what all have in common.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from calendars.recurrence import (
    PHASES,
    WHOLE_YEAR,
    DatesOfYear,
    between,
    ones,
    phases_after,
    positions,
    season_after,
    season_of,
)
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ANY_SIDE, ComparedSeries
from calendars.time import DAY, HOUR, Day

# So few are quicker to try than to sort out.
_FEW = 48
_PAGE_DAYS = 64
_PAGES = 1024


class DailyEntry(NamedTuple):
    """A sequence with masks of its days in the first years: those with a start in the check's range, and all."""

    starting: int
    phases: int
    days: int
    owner: ComparedSeries
    sequence: OccurrenceSequence


class _Aspect:
    """Each entry has a mask, such as of its phases. Entries with the same mask are looked at together."""

    def __init__(self, masks: Iterable[int]) -> None:
        self._entries: defaultdict[int, int] = defaultdict(int)
        for position, mask in enumerate(masks):
            self._entries[mask] |= 1 << position
        self._known: dict[int, int] = {}

    def meeting(self, wanted: int) -> int:
        if wanted not in self._known:
            self._known[wanted] = sum(entries for mask, entries in self._entries.items() if mask & wanted)
        return self._known[wanted]


class DailyIndex:
    """Its answers hold all that can meet, and some that cannot."""

    def __init__(self, entries: Iterable[DailyEntry], first_day: Day) -> None:
        self._entries = sorted(entries, key=lambda entry: entry.sequence.opens)
        self._sequences = [entry.sequence for entry in self._entries]
        self._times = [sequence.opens for sequence in self._sequences]
        self._first_day = first_day

    def starting_in(self, holder: DailyEntry, lags: range, opens: int, closes: int) -> list[DailyEntry]:
        """Those that start between two times of day, that many days after one of the holder's."""
        low, high = bisect_left(self._times, opens), bisect_left(self._times, closes)
        sequence, phases = holder.sequence, phases_after(holder.phases, lags)
        if high - low <= _FEW and not self._seasons_pay:
            return [entry for entry in self._entries[low:high] if entry.phases & phases]
        in_phase, in_season = self._starts
        found = in_phase.meeting(phases) & in_season.meeting(season_after(self._season(sequence), lags[0], lags[-1]))
        found &= self._rivals(holder.owner, sequence)
        return [self._entries[low + position] for position in positions(found >> low & ones(high - low))]

    def in_progress_during(self, owner: ComparedSeries, single: OccurrenceSequence) -> list[DailyEntry]:
        if not self._entries:
            return []
        in_hours, in_phase, in_season = self._in_progress
        lags = _lags(single)
        found = in_hours.meeting(_hours(single)) & in_phase.meeting(phases_after(1 << single.first % PHASES, lags))
        found &= in_season.meeting(season_after(season_of(single.first), 0, lags[-1])) & self._rivals(owner, single)
        return [self._entries[position] for position in positions(found)]

    def _rivals(self, owner: ComparedSeries, sequence: OccurrenceSequence) -> int:
        """Those on other sides that neither end before it begins nor begin after it ends."""
        at_dates, on_sides = self._places
        return at_dates.meeting(self._pages(sequence)) & on_sides.meeting(
            -1 if owner.side == ANY_SIDE else ~_side(owner)
        )

    @cached_property
    def _starts(self) -> tuple[_Aspect, _Aspect]:
        return _Aspect(entry.phases for entry in self._entries), _Aspect(map(self._season, self._sequences))

    @cached_property
    def _in_progress(self) -> tuple[_Aspect, _Aspect, _Aspect]:
        return (
            _Aspect(map(_hours, self._sequences)),
            _Aspect(phases_after(entry.phases, _lags(entry.sequence)) for entry in self._entries),
            _Aspect(season_after(self._season(each), 0, _lags(each)[-1]) for each in self._sequences),
        )

    @cached_property
    def _places(self) -> tuple[_Aspect, _Aspect]:
        return _Aspect(map(self._pages, self._sequences)), _Aspect(_side(entry.owner) for entry in self._entries)

    @cached_property
    def _seasons_pay(self) -> bool:
        """Whether enough time is taken by what keeps to dates of the year."""
        dated = (each for each in self._sequences if any(isinstance(days, DatesOfYear) for days, _ in each.day_sets))
        return sum(each.length for each in dated) > 100 * DAY

    def _season(self, sequence: OccurrenceSequence) -> int:
        return sequence.season_from(self._first_day - len(_lags(sequence))) if self._seasons_pay else WHOLE_YEAR

    def _pages(self, sequence: OccurrenceSequence) -> int:
        first, last = (
            (sequence.first - self._first_day) // _PAGE_DAYS,
            (sequence.final_day - self._first_day) // _PAGE_DAYS,
        )
        return (2 << min(max(last, 0), _PAGES)) - (1 << min(max(first, 0), _PAGES))


def _side(owner: ComparedSeries) -> int:
    return 1 << owner.side - ANY_SIDE


def _lags(sequence: OccurrenceSequence) -> range:
    return range((sequence.reach - 1) // DAY + 1)


def _hours(sequence: OccurrenceSequence) -> int:
    hours = between(sequence.opens // HOUR, (sequence.reach - 1) // HOUR + 1, 48)
    return (hours | hours >> 24) & ones(24)
