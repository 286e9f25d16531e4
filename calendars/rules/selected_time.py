"""A selection as a set of time: when any of its events is in progress or, with `outside`, when none is."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import Series, SeriesPart, quoted
from calendars.rules.selection import Selection
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import DAY, END_OF_TIME, MEAN_YEAR, Instant, ceil_div
from calendars.timesets import TimeSet, Window, remembered, time_covered, time_uncovered

_SOON = 12 * MEAN_YEAR


class EventInProgress(NamedTuple):
    """A series, and the one of its sequences that is in progress at some instant."""

    series: Series
    sequence: OccurrenceSequence


class SelectedTime:
    """The time that a selection takes, or leaves with `outside`. It is true from the start of the day of `since`."""

    def __init__(
        self, selection: Selection, since: Instant, gap: int = 0, parts: list[SeriesPart] | None = None
    ) -> None:
        """`gap` lengthens each occurrence, or each stretch outside. `parts` narrows it to some of the selection."""
        self.label = selection.label
        self.name = selection.name
        self.outside = selection.selector.outside
        self._since = since - since % DAY
        occurrence_gap = 0 if self.outside else gap
        self._outside_gap = gap if self.outside else 0
        # A stretch outside that ended so many days before may still reach in, once it is lengthened.
        self._days_back = ceil_div(self._outside_gap, DAY)
        self._series_of = {
            sequence: series
            for series, part in parts or selection.parts
            for sequence in sequences_of(part, self._since - self._days_back * DAY, occurrence_gap)
        }
        self.sequences = list(self._series_of)
        # The same as `over`, for callers that ask about the same windows again and again.
        self.remembered_over = remembered(self.over)

    def over(self, window: Window) -> TimeSet:
        """The selected time within the window."""
        if not self._outside_gap:
            covered = time_covered(self.sequences, window)
            return ~covered if self.outside else covered
        wider = Window(window.first - self._days_back, window.count + self._days_back, window.budget)
        uncovered = ~time_covered(self.sequences, wider)
        return uncovered.lengthened(self._outside_gap, window)

    def removed_from(self, times: TimeSet) -> TimeSet:
        """`times` less the selected time. Where `times` is little, this spares working out all of a large selection."""
        if self.outside:
            return times - self.over(times.window)
        return time_uncovered(times, self.sequences)

    def shared_with(self, times: TimeSet) -> TimeSet:
        """What `times` has in common with the selected time. It spares work as `removed_from` does."""
        if self.outside:
            return times & self.over(times.window)
        return times - self.removed_from(times)

    def event_at(self, instant: Instant) -> EventInProgress | None:
        """An event in progress, whether or not the selection is of the time outside them."""
        for sequence, series in self._series_of.items():
            if sequence.in_progress(instant):
                return EventInProgress(series, sequence)
        return None

    def name_at(self, instant: Instant) -> str | None:
        """What a sentence calls the selection at that instant: an event's title, or its label. None if it is off."""
        if self.outside:
            return self.label if self._holds(instant) else None
        event = self.event_at(instant)
        return quoted(event.series) if event else None

    def _holds(self, instant: Instant) -> bool:
        shape = self.over(Window(instant // DAY, 1, Budget(MAX_SET_STEPS))).shape_on(0)
        # A shape lists starts and ends by turns, so after an odd number of them a span is open.
        edges_passed = bisect_right(shape, instant % DAY)
        return edges_passed % 2 == 1

    def has_run_out_by(self, instant: Instant) -> bool:
        """Whether no occurrence is in progress then or later. The time outside a selection never runs out."""
        if self.outside:
            return False
        # Some sequences never occur, as a date in July does not on winter time. So all are asked about the near first.
        for end in (instant + _SOON, END_OF_TIME + 4 * DAY):
            if any(_occurs(sequence, instant, end) for sequence in self.sequences):
                return False
        return True

    def last_end_before(self, instant: Instant) -> Instant | None:
        """When the last occurrence that starts before `instant` ends. None if that was before the check began."""
        ends = (
            starts[-1] + sequence.length for sequence in self.sequences for starts in sequence.start_ranges(0, instant)
        )
        return max((end for end in ends if end > self._since), default=None)


def _occurs(sequence: OccurrenceSequence, start: Instant, end: Instant) -> bool:
    return next(sequence.start_ranges(start - sequence.length + 1, end), None) is not None


def all_sequences(selections: Iterable[SelectedTime]) -> list[OccurrenceSequence]:
    """Every sequence that the time of those selections depends on."""
    return [sequence for selected in selections for sequence in selected.sequences]
