"""Bounds the time of an event that could not be read for sure, from whatever in it is legible."""

import re
from collections.abc import Iterator

from calendars.errors import InvalidValueError
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.values import parse_stamp, split_dates, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.limits import WorkLimitError
from calendars.model import Extent, Part, time_taken
from calendars.recurrence import recurrence_set_of
from calendars.time import DAY, END_OF_TIME, Instant, Wall, minutes_or_months, parse_length

# More than any two zones are apart.
_MARGIN = 2 * DAY
_UNKNOWN_LENGTH = 366 * DAY
_UNTIL = re.compile(r"UNTIL\s*=([^;]*)", re.IGNORECASE)


def extent_of(component: Component) -> tuple[Instant, Instant]:
    """The time within which an event lies. It is all of time if nothing bounds it.

    A one-off whose end cannot be read is taken to last a year at most.
    """
    try:
        starts = []
        for name in "DTSTART", "RECURRENCE-ID", "RDATE", "FREEBUSY":
            starts += _walls(component, name)
        first_start = min(starts)  # raises `ValueError` too, if there is none
        last_starts = [_last_start(value_of(line), max(starts)) for line in component.all("RRULE")]
    except ValueError:
        return 0, END_OF_TIME
    try:
        ends = _walls(component, "DTEND")
        lengths = [abs(end - first_start) for end in ends]
        lengths += [_longest(value_of(line)) for line in component.all("DURATION")]
    except ValueError:
        ends = []
        lengths = [END_OF_TIME if last_starts else _UNKNOWN_LENGTH]
    earliest = min([first_start, *ends])
    latest = max(starts + last_starts) + max(lengths, default=0)
    return extent_between(earliest, latest)


def extent_between(*walls: Wall) -> tuple[Instant, Instant]:
    """A time that holds those wall times, whatever their zones."""
    return min(walls) - _MARGIN, max(walls) + _MARGIN


def extents_in_series(doubted: list[VEvent], events: list[VEvent], parts: list[Part]) -> Iterator[Extent]:
    """A doubt about one edit touches its old and its new time. Any other touches all the series' `parts`."""
    counting = [event for event in events if event.counts]
    retitled = [event.details._replace(summary=title) for event in counting for title in event.other_titles]
    details = tuple(dict.fromkeys([event.details for event in counting] + retitled))
    first, last = time_taken(parts)
    longest = max(event.length.nominal for event in events)
    for event in doubted:
        start, end = event.extent or extent_between(event.start)
        if event.recurrence_id and not event.this_and_future and event.extent:
            yield Extent(start, end + longest, details)
        else:
            yield Extent(min(start, first - _MARGIN), max(end + longest, last + _MARGIN), details)


def _walls(component: Component, name: str) -> list[Wall]:
    """Every time that those properties give, with the end of each period."""
    walls = []
    for line in component.all(name):
        for item in filter(None, split_dates(line)[1].split(",")):
            begin, _, end = item.strip().partition("/")
            walls.append(parse_stamp(begin).wall)
            if end:
                walls.append(walls[-1] + _longest(end) if "P" in end.upper() else parse_stamp(end).wall)
    return walls


def _longest(duration: str) -> int:
    if minutes_or_months(duration):
        raise InvalidValueError(duration)
    return abs(parse_length(duration).nominal)


def _last_start(text: str, start: Wall) -> Wall:
    until = _UNTIL.search(text)
    if until:
        return parse_stamp(until[1]).wall
    rule, _, mended = parse_rrule(text)
    if mended:
        return END_OF_TIME
    try:
        _, end = recurrence_set_of(rule, start).kept[-1]
    except WorkLimitError:
        return END_OF_TIME
    return end
