"""Sorts the parts of series into the groups within which they are compared."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import gcd

from calendars.limits import WorkLimitError
from calendars.model import Meetings, Part, Recurrence, Series, SeriesPart, Share, Sharing, Single
from calendars.recurrence import Freq
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.solver.fixed_delay import without_overlaps_by_delay
from calendars.time import DAY, MINUTE, Instant, Scope

ANY_SIDE = -1


@dataclass(eq=False)
class ComparedSeries:
    """The sequences with which one series takes part in one group."""

    series: Series
    sequences: list[OccurrenceSequence]
    # With `per`: the location, attendee or resource that the group shares.
    shared: str | None
    in_part: bool
    side: int
    # Copies of one meeting in several calendars have one number.
    meeting: int
    # Orders a group, by meeting first.
    rank: int
    # What made its group, for a second check that compares in the same way.
    sharing: Sharing

    @cached_property
    def short_rule(self) -> Recurrence | None:
        """Its recurrence, if it has just one and that repeats by the week or sooner."""
        parts = {id(each.part): each.part for each in self.sequences if isinstance(each.part, Recurrence)}
        only = next(iter(parts.values())) if len(parts) == 1 else None
        return only if only and only.rule.freq <= Freq.WEEKLY and not only.exrules else None

    @cached_property
    def has_exceptions(self) -> bool:
        """Whether, from its first coming occurrence on, any is left out, moved or added."""
        recurrence, begin = self.short_rule, self.bounds[0]
        if recurrence is None or any(each.part is not recurrence for each in self.sequences):
            return True
        return any(end + recurrence.shift > begin - DAY for _, end in recurrence.skipped)

    @cached_property
    def tick(self) -> int:
        """A minute if all its starts and ends are on whole minutes, else a second."""
        return 1 if any(gcd(each.origin, each.step, each.length) % MINUTE for each in self.sequences) else MINUTE

    @cached_property
    def bounds(self) -> tuple[Instant, Instant]:
        """No occurrence starts before the first or ends after the second."""
        start = min(each.first * DAY + each.opens for each in self.sequences)
        return start, max(each.last * DAY + each.reach for each in self.sequences)

    def competes_with(self, other: "ComparedSeries") -> bool:
        """Whether their overlap is a conflict: not within one side, nor between copies of one meeting."""
        if self.side == other.side != ANY_SIDE or (self.in_part and other.in_part):
            return False
        return self.meeting != other.meeting or self.series is other.series


@dataclass(slots=True, eq=False)
class OwnedSequence:
    """A sequence, with the series that it belongs to."""

    owner: ComparedSeries
    sequence: OccurrenceSequence


@dataclass(slots=True, eq=False)
class OwnedOccurrence(OwnedSequence):
    """One occurrence of a series' sequence."""

    start: Instant
    end: Instant


def are_one_if_simultaneous(a: OwnedSequence, b: OwnedSequence) -> bool:
    """Whether starts of the two on one instant are one occurrence. In a series they are, unless one is an edit."""
    if a.owner.series is not b.owner.series:
        return False
    if a.sequence is b.sequence:
        return True
    parts = a.sequence.part, b.sequence.part
    return not any(isinstance(part, Single) and part.edited for part in parts)


class Groups:
    """The groups that `sharing` makes, or a single one without it. Only series with a time to come are in them.

    With `between`, a part is compared only with those of other sides. One that is on several sides is one
    event, compared with everything.
    """

    def __init__(
        self, sides: Sequence[Iterable[SeriesPart]], scope: Scope, sharing: Sharing | None, *, between: bool
    ) -> None:
        self.scope, self._sharing = scope, sharing or Sharing()
        self._meetings = Meetings()
        self._groups: defaultdict[str | None, dict[tuple[Series, int, bool], ComparedSeries]] = defaultdict(dict)
        self._first_shares: dict[str | None, Share] = {}
        # The series that could not be turned into sequences within the work limit.
        self.too_intricate: list[Series] = []
        if between:
            for series, part, side in _with_sides(sides):
                self._add(series, part, side)
        else:
            for series, part in chain.from_iterable(sides):
                self._add(series, part, ANY_SIDE)
        for group in self._groups.values():
            for compared in group.values():
                compared.sequences = without_overlaps_by_delay(compared.sequences, scope)

    def __iter__(self) -> Iterator[list[ComparedSeries]]:
        keys = sorted(self._groups, key=lambda key: self._first_shares[key].rank)
        groups = (list(self._groups[key].values()) for key in keys)
        return (group for group in groups if not all(member.in_part for member in group))

    def __len__(self) -> int:
        return len(self._groups)

    @property
    def meetings(self) -> int:
        """How many take part, past ones too."""
        return len(self._meetings)

    def _add(self, series: Series, part: Part, side: int) -> None:
        values = self._sharing.values(part.details)
        if not values:
            return
        meeting = self._meetings.number_of(series)
        try:
            sequences = sequences_of(part, self.scope.since, self.scope.gap)
        except WorkLimitError:
            self.too_intricate.append(series)
            return
        if not sequences:
            return
        for key, share in values.items():
            group, in_part = self._groups[key], share.in_part
            if (series, side, in_part) not in group:
                shared = self._first_shares.setdefault(key, share).spelling
                rank = meeting << 32 | len(group)
                group[series, side, in_part] = ComparedSeries(
                    series, [], shared, in_part, side, meeting, rank, self._sharing
                )
            group[series, side, in_part].sequences += sequences


def _with_sides(sides: Sequence[Iterable[SeriesPart]]) -> Iterable[tuple[Series, Part, int]]:
    placed: dict[tuple[Series, int], tuple[Series, Part, int]] = {}
    for side, parts in enumerate(sides):
        for series, part in parts:
            key = series, id(part)
            placed[key] = series, part, ANY_SIDE if key in placed else side
    return placed.values()
