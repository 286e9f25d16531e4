"""What a sweep finds: the first overlap of each pair of series.

Two series have many sequences, and the searches come upon their overlaps in no order of time. So each search reports
to one `FirstOverlaps`, which keeps the earliest. Told that Choir and Board overlap on 5 July, then on 4 January, then
on 1 March, it keeps 4 January.
"""

from dataclasses import dataclass, field

from calendars.errors import LimitError
from calendars.limits import too_many_conflicts
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import ComparedSeries, OwnedSequence
from calendars.time import Instant


@dataclass(slots=True, eq=False)
class Overlap:
    """From `start`, an occurrence of each sequence is in progress. `a` ranks before `b`, or overlaps itself."""

    a: ComparedSeries
    b: ComparedSeries
    start: Instant
    a_sequence: OccurrenceSequence
    b_sequence: OccurrenceSequence
    _starts: tuple[Instant, Instant] | None = field(default=None, init=False)

    @property
    def occurrence_starts(self) -> tuple[Instant, Instant]:
        """When the occurrence of `a` began, and when that of `b` did. They are worked out once, when first asked."""
        if self._starts is None:
            if self.a_sequence is self.b_sequence:
                # A sequence that overlaps itself has two or more in progress, and this gives the last two.
                later, earlier = self.a_sequence.in_progress(self.start)
                self._starts = later, earlier
            else:
                self._starts = self.a_sequence.latest_start(self.start), self.b_sequence.latest_start(self.start)
        return self._starts

    @property
    def end(self) -> Instant:
        """When the first of the two occurrences ends."""
        a_start, b_start = self.occurrence_starts
        return min(a_start + self.a_sequence.length, b_start + self.b_sequence.length)


class TooManyPairsError(LimitError):
    """More pairs overlap than a comparison may keep."""


def too_many_pairs(limit: int) -> TooManyPairsError:
    """The refusal for more than `limit` conflicts."""
    return TooManyPairsError(str(too_many_conflicts(limit)))


class FirstOverlaps:
    """The earliest overlap that is known of each pair of series. It takes `limit` pairs at most."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        # In each key, the series of the lower rank comes first.
        self.by_pair: dict[tuple[ComparedSeries, ComparedSeries], Overlap] = {}
        # The pairs that reached the work limit, and up to when they are clear. These keys are in either order.
        self.undecided: dict[tuple[ComparedSeries, ComparedSeries], Instant] = {}

    def of(self, a: ComparedSeries, b: ComparedSeries) -> Overlap | None:
        """The earliest known overlap of two series, which may be given in either order."""
        return self.by_pair.get((a, b) if a.rank <= b.rank else (b, a))

    def first_start(self, a: ComparedSeries, b: ComparedSeries, default: Instant) -> Instant:
        """When the earliest known overlap of the two begins, or `default` if none is known."""
        known = self.of(a, b)
        return default if known is None else known.start

    def is_known_before(self, a: ComparedSeries, b: ComparedSeries, instant: Instant) -> bool:
        """Whether the two are known to overlap before that instant, so that a search from there on is needless."""
        known = self.of(a, b)
        return known is not None and known.start < instant

    def record(self, a: OwnedSequence, b: OwnedSequence, start: Instant) -> None:
        """Notes that the two overlap from `start`, unless their series are known to do so as early.

        Raises `TooManyPairsError` if that is one pair more than the limit.
        """
        if a.owner.rank > b.owner.rank:
            a, b = b, a
        pair = a.owner, b.owner
        known = self.by_pair.get(pair)
        if known is None and len(self.by_pair) >= self._limit:
            raise too_many_pairs(self._limit)
        if known is None or start < known.start:
            self.by_pair[pair] = Overlap(a.owner, b.owner, start, a.sequence, b.sequence)

    def record_undecided(self, a: ComparedSeries, b: ComparedSeries, clear_until: Instant) -> None:
        """Notes that a search of the two reached the work limit. Of several such notes, the earliest time holds."""
        self.undecided[a, b] = min(clear_until, self.undecided.get((a, b), clear_until))
