"""The week of a calendar, a room or a person."""

from dataclasses import replace
from functools import cache

from flask import Blueprint, render_template, request

from calendars import Inside
from calendars.model import Part, Places, Series, is_job
from calendars.time import DAY, END_OF_TIME, date_of, instant_of
from calendars.words import comparable
from service.config.rule import RuleDefinition
from service.findings import queries as findings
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


@blueprint.get("")
def show() -> str:
    """Of a `calendar` or of a `rule`'s. Without a `day`, the week of the soonest finding."""
    context, zone, given = current_service.context, viewer_zone(), request.args
    shared, rule = given.get("shared", "").strip(), given.get("rule")
    with current_service.reading() as session:
        if rule:
            asked = RuleDefinition.parse(named(session, RuleRow, rule).definition).rule(added_calendars(session))
            # To lie inside a window is no clash with it.
            shown = asked.selectors[:1] if isinstance(asked, Inside) else asked.selectors
            names = list(dict.fromkeys(name for selector in shown for name in selector.calendars))
        else:
            row = named(session, CalendarRow, given.get("calendar", ""))
            names, rule = [row.name], next((each.name for each in rules_using(session, row)), None)
        groups = findings.worst_groups(session, findings.Filter(rule)) if rule else []
        if "shared" not in given and groups and any(purposes_of(session).get(name) == "rooms" for name in names):
            shared = groups[0][0]
        soonest = findings.matching(session, findings.Filter(rule, shared=shared), 0, 5) if rule else []
        calendars, doubt = (
            current_service.calendar_cache.calendars(session, names, context.tz),
            doubts_about(session, names, context.now(), context.tz),
        )
    start = next((each.start for each in soonest if each.start), context.now())
    moment = parse_moment(given["day"], zone.name) if given.get("day") else from_unix(start)
    day = min(max(zone.wall(instant_of(moment)) // DAY, 14), END_OF_TIME // DAY - 21)
    monday, everything = day - day % 7, [series for calendar in calendars for series in calendar.series]
    is_jobs = any(is_job(series) for series in everything)
    places = Places.of(calendars)
    chosen = _only(everything, shared, places) if shared and not is_jobs else everything
    return render_template(
        "week.html",
        week=week_of(chosen, monday, zone, _can_clash(shared, places), as_counts=is_jobs),
        title=shared if shared and not is_jobs else given.get("calendar") or rule,
        shared=shared,
        groups=[] if is_jobs else groups,
        doubt=doubt,
        days=[date_of(monday + each).isoformat() for each in (-7, 0, 7)],
    )


def _only(everything: list[Series], name: str, places: Places) -> list[Series]:
    """The parts that take the room, person or resource of that name."""
    wanted = GroupName(name, places)
    is_in_room = cache(wanted.is_at)

    def takes(part: Part) -> bool:
        details = part.details
        others = (*details.people, *details.resources, *details.invited.resources)
        return is_in_room(details.location) or comparable(name) in map(comparable, others)

    return [replace(series, parts=own) for series in everything if (own := tuple(filter(takes, series.parts)))]


def _can_clash(name: str, places: Places) -> CanClash:
    """In the week of a building, two of its rooms can be booked at once."""
    wanted = GroupName(name, places)

    def can_clash(first: str, second: str) -> bool:
        return same_room(places, first, second) or not (wanted.is_at(first) and wanted.is_at(second))

    return cache(can_clash)
