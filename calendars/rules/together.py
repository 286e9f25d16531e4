"""Decides `together` rules, which ask for some time: at all, often enough, or enough of it.

A stretch is a span in which all selections are in progress, and that is at least `lasting` long. Where they are all
in progress only on Mondays from 09:00 to 11:00, in UTC:

    lasting: 2h              holds, as there is a stretch
    every: 3d                violated, by the wait from Monday 11:00 to the next Monday
    every: 14d, total: 5h    violated, as 14 days hold only 4 hours
"""

from calendars.rules.conditions import ran_out_words
from calendars.rules.kinds import Together
from calendars.rules.result import RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.time import END_OF_TIME, UTC_ZONE, Instant, Scope, seconds_of, span_in
from calendars.timesets import Finder, Found, TimeSet, Window, first_shortfall, first_span, remembered, search_forever
from calendars.words import duration_words, list_words, reach_words, span_words


class Stretches:
    """The stretches of a `together` rule, and whether there are enough. An `every` or `total` of 0 asks nothing."""

    def __init__(self, rule: Together, selections: list[SelectedTime], scope: Scope) -> None:
        self.selections = selections
        self.scope = scope
        self.zone = scope.zone or UTC_ZONE
        self.lasting = seconds_of(rule.lasting)
        self.every = seconds_of(rule.every) if rule.every else 0
        self.total = seconds_of(rule.total) if rule.total else 0
        # The search for a wait and that for the first stretch ask for the same days.
        self._shared = remembered(self._all_at_once)

    def over(self, window: Window, until: Instant | None = None) -> TimeSet:
        """The stretches in the window that are long enough when cut at the start of the check and at `until`."""
        shared = self._shared(window).within(self.scope.since, until or window.end)
        return shared.lasting(self.lasting)

    def _all_at_once(self, window: Window) -> TimeSet:
        # The smallest selections come first, so that the large ones are asked about little time.
        in_order = sorted(self.selections, key=lambda selected: (selected.outside, len(selected.sequences)))
        shared = ~window.nothing()
        for selected in in_order:
            shared = selected.shared_with(shared)
        return shared

    def check(self) -> RuleResult:
        """Decide the rule. If it holds, the result gives the first stretch."""
        if self.every:
            failure = self._check_total() if self.total else self._check_waits()
            if failure:
                return failure
        # A stretch that the horizon cuts short still ends a wait, but is not enough on its own.
        until = None if self.every else self.scope.until
        first = self._search(lambda window: first_span(self.over(window, until)), self.scope.until)
        if first.span:
            return self._holds(*first.span)
        if first.checked_until:
            return unfinished(first.checked_until, self.zone)
        ran_out = ran_out_words(self.selections, self.scope.since, self.zone)
        return RuleResult("violated", None, f"There is no {self._what}, {reach_words(self.scope)}.{ran_out}")

    def _check_waits(self) -> RuleResult | None:
        """None if it is proved that no wait for a stretch is longer than `every`."""
        found = self._search(self._first_long_wait, self.scope.until - self.every, cut_at=self.scope.until)
        if found.span:
            return self._too_long(*found.span)
        return unfinished(found.checked_until, self.zone) if found.checked_until else None

    def _check_total(self) -> RuleResult | None:
        """None if it is proved that each span of length `every` holds `total`. That rules out long waits too."""
        found = self._search(self._first_shortfall, self.scope.until - self.every + 1)
        if found.span:
            return self._too_little(found.span[0])
        return unfinished(found.checked_until, self.zone) if found.checked_until else None

    def _search(self, finder: Finder, begins_before: Instant, cut_at: Instant | None = None) -> Found:
        """The first span that `finder` gives and that begins in time. It is cut at `cut_at`, or at `begins_before`."""
        if begins_before <= self.scope.since:
            return Found(None)
        until = begins_before if cut_at is None else cut_at
        foresight = self.every + self.lasting
        found = search_forever(finder, all_sequences(self.selections), self.scope.since, until, foresight)
        if found.span and found.span[0] >= begins_before:
            return Found(None)
        return found

    def _first_long_wait(self, window: Window) -> tuple[Instant, Instant] | None:
        waits = (~self.over(window)).within(self.scope.since, window.end)
        return first_span(waits.lasting(self.every + 1))

    def _first_shortfall(self, window: Window) -> tuple[Instant, Instant] | None:
        """The first second of the first span of length `every` that holds less than `total`."""
        start = first_shortfall(self.over(window), self.every, self.total, self.scope.since)
        return None if start is None else (start, start + 1)

    @property
    def _what(self) -> str:
        length = f" of {duration_words(self.lasting)}" if self.lasting else ""
        labels = list_words([selected.label for selected in self.selections])
        in_progress = "all in progress" if len(self.selections) > 1 else "in progress"
        return f"stretch{length} with {labels} {in_progress}"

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
