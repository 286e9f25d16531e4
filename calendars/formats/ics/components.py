"""The outcomes of all that an ICS file holds beside its events."""

from calendars.formats.ics import reasons
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.names import SCHEDULING, is_timing
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.strays import may_be_about_time
from calendars.formats.ics.values import text_of
from calendars.formats.kinds import kind_of
from calendars.formats.outcomes import Joined, Passed, Unread

_OBSERVANCES = ("STANDARD", "DAYLIGHT")


def outcome_of_calendar(calendar: Component, lines: Lines) -> Joined | Passed | Unread:
    """Of the VCALENDAR's own lines. Its components have outcomes of their own."""
    if problem := _problem_in_calendar(calendar):
        return Unread(problem, lines.number(calendar.index))
    if all(child.name == "VTIMEZONE" for child in calendar.children):
        return Passed(reasons.EMPTY_CALENDAR, lines.number(calendar.index), text_of(calendar.first("X-WR-CALNAME")))
    return Joined()


def _problem_in_calendar(calendar: Component) -> str | None:
    for name in calendar.names:
        if name in SCHEDULING or name == "DURATION":
            return f"a line with {name} stands outside any event"
    if any(map(may_be_about_time, calendar.strays)):
        return "a stray line with a date or a rule stands outside any event"
    for scale in map(text_of, calendar.all("CALSCALE")):
        if scale.upper() not in ("", "GREGORIAN"):
            return f"CALSCALE:{scale[:40]} was read as GREGORIAN"
    for name in "METHOD", "TZ":
        if len({text_of(line).upper() for line in calendar.all(name)}) > 1:
            return f"the calendar gives {name} twice, with different values; the first was used"
    return None


def outcome_of_other(component: Component, lines: Lines) -> Joined | Passed | Unread:
    """Of a component that is neither a VEVENT nor a VFREEBUSY."""
    if problem := _problem_in_other(component):
        return Unread(problem, lines.number(component.index))
    if component.name == "VTIMEZONE":
        return Joined()
    reason = reasons.NO_EVENTS.get(component.name, reasons.WITHOUT_TIMES)
    name = text_of(component.first("UID")) or component.name
    return Passed(reason, lines.number(component.index), name)


def _problem_in_other(component: Component) -> str | None:
    name = component.name
    if name == "VAVAILABILITY":
        return "VAVAILABILITY is not read, so the times that it sets are missing"
    if name == "END:VEVENT":
        return "an event may be lost: END:VEVENT has no BEGIN"
    if name == "VTIMEZONE" or name in reasons.NO_EVENTS:
        foreign = [child.name for child in component.children if child.name not in _OBSERVANCES and child.holds_times()]
        return f"an event may be lost: the {foreign[0]} inside {name} is not read" if foreign else None
    if component.holds_times() or (component.lines and not name.startswith(("X-", "VALARM"))):
        return f"an event may be lost: {name} is unknown"
    if not component.closed:
        return f"{name} is unknown, and has no END or holds events; any events in it were read like the others"
    return None


def outcome_of_outside(outside: dict[int, str], lines: Lines) -> Passed | Unread:
    """Of the lines that stand in no component, such as a mail's header. `outside` has at least one, by its index."""
    for index, line in outside.items():
        head, _, value = line.partition(":")
        if is_timing(head.partition(";")[0].strip().upper(), value):
            return Unread("an event may be lost: a time or a rule stands outside any VCALENDAR", lines.number(index))
    first_line = lines.number(min(outside))
    if kind_of("", "\n".join([*outside.values(), ""]).encode()) in ("crontab", "timer", "manifests"):
        return Unread("the text outside VCALENDAR may hold jobs, and was not read; put it in its own file", first_line)
    return Passed(reasons.OUTSIDE_TEXT, first_line)
