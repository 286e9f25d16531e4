"""Reads what an event is about: its title, place, people and whether it is free."""

import re
from functools import lru_cache

from calendars.formats.ics import vendors
from calendars.formats.ics.names import BUSY_STATUS
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.values import parameters, split, text_of, texts_of, unescaped, value_of
from calendars.model import Details

_MAILTO = re.compile(r"(.*):\s*mailto:([^\"]*)", re.IGNORECASE)


def details_of(component: Component, first: dict[str, str], all_day: bool) -> Details:
    categories: tuple[str, ...] = ()
    attendees: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    if "CATEGORIES" in first:
        categories = tuple([text for line in component.all("CATEGORIES") for text in texts_of(line)])
    if "RESOURCES" in first:
        resources = tuple([text for line in component.all("RESOURCES") for text in texts_of(line)])
    if "ATTENDEE" in first:
        lines = component.all("ATTENDEE")
        attendees = tuple(filter(None, map(attendee_of, lines)))
        resources += tuple(filter(None, map(_booked_resource, lines)))
    free = _is_free(first.get("TRANSP"), first.get(BUSY_STATUS))
    return Details(
        text_of(first.get("SUMMARY")), text_of(first.get("LOCATION")), categories, attendees, resources, free, all_day
    )


@lru_cache(maxsize=64)
def _is_free(transparency: str | None, busy_status: str | None) -> bool:
    return value_of(transparency).upper() == "TRANSPARENT" or vendors.is_free_in_outlook(value_of(busy_status))


@lru_cache(maxsize=4096)
def attendee_of(line: str) -> str:
    if ":" not in line:
        return ""
    # Names with a colon in them come without quotes, so the address is found by its scheme where it has one.
    parts = _MAILTO.fullmatch(line)
    head, value = parts.groups() if parts else split(line)
    given, address = parameters(head), unescaped(value)
    if given.get("PARTSTAT", "").upper() == "DECLINED":
        return ""
    # Apple and Outlook write a placeholder, or an address that only their own server knows.
    nameless = address.lower() in ("", "invalid:nomail") or address.startswith(("/", "urn:"))
    return (given.get("EMAIL") or given.get("CN") or address) if nameless else address


@lru_cache(maxsize=4096)
def _booked_resource(line: str) -> str:
    """Rooms and equipment are booked by inviting them."""
    is_resource = ":" in line and parameters(split(line)[0]).get("CUTYPE", "").upper() in ("ROOM", "RESOURCE")
    return attendee_of(line) if is_resource else ""
