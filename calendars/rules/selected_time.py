"""When a selection is in progress."""

from bisect import bisect_right
from collections.abc import Iterable

from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import Series, SeriesPart, quoted
from calendars.rules.selection import Selection
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import DAY, END_OF_TIME, MEAN_YEAR, Instant
from calendars.timesets import TimeSet, Window, remembered, time_covered, time_uncovered

_SOON = 12 * MEAN_YEAR


class SelectedTime:
    """The time that a selection takes, or leaves with `outside`. It is true from the start of the day of `since`."""

    def __init__(
        self, selection: Selection, since: Instant, gap: int = 0, parts: list[SeriesPart] | None = None
    ) -> None:
        """`gap` lengthens each occurrence, or each stretch outside. `parts` narrows it to some of the selection."""
        self.label, self.name, self.outside = selection.label, selection.name, selection.selector.outside
        self._since = since - since % DAY
        self._outside_gap, gap = (gap, 0) if self.outside else (0, gap)
        self._days_back = -(-self._outside_gap // DAY)
        self._owners = {
            sequence: series
            for series, part in parts or selection.parts
            for sequence in sequences_of(part, self._since - self._days_back * DAY, gap)
        }
        self.sequences = list(self._owners)
        # For those who ask again and again.
        self.kept_over = remembered(self.over)

    def over(self, window: Window) -> TimeSet:
        if not self._outside_gap:
            covered = time_covered(self.sequences, window)
            return ~covered if self.outside else covered
        wider = Window(window.first - self._days_back, window.count + self._days_back, window.budget)
        return (~time_covered(self.sequences, wider)).lengthened(self._outside_gap, window)

    def rest_of(self, times: TimeSet) -> TimeSet:
        """`times - over(...)`. Where `times` is little, that spares working out all of a large selection."""
        return times - self.over(times.window) if self.outside else time_uncovered(times, self.sequences)

    def share_of(self, times: TimeSet) -> TimeSet:
        """`times & over(...)`, in the same way."""
        return times & self.over(times.window) if self.outside else times - self.rest_of(times)

    def event_at(self, instant: Instant) -> tuple[Series, OccurrenceSequence] | None:
        """An event in progress, whether or not the selection is of the time outside them."""
        return next(
            ((series, sequence) for sequence, series in self._owners.items() if sequence.in_progress(instant)), None
        )

    def name_at(self, instant: Instant) -> str | None:
        """What to call it, if it is in progress."""
        if self.outside:
            return self.label if self._holds(instant) else None
        event = self.event_at(instant)
        return quoted(event[0]) if event else None

    def _holds(self, instant: Instant) -> bool:
        shape = self.over(Window(instant // DAY, 1, Budget(MAX_SET_STEPS))).shape_on(0)
        return bool(bisect_right(shape, instant % DAY) % 2)

    def has_run_out_by(self, instant: Instant) -> bool:
        """Whether no occurrence is in progress then or later."""
        # Some sequences never occur, as a date in July does not on winter time. So all are asked about the near first.
        limits = instant + _SOON, END_OF_TIME + 4 * DAY
        return not self.outside and not any(_occurs(each, instant, end) for end in limits for each in self.sequences)

    def last_end_before(self, instant: Instant) -> Instant | None:
        """None if it had run out before the check began."""
        ends = (
            starts[-1] + sequence.length for sequence in self.sequences for starts in sequence.start_ranges(0, instant)
        )
        return max((end for end in ends if end > self._since), default=None)


def _occurs(sequence: OccurrenceSequence, start: Instant, end: Instant) -> bool:
    return next(sequence.start_ranges(start - sequence.length + 1, end), None) is not None


def all_sequences(selections: Iterable[SelectedTime]) -> list[OccurrenceSequence]:
    return [sequence for selected in selections for sequence in selected.sequences]
