"""Puts the question of `pair` for sequences that belong to series, and records the answer.

Series add two things. Once an overlap of two series is known, only earlier ones are of interest. And within one series,
two starts on one instant are one occurrence. So there a holder from 09:00:00 to 10:00 is searched as if it ran from
09:00:01 to 10:00: a start at 09:00:00 is then not inside it, and one at 09:30 still is.
"""

from dataclasses import dataclass, replace

from calendars.limits import Budget
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import OwnedSequence, are_one_if_simultaneous
from calendars.solver.overlap import FirstOverlaps
from calendars.solver.pair import Apart, first_overlap_start
from calendars.time import Instant


@dataclass(slots=True)
class PairSearch:
    """Searches from `after` up to `before`, and records in `found`. All its searches spend the one `budget`."""

    found: FirstOverlaps
    after: Instant
    before: Instant
    budget: Budget

    def record_first(self, starter: OwnedSequence, holder: OwnedSequence) -> None:
        """Records the starter's first start inside the holder, if any. Raises `WorkLimitError` past the budget."""
        held = holder.sequence
        if are_one_if_simultaneous(starter, holder):
            held = _without_first_second(held)
        known_start = self.found.first_start(starter.owner, holder.owner, default=self.before)
        start = first_overlap_start(starter.sequence, held, self.after, min(self.before, known_start), self.budget)
        if not isinstance(start, Apart):
            self.found.record(starter, holder, start)


def _without_first_second(sequence: OccurrenceSequence) -> OccurrenceSequence:
    return replace(
        sequence,
        origin=sequence.origin + 1,
        opens=sequence.opens + 1,
        closes=sequence.closes + 1,
        length=sequence.length - 1,
    )
