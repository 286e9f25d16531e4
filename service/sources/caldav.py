"""Fetches all events of a CalDAV calendar (RFC 4791). Whatever is not all of one calendar is an error."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from xml.etree.ElementTree import Element

import httpx
from defusedxml import DefusedXmlException, ElementTree

from calendars.words import list_words
from service.errors import FetchError
from service.net.http import Http, is_same_server
from service.net.reply import status_words

_DAV, _CALDAV = "{DAV:}", "{urn:ietf:params:xml:ns:caldav}"
_NAMESPACES = 'xmlns:d="DAV:" xmlns:c="urn:ietf:params:xml:ns:caldav"'
_PROPERTIES = f"""<d:propfind {_NAMESPACES}><d:prop>
  <d:resourcetype/><d:displayname/><d:current-user-principal/><c:calendar-home-set/><c:calendar-timezone/>
</d:prop></d:propfind>"""
_EVENTS = f"""<c:calendar-query {_NAMESPACES}>
  <d:prop><d:getetag/><c:calendar-data/></d:prop>
  <c:filter><c:comp-filter name="VCALENDAR"><c:comp-filter name="VEVENT"/></c:comp-filter></c:filter>
</c:calendar-query>"""
_NO_EVENTS = "BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n"


class _Resource(NamedTuple):
    href: str
    # Those that the server could give.
    properties: dict[str, Element]
    # For the resource and each group of its properties.
    status: int
    property_statuses: list[int]

    @property
    def is_calendar(self) -> bool:
        kind = self.properties.get(f"{_DAV}resourcetype")
        return kind is not None and kind.find(f"{_CALDAV}calendar") is not None

    @property
    def last_step(self) -> str:
        return PurePosixPath(unquote(urlsplit(self.href).path)).name

    def text(self, name: str) -> str:
        return "".join(self.properties[name].itertext()).strip() if name in self.properties else ""


@dataclass(frozen=True)
class CalDavCalendar:
    http: Http
    address: str
    headers: Mapping[str, str]

    def files(self) -> list[tuple[str, bytes]]:
        found = self._ask("PROPFIND", self.address, 0, _PROPERTIES)
        if not found or found[0].status >= 300:
            raise FetchError(f"for the calendar, {status_words(found[0].status if found else 404)}")
        own = found[0]
        if not own.is_calendar:
            raise FetchError(f"the address is not that of a calendar{self._calendars_near(own)}")
        files = sorted(_files(self._ask("REPORT", self.address, 1, _EVENTS), own)) or [("empty.ics", _NO_EVENTS)]
        return [(name, _with_zone(data, own.text(f"{_CALDAV}calendar-timezone")).encode()) for name, data in files]

    def _ask(self, method: str, address: str, depth: int, question: str) -> list[_Resource]:
        headers = {**self.headers, "Depth": str(depth), "Content-Type": "application/xml; charset=utf-8"}
        reply = self.http.request(
            method, address, headers, f'<?xml version="1.0" encoding="utf-8"?>{question}'.encode()
        )
        if reply.status in (200, 405, 501):
            raise FetchError("the address is not that of a CalDAV calendar; for an ICS file, use `url`")
        reply.require(207)
        try:
            root = ElementTree.fromstring(reply.body)
        except (ElementTree.ParseError, DefusedXmlException):
            raise FetchError("the CalDAV answer is cut short or is not XML") from None
        if root.tag != f"{_DAV}multistatus":
            raise FetchError("the answer is not from a CalDAV collection")
        return [_resource(response) for response in root.iterfind(f"{_DAV}response")]

    def _calendars_near(self, resource: _Resource) -> str:
        """A clause that names the calendars of that home, or of the user's own."""
        with suppress(FetchError, httpx.InvalidURL):
            calendars = [each for each in self._look_at(resource.href, 1) if each.is_calendar]
            if not calendars:
                users = [resource, *self._look_at(resource.text(f"{_DAV}current-user-principal"), 0)]
                home = next(filter(None, (user.text(f"{_CALDAV}calendar-home-set") for user in users)), "")
                calendars = [each for each in self._look_at(home, 1) if each.is_calendar]
            if calendars:
                names = [
                    f"“{(each.text(f'{_DAV}displayname') or each.last_step)[:60]}” at {each.href[:200]}"
                    for each in calendars
                ]
                return f". The server has {list_words(sorted(names))}"
        return ""

    def _look_at(self, href: str, depth: int) -> list[_Resource]:
        here = httpx.URL(self.address)
        there = here.join(href)
        return self._ask("PROPFIND", str(there), depth, _PROPERTIES) if href and is_same_server(here, there) else []


def _resource(response: Element) -> _Resource:
    groups = [(_status(each), each.iterfind(f"{_DAV}prop/*")) for each in response.iterfind(f"{_DAV}propstat")]
    properties = {each.tag: each for status, group in groups if status < 300 for each in group}
    return _Resource(
        response.findtext(f"{_DAV}href", "").strip(), properties, _status(response), [status for status, _ in groups]
    )


def _status(element: Element) -> int:
    code = re.search(r"\b[0-9]{3}\b", element.findtext(f"{_DAV}status", ""))
    return int(code[0]) if code else 200


def _files(resources: list[_Resource], calendar: _Resource) -> Iterator[tuple[str, str]]:
    for resource in resources:
        # A property that is merely not there has 404. 507 means that the list was cut off.
        faults = [status for status in resource.property_statuses if status != 404] + [resource.status]
        if max(faults) >= 300:
            raise FetchError(f"the CalDAV answer is not complete: for a part of it, {status_words(max(faults))}")
        if data := resource.text(f"{_CALDAV}calendar-data"):
            yield f"{PurePosixPath(resource.last_step).stem.lstrip('.')}.ics", data
        elif resource.last_step != calendar.last_step:
            raise FetchError("the CalDAV server left some events out of its answer")


def _with_zone(data: str, zone: str) -> str:
    """The calendar's own zone is that of its floating times and whole days. X-WR-TIMEZONE says so in a file."""
    definition = re.search(r"BEGIN:VTIMEZONE.*?^TZID[^:\n]*:([^\r\n]+).*?END:VTIMEZONE", zone, re.DOTALL | re.MULTILINE)
    if definition is None:
        return data
    lines = [f"X-WR-TIMEZONE:{definition[1]}"] + [definition[0]] * (f"\nTZID:{definition[1]}" not in data)
    return re.sub(r"(?i)BEGIN:VCALENDAR", lambda begin: "\r\n".join([begin[0], *lines]), data, count=1)
