"""What most rules have in common: each forbids some set of time, and holds if that set is empty forever.

    covered: C             forbids the time that is not in C
    each: E, inside: W     forbids E less W
    at_most: 2             forbids the time in which three or more are in progress

A `Condition` says which set that is, and how to tell a person about it. The search is the same for all.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from calendars.model import Single, quoted
from calendars.rules.result import RuleResult, unfinished
from calendars.rules.selected_time import EventInProgress, SelectedTime
from calendars.sequences import OccurrenceSequence
from calendars.time import UTC_ZONE, Instant, Scope, Zone, span_in, standard_distance
from calendars.timesets import Found, TimeSet, Window, first_span, search_forever
from calendars.words import distance_words, moment_words, reach_words, span_words


class Condition(ABC):
    """A rule that holds if some set of time is empty. `sequences` are all that this set depends on."""

    def __init__(self, sequences: Sequence[OccurrenceSequence], scope: Scope) -> None:
        self.sequences = sequences
        self.scope = scope
        self.zone = scope.zone or UTC_ZONE

    @abstractmethod
    def over(self, window: Window) -> TimeSet:
        """The time in which the rule is violated."""

    @abstractmethod
    def violation_words(self, start: Instant, end: Instant) -> str:
        """The reason to give if the first violation lasts from `start` to `end`."""

    @abstractmethod
    def holds_words(self) -> str:
        """How the reason begins if the rule holds. `result_of` adds for how long, and the full stop."""

    def first_violation(self, until: Instant | None = None) -> Found:
        """Search for the first violation within the scope, or before `until`."""
        since, gap = self.scope.since, self.scope.gap

        def first_in(window: Window) -> tuple[Instant, Instant] | None:
            return first_span(self.over(window).within(since, window.end))

        return search_forever(first_in, self.sequences, since, until or self.scope.until, gap)

    def check(self) -> RuleResult:
        """Decide the rule."""
        return self.result_of(self.first_violation())

    def result_of(self, found: Found) -> RuleResult:
        """What a search for a violation means: violated, unknown if it stopped short, and else ok."""
        if found.span:
            return RuleResult("violated", span_in(self.zone, *found.span), self.violation_words(*found.span))
        if found.checked_until is not None:
            return unfinished(found.checked_until, self.zone)
        return RuleResult("ok", None, f"{self.holds_words()}, {reach_words(self.scope)}.")


class AlwaysCovered(Condition):
    """A `covered` rule: the selection is in progress at all times."""

    def __init__(self, cover: SelectedTime, scope: Scope) -> None:
        super().__init__(cover.sequences, scope)
        self._cover = cover

    def over(self, window: Window) -> TimeSet:
        return ~self._cover.over(window)

    def violation_words(self, start: Instant, end: Instant) -> str:
        cover = self._cover
        before = None if cover.outside else cover.event_at(start - 1)
        after = None if cover.outside else cover.event_at(end)
        handover = f", between {quoted(before.series)} and {quoted(after.series)}" if before and after else ""
        cause = ran_out_words([cover], start, self.zone)
        if not cause:
            cause = clock_words(before, after, start, end - start)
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


def clock_words(one: EventInProgress | None, other: EventInProgress | None, instant: Instant, earlier: int) -> str:
    """A sentence, with a space before it, if two recurring events' clocks account for a whole violation.

    They do if, compared with standard time, they bring `one` forward against `other` by at least `earlier` seconds.
    If `earlier` is negative, they must put it back by at least that much.
    """
    if one is None or other is None:
        return ""
    if isinstance(one.sequence.part, Single) or isinstance(other.sequence.part, Single):
        return ""
    zone, other_zone = one.sequence.part.zone, other.sequence.part.zone
    ahead = zone.offset_at(instant) - other_zone.offset_at(instant)
    brought_forward = ahead - standard_distance(zone, other_zone, instant)
    is_enough = brought_forward >= earlier if earlier > 0 else brought_forward <= earlier
    if not is_enough:
        return ""
    both_change_yearly = zone.repeats and other_zone.repeats
    how = "Their clocks change on different dates" if both_change_yearly else "Their clocks do not change alike"
    return f" {how}: {distance_words(zone, other_zone, ahead)} then."
