"""What single occurrences add to the load: one-off events, RDATEs and edits.

They are few enough to be listed, and each is cut at its midnights. One from Monday 22:00 to Thursday 06:00 holds the
part 22-24 of Monday, the whole of Tuesday and Wednesday, and the part 0-6 of Thursday.

One meeting may come in several copies, from several files. Its starts on one instant count once, with the longest
length. But an occurrence that an edit moved onto another is a second one, so edits are counted apart: if
this week's choir is put off to the very time of next week's, two are in progress then.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.model import Single
from calendars.sequences import OccurrenceSequence, cut_at_midnights
from calendars.time import DAY, Instant
from calendars.timesets.recurring_load import DaySpan
from calendars.timesets.timeset import Window

# One meeting: for each of its copies, the sequences of that copy.
Copies: TypeAlias = Sequence[Sequence[OccurrenceSequence]]


class SingleLoad(NamedTuple):
    """The single occurrences of any number of meetings, in a window."""

    whole_days: NDArray[np.int32]  # By the position of a day: how many occurrences hold all of it.
    part_numbers: NDArray[np.int32]  # By the position of a day: an index into `parts`.
    parts: list[tuple[DaySpan, ...]]  # The parts of a day that are held. Entry 0 has none.


def single_spans(copies: Copies, recurring: Sequence[OccurrenceSequence]) -> list[tuple[Instant, Instant]]:
    """The (start, end) of what a meeting's single occurrences add to its `recurring` ones. Some may be empty."""
    end_by_start: dict[Instant, Instant] = {}
    edits: Counter[tuple[Instant, Instant]] = Counter()
    for copy in copies:
        edits_of_copy: Counter[tuple[Instant, Instant]] = Counter()
        for sequence in copy:
            if not sequence.single:
                continue
            start = sequence.first * DAY + sequence.opens
            end = start + sequence.length
            if isinstance(sequence.part, Single) and sequence.part.edited:
                edits_of_copy[start, end] += 1
            else:
                end_by_start[start] = max(end_by_start.get(start, start), end)
        # Copies repeat each other's edits, so the higher count holds, and not the sum.
        edits |= edits_of_copy

    spans = []
    for start, end in end_by_start.items():
        # If a rule gives this start too, only what outlasts the rule's occurrence is still to be counted.
        counted_lengths = [sequence.length for sequence in recurring if start in sequence.starts(start, start + 1)]
        spans.append((start + max(counted_lengths, default=0), end))
    return [*spans, *edits.elements()]


def single_load(spans: Iterable[tuple[Instant, Instant]], window: Window) -> SingleLoad:
    """Cuts (start, end) pairs into the days of a window. They may reach outside it."""
    # By the position of a day: how many more hold all of it than held all of the day before.
    changes = np.zeros(window.count + 1, np.int32)
    parts_by_position: defaultdict[int, list[DaySpan]] = defaultdict(list)
    for start, end in spans:
        start = max(start, window.start)
        end = min(end, window.end)
        if start >= end:
            continue
        position, time = divmod(start - window.start, DAY)
        for lags, opens, closes in cut_at_midnights(time, time + end - start):
            if closes - opens == DAY:
                changes[position + lags.start] += 1
                changes[position + lags.stop] -= 1
            else:
                parts_by_position[position + lags.start].append((opens, closes))

    part_numbers = np.zeros(window.count, np.int32)
    number_by_parts: dict[tuple[DaySpan, ...], int] = {(): 0}
    for position, parts in parts_by_position.items():
        part_numbers[position] = number_by_parts.setdefault(tuple(sorted(parts)), len(number_by_parts))
    return SingleLoad(np.cumsum(changes[:-1], dtype=np.int32), part_numbers, list(number_by_parts))
