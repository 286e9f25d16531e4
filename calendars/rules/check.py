"""Decides a rule, forever or up to its horizon."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from calendars.errors import InvalidValueError
from calendars.limits import MAX_CONFLICTS, MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, doubt_words
from calendars.rules.conditions import AlwaysCovered, AlwaysInside, Condition, NeverMoreThan
from calendars.rules.kinds import AtMost, Covered, Inside, Never, Rule, Together
from calendars.rules.never import check_never
from calendars.rules.result import RuleResult
from calendars.rules.selected_time import SelectedTime, all_sequences
from calendars.rules.selection import Selection, warnings_of
from calendars.rules.together import Stretches, unfinished
from calendars.time import DAY, END_OF_TIME, UTC_ZONE, Scope, Span, instant_of, scope_of, seconds_of, span_in
from calendars.timesets import Window, first_span, search_forever
from calendars.words import moment_words, plural, reach_words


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
    selections = [Selection(selector, calendars) for selector in rule.selectors]
    warnings = warnings_of(rule.selectors, calendars)
    problems = list(dict.fromkeys(selection.problem for selection in selections if selection.problem))
    try:
        result = (
            RuleResult("unknown", None, " ".join(problems))
            if problems
            else _decide(rule, selections, scope, max_conflicts)
        )
    except WorkLimitError:
        result = unfinished(scope.since, scope.zone or UTC_ZONE)
    if result.checked_until:
        clear_until = moment_words(instant_of(result.checked_until), scope.zone or UTC_ZONE)
        result = replace(result, reason=f"{result.reason} It was checked up to {clear_until}.")
    free = len({series for selection in selections for series in selection.left_out_free})
    if free and result.status == "ok":
        result = replace(result, reason=f"{result.reason} That leaves out {plural(free, 'event')} marked free.")
    doubt = doubt_words(warnings)
    if doubt and result.status == "ok":
        result = RuleResult("unknown", None, f"It holds for the events that were read. {doubt}")
    elif doubt:
        result = replace(result, reason=f"{result.reason} {doubt}")
    return replace(result, warnings=warnings)


def coming_spans(
    rule: Rule,
    calendars: Mapping[str, Calendar],
    *,
    since: datetime,
    back: timedelta,
    until: datetime,
    tz: str,
    most: int,
) -> list[Span]:
    """A `together` rule's stretches, or any other rule's violations, from `since` to `until` or the horizon.

    Each is given whole, as far as can be seen from `back` before to `back` after. Days are whole, so the
    answer stays the same through a day.
    """
    scope = rule_scope(rule, since, until, tz)
    margin = seconds_of(back) // DAY
    foresight = seconds_of(rule.lasting) if isinstance(rule, Together) else 0
    first, stop = scope.since // DAY - margin, min(scope.until + foresight, END_OF_TIME) // DAY + margin
    selections = [Selection(selector, calendars) for selector in rule.selectors]
    window = Window(first, stop - first, Budget(MAX_SET_STEPS))
    try:
        question = _question(rule, selections, replace(scope, since=first * DAY))
        times = question.over(window) if isinstance(question, Stretches) else question.violations(window)
    except WorkLimitError:
        return []
    spans = islice((span for span in times.spans() if span[1] > scope.since), most)
    return [span_in(question.zone, start, end) for start, end in spans if start < scope.until]


def names_pairs(rule: Rule) -> bool:
    """Whether its violations are conflicts between series. The time outside a selection is no series."""
    return isinstance(rule, Never) and not any(selector.outside for selector in rule.selectors)


def rule_scope(rule: Rule, since: datetime, until: datetime | None, tz: str) -> Scope:
    """The range of the check, cut at the horizon. Raises `InvalidValueError` for a rule that makes no sense."""
    _validate(rule)
    scope = scope_of(since, until, tz, rule.gap if isinstance(rule, Never) else timedelta(0))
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
    if isinstance(rule, Together) and rule.total and not rule.every:
        raise InvalidValueError("`total` needs `every`")


def _decide(rule: Rule, selections: list[Selection], scope: Scope, max_conflicts: int) -> RuleResult:
    if isinstance(rule, Never) and names_pairs(rule):
        return check_never(rule, selections, scope, max_conflicts)
    question = _question(rule, selections, scope)
    return question.check() if isinstance(question, Stretches) else _check_condition(question, scope)


def _question(rule: Rule, selections: list[Selection], scope: Scope) -> Condition | Stretches:
    times = [SelectedTime(selection, scope.since, scope.gap) for selection in selections]
    zone = scope.zone or UTC_ZONE
    match rule:
        case Inside():
            return AlwaysInside(times, zone)
        case Covered():
            return AlwaysCovered(times, zone)
        case AtMost():
            return NeverMoreThan(times, zone, rule.limit)
        case Never():
            # The time outside a selection is no series and makes no pair, so this is `at_most: 1`.
            return NeverMoreThan(times, zone, 1)
        case Together():
            return Stretches(rule, times, scope, zone)


def _check_condition(condition: Condition, scope: Scope) -> RuleResult:
    found = search_forever(
        lambda window: first_span(condition.violations(window).within(scope.since, window.end)),
        all_sequences(condition.selections),
        scope.since,
        scope.until,
    )
    if found.span:
        return RuleResult("violated", span_in(condition.zone, *found.span), condition.violation_words(*found.span))
    if found.checked_until is not None:
        return unfinished(found.checked_until, condition.zone)
    return RuleResult("ok", None, f"{condition.holds_words()}, {reach_words(scope)}.")
