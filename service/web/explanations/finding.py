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
from calendars.repair import AllowedMoves, suggest_under_rules
from calendars.rules import Inside, Rule, SelectedTime, Selection, coming_spans, warnings_of
from calendars.time import DAY, HOUR, MINUTE, Day, Instant, Scope, Zone, instant_of, scope_of, zone_named
from calendars.timesets import Window
from calendars.words import comparable
from service.findings.finding import CONFLICT, Finding
from service.findings.groups import same_room
from service.plans.stored import StoredTask
from service.sources.stored_calendar import read_all
from service.times import from_unix
from service.web.explanations.pair import MOST_BARS, ExplanationView, PageInputs, view_of_pair
from service.web.explanations.pictures import Role, Span, Track, timeline, timeline_range, year_end, year_view

# So that what reaches into a timeline is told with its own start and end.
_DAYS_AROUND = 15
_MOST_VIOLATIONS = 200_000
_MOST_SLOTS = 3
_BY_QUARTER_HOURS = AllowedMoves(15 * MINUTE, 12 * HOUR - 1, "auto", rooms=True)
# Three days each way reach every weekday once.
_BY_DAYS = AllowedMoves(DAY, 3 * DAY, "auto", rooms=True)


def explain_finding(finding: Finding, rule: Rule, inputs: PageInputs) -> ExplanationView | None:
    """The reason and the pictures for a finding of that rule. None if what it was found in is no longer there."""
    if isinstance(rule, Inside) and finding.series:
        [series] = finding.series
        only_that_series = replace(rule.each, calendars=(series["calendar"],), uid=(series["uid"],))
        rule = replace(rule, each=only_that_series)
    selections = [Selection(selector, inputs.calendars) for selector in rule.selectors]
    if finding.kind != CONFLICT:
        return _explain_violation(finding, rule, selections, inputs)
    if isinstance(rule, Never):
        return _explain_conflict(finding, rule, selections, inputs)
    return None


def _explain_conflict(
    finding: Finding, rule: Never, selections: list[Selection], inputs: PageInputs
) -> ExplanationView | None:
    takes_shared = _taking(finding.pair["shared"], rule.per, Places.of(inputs.calendars.values()))
    a = _narrowed(_meeting_of(finding, 0, selections), takes_shared)
    b = _narrowed(_meeting_of(finding, 1, selections), takes_shared)
    if a is None or b is None:
        return None
    scope = scope_of(inputs.now, None, inputs.tz, rule.gap)
    warnings = warnings_of(selections, inputs.calendars, scope, rule.per)
    explanation = explain(a, b, warnings, since=inputs.now, tz=inputs.tz, gap=rule.gap)
    return view_of_pair(explanation, inputs)


def _narrowed(meeting: list[SeriesPart], is_wanted: Callable[[Details], bool]) -> Series | None:
    """The meeting as one series with only the wanted parts, or None if it has none."""
    parts = [part for _, part in meeting if is_wanted(part.details)]
    if not parts:
        return None
    series, _ = meeting[0]
    return replace(series, parts=tuple(dict.fromkeys(parts)))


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
    """Free slots for each series of a finding. It runs in a worker, since it may check every rule for every move."""
    calendars = read_all(task.calendars, task.tz)
    scope = scope_of(task.since, None, task.tz)
    rules = [definition.rule(task.added) for definition in task.rules.values()]
    broken = task.rules[finding.rule]
    selections = [Selection(selector, calendars) for selector in broken.rule(task.added).selectors]
    by_title = []
    for index in range(len(finding.series)):
        meeting = _meeting_of(finding, index, selections)
        if meeting:
            series, _ = meeting[0]
            by_title.append((title_of(series), _free_slots(meeting, rules, calendars, scope)))
    return Slots(by_title, doubt_words(warnings_of(selections, calendars, scope, broken.per)))


def _meeting_of(finding: Finding, index: int, selections: list[Selection]) -> list[SeriesPart]:
    """The selected parts of the finding's series at that index, and of its copies in other calendars."""
    named = finding.series[index]
    first_starts = finding.traits.get("first_starts")

    def is_named(series: Series) -> bool:
        if series.identity.uid_is_shared and series.summary != named["summary"]:
            return False
        if series.calendar != named["calendar"]:
            return False
        return not first_starts or series.first_start == first_starts[index]

    with_that_uid = [
        (series, part) for selection in selections for series, part in selection.parts if series.uid == named["uid"]
    ]
    for meeting in by_meeting(with_that_uid):
        if any(is_named(series) for series, _ in meeting):
            return meeting
    return []


def _free_slots(
    meeting: list[SeriesPart], rules: list[Rule], calendars: dict[str, Calendar], scope: Scope
) -> list[Suggestion]:
    """Within all rules and the usual hours: by quarter hours if it can be, else by days."""
    copies = copies_in(meeting)
    _, first_part = meeting[0]
    searches = [_BY_DAYS] if first_part.details.all_day else [_BY_QUARTER_HOURS, _BY_DAYS]
    for allowed in searches:
        slots = suggest_under_rules(copies, rules, calendars, scope, allowed, _MOST_SLOTS)
        if slots:
            return slots
    return []


def _explain_violation(
    finding: Finding, rule: Rule, selections: list[Selection], inputs: PageInputs
) -> ExplanationView | None:
    if finding.start is None or finding.end is None:
        return None
    zone = zone_named(inputs.tz)
    violation = Span(instant_of(from_unix(finding.start)), instant_of(from_unix(finding.end)))
    shown = timeline_range(violation.start - HOUR, max(violation.end, violation.start) + HOUR, zone)
    tracks = [*_selected_tracks(finding, selections, shown), Track("Violation", "both", [violation])]
    view = ExplanationView("violated", finding.reason, timeline=timeline(tracks, shown, zone))
    if isinstance(rule, Together):
        return view
    days = _violated_days(rule, violation.start, inputs, zone)
    return replace(view, months=year_view(violation.start, days, zone))


def _selected_tracks(finding: Finding, selections: list[Selection], shown: Span) -> list[Track]:
    """A track for each selection of the rule. The first are called after the finding's series, if it has any."""
    labels = [series["summary"] or series["uid"] for series in finding.series]
    labels += [selection.label for selection in selections[len(labels) :]]
    day_count = (shown.end - shown.start) // DAY + 2 * _DAYS_AROUND
    window = Window(shown.start // DAY - _DAYS_AROUND, day_count, Budget(MAX_SET_STEPS))
    tracks = []
    for index, (label, selection) in enumerate(zip(labels, selections, strict=True)):
        role: Role = "a" if index % 2 == 0 else "b"
        tracks.append(Track(label, role, _spans_of(selection, window, shown)))
    return tracks


def _violated_days(rule: Rule, since: Instant, inputs: PageInputs, zone: Zone) -> set[Day]:
    """The days on which the rule is violated, from `since` to the end of the year's view."""
    until = year_end(since, zone)
    [violations] = coming_spans(
        replace(rule, horizon=None),
        inputs.calendars,
        since=zone.datetime(since),
        back=timedelta(days=2),
        until=zone.datetime(until),
        tz=inputs.tz,
        most=_MOST_VIOLATIONS,
    )
    days: set[Day] = set()
    for start, end in violations:
        first_day = zone.wall(max(instant_of(start), since)) // DAY
        last_day = zone.wall(min(instant_of(end), until) - 1) // DAY
        days.update(range(first_day, last_day + 1))
    return days


def _spans_of(selection: Selection, window: Window, shown: Span) -> list[Span]:
    spans = SelectedTime(selection, window.first * DAY).over(window).spans()
    visible = (Span(start, end) for start, end in spans if start < shown.end and end > shown.start)
    return list(islice(visible, MOST_BARS))
