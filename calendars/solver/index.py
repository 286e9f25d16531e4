"""Narrows down which once-a-day sequences could meet a given one, so that `daily` need not try every pair.

Here a set of sequences is a mask with one bit for each. Every aspect gives the set that agrees with the given sequence
in that aspect, and the candidates are what those sets have in common. For a holder on Mondays from 09:00 to 11:00:

                              Mondays 10:00   Tuesdays 10:00   Mondays 14:00
    starts at that time             1               1                0
    starts on such a day            1               0                1
    candidates                      1               0                0

The aspects are the time of day; the day's residue modulo 52 weeks, which tells its weekday and its turn in a rota; the
season, or days of the year; the dates from first to last; and the side. All of them err one way only: the candidates
hold every sequence that can conflict with the given one, and some that cannot.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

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
from calendars.solver.groups import ANY_SIDE, OwnedOccurrence, OwnedSequence
from calendars.time import DAY, HOUR, Day

# So few are quicker to try than to sort out.
_FEW_ENTRIES = 48
# Seasons are worked out only if the sequences that keep to dates of the year last longer than this together.
# The more of the year they take, the more of their pairs share a time of day, and only seasons tell those apart.
_LENGTH_WORTH_SEASONS = 100 * DAY
# Dates are told apart in blocks of days. The last block stands for all later ones too.
_BLOCK_DAYS = 64
_LAST_BLOCK = 1024
_ALL_BITS = -1


@dataclass(slots=True, eq=False)
class DailyEntry(OwnedSequence):
    """A sequence that starts once a day at most, with the masks by which it is compared."""

    # Its days in the first 28 years. Bit 0 is the first day of the check.
    days: int
    # The same, less a first or last day on which its start is outside the check's range.
    start_days: int
    # The residues modulo 52 weeks that its days can have. `recurrence` calls them phases.
    residues: int


@dataclass(slots=True)
class HeldTime:
    """On each day that is `lags` days after its start, an occurrence runs between two times of day, in seconds."""

    opens: int
    closes: int
    lags: range


class _Aspect:
    """One mask for each entry, such as of the hours in which it runs. Entries with equal masks are tried together."""

    def __init__(self, masks: Iterable[int]) -> None:
        self._entries_by_mask: defaultdict[int, int] = defaultdict(int)
        for position, mask in enumerate(masks):
            self._entries_by_mask[mask] |= 1 << position
        self._answers: dict[int, int] = {}

    def sharing(self, wanted: int) -> int:
        """The set of the entries whose mask has a bit in common with `wanted`."""
        if wanted not in self._answers:
            # Each entry is in one of the sets only, so their sum is their union.
            self._answers[wanted] = sum(entries for mask, entries in self._entries_by_mask.items() if mask & wanted)
        return self._answers[wanted]


class DailyIndex:
    """The entries of a check that begins on `first_day`, by time of day. An aspect is built when it is first needed."""

    def __init__(self, entries: Iterable[DailyEntry], first_day: Day) -> None:
        self._entries = sorted(entries, key=lambda entry: entry.sequence.opens)
        self._sequences = [entry.sequence for entry in self._entries]
        self._start_times = [sequence.opens for sequence in self._sequences]
        self._first_day = first_day

    def starting_in(self, holder: DailyEntry, held: HeldTime) -> list[DailyEntry]:
        """The entries that start at that time of day, less many that never do so on a day that the holder holds."""
        low = bisect_left(self._start_times, held.opens)
        high = bisect_left(self._start_times, held.closes)
        residues = phases_after(holder.residues, held.lags)
        if high - low <= _FEW_ENTRIES and not self._uses_seasons:
            return [entry for entry in self._entries[low:high] if entry.residues & residues]
        season = season_after(self._season(holder.sequence), held.lags[0], held.lags[-1])
        candidates = self._rivals(holder)
        candidates &= self._start_residues.sharing(residues)
        candidates &= self._start_seasons.sharing(season)
        at_that_time = (candidates >> low) & ones(high - low)
        return [self._entries[low + position] for position in positions(at_that_time)]

    def in_progress_during(self, single: OwnedOccurrence) -> list[DailyEntry]:
        """The entries that may be running at some time during an occurrence that does not recur."""
        if not self._entries:
            return []
        day = single.sequence.first
        lags = _running_lags(single.sequence)
        candidates = self._rivals(single)
        candidates &= self._running_hours.sharing(_hours_mask(single.sequence))
        candidates &= self._running_residues.sharing(phases_after(1 << (day % PHASES), lags))
        candidates &= self._running_seasons.sharing(season_after(season_of(day), 0, lags[-1]))
        return [self._entries[position] for position in positions(candidates)]

    def _rivals(self, given: OwnedSequence) -> int:
        """The set of the entries on other sides, less those that end long before it begins or begin long after."""
        side = given.owner.side
        other_sides = _ALL_BITS if side == ANY_SIDE else ~_side_bit(side)
        return self._sides.sharing(other_sides) & self._dates.sharing(self._blocks_mask(given.sequence))

    @cached_property
    def _start_residues(self) -> _Aspect:
        return _Aspect(entry.residues for entry in self._entries)

    @cached_property
    def _start_seasons(self) -> _Aspect:
        return _Aspect(map(self._season, self._sequences))

    @cached_property
    def _running_hours(self) -> _Aspect:
        return _Aspect(map(_hours_mask, self._sequences))

    @cached_property
    def _running_residues(self) -> _Aspect:
        return _Aspect(phases_after(entry.residues, _running_lags(entry.sequence)) for entry in self._entries)

    @cached_property
    def _running_seasons(self) -> _Aspect:
        return _Aspect(
            season_after(self._season(sequence), 0, _running_lags(sequence)[-1]) for sequence in self._sequences
        )

    @cached_property
    def _dates(self) -> _Aspect:
        return _Aspect(map(self._blocks_mask, self._sequences))

    @cached_property
    def _sides(self) -> _Aspect:
        return _Aspect(_side_bit(entry.owner.side) for entry in self._entries)

    @cached_property
    def _uses_seasons(self) -> bool:
        lengths = (sequence.length for sequence in self._sequences if _keeps_to_dates_of_year(sequence))
        return sum(lengths) > _LENGTH_WORTH_SEASONS

    def _season(self, sequence: OccurrenceSequence) -> int:
        """A mask of the days of the year on which it may start, from the earliest start that reaches the check."""
        if not self._uses_seasons:
            return WHOLE_YEAR
        return sequence.season_from(self._first_day - len(_running_lags(sequence)))

    def _blocks_mask(self, sequence: OccurrenceSequence) -> int:
        """The blocks of days from its first day to its last."""
        return ones(self._block_of(sequence.final_day) + 1) & ~ones(self._block_of(sequence.first))

    def _block_of(self, day: Day) -> int:
        block = (day - self._first_day) // _BLOCK_DAYS
        return min(max(block, 0), _LAST_BLOCK)


def _keeps_to_dates_of_year(sequence: OccurrenceSequence) -> bool:
    return any(isinstance(days, DatesOfYear) for days, _ in sequence.day_sets)


def _side_bit(side: int) -> int:
    """Sides are numbered from `ANY_SIDE` up, and bits from 0."""
    return 1 << (side - ANY_SIDE)


def _running_lags(sequence: OccurrenceSequence) -> range:
    """The days on which an occurrence is running, counted from that of its start."""
    return range((sequence.reach - 1) // DAY + 1)


def _hours_mask(sequence: OccurrenceSequence) -> int:
    """The hours of the day in which an occurrence is running, before midnight or after it."""
    two_days = between(sequence.opens // HOUR, (sequence.reach - 1) // HOUR + 1, 48)
    next_day = two_days >> 24
    return (two_days | next_day) & ones(24)
