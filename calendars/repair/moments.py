"""Finds, on some sampled days, the sets of options that would be in progress at one moment.

Days on which the same series occur look alike, so a few stand for all time. On each, every option of every meeting is
laid out at once, and a sweep from midnight to midnight notes what is in progress just before something ends:

                     17:30   18:00   18:30   19:00   19:30
    Choir, earlier     |---------------|
    Choir, unmoved             |---------------|
    Choir, later                       |---------------|
    Board, unmoved                     |---------------|

    before 18:30: {Choir earlier, Choir unmoved}      before 19:00: {Choir unmoved, Choir later, Board}

Before 19:30 nothing has started since the last set, so that moment adds nothing. Whatever the sampled days leave out
makes the model too loose, which the check then shows, and never too tight.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Details, Series
from calendars.recurrence import lowest, ones, smear
from calendars.repair.constraints import Constraint, Role
from calendars.repair.options import Meeting, Option
from calendars.sequences import OccurrenceSequence, change_days, sequences_of, split_days
from calendars.solver import NEAR_DAYS
from calendars.time import DAY, Day, Instant, Scope, Zone
from calendars.timesets import Window

_MOST_TYPICAL_DAYS = 120
# If it takes more steps than this to sort the days into kinds, the first two weeks are taken as typical.
_MOST_STEPS = 2_000_000
_FALLBACK_DAYS = 14
# No day this near to a clock change, or to the start of the plan, is typical.
_UNUSUAL_DAYS = 3
# Past this many masks, comparing each with all others costs more than the spare rows do.
_MOST_COMPARED = 2000

# The start and end of each of some occurrences.
_Spans: TypeAlias = list[tuple[Instant, Instant]]
# When each option is in progress in each role, within one group. None stands for an outside time.
_Layout: TypeAlias = defaultdict[tuple[Option | None, Role], _Spans]


class Presence(NamedTuple):
    """Something that can be in progress at a moment: an option in one role, or with no option an outside time."""

    option: Option | None
    role: Role
    # Where an option's occurrences overlap each other they count twice, so they lie in different layers.
    layer: int


class _Period(NamedTuple):
    start: Instant
    end: Instant

    def widened(self, before: int, after: int) -> "_Period":
        return _Period(self.start - before, self.end + after)


class _Track(NamedTuple):
    """Some occurrences of one copy of a meeting, which have the same details."""

    copy: Series
    details: Details
    spans: _Spans


class _MeetingDay(NamedTuple):
    """The occurrences of an unmoved meeting that a move could bring into a sampled day."""

    meeting: Meeting
    tracks: list[_Track]
    # Whether each option's times are these plus its shift. Near a clock change or the plan's start they may not be.
    is_regular: bool


class Moments:
    """The fullest moments of one constraint, on the days that were sampled so far."""

    def __init__(self, constraint: Constraint, meetings: Sequence[Meeting], scope: Scope) -> None:
        self._constraint = constraint
        self._scope = scope
        self._meetings = [meeting for meeting in meetings if self._takes_part(meeting)]
        shifts = (abs(move.shift) for meeting in self._meetings for move in meeting.moves)
        self._longest_shift = max(shifts, default=0)
        self._sequences: dict[Option, list[tuple[Series, OccurrenceSequence]]] = {}
        self._days: set[Day] = set()
        self._patterns: set[Hashable] = set()
        self._bit_of: dict[Presence, int] = {}
        self.presences: list[Presence] = []
        # A mask for each moment: bit n is set if presences[n] is in progress then.
        self.masks: set[int] = set()

    def _takes_part(self, meeting: Meeting) -> bool:
        return any(
            self._constraint.roles(copy, option.details_after(part.details))
            for copy in meeting.copies
            for part in copy.parts
            for option in meeting.representative_options
        )

    def add_typical_days(self, seconds_left: Callable[[], float]) -> None:
        """Samples the typical days, fullest first, while time lasts."""
        for day in self._typical_days():
            self.add_day(day)
            if seconds_left() <= 0:
                return

    def _typical_days(self) -> list[Day]:
        """The first day of each combination of sequences in the first years, unless a fuller one contains it."""
        first = self._scope.since // DAY + _UNUSUAL_DAYS
        count = min(NEAR_DAYS, self._scope.until // DAY - first)
        sequences = [sequence for meeting in self._meetings for _, sequence in self._sequences_of(meeting.unmoved)]
        if count <= 0:
            return []
        zones = frozenset(sequence.part.zone for sequence in sequences)
        usual_day_mask = ones(count) & ~_days_near_clock_changes(zones, first, count)
        start_days = (
            (sequence.days_with_starts(first, count) & usual_day_mask, number)
            for number, sequence in enumerate(sequences)
        )
        try:
            kinds_of_day = split_days(start_days, Budget(_MOST_STEPS))
        except WorkLimitError:
            return list(range(first, first + min(_FALLBACK_DAYS, count)))
        # From a mask of the sequences that start together to a mask of the days on which they do.
        day_masks = {sum(1 << number for number in numbers): day_mask for day_mask, numbers in kinds_of_day}
        sequence_masks = maximal(day_masks.keys())[:_MOST_TYPICAL_DAYS]
        return [first + lowest(day_masks[sequence_mask]) for sequence_mask in sequence_masks]

    def add_day(self, day: Day) -> None:
        """Samples that day in UTC, unless it or its like was sampled before."""
        if day in self._days:
            return
        self._days.add(day)
        period = _Period(max(day * DAY, self._scope.since), min((day + 1) * DAY, self._scope.until))
        meeting_days = [self._meeting_day(meeting, period) for meeting in self._meetings]
        present = [meeting_day for meeting_day in meeting_days if meeting_day.tracks]

        pattern = self._pattern_of(present, period)
        if pattern in self._patterns:
            return
        if pattern is not None:
            self._patterns.add(pattern)

        layouts = self._lay_out(present, period)
        for side, outside_time in self._constraint.outside_times.items():
            spans = outside_time.over(Window(day, 1, Budget(MAX_SET_STEPS))).spans()
            # An outside time belongs to no room or person, and None stands where an option would.
            role = Role(group=None, side=side)
            layouts[role.group][None, role] = list(spans)
        for layout in layouts.values():
            self._sweep(layout, period)

    def _meeting_day(self, meeting: Meeting, period: _Period) -> _MeetingDay:
        sequences = [sequence for _, sequence in self._sequences_of(meeting.unmoved)]
        margin = self._longest_shift + max((sequence.length for sequence in sequences), default=0)
        around = period.widened(margin + DAY, margin + DAY)
        zones = {sequence.part.zone for sequence in sequences}
        is_near_change = any(_has_clock_change(zone, around) for zone in zones)
        is_near_start = period.start - margin < self._scope.since
        if meeting.moves and (is_near_change or is_near_start):
            # These only tell whether the meeting occurs nearby, so a generous range does no harm. Each option's own
            # times are worked out later.
            tracks = self._tracks(meeting.unmoved, around.widened(before=7 * DAY, after=0))
            return _MeetingDay(meeting, tracks, is_regular=False)
        tracks = self._tracks(meeting.unmoved, period.widened(self._longest_shift, self._longest_shift))
        return _MeetingDay(meeting, tracks, is_regular=True)

    def _pattern_of(self, present: list[_MeetingDay], period: _Period) -> Hashable | None:
        """A key that is equal for days with the same moments, as a summer day is a winter day an hour earlier in UTC.

        It is None if the hour matters: with outside times, irregular shifts, or an option that midnight may cut.
        """
        if self._constraint.outside_times or not present:
            return None
        if not all(meeting_day.is_regular for meeting_day in present):
            return None
        tracks = [(meeting_day.meeting, track) for meeting_day in present for track in meeting_day.tracks]
        earliest = min(start for _, track in tracks for start, _ in track.spans)
        latest = max(end for _, track in tracks for _, end in track.spans)
        if earliest - self._longest_shift < period.start or latest + self._longest_shift > period.end:
            return None
        return tuple(
            (meeting, track.details, start - earliest, end - earliest)
            for meeting, track in tracks
            for start, end in track.spans
        )

    def _lay_out(self, present: list[_MeetingDay], period: _Period) -> defaultdict[str | None, _Layout]:
        """For each group, when each option would be in progress."""
        layouts: defaultdict[str | None, _Layout] = defaultdict(lambda: defaultdict(list))
        for meeting_day in present:
            for option in meeting_day.meeting.options:
                if meeting_day.is_regular:
                    tracks = [_moved(track, option) for track in meeting_day.tracks]
                else:
                    tracks = self._tracks(option, period)
                for track in tracks:
                    for role in self._constraint.roles(track.copy, track.details):
                        layouts[role.group][option, role] += track.spans
        return layouts

    def _tracks(self, option: Option, period: _Period) -> list[_Track]:
        """The option's occurrences that are in progress at some time of the period."""
        tracks = []
        for copy, sequence in self._sequences_of(option):
            starts = sequence.starts(period.start - sequence.length + 1, period.end)
            spans = [(start, start + sequence.length) for start in starts]
            if spans:
                tracks.append(_Track(copy, sequence.part.details, spans))
        return tracks

    def _sequences_of(self, option: Option) -> list[tuple[Series, OccurrenceSequence]]:
        """The sequences after the move, each with the copy from before it, which is what selectors know."""
        if option not in self._sequences:
            self._sequences[option] = [
                (copy, sequence)
                for copy, moved in zip(option.copies, option.series, strict=True)
                for part in moved.parts
                for sequence in sequences_of(part, self._scope.since, self._constraint.gap)
            ]
        return self._sequences[option]

    def _sweep(self, layout: _Layout, period: _Period) -> None:
        """Notes a mask wherever something ends, if anything has started since the last."""
        starting: defaultdict[Instant, int] = defaultdict(int)
        ending: defaultdict[Instant, int] = defaultdict(int)
        for (option, role), spans in layout.items():
            for layer, start, end in _layered(spans):
                if start < period.end and end > period.start:
                    bit = self._bit(Presence(option, role, layer))
                    starting[max(start, period.start)] |= bit
                    ending[min(end, period.end)] |= bit
        running = 0
        has_grown = False
        for time in sorted(starting.keys() | ending.keys()):
            if time in ending:
                if has_grown:
                    self.masks.add(running)
                running &= ~ending[time]
                has_grown = False
            if time in starting:
                running |= starting[time]
                has_grown = True

    def _bit(self, presence: Presence) -> int:
        if presence not in self._bit_of:
            self._bit_of[presence] = 1 << len(self.presences)
            self.presences.append(presence)
        return self._bit_of[presence]


def _moved(track: _Track, option: Option) -> _Track:
    spans = [(start + option.shift, end + option.shift) for start, end in track.spans]
    return _Track(track.copy, option.details_after(track.details), spans)


def _layered(spans: _Spans) -> Iterator[tuple[int, Instant, Instant]]:
    """Gives each span as (layer, start, end), in the lowest layer in which it overlaps no other."""
    # Spans with one start are copies of one occurrence, and the longest stands for them.
    end_by_start = dict(sorted(spans))
    layer_ends: dict[int, Instant] = {}
    for start, end in end_by_start.items():
        layer = 0
        while layer in layer_ends and layer_ends[layer] > start:
            layer += 1
        layer_ends[layer] = end
        yield layer, start, end


def _has_clock_change(zone: Zone, period: _Period) -> bool:
    _, first_stretch_end, _ = next(zone.stretches(period.start, period.end))
    return first_stretch_end < period.end


@lru_cache(maxsize=64)
def _days_near_clock_changes(zones: frozenset[Zone], first: Day, count: int) -> int:
    """A mask of the `count` days from `first` on."""
    days = 0
    for zone in zones:
        for change in zone.changes_from(first * DAY):
            days |= change_days(zone, change, True).mask(first - _UNUSUAL_DAYS, count + 2 * _UNUSUAL_DAYS)
    # That mask starts 3 days early. So its bits n to n + 6 are the days from 3 before day n to 3 after it.
    return smear(days, 2 * _UNUSUAL_DAYS)


def maximal(masks: Iterable[int]) -> list[int]:
    """The masks that lie within no other, fullest first. Of very many, some are kept that do."""
    kept: list[int] = []
    for mask in sorted(masks, key=lambda mask: (-mask.bit_count(), mask)):
        if len(kept) > _MOST_COMPARED or not any(mask & fuller == mask for fuller in kept):
            kept.append(mask)
    return kept


def half_of(seconds_left: Callable[[], float]) -> Callable[[], float]:
    """A countdown that ends when half of the time that is left now has passed. Sampling must leave time to solve."""
    reserve = seconds_left() / 2
    return lambda: seconds_left() - reserve
