"""Reads what an event is about: its title, place, people and whether it is free."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from calendars.formats.ics import vendors
from calendars.formats.ics.names import BUSY_STATUS
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.values import parameters, split, text_of, texts_of, unescaped, value_of
from calendars.model import Details, Invited, ResourceLabel

_MAILTO = re.compile(r"(.*):\s*mailto:([^\"]*)", re.IGNORECASE)
_NOBODY = Invited()
# What an edit takes over for each property that it leaves out.
_FIELDS = {
    "summary": {"SUMMARY"},
    "location": {"LOCATION"},
    "categories": {"CATEGORIES"},
    "resources": {"RESOURCES"},
    "organizer": {"ORGANIZER"},
    "invited": {"ATTENDEE"},
    "free": {"TRANSP", BUSY_STATUS},
}
INHERITED = frozenset({"DTSTART", "DTEND", "DURATION"}.union(*_FIELDS.values()))


class Person(NamedTuple):
    """An ATTENDEE or ORGANIZER. Only a room or a piece of equipment has a `label`."""

    address: str
    declined: bool = False
    label: ResourceLabel | None = None


def details_of(component: Component, first: dict[str, str], all_day: bool, owner: str) -> Details:
    """`first` has the first line of each property. `owner` is the calendar's, if it names one."""
    return Details(
        text_of(first.get("SUMMARY")),
        _location(component) if "LOCATION" in first else "",
        _texts(component, "CATEGORIES") if "CATEGORIES" in first else (),
        _texts(component, "RESOURCES") if "RESOURCES" in first else (),
        person_in(first["ORGANIZER"]).address if "ORGANIZER" in first else "",
        _invited(component, owner) if "ATTENDEE" in first else _NOBODY,
        _is_free(first.get("TRANSP"), first.get(BUSY_STATUS)),
        all_day,
    )


def with_all_organizers(details: Details, component: Component) -> Details:
    """For an event that has several: those after the first are there as attendees."""
    others = {person_in(line).address for line in component.all("ORGANIZER")} - {details.organizer, ""}
    attendees = (*details.invited.attendees, *sorted(others))
    return details._replace(invited=details.invited._replace(attendees=attendees))


def inheriting(details: Details, omitted: frozenset[str], replaced: Details) -> Details:
    """RFC 5545 has an edit stand on its own, but a terse one must not slip out of its room or its selection."""
    inherited = {field: getattr(replaced, field) for field, properties in _FIELDS.items() if properties <= omitted}
    return details._replace(**inherited)


def combined(copies: list[Details]) -> Details:
    """One set of details for the copies of an occurrence. It takes every place and person that any of them takes."""
    accepted = [copy for copy in copies if not copy.invited.owner_declined]
    if accepted:
        copies = accepted
    first = min(copies, key=lambda copy: (copy.summary, copy.organizer))
    invited = first.invited._replace(
        attendees=_union(copy.people for copy in copies),
        resources=_union(copy.invited.resources for copy in copies),
        labels=tuple(sorted({label for copy in copies for label in copy.invited.labels})),
    )
    locations = {copy.location for copy in copies if copy.location}
    return first._replace(
        location="; ".join(sorted(locations)),
        categories=_union(copy.categories for copy in copies),
        resources=_union(copy.resources for copy in copies),
        invited=invited,
        free=all(copy.free for copy in copies),
    )


def _union(lists: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(sorted({value for values in lists for value in values}))


def _texts(component: Component, name: str) -> tuple[str, ...]:
    return tuple([text for line in component.all(name) for text in texts_of(line)])


def _location(component: Component) -> str:
    if component.names.count("LOCATION") == 1:
        return text_of(component.first("LOCATION"))
    lines = [line for line in component.all("LOCATION") if value_of(line)]
    # Beside a properly written one, "Location:" is a line of the description.
    properly_written = [line for line in lines if line.startswith("LOCATION")]
    if properly_written:
        lines = properly_written
    return "; ".join(dict.fromkeys(map(text_of, lines)))


@lru_cache(maxsize=64)
def _is_free(transparency: str | None, busy_status: str | None) -> bool:
    # vCalendar 1.0 writes 1.
    return value_of(transparency).upper() in ("TRANSPARENT", "1") or vendors.is_free_in_outlook(value_of(busy_status))


def _invited(component: Component, owner: str) -> Invited:
    attendees, resources, declined, labels = [], [], [], []
    for person in map(person_in, component.all("ATTENDEE")):
        if person.label:
            labels.append(person.label)
        if person.declined:
            declined.append(person.address.casefold())
        elif person.address:
            attendees.append(person.address)
            if person.label:
                resources.append(person.address)
    if not declined:
        return Invited(tuple(attendees), tuple(resources), labels=tuple(labels))
    owner_declined = bool(owner) and owner in declined
    return Invited(tuple(attendees), tuple(resources), frozenset(declined), owner_declined, tuple(labels))


@lru_cache(maxsize=4096)
def person_in(line: str) -> Person:
    """The address is empty if the line gives none."""
    if ":" not in line:
        return Person("")
    head, value = split_address(line)
    given, address = parameters(head), unescaped(value)
    # Apple and Outlook write a placeholder, or an address that only their own server knows.
    if address.lower() in ("", "invalid:nomail") or address.startswith(("/", "urn:")):
        address = given.get("EMAIL") or given.get("CN") or address
    declined = given.get("PARTSTAT", "").upper() == "DECLINED"
    kind = given.get("CUTYPE", "").upper()
    if address and kind in ("ROOM", "RESOURCE"):
        return Person(address, declined, ResourceLabel(address, given.get("CN", ""), is_room=kind == "ROOM"))
    return Person(address, declined)


def split_address(line: str) -> tuple[str, str]:
    """The name with its parameters, and the address without "mailto:"."""
    # Names with a colon in them come without quotes, so the address is found by its scheme where it has one.
    parts = _MAILTO.fullmatch(line)
    return (parts[1], parts[2]) if parts else split(line)
