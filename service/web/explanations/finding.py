"""Works out what a page shows about a finding, within the selections of its rule."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from typing import NamedTuple

from calendars import Calendar, Never, Suggestion, Together
from calendars.explain import explain
from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import Details, Per, Places, Series, SeriesPart, by_meeting, copies_in, doubt_words, title_of
from calendars.repair import Leeway, suggest_under_rules
from calendars.rules import Inside, Rule, SelectedTime, Selection, coming_spans, warnings_of
from calendars.time import DAY, HOUR, MINUTE, Instant, Scope, instant_of, scope_of, zone_named
from calendars.timesets import Window
from calendars.words import comparable
from service.findings.finding import CONFLICT, Finding
from service.findings.groups import same_room
from service.plans.stored import StoredTask
from service.sources.stored_calendar import read_all
from service.times import from_unix
from service.web.explanations.pair import MOST_BARS, ExplanationView, PageInputs, view_of_pair
from service.web.explanations.pictures import timeline, timeline_range, year_end, year_view

# Days around a timeline, so that what reaches into it is told with its own start and end.
_AROUND = 15
# Three days each way reach every weekday once.
_SEARCHES = Leeway(15 * MINUTE, 12 * HOUR - 1, "auto", rooms=True), Leeway(DAY, 3 * DAY, "auto", rooms=True)


def explain_finding(finding: Finding, requirement: Rule, inputs: PageInputs) -> ExplanationView | None:
    """None if what it was found in is no longer there."""
    calendars = inputs.calendars
    if isinstance(requirement, Inside) and finding.series:
        [series] = finding.series
        only = replace(requirement.each, calendars=(series["calendar"],), uid=(series["uid"],))
        requirement = replace(requirement, each=only)
    selections = [Selection(selector, calendars) for selector in requirement.selectors]
    if finding.kind != CONFLICT:
        return _explain_violation(finding, requirement, selections, calendars, inputs)
    if not isinstance(requirement, Never):
        return None
    takes_shared = _taking(finding.pair["shared"], requirement.per, Places.of(calendars.values()))
    own = [_meeting_of(finding, index, selections) for index in (0, 1)]
    parts = [[part for _, part in side if takes_shared(part.details)] for side in own]
    if not all(parts):
        return None
    a, b = (replace(side[0][0], parts=tuple(dict.fromkeys(kept))) for side, kept in zip(own, parts, strict=True))
    scope = scope_of(inputs.now, None, inputs.tz, requirement.gap)
    warnings = warnings_of(selections, calendars, scope, requirement.per)
    explanation = explain(a, b, warnings, since=inputs.now, tz=inputs.tz, gap=requirement.gap)
    return view_of_pair(explanation, inputs)


def _taking(shared: str | None, per: Per | None, places: Places) -> Callable[[Details], bool]:
    """Tells whether an event takes the room, person or resource that a conflict is about."""

    def takes(details: Details) -> bool:
        if not shared or not per:
            return not shared and not per
        if per == "location":
            return same_room(places, details.location, shared)
        names = details.people if per == "attendee" else details.resources + details.invited.resources
        return comparable(shared) in map(comparable, names)

    return takes


class Slots(NamedTuple):
    """Where each of a conflict's two could go. `doubt` is why that is not proved, if it is not."""

    by_title: list[tuple[str, list[Suggestion]]]
    doubt: str | None


def slots_for(finding: Finding, task: StoredTask) -> Slots:
    """It runs in a worker, since it may check every rule for every move."""
    calendars, scope = read_all(task.calendars, task.tz), scope_of(task.since, None, task.tz)
    rules, own = [each.rule(task.added) for each in task.rules.values()], task.rules[finding.rule]
    selections = [Selection(selector, calendars) for selector in own.rule(task.added).selectors]
    meetings = filter(None, (_meeting_of(finding, index, selections) for index in range(len(finding.series))))
    slots = [(title_of(parts[0][0]), _free_slots(parts, rules, calendars, scope)) for parts in meetings]
    return Slots(slots, doubt_words(warnings_of(selections, calendars, scope, own.per)))


def _meeting_of(finding: Finding, index: int, selections: list[Selection]) -> list[SeriesPart]:
    """The selected parts of one of its series and of that one's copies."""
    named, first_starts = finding.series[index], finding.traits.get("first_starts")

    def is_named(series: Series) -> bool:
        if series.identity.uid_is_shared and series.summary != named["summary"]:
            return False
        return series.calendar == named["calendar"] and (not first_starts or series.first_start == first_starts[index])

    meetings = by_meeting(each for selection in selections for each in selection.parts if each[0].uid == named["uid"])
    return next((parts for parts in meetings if any(is_named(series) for series, _ in parts)), [])


def _free_slots(
    own: list[SeriesPart], rules: list[Rule], calendars: dict[str, Calendar], scope: Scope
) -> list[Suggestion]:
    """Within all rules and the usual hours: by quarter hours if it can be, else by days."""
    copies = copies_in(own)
    searches = _SEARCHES[1:] if own[0][1].details.all_day else _SEARCHES
    found = (suggest_under_rules(copies, rules, calendars, scope, leeway, 3) for leeway in searches)
    return next(filter(None, found), [])


def _explain_violation(
    finding: Finding, requirement: Rule, selections: list[Selection], calendars: dict[str, Calendar], inputs: PageInputs
) -> ExplanationView | None:
    if finding.start is None or finding.end is None:
        return None
    zone = zone_named(inputs.tz)
    start, end = (instant_of(from_unix(time)) for time in (finding.start, finding.end))
    low, high = timeline_range(start - 3600, max(end, start) + 3600, zone)
    window = Window(low // DAY - _AROUND, (high - low) // DAY + 2 * _AROUND, Budget(MAX_SET_STEPS))
    labels = [each["summary"] or each["uid"] for each in finding.series]
    labels += [each.label for each in selections[len(labels) :]]
    rows = [
        (label, "ab"[index % 2], _spans_of(each, window, low, high))
        for index, (label, each) in enumerate(zip(labels, selections, strict=True))
    ]
    view = ExplanationView(
        "violated", finding.reason, timeline=timeline([*rows, ("Violation", "both", [(start, end)])], low, high, zone)
    )
    if isinstance(requirement, Together):
        return view
    until = year_end(start, zone)
    [spans] = coming_spans(
        replace(requirement, horizon=None),
        calendars,
        since=zone.datetime(start),
        back=timedelta(days=2),
        until=zone.datetime(until),
        tz=inputs.tz,
        most=200_000,
    )
    ranges = (
        (zone.wall(max(instant_of(begin), start)), zone.wall(min(instant_of(stop), until) - 1)) for begin, stop in spans
    )
    return replace(
        view, months=year_view(start, {day for low, high in ranges for day in range(low // DAY, high // DAY + 1)}, zone)
    )


def _spans_of(selection: Selection, window: Window, low: Instant, high: Instant) -> list[tuple[Instant, Instant]]:
    spans = SelectedTime(selection, window.first * DAY).over(window).spans()
    return list(islice((span for span in spans if span[0] < high and span[1] > low), MOST_BARS))
