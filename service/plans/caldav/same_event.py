"""Tells a resource that a server has only stored in its own way from one that somebody has edited.

Servers fold, sort and stamp what they are sent, and note on it what became of the invitations.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from icalendar import vDuration
from icalendar.parser import Contentline

_STAMPS = {"DTSTAMP", "LAST-MODIFIED", "CREATED", "SEQUENCE"}
_DEFAULTS = {("STATUS", "CONFIRMED"), ("TRANSP", "OPAQUE"), ("CLASS", "PUBLIC"), ("PRIORITY", "0")}
_LISTS = {"EXDATE": ",", "RDATE": ",", "CATEGORIES": ",", "RRULE": ";"}


class _Property(NamedTuple):
    name: str
    value: str
    tzid: str = ""


def is_same_event(one: str | None, other: str | None) -> bool:
    """Whether both say the same, but for stamps, attendees' answers and X- properties. None is no resource."""
    if one is None or other is None:
        return one == other
    return Counter(_events(one)) == Counter(_events(other))


def first_value(text: str, name: str) -> str:
    """The first value of that property in the resource's events, or else an empty text."""
    return next((found.value for event in _properties(text) for found in event if found.name == name), "")


def _events(text: str) -> Iterator[frozenset[_Property]]:
    for event in _properties(text):
        yield frozenset(part for found in event if _is_content(found) for part in _parts(found))


def _properties(text: str) -> Iterator[list[_Property]]:
    """Those of each VEVENT, with those of its alarms."""
    event: list[_Property] = []
    unfolded = re.sub(r"\r?\n[ \t]", "", text)
    for line in re.findall(r"[^\r\n]+", unfolded):
        if line.upper() == "BEGIN:VEVENT":
            event = []
        elif line.upper() == "END:VEVENT":
            yield list(event)
        else:
            event.append(_parsed(line))


def _parsed(line: str) -> _Property:
    try:
        name, parameters, value = Contentline(line).parts()  # type: ignore[no-untyped-call]
    except ValueError:
        return _Property("", line)
    return _Property(name.upper(), value, str(parameters.get("TZID", "")))


def _is_content(found: _Property) -> bool:
    is_default = not found.value or (found.name, found.value) in _DEFAULTS
    return not (is_default or found.name in _STAMPS or found.name.startswith("X-"))


def _parts(found: _Property) -> list[_Property]:
    """The items of a list come in any order, and a comma or semicolon may be escaped or not."""
    value = re.sub(r"\\([,;])", r"\1", found.value)
    if found.name in ("ATTENDEE", "ORGANIZER"):
        value = value.lower()
    if found.name in ("DURATION", "TRIGGER"):
        value = _in_seconds(value)
    items = value.split(_LISTS[found.name]) if found.name in _LISTS else [value]
    return [found._replace(value=item) for item in items]


def _in_seconds(duration: str) -> str:
    """PT90M and PT1H30M are the same."""
    try:
        return str(vDuration.from_ical(duration).total_seconds())  # type: ignore[no-untyped-call]
    except ValueError:
        return duration
