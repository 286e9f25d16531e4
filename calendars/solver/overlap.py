"""What a sweep finds: the first overlap of each pair."""

from dataclasses import dataclass, field

from calendars.errors import LimitError
from calendars.limits import too_many_conflicts
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ComparedSeries
from calendars.time import Instant


@dataclass(slots=True, eq=False)
class Overlap:
    """From `start`, an occurrence of each sequence is in progress. `a` ranks before `b`."""

    a: ComparedSeries
    b: ComparedSeries
    start: Instant
    a_sequence: OccurrenceSequence
    b_sequence: OccurrenceSequence
    _starts: tuple[Instant, Instant] | None = field(default=None, init=False)

    @property
    def occurrence_starts(self) -> tuple[Instant, Instant]:
        """When the two occurrences began."""
        if self._starts is None:
            a, b, instant = self.a_sequence, self.b_sequence, self.start
            if a is b:
                later, earlier = a.in_progress(instant)
                self._starts = later, earlier
            else:
                self._starts = a.latest_start(instant), b.latest_start(instant)
        return self._starts

    @property
    def end(self) -> Instant:
        a_start, b_start = self.occurrence_starts
        return min(a_start + self.a_sequence.length, b_start + self.b_sequence.length)


class TooManyPairsError(LimitError):
    """More pairs overlap than a comparison may keep."""


def too_many_pairs(limit: int) -> TooManyPairsError:
    """The refusal for more than `limit` conflicts."""
    return TooManyPairsError(str(too_many_conflicts(limit)))


class FirstOverlaps:
    """Keeps the earliest overlap of each pair. Raises `LimitError` past `limit` pairs."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.by_pair: dict[tuple[ComparedSeries, ComparedSeries], Overlap] = {}
        # The pairs that reached the work limit, and up to when they are clear.
        self.undecided: dict[tuple[ComparedSeries, ComparedSeries], Instant] = {}

    def of(self, a: ComparedSeries, b: ComparedSeries) -> Overlap | None:
        return self.by_pair.get((a, b) if a.rank <= b.rank else (b, a))

    def is_known_before(self, a: ComparedSeries, b: ComparedSeries, instant: Instant) -> bool:
        known = self.of(a, b)
        return known is not None and known.start < instant

    def record(
        self, a: ComparedSeries, x: OccurrenceSequence, b: ComparedSeries, y: OccurrenceSequence, start: Instant
    ) -> None:
        """Notes that `x` of `a` and `y` of `b` overlap from `start`, unless an earlier overlap is known."""
        if a.rank > b.rank:
            a, x, b, y = b, y, a, x
        known = self.by_pair.get((a, b))
        if known is None and len(self.by_pair) >= self._limit:
            raise too_many_pairs(self._limit)
        if known is None or start < known.start:
            self.by_pair[a, b] = Overlap(a, b, start, x, y)
