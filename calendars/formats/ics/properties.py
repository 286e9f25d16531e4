"""Reads the properties of a VEVENT or VFREEBUSY."""

from collections.abc import Iterator
from functools import lru_cache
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
from calendars.formats.ics.vevent import VEvent
from calendars.recurrence import SUB_DAILY_UNITS, Freq, RRule
from calendars.time import DAY, END_OF_TIME, UTC_ZONE, Length, Zone, minutes_or_months, parse_length

_Properties: TypeAlias = dict[str, str]

_RECURRENCE = frozenset({"RRULE", "RDATE", "EXRULE", "EXDATE"})
_ONLY_ONCE = ("DTSTART", "DTEND", "DURATION", "RECURRENCE-ID", "UID", "STATUS", "TRANSP", BUSY_STATUS)
# The components of RFC 9073, each with the property that says the same.
_ALSO_SAID_BY = {"VLOCATION": "LOCATION", "VRESOURCE": "RESOURCES", "PARTICIPANT": "ATTENDEE"}
_NO_LENGTH, _ONE_DAY = Length(), Length(wall=DAY)


def read_component(component: Component, zones: ZoneResolver, owner: str) -> list[VEvent]:
    """The event, or the periods of a VFREEBUSY. What cannot be read gives one event that is `unreadable`."""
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
    telling = [line for line in component.strays if may_be_about_time(line)]
    for line in component.strays:
        (event.doubt if line in telling else event.warn)(f"the stray line {line[:60]!r} was dropped")
    if not component.closed:
        event.doubt(f"END:{component.name} is missing, so the event may be incomplete")
    for doubt in filter(None, (_doubt_about_child(child, component) for child in component.children)):
        event.doubt(doubt)
    is_whole = component.closed and not any(child.holds_times() for child in component.children)
    event.extent = extent_of(component) if is_whole and not telling else (0, END_OF_TIME)


def _doubt_about_child(child: Component, parent: Component) -> str | None:
    if not child.closed and child.lines:
        return f"END:{child.name} is missing, so it is not sure which of the lines after it belong to the event"
    if child.holds_times():
        return f"the times in its {child.name} are not read"
    if child.name in _ALSO_SAID_BY and _ALSO_SAID_BY[child.name] not in parent.names:
        return f"its {child.name} is not read; give it as {_ALSO_SAID_BY[child.name]}"
    return None


def _unreadable(component: Component, first: _Properties, owner: str) -> VEvent:
    event = VEvent(0, UTC_ZONE, Length(), details_of(component, first, False, owner), unreadable=True)
    event.cancelled = all(map(is_cancelled, component.all("STATUS") or [""]))
    if component.names.count("TRANSP") > 1 or component.names.count(BUSY_STATUS) > 1:
        event.details = event.details._replace(free=False)
    if "RECURRENCE-ID" in first:
        event.recurrence_id, event.this_and_future = Stamp(0), "RANGE" in first["RECURRENCE-ID"].upper()
    return event


def _event(component: Component, first: _Properties, zones: ZoneResolver, owner: str) -> VEvent:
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
    if edit := first.get("RECURRENCE-ID"):
        event.recurrence_id = _stamp(edit, zones)
        event.this_and_future = _reaches_on(parameters(split_dates(edit)[0]).get("RANGE", "").upper())
        event.omitted = INHERITED.difference(first)
    event.cancelled = is_cancelled(first.get("STATUS"))
    sequence = _sequence(first.get("SEQUENCE"))
    event.sequence, event.sequence_is_sure = sequence or 0, sequence is not None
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


def _busy_times(component: Component, first: _Properties, zones: ZoneResolver) -> list[VEvent]:
    periods = list(_busy_periods(component, first, zones))
    if not periods and (component.strays or component.children or not component.closed):
        raise InvalidValueError("it is damaged, and has no FREEBUSY line that can be read")
    return periods


def _busy_periods(component: Component, first: _Properties, zones: ZoneResolver) -> Iterator[VEvent]:
    about = details_of(component, first, False, "")
    for line in component.all("FREEBUSY"):
        head, value = split_dates(line)
        free = parameters(head).get("FBTYPE", "").upper() == "FREE"
        details = about._replace(summary="Free" if free else about.summary or "Busy", free=free)
        for item in date_items(value):
            start, length = _period(item, _zone(item.partition("/")[0], parameters(head), zones), UTC_ZONE)
            if start.zone is None:
                zones.doubts.append("a FREEBUSY time has no zone; UTC was assumed")
            if length is None:
                raise InvalidValueError(f"FREEBUSY {item[:40]!r} has no end")
            yield VEvent(start.wall, start.zone or UTC_ZONE, length, details, is_busy_time=True)


def is_cancelled(status_line: str | None) -> bool:
    return status_line is not None and value_of(status_line).upper() in ("CANCELLED", "CANCELED")


def _refuse_contradictions(component: Component) -> None:
    for name in _ONLY_ONCE:
        if component.names.count(name) > 1 and len({line.strip().upper() for line in component.all(name)}) > 1:
            raise InvalidValueError(f"it gives {name} twice, with different values")


def _reaches_on(edit_range: str) -> bool:
    if edit_range not in ("", "THISANDFUTURE"):
        raise InvalidValueError(f"RANGE={edit_range[:40]} is not supported, only RANGE=THISANDFUTURE")
    return bool(edit_range)


@lru_cache(maxsize=64)
def _sequence(line: str | None) -> int | None:
    """None if it is no number."""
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
    matters = len(value) > 10 and value[-1] not in "Zz"
    return zones.named(given["TZID"]) if matters and given.get("TZID") else None


def _read_length(event: VEvent, first: _Properties, zones: ZoneResolver) -> None:
    lengths = []
    if (end := first.get("DTEND")) and not end.rstrip().endswith(":"):
        lengths.append(_length_until(event, _stamp(end, zones)))
    if (duration := first.get("DURATION")) and (text := split(duration)[1]):
        lengths.append(parse_length(text))
        if text[0] != "P" and (doubt := minutes_or_months(text)):
            event.doubt(f"DURATION: {doubt}")
    length = lengths[0] if lengths else _NO_LENGTH
    if len(lengths) == 2 and lengths[1].nominal not in (0, length.nominal):
        event.doubt("DTEND and DURATION disagree; DTEND was used")
    if length.nominal < 0:
        event.doubt("its end (DTEND) is before its start (DTSTART); the two were swapped")
        event.start = event.zone.wall(length.end(event.start, event.zone))
        length = Length(-length.wall, -length.exact)
    event.length = _ONE_DAY if event.details.all_day and not length.nominal else length


def _length_until(event: VEvent, end: Stamp) -> Length:
    if event.details.all_day:
        return Length(wall=-((event.start - end.wall) // DAY) * DAY)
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
    rules: dict[str, list[tuple[RRule, Stamp | None]]] = {"RRULE": [], "EXRULE": []}
    rdates, exdates = [], []
    for name, line in zip(component.names, component.lines, strict=True):
        try:
            if name in rules and (text := split(line)[1]):
                rules[name].append(read_rrule(event, text))
            elif name in ("RDATE", "EXDATE"):
                head, value = split_dates(line)
                given = parameters(head)
                for item in date_items(value):
                    begin = item.partition("/")[0] if len(item) > 10 else item
                    if name == "EXDATE":
                        exdates.append(_typed_stamp(begin, given, zones))
                    else:
                        rdates.append(_period(item, _zone(begin, given, zones), event.zone))
        except InvalidValueError as error:
            raise InvalidValueError(f"{name}: {error}") from error
    event.rules, event.exrules = tuple(dict.fromkeys(rules["RRULE"])), tuple(dict.fromkeys(rules["EXRULE"]))
    event.rdates, event.exdates = tuple(rdates), tuple(exdates)


def read_rrule(event: VEvent, text: str) -> tuple[RRule, Stamp | None]:
    rule, until, mended = parse_rrule(text)
    for message in mended:
        event.doubt(message)
    if event.details.all_day:
        if rule.freq < Freq.DAILY and rule.interval % (DAY // SUB_DAILY_UNITS[rule.freq]):
            raise InvalidValueError(f"FREQ={rule.freq.name} needs a DTSTART with a time of day")
        rule = rule._replace(by_hour=(), by_minute=(), by_second=())
    return rule, parse_stamp(until) if until else None


def _period(item: str, zone: Zone | None, floating_zone: Zone) -> tuple[Stamp, Length | None]:
    begin, slash, end = item.partition("/")
    if not slash or len(begin) == 4:
        return parse_stamp(item, zone), None
    start = parse_stamp(begin, zone)
    if end.strip().upper().lstrip("+-").startswith("P"):
        length = parse_length(end)
    else:
        length = Length(0, parse_stamp(end, zone).instant(start.zone or floating_zone) - start.instant(floating_zone))
    if length.nominal < 0:
        raise InvalidValueError(f"the period {item[:60]!r} ends before it starts")
    return start, length
