"""`at_most`: of several selections, or of the occurrences in one."""

from collections import defaultdict
from collections.abc import Iterable

from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import quoted
from calendars.rules.conditions import Condition
from calendars.rules.result import RuleResult
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.sharing import Per
from calendars.solver import ComparedSeries
from calendars.time import DAY, Instant, Scope
from calendars.timesets import Copies, Found, Load, TimeSet, Window, time_covered
from calendars.words import list_words, plural, span_words


class FewSelections(Condition):
    """No more than `limit` of the selections at once."""

    def __init__(self, selections: list[SelectedTime], scope: Scope, limit: int) -> None:
        super().__init__(all_sequences(selections), scope)
        self._selections, self._limit = selections, limit

    def over(self, window: Window) -> TimeSet:
        return window.at_least(self._limit + 1, [selected.over(window) for selected in self._selections])

    def violation_words(self, start: Instant, end: Instant) -> str:
        present = [name for each in self._selections if (name := each.name_at(start))]
        return _excess_words(span_words(start, end, self.zone), present, len(present), self._limit)

    def holds_words(self) -> str:
        labels = list_words([selected.label for selected in self._selections])
        return f"At no time are more than {self._limit} of {labels} in progress"

    def check(self) -> RuleResult:
        if len(self._selections) > self._limit:
            return super().check()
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
        return window.union(self._excess(group, window) for group in self._groups)

    def _excess(self, group: list[ComparedSeries], window: Window) -> TimeSet:
        load = Load(_meetings(group), window)
        excess = load.above(self._limit)
        # All that lie in parts of a place take it once between them.
        if in_part := [sequence for each in group if each.in_part for sequence in each.sequences]:
            return window.union([excess, load.above(max(self._limit - 1, 0)) & time_covered(in_part, window)])
        return excess

    def check(self) -> RuleResult:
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
        running = {each.meeting: each for each in group if any(x.in_progress(start) for x in each.sequences)}
        count = Load(_meetings(group), Window(start // DAY, 1, Budget(MAX_SET_STEPS))).at(start)
        count += any(each.in_part for each in running.values())
        where = f" ({group[0].shared})" if group[0].shared else ""
        titles = [quoted(each.series) for each in running.values()]
        return _excess_words(span_words(start, end, self.zone) + where, titles, count, self._limit)

    def holds_words(self) -> str:
        sharing = f" with the same {self._per}" if self._per else ""
        return f"At no time are more than {self._limit} occurrences of {self._name}{sharing} in progress"


def _meetings(group: list[ComparedSeries]) -> Iterable[Copies]:
    copies = defaultdict(list)
    for each in group:
        if not each.in_part:
            copies[each.meeting].append(each.sequences)
    return copies.values()


def _excess_words(when: str, names: list[str], count: int, limit: int) -> str:
    return f"In progress at once from {when}: {list_words(names)}. That is {count}, and at most {limit} may be."
