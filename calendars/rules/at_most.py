"""Decides `at_most` rules, which count either selections or the occurrences of one selection.

Both kinds first find the peak. A peak within the limit proves the rule. Otherwise the first excess is searched for,
which may come before the peak:

    in progress    01:00 one   02:00 two   03:00 three   04:00 none
    at_most: 1     first violated from 02:00 to 04:00; the peak is 3, at 03:00
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from calendars.conflicts import unsure_warning
from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Notice, Per, Place, Series, Sharing, UnsureSharing, quoted
from calendars.rules.conditions import Condition
from calendars.rules.peak import FoundPeak, Levels, find_peak
from calendars.rules.result import Peak, RuleResult
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.rules.selection import Selection
from calendars.sequences import OccurrenceSequence
from calendars.solver import ComparedSeries, Groups
from calendars.time import DAY, Instant, Scope, Zone, span_in
from calendars.timesets import Copies, Found, Load, TimeSet, Window
from calendars.words import day_words, list_words, moment_words, plural, span_words

# The series whose occurrences are counted together: all of a selection, or with `per` those of one room or person.
Group: TypeAlias = list[ComparedSeries]


class FewSelections(Condition):
    """No more than `limit` of the selections are in progress at once."""

    def __init__(self, selections: list[SelectedTime], scope: Scope, limit: int) -> None:
        super().__init__(all_sequences(selections), scope)
        self._selections = selections
        self._limit = limit

    def over(self, window: Window) -> TimeSet:
        return self._levels(window).above(self._limit)

    def _levels(self, window: Window) -> Levels:
        times = [selected.over(window) for selected in self._selections]
        return Levels(upper_bound=len(times), above=lambda limit: window.at_least(limit + 1, times))

    def violation_words(self, start: Instant, end: Instant) -> str:
        names = [selected.name_at(start) for selected in self._selections]
        present = [name for name in names if name]
        return _excess_words(span_words(start, end, self.zone), present, len(present), self._limit)

    def holds_words(self) -> str:
        labels = list_words([selected.label for selected in self._selections])
        return f"At no time are more than {self._limit} of {labels} in progress"

    def check(self) -> RuleResult:
        """The result, with the peak. A rule that cannot fail is probably a mistake, so its result is unknown."""
        if len(self._selections) <= self._limit:
            named = plural(len(self._selections), "selection")
            reason = (
                f"It cannot fail: it allows {self._limit} at once, and names only {named}. "
                "To count occurrences, give one selector that holds them all."
            )
            return RuleResult("unknown", None, reason)
        peak = find_peak(self._levels, self.sequences, self.scope)
        at_peak = self._series_at(peak.span[0]) if peak.span else []
        found = Found(None) if peak.proves_at_most(self._limit) else self.first_violation()
        return _with_peak(self.result_of(found), peak, at_peak, self.zone)

    def _series_at(self, instant: Instant) -> list[Series]:
        events = [selected.event_at(instant) for selected in self._selections if not selected.outside]
        return [event.series for event in events if event]


class FewOccurrences(Condition):
    """No more than `limit` occurrences are in progress at once in any group. `name` is that of the selection."""

    def __init__(self, name: str, groups: list[Group], scope: Scope, limit: int, per: Per | None) -> None:
        super().__init__([sequence for group in groups for sequence in _sequences_in(group)], scope)
        self._name = name
        self._groups = groups
        self._limit = limit
        self._per = per

    def over(self, window: Window) -> TimeSet:
        return window.union(_levels(group, window).above(self._limit) for group in self._groups)

    def check(self) -> RuleResult:
        """The result, with the highest peak of any group."""
        # Where one of many groups is violated soon, the others are not followed for 400 years just for their peak.
        peak, group = self._highest_peak(forever=len(self._groups) == 1)
        if len(self._groups) > 1 and peak.checked_until and peak.number <= self._limit:
            peak, group = self._highest_peak(forever=True, least=max(peak.number, 1))
        at_peak = _series_in_progress(group, peak.span[0]) if peak.span else []
        result = self.result_of(Found(None)) if peak.proves_at_most(self._limit) else self._first_excess()
        return _with_peak(result, peak, at_peak, self.zone)

    def _highest_peak(self, *, forever: bool, least: int = 1) -> tuple[FoundPeak, Group]:
        """The highest peak and its group. Of equal peaks it is the soonest."""
        if not self._groups:
            return FoundPeak(0, None, None), []
        peaks = []
        for group in self._groups:
            peak = find_peak(partial(_levels, group), _sequences_in(group), self.scope, forever=forever, least=least)
            peaks.append(peak)
            least = max(least, peak.number)
        highest = min(peaks, key=lambda peak: (-peak.number, peak.span or ()))
        its_group = self._groups[peaks.index(highest)]
        checked_until = [peak.checked_until for peak in peaks if peak.checked_until is not None]
        return highest._replace(checked_until=min(checked_until, default=None)), its_group

    def _first_excess(self) -> RuleResult:
        """Searches each group on its own, since its period is far shorter than that of all."""
        if len(self._groups) == 1:
            return self.result_of(self.first_violation())
        soonest: FewOccurrences | None = None
        soonest_start: Instant | None = None
        checked_until = []
        for group in self._groups:
            alone = FewOccurrences(self._name, [group], self.scope, self._limit, self._per)
            found = alone.first_violation(until=soonest_start)
            if found.span:
                soonest, soonest_start = alone, found.span[0]
            elif found.checked_until is not None:
                checked_until.append(found.checked_until)
        if soonest:
            # Search again, as `until` may have cut the violation short.
            return soonest.result_of(soonest.first_violation())
        return self.result_of(Found(None, min(checked_until, default=None)))

    def violation_words(self, start: Instant, end: Instant) -> str:
        [group] = self._groups
        titles = [quoted(series) for series in _series_in_progress(group, start)]
        that_day = Window(start // DAY, 1, Budget(MAX_SET_STEPS))
        count = Load(_meetings(group), that_day).at(start)
        where = f" ({group[0].shared})" if group[0].shared else ""
        return _excess_words(span_words(start, end, self.zone) + where, titles, count, self._limit)

    def holds_words(self) -> str:
        sharing = f" with the same {self._per}" if self._per else ""
        return f"At no time are more than {self._limit} occurrences of {self._name}{sharing} in progress"


def counted_groups(selection: Selection, scope: Scope, sharing: Sharing) -> list[Group]:
    """The groups within which the selection's occurrences are counted. Raises `WorkLimitError`."""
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
            example = _series_in_progress(group, found.span[0])[0]
            warnings[frozenset(places)] = unsure_warning(example, what, places, [])
        elif found.checked_until is not None:
            warnings[frozenset(places)] = unsure_warning(group[0].series, "the work limit was reached", places, [])
    return list(warnings.values())


def _sequences_in(group: Group) -> list[OccurrenceSequence]:
    return [sequence for member in group for sequence in member.sequences]


def _levels(group: Group, window: Window) -> Levels:
    load = Load(_meetings(group), window)
    return Levels(upper_bound=load.most, above=load.above)


def _series_in_progress(group: Group, instant: Instant) -> list[Series]:
    """One series for each meeting that is in progress, however many copies of it there are."""
    series_by_meeting = {}
    for member in group:
        if any(sequence.in_progress(instant) for sequence in member.sequences):
            series_by_meeting[member.meeting] = member.series
    return list(series_by_meeting.values())


def _with_peak(result: RuleResult, found: FoundPeak, at_peak: list[Series], zone: Zone) -> RuleResult:
    """The result with its peak, and a sentence on it. `at_peak` are the series that are in progress then."""
    if found.span is None:
        return result
    if found.checked_until is None:
        subject = "The peak"
        checked_until = None
    else:
        subject = f"The peak up to {day_words(found.checked_until // DAY - 1)}"
        checked_until = zone.datetime(found.checked_until)
    reason = f"{result.reason} {subject} is {found.number}, first on {moment_words(found.span[0], zone)}."
    peak = Peak(found.number, span_in(zone, *found.span), at_peak, checked_until)
    return replace(result, reason=reason, peak=peak)


def _meetings(group: Group) -> Iterable[Copies]:
    """The sequences of each meeting's copies, which count as one."""
    copies = defaultdict(list)
    for member in group:
        copies[member.meeting].append(member.sequences)
    return copies.values()


def _excess_words(when: str, names: list[str], count: int, limit: int) -> str:
    return f"In progress at once from {when}: {list_words(names)}. That is {count}, and at most {limit} may be."
