"""The week of a calendar, a room or a person."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from flask import Blueprint, render_template, request
from sqlalchemy.orm import Session

from calendars import Inside
from calendars.model import Part, Places, Series, is_job
from calendars.time import DAY, END_OF_TIME, Day, Zone, date_of, instant_of
from calendars.words import comparable
from service.config.rule import RuleDefinition
from service.findings import queries as findings
from service.findings.finding import Finding
from service.findings.groups import GroupName, same_room
from service.sources.state import doubts_about
from service.store.definitions import added_calendars, named, rules_using
from service.store.purposes import purposes_of
from service.store.tables import CalendarRow, RuleRow
from service.times import from_unix, parse_moment
from service.web.current import current_service
from service.web.explanations.week import CanClash, week_of
from service.web.pages.display import viewer_zone

blueprint = Blueprint("week", __name__, url_prefix="/week")


class _Subject(NamedTuple):
    """The calendars to draw, and the rule whose findings tell which room and week are worth a look."""

    calendars: list[str]
    rule: str | None


@blueprint.get("")
def show() -> str:
    """The week of a `calendar`, or of a `rule`'s calendars. `shared` narrows it to one room or person."""
    context = current_service.context
    zone = viewer_zone()
    shared = request.args.get("shared", "").strip()
    with current_service.reading() as session:
        names, rule = _subject(session)
        groups = findings.worst_groups(session, findings.Filter(rule)) if rule else []
        if "shared" not in request.args and groups and _has_rooms(session, names):
            shared, _ = groups[0]
        soonest = findings.matching(session, findings.Filter(rule, shared=shared), 0, 5) if rule else []
        calendars = current_service.calendar_cache.calendars(session, names, context.tz)
        doubt = doubts_about(session, names, context.now(), context.tz)

    monday = _monday(soonest, zone)
    places = Places.of(calendars)
    drawn = [series for calendar in calendars for series in calendar.series]
    has_jobs = any(is_job(series) for series in drawn)
    title = request.args.get("calendar") or rule
    if shared and not has_jobs:
        drawn = _only(drawn, shared, places)
        title = shared
    return render_template(
        "week.html",
        week=week_of(drawn, monday, zone, _can_clash(shared, places), as_counts=has_jobs),
        title=title,
        shared=shared,
        groups=[] if has_jobs else groups,
        doubt=doubt,
        days=[date_of(day).isoformat() for day in (monday - 7, monday, monday + 7)],
    )


def _subject(session: Session) -> _Subject:
    rule_name = request.args.get("rule")
    if not rule_name:
        row = named(session, CalendarRow, request.args.get("calendar", ""))
        rules = rules_using(session, row)
        return _Subject([row.name], rules[0].name if rules else None)
    definition = RuleDefinition.parse(named(session, RuleRow, rule_name).definition)
    rule = definition.rule(added_calendars(session))
    # To lie inside a window is no clash with it.
    selectors = [rule.each] if isinstance(rule, Inside) else rule.selectors
    names = [name for selector in selectors for name in selector.calendars]
    return _Subject(list(dict.fromkeys(names)), rule_name)


def _has_rooms(session: Session, calendars: list[str]) -> bool:
    purposes = purposes_of(session)
    return any(purposes.get(name) == "rooms" for name in calendars)


def _monday(soonest: list[Finding], zone: Zone) -> Day:
    """The start of the week of the `day` that was asked for, else of the soonest finding, else of today."""
    starts = [finding.start for finding in soonest if finding.start]
    if request.args.get("day"):
        moment = parse_moment(request.args["day"], zone.name)
    elif starts:
        moment = from_unix(starts[0])
    else:
        moment = from_unix(current_service.context.now())
    day = zone.wall(instant_of(moment)) // DAY
    # The page links to the weeks before and after, so those must have dates too.
    day = min(max(day, 14), END_OF_TIME // DAY - 21)
    return day - day % 7


def _only(everything: list[Series], name: str, places: Places) -> list[Series]:
    """The series, cut down to the parts that take the room, person or resource of that name."""
    wanted = GroupName(name, places)
    is_in_room = cache(wanted.is_at)

    def takes(part: Part) -> bool:
        details = part.details
        others = (*details.people, *details.resources, *details.invited.resources)
        return is_in_room(details.location) or comparable(name) in map(comparable, others)

    narrowed = []
    for series in everything:
        parts = tuple(part for part in series.parts if takes(part))
        if parts:
            narrowed.append(replace(series, parts=parts))
    return narrowed


def _can_clash(name: str, places: Places) -> CanClash:
    """In the week of a building, two of its rooms can be booked at once."""
    wanted = GroupName(name, places)

    def can_clash(first: str, second: str) -> bool:
        return same_room(places, first, second) or not (wanted.is_at(first) and wanted.is_at(second))

    return cache(can_clash)
