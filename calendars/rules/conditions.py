"""The rules that forbid some set of time. Each says which set, and how to tell a person about it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from calendars.model import Series, Single, quoted
from calendars.rules.result import RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime
from calendars.sequences import OccurrenceSequence
from calendars.time import UTC_ZONE, Instant, Scope, Zone, span_in, standard_distance
from calendars.timesets import Found, TimeSet, Window, first_span, search_forever
from calendars.words import distance_words, moment_words, reach_words, span_words


class Condition(ABC):
    """A rule that holds if some set of time is empty. `sequences` are all that this set depends on."""

    def __init__(self, sequences: Sequence[OccurrenceSequence], scope: Scope) -> None:
        self.sequences, self.scope, self.zone = sequences, scope, scope.zone or UTC_ZONE

    @abstractmethod
    def over(self, window: Window) -> TimeSet:
        """The time in which the rule is violated."""

    @abstractmethod
    def violation_words(self, start: Instant, end: Instant) -> str: ...

    @abstractmethod
    def holds_words(self) -> str: ...

    def first_violation(self, until: Instant | None = None) -> Found:
        """Within the scope, or before `until`."""
        since, gap = self.scope.since, self.scope.gap

        def first_in(window: Window) -> tuple[Instant, Instant] | None:
            return first_span(self.over(window).within(since, window.end))

        return search_forever(first_in, self.sequences, since, until or self.scope.until, gap)

    def check(self) -> RuleResult:
        return self.result_of(self.first_violation())

    def result_of(self, found: Found) -> RuleResult:
        if found.span:
            return RuleResult("violated", span_in(self.zone, *found.span), self.violation_words(*found.span))
        if found.checked_until is not None:
            return unfinished(found.checked_until, self.zone)
        return RuleResult("ok", None, f"{self.holds_words()}, {reach_words(self.scope)}.")


class AlwaysCovered(Condition):
    """`covered`."""

    def __init__(self, cover: SelectedTime, scope: Scope) -> None:
        super().__init__(cover.sequences, scope)
        self._cover = cover

    def over(self, window: Window) -> TimeSet:
        return ~self._cover.over(window)

    def violation_words(self, start: Instant, end: Instant) -> str:
        cover = self._cover
        before, after = (None, None) if cover.outside else (cover.event_at(start - 1), cover.event_at(end))
        handover = f", between {quoted(before[0])} and {quoted(after[0])}" if before and after else ""
        cause = ran_out_words([cover], start, self.zone) or clock_words(before, after, start, end - start)
        return f"There is a hole in {cover.label} from {span_words(start, end, self.zone)}{handover}.{cause}"

    def holds_words(self) -> str:
        return f"There is no hole in {self._cover.label}"


def ran_out_words(selections: Iterable[SelectedTime], instant: Instant, zone: Zone) -> str:
    """A sentence, with a space before it, if a selection has no events left at `instant`."""
    for selected in selections:
        if selected.has_run_out_by(instant):
            end = selected.last_end_before(instant)
            if end is None:
                return f" Its source has ended: {selected.name} has no events to come."
            return (
                f" Its source ends: {selected.name} has no events after {moment_words(end, zone)}, and the rule holds "
                "until then. If it is published only so far ahead, give the rule a `horizon` that stays within that."
            )
    return ""


def clock_words(
    one: tuple[Series, OccurrenceSequence] | None,
    other: tuple[Series, OccurrenceSequence] | None,
    instant: Instant,
    earlier: int,
) -> str:
    """A sentence, with a space before it, if two recurring events' clocks account for a whole violation.

    They do if they make `one` at least that much `earlier` against the other (below 0: later) than on standard time.
    """
    if one is None or other is None or isinstance(one[1].part, Single) or isinstance(other[1].part, Single):
        return ""
    a, b = one[1].part.zone, other[1].part.zone
    ahead = a.offset_at(instant) - b.offset_at(instant)
    moved = ahead - standard_distance(a, b, instant)
    if not (moved >= earlier if earlier > 0 else moved <= earlier):
        return ""
    how = "Their clocks change on different dates" if a.repeats and b.repeats else "Their clocks do not change alike"
    return f" {how}: {distance_words(a, b, ahead)} then."
