"""Decides a rule, forever or up to its horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from calendars.conflicts import clock_doubts, with_caveats
from calendars.errors import InvalidValueError
from calendars.limits import MAX_CONFLICTS, MAX_SET_STEPS, Budget, WorkLimitError
from calendars.model import Calendar, Notice, Sharing, by_meeting, doubt_words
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
    scope, sharing = rule_scope(rule, since, until, tz), sharing_of(rule, calendars)
    selections = selections_of(rule.selectors, calendars)
    problems = " ".join(dict.fromkeys(selection.problem for selection in selections if selection.problem))
    try:
        if problems:
            result = RuleResult("unknown", None, problems)
        else:
            result = _decide(rule, selections, scope, sharing, max_conflicts)
    except WorkLimitError:
        result = unfinished(scope.since, scope.zone or UTC_ZONE)
    if result.checked_until:
        clear_until = moment_words(instant_of(result.checked_until), scope.zone or UTC_ZONE)
        result = replace(result, reason=f"{result.reason} It was checked up to {clear_until}.")
    if result.status == "ok":
        result = _with_left_out(result, selections, sharing)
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

    named = {name: calendars[name] for selector in rule.selectors for name in selector.calendars}
    return with_warnings(result, clock_doubts(named, is_clear))


def with_warnings(result: RuleResult, warnings: list[Notice]) -> RuleResult:
    """If any of them blocks the all-clear, the reason says so, and what held is unknown."""
    doubt, warnings = doubt_words(warnings), result.warnings + warnings
    if doubt and result.status == "ok":
        reason = f"It holds for the events that were read. {doubt}"
        return RuleResult("unknown", None, reason, warnings=warnings, peak=result.peak)
    return replace(result, reason=f"{result.reason} {doubt}" if doubt else result.reason, warnings=warnings)


def _with_left_out(result: RuleResult, selections: list[Selection], sharing: Sharing) -> RuleResult:
    per = sharing.per
    if lacking := [selection.name for selection in selections if not sharing.has_any(selection.parts)]:
        return RuleResult("unknown", None, f"No event of {lacking[0]} has any {per}, so none of them was compared.")
    free = {series for selection in selections for series, _ in selection.left_out_free}
    apart = {series for each in selections for series, part in each.parts if not sharing.values(part.details)}
    counts = (free, "marked free"), (apart, f"with no {per}")
    left_out = [f"{plural(len(events), 'event')} {why}" for events, why in counts if events]
    return replace(result, reason=f"{result.reason} That leaves out {list_words(left_out)}.") if left_out else result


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
    first, stop = scope.since // DAY - margin, min(scope.until + foresight, END_OF_TIME) // DAY + margin
    selections = selections_of(rule.selectors, calendars)

    def spans_of(question: Condition | Stretches) -> list[Span]:
        times = question.over(Window(first, stop - first, Budget(MAX_SET_STEPS)))
        spans = islice((span for span in times.spans() if span[1] > scope.since), most)
        return [span_in(question.zone, start, end) for start, end in spans if start < scope.until]

    try:
        question = question_of(rule, selections, replace(scope, since=first * DAY), sharing_of(rule, calendars))
        if not offenders or not isinstance(question, AlwaysInside):
            return [spans_of(question)]
        parts = {own[0][0]: own for own in by_meeting(selections[0].parts)}
        return [spans_of(question.narrowed_to(parts[offender.series])) for offender in offenders]
    except WorkLimitError:
        return [[]] * (len(offenders) or 1)


def names_pairs(rule: Rule) -> bool:
    """Whether its violations are conflicts between series. The time outside a selection is no series."""
    return isinstance(rule, Never) and not any(selector.outside for selector in rule.selectors)


def rule_scope(rule: Rule, since: datetime, until: datetime | None, tz: str) -> Scope:
    """The range of the check, cut at the horizon. Raises `InvalidValueError` for a rule that makes no sense."""
    _validate(rule)
    return within_horizon(rule, scope_of(since, until, tz, rule.gap if isinstance(rule, Never) else timedelta(0)))


def within_horizon(rule: Rule, scope: Scope) -> Scope:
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
    if isinstance(rule, AtMost) and rule.per and (rule.selectors[1:] or rule.selectors[0].outside):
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
    times = (SelectedTime(selection, scope.since, scope.gap) for selection in selections)
    match rule:
        case Inside():
            return AlwaysInside(selections[0], SelectedTime(selections[1], scope.since), scope)
        case Covered():
            return AlwaysCovered(next(times), scope)
        case AtMost(selectors=[only]) if not only.outside:
            groups = counted_groups(selections[0], scope, sharing.for_counting())
            return FewOccurrences(selections[0].name, groups, scope, rule.limit, rule.per)
        case AtMost():
            return FewSelections(list(times), scope, rule.limit)
        case Never():
            # The time outside a selection is no series and makes no pair, so this is `at_most: 1`.
            return FewSelections(list(times), scope, 1)
        case Together():
            return Stretches(rule, list(times), scope)
