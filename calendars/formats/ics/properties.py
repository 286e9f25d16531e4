"""Reads the properties of a VEVENT or VFREEBUSY."""

from collections.abc import Iterator
from functools import lru_cache
from math import ceil
from typing import TypeAlias

from calendars.errors import InvalidValueError
from calendars.formats.ics.details import INHERITED, details_of, with_all_organizers
from calendars.formats.ics.extent import extent_of
from calendars.formats.ics.names import BUSY_STATUS
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.strays import may_be_about_time
from calendars.formats.ics.tzid import ZoneResolver
from calendars.formats.ics.values import (
    Stamp,
    date_items,
    parameters,
    parse_stamp,
    split,
    split_dates,
    text_of,
    value_of,
)
from calendars.formats.ics.vevent import RDate, RuleWithUntil, VEvent
from calendars.recurrence import SUB_DAILY_UNITS, Freq
from calendars.time import DAY, END_OF_TIME, UTC_ZONE, Length, Zone, minutes_or_months, parse_length

# The first content line of each property of a component, by the property's name.
_FirstLines: TypeAlias = dict[str, str]

_RECURRENCE = frozenset({"RRULE", "RDATE", "EXRULE", "EXDATE"})
_ONLY_ONCE = ("DTSTART", "DTEND", "DURATION", "RECURRENCE-ID", "UID", "STATUS", "TRANSP", BUSY_STATUS)
# The components of RFC 9073, each with the property that says the same.
_ALSO_SAID_BY = {"VLOCATION": "LOCATION", "VRESOURCE": "RESOURCES", "PARTICIPANT": "ATTENDEE"}
_NO_LENGTH = Length()
_ONE_DAY = Length(wall=DAY)
_LONGEST_DATE = len("2027-01-04")


def read_component(component: Component, zones: ZoneResolver, owner: str) -> list[VEvent]:
    """The event, or the periods of a VFREEBUSY. What cannot be read gives one event that is `unreadable`."""
    # Backwards, so that an earlier line takes the place of a later one.
    first = dict(zip(reversed(component.names), reversed(component.lines), strict=True))
    try:
        if component.name == "VEVENT":
            events = [_event(component, first, zones, owner)]
        else:
            events = _busy_times(component, first, zones)
    except InvalidValueError as error:
        zones.doubts.clear()
        events = [_unreadable(component, first, owner)]
        events[0].doubt(f"the event was skipped: {error}")
    is_odd = component.strays or component.children or not component.closed
    if events and (is_odd or zones.doubts or events[0].remarks):
        _note_doubts(events[0], component, zones)
    return events


def _note_doubts(event: VEvent, component: Component, zones: ZoneResolver) -> None:
    for doubt in dict.fromkeys(zones.doubts):
        event.doubt(doubt)
    zones.doubts.clear()
    may_have_lost_a_time = any(child.holds_times() for child in component.children)
    for line in component.strays:
        message = f"the stray line {line[:60]!r} was dropped"
        if may_be_about_time(line):
            event.doubt(message)
            may_have_lost_a_time = True
        else:
            event.warn(message)
    if not component.closed:
        event.doubt(f"END:{component.name} is missing, so the event may be incomplete")
        may_have_lost_a_time = True
    for child in component.children:
        child_doubt = _doubt_about_child(child, component)
        if child_doubt:
            event.doubt(child_doubt)
    event.extent = (0, END_OF_TIME) if may_have_lost_a_time else extent_of(component)


def _doubt_about_child(child: Component, parent: Component) -> str | None:
    if not child.closed and child.lines:
        return f"END:{child.name} is missing, so it is not sure which of the lines after it belong to the event"
    if child.holds_times():
        return f"the times in its {child.name} are not read"
    if child.name in _ALSO_SAID_BY and _ALSO_SAID_BY[child.name] not in parent.names:
        return f"its {child.name} is not read; give it as {_ALSO_SAID_BY[child.name]}"
    return None


def _unreadable(component: Component, first: _FirstLines, owner: str) -> VEvent:
    event = VEvent(0, UTC_ZONE, Length(), details_of(component, first, False, owner), unreadable=True)
    statuses = component.all("STATUS")
    event.cancelled = bool(statuses) and all(map(is_cancelled, statuses))
    if component.names.count("TRANSP") > 1 or component.names.count(BUSY_STATUS) > 1:
        event.details = event.details._replace(free=False)
    if "RECURRENCE-ID" in first:
        event.recurrence_id = Stamp(0)
        event.this_and_future = "RANGE" in first["RECURRENCE-ID"].upper()
    return event


def _event(component: Component, first: _FirstLines, zones: ZoneResolver, owner: str) -> VEvent:
    repeats_a_property = len(first) < len(component.names)
    if repeats_a_property:
        _refuse_contradictions(component)
    start_line = first.get("DTSTART") or first.get("RECURRENCE-ID")
    if start_line is None:
        raise InvalidValueError("it has no DTSTART")
    start = _stamp(start_line, zones)
    zone = start.zone or zones.floating(start.is_date)
    event = VEvent(start.wall, zone, _NO_LENGTH, details_of(component, first, start.is_date, owner))
    _read_length(event, first, zones)
    if not _RECURRENCE.isdisjoint(first):
        _read_recurrence(event, component, zones)
    if "RECURRENCE-ID" in first:
        event.recurrence_id = _stamp(first["RECURRENCE-ID"], zones)
        event.this_and_future = _is_this_and_future(first["RECURRENCE-ID"])
        event.omitted = INHERITED.difference(first)
    event.cancelled = is_cancelled(first.get("STATUS"))
    sequence = _sequence(first.get("SEQUENCE"))
    if sequence is None:
        event.sequence_is_sure = False
    else:
        event.sequence = sequence
    event.modified = first.get("LAST-MODIFIED", "")
    if repeats_a_property:
        _read_repeated(event, component)
    return event


def _read_repeated(event: VEvent, component: Component) -> None:
    """Properties that an event should have once, but that do not make it unreadable."""
    names = component.names
    if names.count("ORGANIZER") > 1:
        event.details = with_all_organizers(event.details, component)
    if names.count("SEQUENCE") > 1 and len(set(map(_sequence, component.all("SEQUENCE")))) > 1:
        event.sequence_is_sure = False
    if names.count("SUMMARY") > 1:
        # A translation says the same, and "Summary:" is a line of the description.
        titles = {text_of(line) for line in component.all("SUMMARY") if line.startswith("SUMMARY:")}
        event.other_titles = tuple(sorted(titles - {event.details.summary, ""}))
        if event.other_titles:
            event.doubt("it gives SUMMARY twice, with different values; the first was used")


def _busy_times(component: Component, first: _FirstLines, zones: ZoneResolver) -> list[VEvent]:
    periods = list(_busy_periods(component, first, zones))
    if not periods and (component.strays or component.children or not component.closed):
        raise InvalidValueError("it is damaged, and has no FREEBUSY line that can be read")
    return periods


def _busy_periods(component: Component, first: _FirstLines, zones: ZoneResolver) -> Iterator[VEvent]:
    common = details_of(component, first, all_day=False, owner="")
    for line in component.all("FREEBUSY"):
        head, value = split_dates(line)
        given = parameters(head)
        if given.get("FBTYPE", "").upper() == "FREE":
            details = common._replace(summary="Free", free=True)
        else:
            details = common._replace(summary=common.summary or "Busy", free=False)
        for item in date_items(value):
            zone = _zone(item.partition("/")[0], given, zones)
            start, length = _date_or_period(item, zone, UTC_ZONE)
            if start.zone is None:
                zones.doubts.append("a FREEBUSY time has no zone; UTC was assumed")
            if length is None:
                raise InvalidValueError(f"FREEBUSY {item[:40]!r} has no end")
            yield VEvent(start.wall, start.zone or UTC_ZONE, length, details, is_busy_time=True)


def is_cancelled(status_line: str | None) -> bool:
    """Whether a STATUS line says so, in either spelling."""
    return status_line is not None and value_of(status_line).upper() in ("CANCELLED", "CANCELED")


def _refuse_contradictions(component: Component) -> None:
    for name in _ONLY_ONCE:
        if component.names.count(name) > 1 and len({line.strip().upper() for line in component.all(name)}) > 1:
            raise InvalidValueError(f"it gives {name} twice, with different values")


def _is_this_and_future(recurrence_id_line: str) -> bool:
    head, _ = split_dates(recurrence_id_line)
    edit_range = parameters(head).get("RANGE", "").upper()
    if edit_range not in ("", "THISANDFUTURE"):
        raise InvalidValueError(f"RANGE={edit_range[:40]} is not supported, only RANGE=THISANDFUTURE")
    return edit_range == "THISANDFUTURE"


@lru_cache(maxsize=64)
def _sequence(line: str | None) -> int | None:
    """The number in a SEQUENCE line: 0 if there is no line, and None if it holds no number."""
    digits = value_of(line).removeprefix("+") or "0"
    return int(digits[:18]) if digits.isascii() and digits.isdigit() else None


def _stamp(line: str, zones: ZoneResolver) -> Stamp:
    head, value = split_dates(line)
    try:
        return _typed_stamp(value, parameters(head), zones)
    except InvalidValueError as error:
        raise InvalidValueError(f"{head.partition(';')[0].strip().upper()}: {error}") from error


def _typed_stamp(value: str, given: dict[str, str], zones: ZoneResolver) -> Stamp:
    stamp = parse_stamp(value, _zone(value, given, zones))
    if "VALUE" in given and given["VALUE"].upper() == "DATE" and stamp.wall % DAY == 0:
        return Stamp(stamp.wall, None, is_date=True)
    return stamp


def _zone(value: str, given: dict[str, str], zones: ZoneResolver) -> Zone | None:
    """A TZID is looked up only where it matters, so that an unknown one on a date or a UTC time costs nothing."""
    is_local_time = len(value) > _LONGEST_DATE and value[-1] not in "Zz"
    return zones.named(given["TZID"]) if is_local_time and given.get("TZID") else None


def _read_length(event: VEvent, first: _FirstLines, zones: ZoneResolver) -> None:
    by_end = _length_by_end(event, first["DTEND"], zones) if "DTEND" in first else None
    by_duration = _length_by_duration(event, first["DURATION"]) if "DURATION" in first else None
    if by_end is None:
        length = _NO_LENGTH if by_duration is None else by_duration
    else:
        length = by_end
        if by_duration is not None and by_duration.nominal not in (0, by_end.nominal):
            event.doubt("DTEND and DURATION disagree; DTEND was used")
    if length.nominal < 0:
        event.doubt("its end (DTEND) is before its start (DTSTART); the two were swapped")
        event.start = event.zone.wall(length.end(event.start, event.zone))
        length = Length(-length.wall, -length.exact)
    event.length = _ONE_DAY if event.details.all_day and not length.nominal else length


def _length_by_duration(event: VEvent, line: str) -> Length | None:
    """None if the DURATION line has no value."""
    _, text = split(line)
    if not text:
        return None
    length = parse_length(text)
    ambiguity = None if text.startswith("P") else minutes_or_months(text)
    if ambiguity:
        event.doubt(f"DURATION: {ambiguity}")
    return length


def _length_by_end(event: VEvent, line: str, zones: ZoneResolver) -> Length | None:
    """None if the DTEND line has no value."""
    if line.rstrip().endswith(":"):
        return None
    end = _stamp(line, zones)
    if event.details.all_day:
        days = ceil((end.wall - event.start) / DAY)
        return Length(wall=days * DAY)
    start = event.zone.instant(event.start)
    if end.wall // DAY == event.start // DAY and end.wall <= event.start:
        if end.is_date:
            event.doubt("DTEND is a date but DTSTART has a time; it was read as the end of that day")
            end = Stamp(end.wall + DAY)
        elif end.instant(event.zone) < start:
            event.doubt("its end (DTEND) is earlier on the day of its start (DTSTART); it was read as the next day")
            end = end._replace(wall=end.wall + DAY)
    return Length(0, end.instant(event.zone) - start)


def _read_recurrence(event: VEvent, component: Component, zones: ZoneResolver) -> None:
    rules: list[RuleWithUntil] = []
    exrules: list[RuleWithUntil] = []
    rdates: list[RDate] = []
    exdates: list[Stamp] = []
    for name, line in zip(component.names, component.lines, strict=True):
        try:
            if name == "RRULE":
                rules += _rules_in(line, event)
            elif name == "EXRULE":
                exrules += _rules_in(line, event)
            elif name == "RDATE":
                rdates += _rdates_in(line, event, zones)
            elif name == "EXDATE":
                exdates += _exdates_in(line, zones)
        except InvalidValueError as error:
            raise InvalidValueError(f"{name}: {error}") from error
    event.rules = tuple(dict.fromkeys(rules))
    event.exrules = tuple(dict.fromkeys(exrules))
    event.rdates = tuple(rdates)
    event.exdates = tuple(exdates)


def _rules_in(line: str, event: VEvent) -> list[RuleWithUntil]:
    """The rule of that line, or none if it has no value."""
    _, text = split(line)
    return [read_rrule(event, text)] if text else []


def _rdates_in(line: str, event: VEvent, zones: ZoneResolver) -> Iterator[RDate]:
    head, value = split_dates(line)
    for item in date_items(value):
        zone = _zone(_start_of(item), parameters(head), zones)
        yield _date_or_period(item, zone, event.zone)


def _exdates_in(line: str, zones: ZoneResolver) -> list[Stamp]:
    head, value = split_dates(line)
    given = parameters(head)
    return [_typed_stamp(_start_of(item), given, zones) for item in date_items(value)]


def _start_of(item: str) -> str:
    """What stands before the slash of a PERIOD. A date such as 2027/01/04 keeps its slashes."""
    return item.partition("/")[0] if len(item) > _LONGEST_DATE else item


def read_rrule(event: VEvent, text: str) -> RuleWithUntil:
    """The rule as it applies to that event, which gets a doubt for all that had to be mended."""
    rule, until, mended = parse_rrule(text)
    for message in mended:
        event.doubt(message)
    if event.details.all_day:
        if rule.freq < Freq.DAILY and rule.interval % (DAY // SUB_DAILY_UNITS[rule.freq]):
            raise InvalidValueError(f"FREQ={rule.freq.name} needs a DTSTART with a time of day")
        rule = rule._replace(by_hour=(), by_minute=(), by_second=())
    return RuleWithUntil(rule, parse_stamp(until) if until else None)


def _date_or_period(item: str, zone: Zone | None, floating_zone: Zone) -> RDate:
    """`zone` is that of the TZID parameter, and `floating_zone` that of a time which has none."""
    begin, slash, end = item.partition("/")
    is_date_with_slashes = len(begin) == len("2027")
    if not slash or is_date_with_slashes:
        return RDate(parse_stamp(item, zone), None)
    start = parse_stamp(begin, zone)
    if end.strip().upper().lstrip("+-").startswith("P"):
        length = parse_length(end)
    else:
        end_instant = parse_stamp(end, zone).instant(start.zone or floating_zone)
        length = Length(exact=end_instant - start.instant(floating_zone))
    if length.nominal < 0:
        raise InvalidValueError(f"the period {item[:60]!r} ends before it starts")
    return RDate(start, length)
