"""`at_most`: of several selections, or of the occurrences in one."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from calendars.conflicts import unsure_warning
from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Notice, Per, Place, Series, Sharing, UnsureSharing, quoted
from calendars.rules.conditions import Condition
from calendars.rules.peak import Highest, highest
from calendars.rules.result import Peak, RuleResult
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.rules.selection import Selection
from calendars.solver import ComparedSeries, Groups
from calendars.time import DAY, Instant, Scope, span_in
from calendars.timesets import Copies, Found, Load, TimeSet, Window
from calendars.words import day_words, list_words, moment_words, plural, span_words


class FewSelections(Condition):
    """No more than `limit` of the selections at once."""

    def __init__(self, selections: list[SelectedTime], scope: Scope, limit: int) -> None:
        super().__init__(all_sequences(selections), scope)
        self._selections, self._limit = selections, limit

    def over(self, window: Window) -> TimeSet:
        return window.at_least(self._limit + 1, [selected.over(window) for selected in self._selections])

    def _levels(self, window: Window) -> tuple[int, Callable[[int], TimeSet]]:
        times = [selected.over(window) for selected in self._selections]
        return len(times), lambda limit: window.at_least(limit + 1, times)

    def violation_words(self, start: Instant, end: Instant) -> str:
        present = [name for each in self._selections if (name := each.name_at(start))]
        return _excess_words(span_words(start, end, self.zone), present, len(present), self._limit)

    def holds_words(self) -> str:
        labels = list_words([selected.label for selected in self._selections])
        return f"At no time are more than {self._limit} of {labels} in progress"

    def check(self) -> RuleResult:
        if len(self._selections) > self._limit:
            top = highest(self._levels, self.sequences, self.scope)
            events = (each.event_at(top.span[0]) for each in self._selections if top.span and not each.outside)
            return _with_peak(self, top, [event[0] for event in events if event], self._limit, super().check)
        named = plural(len(self._selections), "selection")
        reason = (
            f"It cannot fail: it allows {self._limit} at once, and names only {named}. "
            "To count occurrences, give one selector that holds them all."
        )
        return RuleResult("unknown", None, reason)


class FewOccurrences(Condition):
    """No more than `limit` occurrences at once in any group."""

    def __init__(
        self, name: str, groups: list[list[ComparedSeries]], scope: Scope, limit: int, per: Per | None
    ) -> None:
        super().__init__([sequence for group in groups for each in group for sequence in each.sequences], scope)
        self._name, self._groups, self._limit, self._per = name, groups, limit, per

    def over(self, window: Window) -> TimeSet:
        return window.union(Load(_meetings(group), window).above(self._limit) for group in self._groups)

    def check(self) -> RuleResult:
        # Where one of many groups is violated soon, the others are not followed for 400 years just for their peak.
        top, group = self._highest(far=len(self._groups) == 1)
        if top.checked_until and top.number <= self._limit and self._groups[1:]:
            top, group = self._highest(far=True, least=max(top.number, 1))
        running = _running(group, top.span[0]) if top.span else []
        return _with_peak(self, top, [each.series for each in running], self._limit, self._first_excess)

    def _highest(self, *, far: bool, least: int = 1) -> tuple[Highest, list[ComparedSeries]]:
        tops = []
        for group in self._groups:
            sequences = [sequence for each in group for sequence in each.sequences]
            tops.append((highest(partial(_levels, group), sequences, self.scope, far=far, least=least), group))
            least = max(least, tops[-1][0].number)
        top, group = min(
            tops, key=lambda each: (-each[0].number, each[0].span or ()), default=(Highest(0, None, None), [])
        )
        ends = (each.checked_until for each, _ in tops if each.checked_until is not None)
        return top._replace(checked_until=min(ends, default=None)), group

    def _first_excess(self) -> RuleResult:
        """Each group on its own, since its period is far shorter than that of all."""
        soonest: tuple[Instant, FewOccurrences] | None = None
        checked_until = []
        for group in self._groups:
            one = FewOccurrences(self._name, [group], self.scope, self._limit, self._per)
            found = one.first_violation(soonest[0] if soonest else None)
            if found.span:
                if len(self._groups) == 1:
                    return one.result_of(found)
                soonest = found.span[0], one
            elif found.checked_until is not None:
                checked_until.append(found.checked_until)
        if soonest:
            return soonest[1].result_of(soonest[1].first_violation())
        return self.result_of(Found(None, min(checked_until, default=None)))

    def violation_words(self, start: Instant, end: Instant) -> str:
        [group] = self._groups
        running = _running(group, start)
        count = Load(_meetings(group), Window(start // DAY, 1, Budget(MAX_SET_STEPS))).at(start)
        where = f" ({group[0].shared})" if group[0].shared else ""
        titles = [quoted(each.series) for each in running]
        return _excess_words(span_words(start, end, self.zone) + where, titles, count, self._limit)

    def holds_words(self) -> str:
        sharing = f" with the same {self._per}" if self._per else ""
        return f"At no time are more than {self._limit} occurrences of {self._name}{sharing} in progress"


def counted_groups(selection: Selection, scope: Scope, sharing: Sharing) -> list[list[ComparedSeries]]:
    """The groups within which its occurrences are counted. Raises `WorkLimitError`."""
    groups = Groups([selection.parts], scope, sharing, between=False)
    if groups.too_intricate:
        raise WorkLimitError
    return list(groups)


def unsure_excess(selection: Selection, scope: Scope, limit: int, sharing: UnsureSharing) -> list[Notice]:
    """Warnings that block the all-clear, for places that may share a room and would then exceed the limit."""
    warnings: dict[frozenset[Place], Notice] = {}
    for group in counted_groups(selection, scope, sharing):
        places = sharing.places_sharing(group[0].shared or "")
        if frozenset(places) in warnings:
            continue
        together = FewOccurrences(selection.name, [group], scope, limit, sharing.per)
        found = together.first_violation()
        if found.span:
            what = f"more than {limit} are in progress on {moment_words(found.span[0], together.zone)}"
            warnings[frozenset(places)] = unsure_warning(_running(group, found.span[0])[0].series, what, places, [])
        elif found.checked_until is not None:
            warnings[frozenset(places)] = unsure_warning(group[0].series, "the work limit was reached", places, [])
    return list(warnings.values())


def _levels(group: list[ComparedSeries], window: Window) -> tuple[int, Callable[[int], TimeSet]]:
    load = Load(_meetings(group), window)
    return load.most, load.above


def _running(group: list[ComparedSeries], instant: Instant) -> list[ComparedSeries]:
    return list({each.meeting: each for each in group if any(x.in_progress(instant) for x in each.sequences)}.values())


def _with_peak(
    condition: Condition, top: Highest, series: list[Series], limit: int, search: Callable[[], RuleResult]
) -> RuleResult:
    """A peak that is proved and within the limit spares the `search` for a violation."""
    result = condition.result_of(Found(None)) if top.checked_until is None and top.number <= limit else search()
    if top.span is None:
        return result
    zone, when = condition.zone, moment_words(top.span[0], condition.zone)
    until = None if top.checked_until is None else zone.datetime(top.checked_until)
    reach = "The peak" if top.checked_until is None else f"The peak up to {day_words(top.checked_until // DAY - 1)}"
    peak = Peak(top.number, span_in(zone, *top.span), series, until)
    return replace(result, reason=f"{result.reason} {reach} is {top.number}, first on {when}.", peak=peak)


def _meetings(group: list[ComparedSeries]) -> Iterable[Copies]:
    copies = defaultdict(list)
    for each in group:
        copies[each.meeting].append(each.sequences)
    return copies.values()


def _excess_words(when: str, names: list[str], count: int, limit: int) -> str:
    return f"In progress at once from {when}: {list_words(names)}. That is {count}, and at most {limit} may be."
