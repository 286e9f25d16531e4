"""`together` rules, which ask for some set of time: at all, often enough, or enough of it."""

from calendars.rules.conditions import ran_out_words
from calendars.rules.kinds import Together
from calendars.rules.result import RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.time import END_OF_TIME, UTC_ZONE, Instant, Scope, seconds_of, span_in
from calendars.timesets import Finder, Found, TimeSet, Window, first_shortfall, first_span, remembered, search_forever
from calendars.words import duration_words, list_words, reach_words, span_words


class Stretches:
    """The stretches of a `together` rule."""

    def __init__(self, rule: Together, selections: list[SelectedTime], scope: Scope) -> None:
        self.selections, self.scope, self.zone = selections, scope, scope.zone or UTC_ZONE
        self.lasting = seconds_of(rule.lasting)
        self.every = seconds_of(rule.every) if rule.every else 0
        self.total = seconds_of(rule.total) if rule.total else 0
        # The search for a wait and that for the first stretch ask for the same days.
        self._shared = remembered(self._all_at_once)

    def over(self, window: Window, until: Instant | None = None) -> TimeSet:
        """Those that are long enough, cut at the start of the check and at `until`."""
        return self._shared(window).within(self.scope.since, until or window.end).lasting(self.lasting)

    def _all_at_once(self, window: Window) -> TimeSet:
        shared = ~window.nothing()
        for selected in sorted(self.selections, key=lambda each: (each.outside, len(each.sequences))):
            shared = selected.share_of(shared)
        return shared

    def check(self) -> RuleResult:
        if self.every:
            # A wait that is too long holds nothing, so the search for too little finds that too.
            if self.total:
                found = self._search(self._lean_span, self.scope.until - self.every + 1)
            else:
                found = self._search(self._long_wait, self.scope.until - self.every, cut_at=self.scope.until)
            if found.span:
                return self._too_little(found.span[0]) if self.total else self._too_long(*found.span)
            if found.checked_until:
                return unfinished(found.checked_until, self.zone)
        # A stretch that the horizon cuts short still ends a wait, but is not enough on its own.
        until = None if self.every else self.scope.until
        first = self._search(lambda window: first_span(self.over(window, until)), self.scope.until)
        if first.span:
            return self._holds(*first.span)
        if first.checked_until:
            return unfinished(first.checked_until, self.zone)
        ran_out = ran_out_words(self.selections, self.scope.since, self.zone)
        return RuleResult("violated", None, f"There is no {self._what}, {reach_words(self.scope)}.{ran_out}")

    def _search(self, finder: Finder, begins_before: Instant, cut_at: Instant | None = None) -> Found:
        if begins_before <= self.scope.since:
            return Found(None)
        sequences = all_sequences(self.selections)
        found = search_forever(finder, sequences, self.scope.since, cut_at or begins_before, self.every + self.lasting)
        return Found(None) if found.span and found.span[0] >= begins_before else found

    def _long_wait(self, window: Window) -> tuple[Instant, Instant] | None:
        return first_span((~self.over(window)).within(self.scope.since, window.end).lasting(self.every + 1))

    def _lean_span(self, window: Window) -> tuple[Instant, Instant] | None:
        shortfall = first_shortfall(self.over(window), self.every, self.total, self.scope.since)
        return (shortfall, shortfall + 1) if shortfall is not None else None

    @property
    def _what(self) -> str:
        length = f" of {duration_words(self.lasting)}" if self.lasting else ""
        labels = list_words([selected.label for selected in self.selections])
        return f"stretch{length} with {labels}" + (" all in progress" if self.selections[1:] else " in progress")

    def _ran_out(self, start: Instant, end: Instant) -> str:
        """A rule that fails from the outset does not fail because a source ends later on."""
        return ran_out_words(self.selections, end if start > self.scope.since else start, self.zone)

    def _holds(self, start: Instant, end: Instant) -> RuleResult:
        reason = f"The first {self._what} is {span_words(start, end, self.zone)}."
        if self.every:
            enough = f"has less than {duration_words(self.total)} of them" if self.total else "passes without one"
            reason += f" No span of {duration_words(self.every)} {enough}, {reach_words(self.scope)}."
        return RuleResult("ok", span_in(self.zone, start, end), reason)

    def _too_long(self, start: Instant, end: Instant) -> RuleResult:
        wait = "" if end >= min(self.scope.until, END_OF_TIME) else f"a wait of {duration_words(end - start)}, "
        reason = (
            f"There is no {self._what} from {span_words(start, end, self.zone)}: "
            f"{wait}longer than the {duration_words(self.every)} allowed."
        )
        ran_out = self._ran_out(start, start + self.every)
        return RuleResult("violated", span_in(self.zone, start, end), reason + ran_out)

    def _too_little(self, start: Instant) -> RuleResult:
        end = start + self.every
        reason = (
            f"The {duration_words(self.every)} from {span_words(start, end, self.zone)} are the first to hold "
            f"less than {duration_words(self.total)} in all, counting each {self._what}."
        )
        return RuleResult("violated", span_in(self.zone, start, end), reason + self._ran_out(start, end))
