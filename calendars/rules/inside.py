"""`each` and `inside`: what must keep to a window, and every series that does not."""

from calendars.conflicts import with_caveats
from calendars.model import SeriesPart, by_meeting
from calendars.rules.conditions import Condition, clock_words, ran_out_words
from calendars.rules.result import Offender, RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime
from calendars.rules.selection import Selection
from calendars.time import DAY, Instant, Scope, span_in
from calendars.timesets import Found, TimeSet, Window
from calendars.words import span_words

_FIRST_LOOK = 60 * DAY


class AlwaysInside(Condition):
    """For a whole selection, or for those of its `parts` that are given."""

    def __init__(
        self, each: Selection, inside: SelectedTime, scope: Scope, parts: list[SeriesPart] | None = None
    ) -> None:
        self._selection, self._inside = each, inside
        self._each = SelectedTime(each, scope.since, parts=parts)
        super().__init__(self._each.sequences + inside.sequences, scope)
        self._is_narrowed = parts is not None

    def narrowed_to(self, parts: list[SeriesPart]) -> "AlwaysInside":
        return AlwaysInside(self._selection, self._inside, self.scope, parts)

    def over(self, window: Window) -> TimeSet:
        each, inside = self._each, self._inside
        if self._is_narrowed:
            return each.over(window) - inside.kept_over(window)
        # The smaller is worked out whole, and the larger only as far as it bears on that.
        if len(each.sequences) > len(inside.sequences):
            return each.share_of(~inside.over(window))
        return inside.rest_of(each.over(window))

    def violation_words(self, start: Instant, end: Instant) -> str:
        each, inside = self._each, self._inside
        before = inside.event_at(start - 1)
        around = before or inside.event_at(end)
        earlier = start - end if before else end - start
        cause = ran_out_words([inside], start, self.zone) or clock_words(each.event_at(start), around, start, earlier)
        return f"{each.name_at(start)} is not inside {inside.label} from {span_words(start, end, self.zone)}.{cause}"

    def holds_words(self) -> str:
        return f"No part of {self._each.label} falls outside {self._inside.label}"

    def check(self) -> RuleResult:
        found = self.first_violation()
        if found.span is None or self._each.outside:
            return self.result_of(found)
        offenders, checked_until = self._offenders(found.span[0])
        if not offenders:
            return unfinished(self.scope.since, self.zone)
        more = f" That is the soonest of {len(offenders):,} series that are ever outside." if offenders[1:] else ""
        return RuleResult(
            "violated",
            span_in(self.zone, *found.span),
            offenders[0].reason + more,
            checked_until=None if checked_until is None else self.zone.datetime(checked_until),
            offenders=offenders,
        )

    def _offenders(self, start: Instant) -> tuple[list[Offender], Instant | None]:
        """Also up to when the others are clear, if not for good. Those are searched for together, not one by one."""
        offenders = []
        left = [(parts, self.narrowed_to(parts)) for parts in by_meeting(self._selection.parts)]
        while True:
            until = min(2 * start - self.scope.since + _FIRST_LOOK, self.scope.until)
            clear = []
            for parts, own in left:
                if span := own.first_violation(until).span and own.first_violation().span:
                    reason = with_caveats(own.violation_words(*span), [parts[0][0]])
                    offenders.append(Offender(parts[0][0], span_in(self.zone, *span), reason))
                else:
                    clear.append((parts, own))
            if len(clear) == len(left):
                found = Found(None, start)
            else:
                left = clear
                rest = [each for parts, _ in left for each in parts]
                found = self.narrowed_to(rest).first_violation() if rest else Found(None)
            if found.span is None:
                return sorted(offenders, key=lambda each: (each.first, each.reason)), found.checked_until
            start = found.span[0]
