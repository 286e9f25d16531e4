"""Decides a rule, forever or up to its horizon.

The selectors pick events, the module for that kind of rule decides on the events as they were read, and then every
doubt about the input is weighed. A rule that holds is only "ok" if no doubt could change that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from calendars.conflicts import clock_doubts, with_caveats
from calendars.errors import InvalidValueError
from calendars.limits import MAX_CONFLICTS, MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, Notice, Series, Sharing, by_meeting, doubt_words
from calendars.rules.at_most import FewOccurrences, FewSelections, counted_groups, unsure_excess
from calendars.rules.conditions import AlwaysCovered, Condition
from calendars.rules.inside import AlwaysInside
from calendars.rules.kinds import AtMost, Covered, Inside, Never, Rule, Together
from calendars.rules.never import check_never
from calendars.rules.result import Offender, RuleResult, unfinished
from calendars.rules.selected_time import SelectedTime
from calendars.rules.selection import Selection, selections_of, sharing_of, warnings_of
from calendars.rules.together import Stretches
from calendars.time import DAY, END_OF_TIME, UTC_ZONE, Scope, Span, instant_of, scope_of, seconds_of, span_in
from calendars.timesets import Window
from calendars.words import list_words, moment_words, plural


def check_rule(
    rule: Rule,
    calendars: Mapping[str, Calendar],
    *,
    since: datetime,
    until: datetime | None = None,
    tz: str = "UTC",
    max_conflicts: int = MAX_CONFLICTS,
) -> RuleResult:
    """Decide `rule` from `since` on. Selectors name calendars by their keys; times come in the zone `tz`."""
    scope = rule_scope(rule, since, until, tz)
    sharing = sharing_of(rule, calendars)
    selections = selections_of(rule.selectors, calendars)
    result = _result_as_read(rule, selections, scope, sharing, max_conflicts)

    # A stretch that begins within the horizon may have to last beyond it.
    reach = replace(scope, until=END_OF_TIME) if isinstance(rule, Together) else scope
    warnings = warnings_of(selections, calendars, reach, sharing.per) + result.warnings
    result = with_warnings(replace(result, warnings=[]), warnings)
    if result.status == "violated" and result.peak:
        return replace(result, reason=with_caveats(result.reason, result.peak.series))
    if result.status != "ok":
        return result

    def is_clear(reading: dict[str, Calendar]) -> bool:
        return check_rule(rule, reading, since=since, until=until, tz=tz).status == "ok"

    # Where a file does not say which clock it runs by, the rule must hold by the other one too.
    named = {name: calendars[name] for selector in rule.selectors for name in selector.calendars}
    return with_warnings(result, clock_doubts(named, is_clear))


def _result_as_read(
    rule: Rule, selections: list[Selection], scope: Scope, sharing: Sharing, max_conflicts: int
) -> RuleResult:
    """The result before the calendars' warnings are weighed. Its reason says what the check did not reach."""
    problems = dict.fromkeys(selection.problem for selection in selections if selection.problem)
    if problems:
        return RuleResult("unknown", None, " ".join(problems))
    zone = scope.zone or UTC_ZONE
    try:
        result = _decide(rule, selections, scope, sharing, max_conflicts)
    except WorkLimitError:
        result = unfinished(scope.since, zone)
    if result.checked_until:
        clear_until = moment_words(instant_of(result.checked_until), zone)
        result = replace(result, reason=f"{result.reason} It was checked up to {clear_until}.")
    if result.status == "ok":
        return _with_left_out(result, selections, sharing)
    return result


def with_warnings(result: RuleResult, warnings: list[Notice]) -> RuleResult:
    """The result with more warnings. If one blocks the all-clear, the reason says so, and "ok" becomes "unknown"."""
    all_warnings = result.warnings + warnings
    doubt = doubt_words(warnings)
    if not doubt:
        return replace(result, warnings=all_warnings)
    if result.status == "ok":
        reason = f"It holds for the events that were read. {doubt}"
        return RuleResult("unknown", None, reason, warnings=all_warnings, peak=result.peak)
    return replace(result, reason=f"{result.reason} {doubt}", warnings=all_warnings)


def _with_left_out(result: RuleResult, selections: list[Selection], sharing: Sharing) -> RuleResult:
    """Says how many events an all-clear leaves out. If `per` leaves out a whole selection, the result is unknown."""
    per = sharing.per
    free: set[Series] = set()
    without_value: set[Series] = set()
    for selection in selections:
        if not sharing.has_any(selection.parts):
            reason = f"No event of {selection.name} has any {per}, so none of them was compared."
            return RuleResult("unknown", None, reason)
        free.update(series for series, _ in selection.left_out_free)
        without_value.update(series for series, part in selection.parts if not sharing.values(part.details))
    left_out = []
    if free:
        left_out.append(f"{plural(len(free), 'event')} marked free")
    if without_value:
        left_out.append(f"{plural(len(without_value), 'event')} with no {per}")
    if not left_out:
        return result
    return replace(result, reason=f"{result.reason} That leaves out {list_words(left_out)}.")


def coming_spans(
    rule: Rule,
    calendars: Mapping[str, Calendar],
    *,
    since: datetime,
    back: timedelta,
    until: datetime,
    tz: str,
    most: int,
    offenders: Sequence[Offender] = (),
) -> list[list[Span]]:
    """A `together` rule's stretches, or any other rule's violations, from `since` to `until` or the horizon.

    Each is given whole, as far as can be seen from `back` before to `back` after. Days are whole, so the
    answer stays the same through a day. There is one list, or one for each of an `inside` rule's `offenders`.
    """
    scope = rule_scope(rule, since, until, tz)
    margin = seconds_of(back) // DAY
    foresight = seconds_of(rule.lasting) if isinstance(rule, Together) else 0
    first = scope.since // DAY - margin
    stop = min(scope.until + foresight, END_OF_TIME) // DAY + margin
    selections = selections_of(rule.selectors, calendars)

    def spans_of(question: Condition | Stretches) -> list[Span]:
        times = question.over(Window(first, stop - first, Budget(MAX_SET_STEPS)))
        not_over = ((start, end) for start, end in times.spans() if end > scope.since)
        return [span_in(question.zone, start, end) for start, end in islice(not_over, most) if start < scope.until]

    try:
        question = question_of(rule, selections, replace(scope, since=first * DAY), sharing_of(rule, calendars))
        if not offenders or not isinstance(question, AlwaysInside):
            return [spans_of(question)]
        parts_of = {}
        for parts in by_meeting(selections[0].parts):
            first_copy, _ = parts[0]
            parts_of[first_copy] = parts
        return [spans_of(question.narrowed_to(parts_of[offender.series])) for offender in offenders]
    except WorkLimitError:
        return [[] for _ in offenders] if offenders else [[]]


def names_pairs(rule: Rule) -> bool:
    """Whether the rule's violations are conflicts between series. The time outside a selection is no series."""
    return isinstance(rule, Never) and not any(selector.outside for selector in rule.selectors)


def rule_scope(rule: Rule, since: datetime, until: datetime | None, tz: str) -> Scope:
    """The range of the check, cut at the horizon. Raises `InvalidValueError` for a rule that makes no sense."""
    _validate(rule)
    gap = rule.gap if isinstance(rule, Never) else timedelta(0)
    return within_horizon(rule, scope_of(since, until, tz, gap))


def within_horizon(rule: Rule, scope: Scope) -> Scope:
    """The scope, ending at the rule's horizon if that comes sooner."""
    horizon = END_OF_TIME if rule.horizon is None else scope.since + seconds_of(rule.horizon)
    return replace(scope, until=min(scope.until, horizon))


def _validate(rule: Rule) -> None:
    if not rule.selectors:
        raise InvalidValueError("a rule needs at least one selector")
    if rule.horizon is not None and rule.horizon <= timedelta(0):
        raise InvalidValueError("a horizon must be longer than 0")
    if isinstance(rule, Never) and not names_pairs(rule) and (rule.per or len(rule.selectors) == 1):
        raise InvalidValueError("in a `never` rule, `outside` needs a second selector and cannot go with `per`")
    if isinstance(rule, AtMost) and rule.limit < 0:
        raise InvalidValueError("`at_most` cannot be negative")
    if isinstance(rule, AtMost) and rule.per and (len(rule.selectors) > 1 or rule.selectors[0].outside):
        raise InvalidValueError("in an `at_most` rule, `per` needs a single selector without `outside`")
    if isinstance(rule, Together) and rule.total and not rule.every:
        raise InvalidValueError("`total` needs `every`")


def _decide(rule: Rule, selections: list[Selection], scope: Scope, sharing: Sharing, max_conflicts: int) -> RuleResult:
    if isinstance(rule, Never) and names_pairs(rule):
        return check_never(selections, scope, sharing, max_conflicts)
    result = question_of(rule, selections, scope, sharing).check()
    unsure = sharing.unsure()
    if isinstance(rule, AtMost) and unsure and result.status == "ok":
        return replace(result, warnings=unsure_excess(selections[0], scope, rule.limit, unsure))
    return result


def question_of(rule: Rule, selections: list[Selection], scope: Scope, sharing: Sharing) -> Condition | Stretches:
    """The rule as a question about a set of time: one that must be empty, or one of which there must be enough."""

    def selected_times() -> list[SelectedTime]:
        return [SelectedTime(selection, scope.since, scope.gap) for selection in selections]

    match rule:
        case Inside():
            return AlwaysInside(selections[0], SelectedTime(selections[1], scope.since), scope)
        case Covered():
            return AlwaysCovered(selected_times()[0], scope)
        case AtMost(selectors=[only]) if not only.outside:
            groups = counted_groups(selections[0], scope, sharing.for_counting())
            return FewOccurrences(selections[0].name, groups, scope, rule.limit, rule.per)
        case AtMost():
            return FewSelections(selected_times(), scope, rule.limit)
        case Never():
            # The time outside a selection is no series and makes no pair, so this is `at_most: 1`.
            return FewSelections(selected_times(), scope, 1)
        case Together():
            return Stretches(rule, selected_times(), scope)
