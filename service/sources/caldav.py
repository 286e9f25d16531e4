"""Reads and writes the events of a CalDAV calendar (RFC 4791). Whatever is not all of one calendar is an error."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit
from xml.etree.ElementTree import Element

import httpx
from defusedxml import DefusedXmlException, ElementTree

from calendars.words import list_words
from service.errors import FetchError
from service.net.http import Http, is_same_server, web_url
from service.net.reply import Reply, status_words

_DAV, _CALDAV = "{DAV:}", "{urn:ietf:params:xml:ns:caldav}"
_NAMESPACES = 'xmlns:d="DAV:" xmlns:c="urn:ietf:params:xml:ns:caldav"'
_PROPERTIES = f"""<d:propfind {_NAMESPACES}><d:prop>
  <d:resourcetype/><d:displayname/><d:current-user-principal/><c:calendar-home-set/><c:calendar-timezone/>
</d:prop></d:propfind>"""
_PRIVILEGES = f"<d:propfind {_NAMESPACES}><d:prop><d:current-user-privilege-set/></d:prop></d:propfind>"
_EVENTS = f"""<c:calendar-query {_NAMESPACES}>
  <d:prop><d:getetag/><c:calendar-data/></d:prop>
  <c:filter><c:comp-filter name="VCALENDAR"><c:comp-filter name="VEVENT"/></c:comp-filter></c:filter>
</c:calendar-query>"""
_NO_EVENTS = "BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n"


class Version(NamedTuple):
    """A calendar object resource as the server holds it. `url` has no credentials, and `etag` may be empty."""

    url: str
    etag: str
    text: str

    @property
    def file_name(self) -> str:
        """Its name among the calendar's files."""
        return f"{PurePosixPath(unquote(urlsplit(self.url).path)).stem.lstrip('.')}.ics"


@dataclass(frozen=True)
class Listing:
    """All events of a calendar at one moment. `url` is where it was found, and `zone` is its calendar-timezone."""

    url: str
    versions: list[Version]
    zone: str

    def files(self) -> list[tuple[str, bytes]]:
        """One for each of `versions`, in their order, with the calendar's zone added for reading."""
        named = [(version.file_name, version.text) for version in self.versions] or [("empty.ics", _NO_EVENTS)]
        return [(name, _with_zone(text, self.zone).encode()) for name, text in named]

    def as_resource(self, file: bytes, old: Version | None) -> str:
        """The changed file of `old`, or a new file, without what was added for reading."""
        text = with_crlf(file.decode())
        # A new resource keeps the definition of a zone that it names.
        own = old.text if old else "".join(f"\nTZID:{tzid}" for tzid in re.findall(r';TZID="?([^";:]+)', text))
        for added in _zone_lines(own, self.zone):
            text = text.replace(with_crlf(added), "", 1)
        return text


class _Resource(NamedTuple):
    href: str
    # The address that answered, after any redirects.
    base: str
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
    def url(self) -> str:
        return urljoin(self.base, self.href)

    @property
    def last_step(self) -> str:
        return PurePosixPath(unquote(urlsplit(self.href).path)).name

    def text(self, name: str) -> str:
        return "".join(self.properties[name].itertext()).strip() if name in self.properties else ""


@dataclass(frozen=True)
class CalDavCalendar:
    """One calendar on a CalDAV server. `headers` go with every request."""

    http: Http
    address: str
    headers: Mapping[str, str]

    def listing(self) -> Listing:
        """Raises `FetchError`."""
        found = self._ask("PROPFIND", self.address, 0, _PROPERTIES)
        if not found or found[0].status >= 300:
            raise FetchError(f"for the calendar, {status_words(found[0].status if found else 404)}")
        own = found[0]
        if not own.is_calendar:
            raise FetchError(f"the address is not that of a calendar{self._calendars_near(own)}")
        versions = list(_versions(self._ask("REPORT", self.address, 1, _EVENTS), own))
        versions.sort(key=lambda version: (version.file_name, version.text))
        return Listing(own.url, versions, own.text(f"{_CALDAV}calendar-timezone"))

    def allows(self, *privileges: str) -> bool:
        """Whether the user has these privileges to write (RFC 3744). A server that does not say may allow it."""
        found = self._ask("PROPFIND", self.address, 0, _PRIVILEGES)
        own = found[0].properties.get(f"{_DAV}current-user-privilege-set") if found else None
        if own is None:
            return True
        granted = {privilege.tag.removeprefix(_DAV) for privilege in own.iterfind(f"{_DAV}privilege/*")}
        return bool(granted & {"all", "write"}) or granted.issuperset(privileges)

    def is_on_server(self, url: str) -> bool:
        """Whether the calendar's credentials may go there."""
        return is_same_server(web_url(self.address), web_url(url))

    def write(self, url: str, text: str | None, over: Version | None) -> Reply:
        """Stores the text, or deletes the resource, but only if it is still that version. None is no resource."""
        if not self.is_on_server(url):
            raise FetchError("the event is kept on another server than the calendar's address names")
        address = str(web_url(url).copy_with(userinfo=web_url(self.address).userinfo))
        condition = {"If-Match": over.etag} if over else {"If-None-Match": "*"}
        headers = {**self.headers, **condition}
        if text is None:
            return self.http.write("DELETE", address, headers)
        headers["Content-Type"] = "text/calendar; charset=utf-8"
        return self.http.write("PUT", address, headers, with_crlf(text).encode())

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
        return [_resource(response, reply.address) for response in root.iterfind(f"{_DAV}response")]

    def _calendars_near(self, resource: _Resource) -> str:
        """A clause that names the calendars of that home, or of the user's own."""
        with suppress(FetchError, httpx.InvalidURL):
            calendars = self._calendars_in(resource.href) or self._calendars_in(self._home_of(resource))
            if calendars:
                return f". The server has {list_words(sorted(map(_calendar_words, calendars)))}"
        return ""

    def _calendars_in(self, href: str) -> list[_Resource]:
        return [resource for resource in self._look_at(href, 1) if resource.is_calendar]

    def _home_of(self, resource: _Resource) -> str:
        """The collection that holds the user's calendars, if the server names one."""
        principals = self._look_at(resource.text(f"{_DAV}current-user-principal"), 0)
        homes = (user.text(f"{_CALDAV}calendar-home-set") for user in (resource, *principals))
        return next(filter(None, homes), "")

    def _look_at(self, href: str, depth: int) -> list[_Resource]:
        here = httpx.URL(self.address)
        there = here.join(href)
        return self._ask("PROPFIND", str(there), depth, _PROPERTIES) if href and is_same_server(here, there) else []


def _calendar_words(calendar: _Resource) -> str:
    name = calendar.text(f"{_DAV}displayname") or calendar.last_step
    return f"“{name[:60]}” at {calendar.href[:200]}"


def _resource(response: Element, base: str) -> _Resource:
    properties, statuses = {}, []
    for group in response.iterfind(f"{_DAV}propstat"):
        statuses.append(_status(group))
        if _status(group) < 300:
            properties.update({element.tag: element for element in group.iterfind(f"{_DAV}prop/*")})
    href = response.findtext(f"{_DAV}href", "").strip()
    return _Resource(href, base, properties, _status(response), statuses)


def _status(element: Element) -> int:
    code = re.search(r"\b[0-9]{3}\b", element.findtext(f"{_DAV}status", ""))
    return int(code[0]) if code else 200


def _versions(resources: list[_Resource], calendar: _Resource) -> Iterator[Version]:
    for resource in resources:
        # A property that is merely not there has 404. 507 means that the list was cut off.
        faults = [status for status in resource.property_statuses if status != 404] + [resource.status]
        if max(faults) >= 300:
            raise FetchError(f"the CalDAV answer is not complete: for a part of it, {status_words(max(faults))}")
        data = resource.text(f"{_CALDAV}calendar-data")
        if data:
            yield Version(resource.url, resource.text(f"{_DAV}getetag"), data)
        elif resource.last_step != calendar.last_step:
            raise FetchError("the CalDAV server left some events out of its answer")


def with_crlf(text: str) -> str:
    """With the line ends of RFC 5545, which an XML answer does not keep."""
    return re.sub(r"\r?\n", "\r\n", text.rstrip("\r\n") + "\n")


def _with_zone(data: str, zone: str) -> str:
    lines = _zone_lines(data, zone)
    return re.sub(r"(?i)BEGIN:VCALENDAR", lambda begin: "\r\n".join([begin[0], *lines]), data, count=1)


def _zone_lines(data: str, zone: str) -> list[str]:
    """The calendar's own zone is that of its floating times and whole days. X-WR-TIMEZONE says so in a file."""
    definition = re.search(r"BEGIN:VTIMEZONE.*?^TZID[^:\n]*:([^\r\n]+).*?END:VTIMEZONE", zone, re.DOTALL | re.MULTILINE)
    if definition is None:
        return []
    return [f"X-WR-TIMEZONE:{definition[1]}"] + [definition[0]] * (f"\nTZID:{definition[1]}" not in data)
