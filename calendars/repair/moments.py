"""Finds, on chosen days, the sets of options that would be in progress at one moment.

Days on which the same series occur look alike, so a few stand for all time. Whatever they leave out makes the
model too loose, which the check then shows, and never too tight.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Details, Series
from calendars.recurrence import lowest, ones, smear
from calendars.repair.constraints import Constraint, Role
from calendars.repair.options import Option, unlike_in_details
from calendars.sequences import OccurrenceSequence, change_days, sequences_of, split_days
from calendars.solver import NEAR_DAYS
from calendars.time import DAY, Day, Instant, Scope, Zone
from calendars.timesets import Window

_MOST_DAYS = 120
_MOST_STEPS = 2_000_000

# An option, or the side of a outside_time; its role; and which of its occurrences it is, where they overlap each other.
Presence: TypeAlias = tuple[Option | int, Role, int]
_Spans: TypeAlias = list[tuple[Instant, Instant]]
_Track: TypeAlias = tuple[Series, Details, _Spans]


class Moments:
    """Of one rule, among meetings that each come as their options, with the one of no move first."""

    def __init__(self, constraint: Constraint, meetings: Sequence[list[Option]], scope: Scope) -> None:
        self._constraint, self._scope = constraint, scope
        self._meetings = [each for each in meetings if self._takes_part(each)]
        self._tracks = lru_cache(maxsize=None)(self._find_tracks)
        self._reach = max((abs(option.shift) for each in self._meetings for option in each), default=0)
        self._bits: dict[Presence, int] = {}
        self._seen: set[object] = set()
        self.days: set[Day] = set()
        # Each set as a mask of positions in `presences`.
        self.presences: list[Presence] = []
        self.sets: set[int] = set()

    def _takes_part(self, options: list[Option]) -> bool:
        variants = unlike_in_details(options)
        parts = ((series, part.details) for series in options[0].copies for part in series.parts)
        return any(
            self._constraint.roles(series, option.details_after(details))
            for series, details in parts
            for option in variants
        )

    def _find_tracks(self, option: Option) -> list[tuple[Series, OccurrenceSequence]]:
        copies = zip(option.copies, option.series, strict=True)
        since, gap = self._scope.since, self._constraint.gap
        return [(old, each) for old, new in copies for part in new.parts for each in sequences_of(part, since, gap)]

    def add_typical_days(self, seconds_left: Callable[[], float]) -> None:
        """One for each of the largest combinations of series in the first years, while time lasts."""
        first = self._scope.since // DAY + 3
        count = min(NEAR_DAYS, self._scope.until // DAY - first)
        sequences = [each for options in self._meetings for _, each in self._tracks(options[0])]
        if count <= 0:
            return
        usual = ones(count) & ~_near_changes(frozenset(each.part.zone for each in sequences), first, count)
        rows = ((each.days_with_starts(first, count) & usual, number) for number, each in enumerate(sequences))
        try:
            classes = split_days(rows, Budget(_MOST_STEPS))
        except WorkLimitError:
            classes = [(1 << day, [day]) for day in range(min(14, count))]
        members = {sum(1 << number for number in numbers): days for days, numbers in classes}
        for largest in maximal(members)[:_MOST_DAYS]:
            self.add_day(first + lowest(members[largest]))
            if seconds_left() <= 0:
                return

    def add_day(self, day: Day) -> None:
        if day in self.days:
            return
        self.days.add(day)
        low, high = max(day * DAY, self._scope.since), min((day + 1) * DAY, self._scope.until)
        present = [
            (options, spans) for options in self._meetings if (spans := self._usual_spans(options, low, high)) != []
        ]
        if not self._constraint.outside_times and self._is_like_an_earlier(present, low, high):
            return
        groups: defaultdict[str | None, defaultdict[tuple[Option | int, Role], _Spans]] = defaultdict(
            lambda: defaultdict(list)
        )
        for options, usual in present:
            for option in options:
                shift = option.shift if usual else 0
                for series, details, own in usual or self._spans(option, low, high):
                    for role in self._constraint.roles(series, option.details_after(details) if usual else details):
                        groups[role.group][option, role] += [(start + shift, end + shift) for start, end in own]
        for side, outside_time in self._constraint.outside_times.items():
            groups[None][side, Role(None, side)] = list(
                outside_time.over(Window(day, 1, Budget(MAX_SET_STEPS))).spans()
            )
        for group in groups.values():
            self._sweep(group, low, high)

    def _is_like_an_earlier(self, present: list[tuple[list[Option], list[_Track] | None]], low: int, high: int) -> bool:
        """A day in summer is one in winter an hour earlier, unless midnight cuts them."""
        spans = [
            (options[0], details, *span) for options, own in present for _, details, each in own or () for span in each
        ]
        if not all(own for _, own in present) or not spans:
            return False
        origin, end = min(span[2] for span in spans), max(span[3] for span in spans)
        if origin - self._reach < low or end + self._reach > high:
            return False
        likeness = tuple((option, details, start - origin, stop - origin) for option, details, start, stop in spans)
        is_seen = likeness in self._seen
        self._seen.add(likeness)
        return is_seen

    def _usual_spans(self, options: list[Option], low: Instant, high: Instant) -> list[_Track] | None:
        """Those without a move. None where a shift is more than an addition: near a clock change, or the start."""
        tracks = self._tracks(options[0])
        margin = self._reach + max((each.length for _, each in tracks), default=0)
        zones = {each.part.zone for _, each in tracks}
        is_calm = not any(_changes_within(zone, low - margin - DAY, high + margin + DAY) for zone in zones)
        if options[1:] and not (is_calm and low - margin >= self._scope.since):
            return None if self._spans(options[0], low - margin - 8 * DAY, high + margin + DAY) else []
        return self._spans(options[0], low - self._reach, high + self._reach)

    def _spans(self, option: Option, low: Instant, high: Instant) -> list[_Track]:
        return [
            (series, each.part.details, spans)
            for series, each in self._tracks(option)
            if (spans := [(start, start + each.length) for start in each.starts(low - each.length + 1, high)])
        ]

    def _sweep(self, group: dict[tuple[Option | int, Role], _Spans], low: Instant, high: Instant) -> None:
        starting: defaultdict[Instant, int] = defaultdict(int)
        ending: defaultdict[Instant, int] = defaultdict(int)
        for (option, role), spans in group.items():
            for layer, start, end in _layered(spans):
                if start < high and end > low:
                    if (presence := (option, role, layer)) not in self._bits:
                        self._bits[presence] = 1 << len(self.presences)
                        self.presences.append(presence)
                    starting[max(start, low)] |= self._bits[presence]
                    ending[min(end, high)] |= self._bits[presence]
        running, has_grown = 0, False
        for time in sorted(starting.keys() | ending.keys()):
            if time in ending:
                if has_grown:
                    self.sets.add(running)
                running, has_grown = running & ~ending[time], False
            if time in starting:
                running, has_grown = running | starting[time], True


def _layered(spans: _Spans) -> Iterator[tuple[int, Instant, Instant]]:
    """Spans of one layer do not overlap. Those with one start are one occurrence."""
    ends: list[Instant] = []
    for start, end in dict(sorted(spans)).items() if spans[1:] else spans:
        layer = next((number for number, each in enumerate(ends) if each <= start), len(ends))
        ends[layer : layer + 1] = [end]
        yield layer, start, end


def _changes_within(zone: Zone, low: Instant, high: Instant) -> bool:
    return next(zone.stretches(low, high))[1] < high


@lru_cache(maxsize=64)
def _near_changes(zones: frozenset[Zone], first: Day, count: int) -> int:
    days = 0
    for zone in zones:
        for change in zone.changes_from(first * DAY):
            days |= change_days(zone, change, True).mask(first - 3, count + 6)
    return smear(days, 6)


def maximal(masks: Iterable[int]) -> list[int]:
    """Those that lie within no other, largest first."""
    kept: list[int] = []
    for mask in sorted(masks, key=lambda mask: (-mask.bit_count(), mask)):
        if len(kept) > 2000 or not any(mask & other == mask for other in kept):
            kept.append(mask)
    return kept
