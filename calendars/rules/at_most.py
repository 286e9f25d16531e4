"""`at_most`: of several selections, or of the occurrences in one."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import Series, quoted
from calendars.rules.conditions import Condition
from calendars.rules.peak import Highest, highest
from calendars.rules.result import Peak, RuleResult
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.sharing import Per
from calendars.solver import ComparedSeries
from calendars.time import DAY, Instant, Scope, span_in
from calendars.timesets import Copies, Found, Load, TimeSet, Window, time_covered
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
        return window.union(
            _above(group, Load(_meetings(group), window), window, self._limit) for group in self._groups
        )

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
        count += any(each.in_part for each in running)
        where = f" ({group[0].shared})" if group[0].shared else ""
        titles = [quoted(each.series) for each in running]
        return _excess_words(span_words(start, end, self.zone) + where, titles, count, self._limit)

    def holds_words(self) -> str:
        sharing = f" with the same {self._per}" if self._per else ""
        return f"At no time are more than {self._limit} occurrences of {self._name}{sharing} in progress"


def _above(group: list[ComparedSeries], load: Load, window: Window, limit: int) -> TimeSet:
    # All that lie in parts of a place take it once between them.
    if in_part := [sequence for each in group if each.in_part for sequence in each.sequences]:
        return window.union([load.above(limit), load.above(max(limit - 1, 0)) & time_covered(in_part, window)])
    return load.above(limit)


def _levels(group: list[ComparedSeries], window: Window) -> tuple[int, Callable[[int], TimeSet]]:
    load = Load(_meetings(group), window)
    return load.most + any(each.in_part for each in group), partial(_above, group, load, window)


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
        if not each.in_part:
            copies[each.meeting].append(each.sequences)
    return copies.values()


def _excess_words(when: str, names: list[str], count: int, limit: int) -> str:
    return f"In progress at once from {when}: {list_words(names)}. That is {count}, and at most {limit} may be."
