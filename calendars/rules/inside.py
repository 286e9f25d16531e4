"""Decides `inside` rules: whether a selection keeps to a window, and which of its series do not (the offenders).

Searching forever for each series on its own would be slow. So all are searched together, and only a violation makes
it worth asking each of them, about the time up to a little after it. Then the rest are searched together again:

    A, B and C together: outside in March.     Each alone, up to the summer: A offends.
    B and C together: outside in 2031.         Each alone, up to about 2035: C offends.
    B: never outside.
"""

from typing import NamedTuple

from calendars.conflicts import with_caveats
from calendars.model import SeriesPart, by_meeting
from calendars.rules.conditions import Condition, clock_words, ran_out_words
from calendars.rules.result import Offender, RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime
from calendars.rules.selection import Selection
from calendars.time import DAY, Instant, Scope, span_in
from calendars.timesets import Found, TimeSet, Window
from calendars.words import span_words

_LOOK_AHEAD = 60 * DAY


class _Suspect(NamedTuple):
    """The parts of a meeting that is not known to offend, and the rule for that meeting alone."""

    parts: list[SeriesPart]
    condition: "AlwaysInside"


class AlwaysInside(Condition):
    """The selection, or those of its `parts` that are given, is in progress only while `inside` is."""

    def __init__(
        self, selection: Selection, inside: SelectedTime, scope: Scope, parts: list[SeriesPart] | None = None
    ) -> None:
        self._selection = selection
        self._events = SelectedTime(selection, scope.since, parts=parts)
        self._inside = inside
        self._is_narrowed = parts is not None
        super().__init__(self._events.sequences + inside.sequences, scope)

    def narrowed_to(self, parts: list[SeriesPart]) -> "AlwaysInside":
        """The same rule for only those parts of the selection."""
        return AlwaysInside(self._selection, self._inside, self.scope, parts)

    def over(self, window: Window) -> TimeSet:
        events, inside = self._events, self._inside
        if self._is_narrowed:
            return events.over(window) - inside.remembered_over(window)
        # The smaller is worked out whole, and the larger only as far as it bears on that.
        if len(events.sequences) > len(inside.sequences):
            return events.shared_with(~inside.over(window))
        return inside.removed_from(events.over(window))

    def violation_words(self, start: Instant, end: Instant) -> str:
        name = self._events.name_at(start)
        cause = ran_out_words([self._inside], start, self.zone)
        if not cause:
            cause = self._clock_words(start, end)
        return f"{name} is not inside {self._inside.label} from {span_words(start, end, self.zone)}.{cause}"

    def _clock_words(self, start: Instant, end: Instant) -> str:
        """Clock changes may have made the event run past the end of its window, or begin before the start."""
        event = self._events.event_at(start)
        just_ended = self._inside.event_at(start - 1)
        if just_ended:
            return clock_words(event, just_ended, start, earlier=start - end)
        return clock_words(event, self._inside.event_at(end), start, earlier=end - start)

    def holds_words(self) -> str:
        return f"No part of {self._events.label} falls outside {self._inside.label}"

    def check(self) -> RuleResult:
        """The result, with every offender. The time outside a selection is no series, so it has none."""
        found = self.first_violation()
        if found.span is None or self._events.outside:
            return self.result_of(found)
        offenders, checked_until = self._offenders(found.span[0])
        if not offenders:
            return unfinished(self.scope.since, self.zone)
        reason = offenders[0].reason
        if len(offenders) > 1:
            reason += f" That is the soonest of {len(offenders):,} series that are ever outside."
        return RuleResult(
            "violated",
            span_in(self.zone, *found.span),
            reason,
            checked_until=None if checked_until is None else self.zone.datetime(checked_until),
            offenders=offenders,
        )

    def _offenders(self, violated_at: Instant) -> tuple[list[Offender], Instant | None]:
        """The offenders, soonest first, and up to when the other series are clear (None if for good)."""
        offenders: list[Offender] = []
        suspects = [_Suspect(parts, self.narrowed_to(parts)) for parts in by_meeting(self._selection.parts)]
        while True:
            # Look twice as far as the violation, so that few rounds are needed.
            distance = violated_at - self.scope.since
            until = min(violated_at + distance + _LOOK_AHEAD, self.scope.until)
            caught, suspects = _sort_out(suspects, until)
            offenders += caught
            # If none was caught, the work limit hid the one that is outside at `violated_at`.
            found = self._first_violation_among(suspects) if caught else Found(None, checked_until=violated_at)
            if found.span is None:
                offenders.sort(key=lambda offender: (offender.first, offender.reason))
                return offenders, found.checked_until
            violated_at = found.span[0]

    def _first_violation_among(self, suspects: list[_Suspect]) -> Found:
        parts = [part for suspect in suspects for part in suspect.parts]
        return self.narrowed_to(parts).first_violation() if parts else Found(None)


def _sort_out(suspects: list[_Suspect], until: Instant) -> tuple[list[Offender], list[_Suspect]]:
    """Those that are outside before `until`, and the others."""
    offenders, others = [], []
    for suspect in suspects:
        condition = suspect.condition
        span = condition.first_violation(until).span
        if span:
            # Search again, as `until` may have cut the violation short.
            span = condition.first_violation().span
        if span is None:
            others.append(suspect)
            continue
        series, _ = suspect.parts[0]
        reason = with_caveats(condition.violation_words(*span), [series])
        offenders.append(Offender(series, span_in(condition.zone, *span), reason))
    return offenders, others
