"""Sorts the parts of series into the groups within which they are compared."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from calendars.limits import WorkLimitError
from calendars.model import Part, Recurrence, Series, SeriesPart
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.solver.sharing import Per, shared_values
from calendars.time import Day, Scope

ANY_SIDE = -1


@dataclass(eq=False)
class ComparedSeries:
    """The sequences with which one series takes part in one group."""

    series: Series
    sequences: list[OccurrenceSequence]
    # With `per`: the location, attendee or resource that the group shares.
    shared: str | None
    side: int
    # Copies of one meeting in several calendars have one number.
    meeting: int
    # Orders a group, by meeting first.
    rank: int

    @cached_property
    def only_recurrence(self) -> Recurrence | None:
        parts = {id(each.part): each.part for each in self.sequences if isinstance(each.part, Recurrence)}
        return next(iter(parts.values())) if len(parts) == 1 else None

    @cached_property
    def last_day(self) -> Day:
        return max(sequence.last for sequence in self.sequences)

    def competes_with(self, other: "ComparedSeries") -> bool:
        """Whether their overlap is a conflict: not within one side, nor between copies of one meeting."""
        if self.side == other.side != ANY_SIDE:
            return False
        return self.meeting != other.meeting or self.series is other.series


class Groups:
    """One group for each value of `per`, or a single one without it. Only series with a time to come are in them.

    With `between`, a part is compared only with those of other sides. One that is on several sides is one
    event, compared with everything.
    """

    def __init__(self, sides: Sequence[Iterable[SeriesPart]], scope: Scope, per: Per | None, *, between: bool) -> None:
        self.scope, self._per = scope, per
        self._meetings: dict[str, int] = {}
        self._groups: defaultdict[str | None, dict[tuple[Series, int], ComparedSeries]] = defaultdict(dict)
        self._spellings: dict[str | None, str | None] = {}
        # The series that could not be turned into sequences within the work limit.
        self.too_intricate: list[Series] = []
        if between:
            for series, part, side in _with_sides(sides):
                self._add(series, part, side)
        else:
            for series, part in chain.from_iterable(sides):
                self._add(series, part, ANY_SIDE)

    def __iter__(self) -> Iterator[list[ComparedSeries]]:
        return (list(group.values()) for group in self._groups.values())

    def __len__(self) -> int:
        return len(self._groups)

    @property
    def meetings(self) -> int:
        """How many take part, past ones too."""
        return len(self._meetings)

    def _add(self, series: Series, part: Part, side: int) -> None:
        values = shared_values(part.details, self._per)
        if not values:
            return
        meeting = self._meetings.setdefault(series.uid, len(self._meetings))
        try:
            sequences = sequences_of(part, self.scope.since, self.scope.gap)
        except WorkLimitError:
            self.too_intricate.append(series)
            return
        if not sequences:
            return
        for key, spelling in values.items():
            group = self._groups[key]
            if (series, side) not in group:
                shared, rank = self._spellings.setdefault(key, spelling), meeting << 32 | len(group)
                group[series, side] = ComparedSeries(series, [], shared, side, meeting, rank)
            group[series, side].sequences += sequences


def _with_sides(sides: Sequence[Iterable[SeriesPart]]) -> Iterable[tuple[Series, Part, int]]:
    placed: dict[tuple[Series, int], tuple[Series, Part, int]] = {}
    for side, parts in enumerate(sides):
        for series, part in parts:
            key = series, id(part)
            placed[key] = series, part, ANY_SIDE if key in placed else side
    return placed.values()
