"""Turns series into sequences, and sorts them into the groups within which they are compared.

Without `per` there is one group. With it there is one for each room, person or resource, and a series is in every
group that it names. An edit can give one occurrence another room, so it is the parts of a series that are sorted:

    Choir, weekly in Elm, but on 1 March in Oak        group Elm: Choir (the weekly part), Board
    Board, weekly in "Elm; Oak"                        group Oak: Choir (1 March), Board

A check can also have sides, such as one for each file with `--between`. Series on one side are not compared.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import gcd
from typing import NamedTuple, TypeAlias

from calendars.limits import WorkLimitError
from calendars.model import Meetings, Part, Recurrence, Series, SeriesPart, Share, Sharing, Single
from calendars.recurrence import Freq
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.solver.fixed_delay import without_overlaps_by_delay
from calendars.time import DAY, MINUTE, Instant, Scope

# The side of a series that is compared with all others, and with itself.
ANY_SIDE = -1
# More than any group has members.
_RANKS_PER_MEETING = 2**32


class Bounds(NamedTuple):
    """No occurrence starts before `start` or ends after `end`."""

    start: Instant
    end: Instant


@dataclass(eq=False)
class ComparedSeries:
    """A member of a group: one series, with those of its sequences that belong there."""

    series: Series
    sequences: list[OccurrenceSequence]
    # With `per`: the location, attendee or resource that the group shares.
    shared: str | None
    # It takes only a part of the group's place. In the group of the Annex, "Room 4, Annex" is in part and "Annex" is
    # not. Two that are both in part are not compared in this group.
    in_part: bool
    side: int
    # Copies of one meeting in several calendars have one number.
    meeting: int
    # Orders the members of a group: by meeting, and then as they came.
    rank: int
    # What made its group, for a second check that compares in the same way.
    sharing: Sharing

    @cached_property
    def short_rule(self) -> Recurrence | None:
        """Its recurrence, if it has just one, which repeats by the week or sooner and has no EXRULE.

        This and `has_exceptions` serve the wording of a conflict: "every 2 weeks", or "about every 2 weeks".
        """
        parts = (sequence.part for sequence in self.sequences)
        recurrences = {id(part): part for part in parts if isinstance(part, Recurrence)}
        if len(recurrences) != 1:
            return None
        [recurrence] = recurrences.values()
        if recurrence.rule.freq > Freq.WEEKLY or recurrence.exrules:
            return None
        return recurrence

    @cached_property
    def has_exceptions(self) -> bool:
        """Whether it is more than its `short_rule`: from its first coming occurrence on, any is left out or added."""
        recurrence = self.short_rule
        if recurrence is None or any(sequence.part is not recurrence for sequence in self.sequences):
            return True
        # Skipped ranges are on the wall clock, which is less than a day from UTC.
        earliest_wall = self.bounds.start - DAY
        return any(skipped_end + recurrence.shift > earliest_wall for _, skipped_end in recurrence.skipped)

    @cached_property
    def tick(self) -> int:
        """The unit that measures it, in seconds: a minute if all its starts and ends are on whole ones, else 1."""
        units = (gcd(sequence.origin, sequence.step, sequence.length) for sequence in self.sequences)
        return MINUTE if all(unit % MINUTE == 0 for unit in units) else 1

    @cached_property
    def bounds(self) -> Bounds:
        """A stretch of time that holds all its occurrences, and may be longer."""
        start = min(sequence.first * DAY + sequence.opens for sequence in self.sequences)
        end = max(sequence.last * DAY + sequence.reach for sequence in self.sequences)
        return Bounds(start, end)

    def competes_with(self, other: "ComparedSeries") -> bool:
        """Whether their overlap is a conflict: not within one side, nor between copies of one meeting."""
        if self.side != ANY_SIDE and self.side == other.side:
            return False
        if self.in_part and other.in_part:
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


# A group has one member for each series, side and value of `in_part`.
_MemberKey: TypeAlias = tuple[Series, int, bool]


class _PlacedPart(NamedTuple):
    series: Series
    part: Part
    side: int


class Groups:
    """The groups that `sharing` makes, or a single one without it. Only series with a time to come are in them.

    With `between`, a part is compared only with those of other sides. One that is on several sides is one
    event, compared with everything.
    """

    def __init__(
        self, sides: Sequence[Iterable[SeriesPart]], scope: Scope, sharing: Sharing | None, *, between: bool
    ) -> None:
        self.scope = scope
        self._sharing = sharing or Sharing()
        self._meetings = Meetings()
        self._groups: defaultdict[str | None, dict[_MemberKey, ComparedSeries]] = defaultdict(dict)
        # How the value of each group was first written, and where the group comes in the order.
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
        """Each group as the list of its members, unless all are only `in_part` there and so have nothing to meet."""
        for key in sorted(self._groups, key=lambda key: self._first_shares[key].rank):
            members = list(self._groups[key].values())
            if not all(member.in_part for member in members):
                yield members

    def __len__(self) -> int:
        return len(self._groups)

    @property
    def meetings(self) -> int:
        """How many meetings take part, past ones too. Copies count once."""
        return len(self._meetings)

    def _add(self, series: Series, part: Part, side: int) -> None:
        shares = self._sharing.values(part.details)
        if not shares:
            return
        meeting = self._meetings.number_of(series)
        try:
            sequences = sequences_of(part, self.scope.since, self.scope.gap)
        except WorkLimitError:
            self.too_intricate.append(series)
            return
        if not sequences:
            return
        for key, share in shares.items():
            group = self._groups[key]
            member_key = series, side, share.in_part
            if member_key not in group:
                first_share = self._first_shares.setdefault(key, share)
                group[member_key] = ComparedSeries(
                    series=series,
                    sequences=[],
                    shared=first_share.spelling,
                    in_part=share.in_part,
                    side=side,
                    meeting=meeting,
                    rank=meeting * _RANKS_PER_MEETING + len(group),
                    sharing=self._sharing,
                )
            group[member_key].sequences += sequences


def _with_sides(sides: Sequence[Iterable[SeriesPart]]) -> Iterable[_PlacedPart]:
    """Each part once, with the number of its side, or with `ANY_SIDE` if it comes more than once."""
    placed: dict[tuple[Series, int], _PlacedPart] = {}
    for side, parts in enumerate(sides):
        for series, part in parts:
            key = series, id(part)
            placed[key] = _PlacedPart(series, part, ANY_SIDE if key in placed else side)
    return placed.values()
