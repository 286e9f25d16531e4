"""Works out what a page shows about a finding, within the selections of its rule."""

from dataclasses import replace
from datetime import timedelta
from itertools import islice

from calendars import Calendar, Never, Suggestion, Together
from calendars.explain import explain
from calendars.limits import MAX_SET_STEPS, Budget
from calendars.model import SeriesPart, doubt_words
from calendars.repair import suggest_among
from calendars.rules import SelectedTime, Selection, coming_spans, warnings_of
from calendars.solver import shared_values
from calendars.time import DAY, Instant, Scope, instant_of, scope_of, zone_named
from calendars.timesets import Window
from calendars.words import comparable
from service.config.rule import RuleDefinition
from service.findings.finding import Finding
from service.times import from_unix
from service.web.explanations.pair import MOST_BARS, ExplanationView, PageInputs, view_of_pair
from service.web.explanations.pictures import timeline, timeline_range, year_end, year_view

# Days around a timeline, so that what reaches into it is told with its own start and end.
_AROUND = 15
_SEARCHES = ((timedelta(minutes=15), timedelta(hours=12)), (timedelta(days=1), timedelta(days=7)))


def explain_finding(
    finding: Finding, rule: RuleDefinition, added: list[str], inputs: PageInputs
) -> ExplanationView | None:
    """None if what it was found in is no longer there."""
    calendars, requirement = inputs.read(), rule.requirement(added)
    selections = [Selection(selector, calendars) for selector in requirement.selectors]
    if not finding.pair:
        return _explain_violation(finding, rule, added, selections, calendars, inputs)
    if not isinstance(requirement, Never):
        return None
    sharing = finding.pair["shared"] and comparable(finding.pair["shared"])
    own = [_own_parts(selections, finding.pair[side]["uid"]) for side in "ab"]
    parts = [[part for _, part in side if sharing in shared_values(part.details, rule.per)] for side in own]
    if not all(parts):
        return None
    a, b = (replace(side[0][0], parts=tuple(dict.fromkeys(kept))) for side, kept in zip(own, parts, strict=True))
    warnings = warnings_of(requirement.selectors, calendars)
    explanation = explain(a, b, warnings, since=inputs.now, tz=inputs.tz, gap=requirement.gap)
    view = view_of_pair(explanation, inputs)
    if a.uid == b.uid or explanation.conflict is None:
        return view
    scope = scope_of(inputs.now, None, inputs.tz, requirement.gap)
    cards = [
        replace(card, suggestions=_free_slots(side, selections, scope, rule))
        for card, side in zip(view.cards, own, strict=True)
    ]
    return replace(view, cards=cards, doubt=doubt_words(warnings))


def _own_parts(selections: list[Selection], uid: str) -> list[SeriesPart]:
    return [(series, part) for selection in selections for series, part in selection.parts if series.uid == uid]


def _free_slots(
    own: list[SeriesPart], selections: list[Selection], scope: Scope, rule: RuleDefinition
) -> list[Suggestion]:
    """Clear of all that the rule compares it with: by quarter hours if it can be, else by days."""
    series = replace(own[0][0], parts=tuple(dict.fromkeys(part for _, part in own)))
    holding = [selection for selection in selections if _own_parts([selection], series.uid)]
    others = [selection for selection in selections if [selection] != holding] or selections
    rivals = [each for selection in others for each in selection.parts]
    searches = _SEARCHES[1:] if series.parts[0].details.all_day else _SEARCHES
    return next(filter(None, (suggest_among(series, rivals, scope, rule.per, *search, 3) for search in searches)), [])


def _explain_violation(
    finding: Finding,
    rule: RuleDefinition,
    added: list[str],
    selections: list[Selection],
    calendars: dict[str, Calendar],
    inputs: PageInputs,
) -> ExplanationView | None:
    if finding.start is None or finding.end is None:
        return None
    zone, requirement = zone_named(inputs.tz), rule.requirement(added)
    start, end = (instant_of(from_unix(time)) for time in (finding.start, finding.end))
    low, high = timeline_range(start - 3600, max(end, start) + 3600, zone)
    window = Window(low // DAY - _AROUND, (high - low) // DAY + 2 * _AROUND, Budget(MAX_SET_STEPS))
    rows = [(each.label, "ab"[index % 2], _spans_of(each, window, low, high)) for index, each in enumerate(selections)]
    view = ExplanationView(
        "violated", finding.reason, timeline=timeline([*rows, ("Violation", "both", [(start, end)])], low, high, zone)
    )
    if isinstance(requirement, Together):
        return view
    until = year_end(start, zone)
    spans = coming_spans(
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
