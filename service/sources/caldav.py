"""Fetches all events of a CalDAV collection in one query (RFC 4791, section 7.8)."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from urllib.parse import unquote

from defusedxml import DefusedXmlException, ElementTree

from service.errors import FetchError
from service.net.http import Http

_QUERY = b"""<?xml version="1.0" encoding="utf-8"?>
<c:calendar-query xmlns:d="DAV:" xmlns:c="urn:ietf:params:xml:ns:caldav">
  <d:prop><d:getetag/><c:calendar-data/></d:prop>
  <c:filter><c:comp-filter name="VCALENDAR"><c:comp-filter name="VEVENT"/></c:comp-filter></c:filter>
</c:calendar-query>"""
_NO_EVENTS = b"BEGIN:VCALENDAR\r\nEND:VCALENDAR\r\n"


def collection_files(http: Http, address: str, headers: Mapping[str, str]) -> list[tuple[str, bytes]]:
    query_headers = {**headers, "Depth": "1", "Content-Type": "application/xml; charset=utf-8"}
    reply = http.request("REPORT", address, query_headers, _QUERY)
    reply.require(207)
    return sorted(_files(reply.body)) or [("empty.ics", _NO_EVENTS)]


def _files(body: bytes) -> Iterator[tuple[str, bytes]]:
    try:
        root = ElementTree.fromstring(body)
    except (ElementTree.ParseError, DefusedXmlException):
        raise FetchError("the CalDAV answer is cut short or is not XML") from None
    if root.tag != "{DAV:}multistatus":
        raise FetchError("the answer is not from a CalDAV collection")
    for response in root.iterfind("{DAV:}response"):
        href = response.findtext("{DAV:}href", "").strip()
        data = response.findtext(".//{urn:ietf:params:xml:ns:caldav}calendar-data")
        if data:
            yield f"{PurePosixPath(unquote(href)).stem.lstrip('.')}.ics", data.encode()
        # The collection may list itself. Status 507 there means that the list was cut off.
        elif not href.endswith("/") or " 507 " in response.findtext("{DAV:}status", ""):
            raise FetchError("the CalDAV server left some events out of its answer")
