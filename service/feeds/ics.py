"""The ICS feed: coming clashes as single events in UTC, marked free."""

import re
from collections import deque
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vDuration

from calendars.words import plural
from service.feeds.topics import NOTE_SECONDS, Topic
from service.feeds.versions import Versions
from service.findings.coming import MOST_TIMES, UnixSpan
from service.findings.finding import short_hash
from service.times import from_unix

# Leaves room under 1 MB for the event that crosses it, the note and the frame.
_MOST_BYTES = 980_000
_REFRESH_HOURS = 1
_END = b"END:VCALENDAR\r\n"
# RFC 5545 allows a tab in text, and a line break as an escape. A file name that is not UTF-8 brings surrogates.
_NOT_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class _Written(NamedTuple):
    """A VEVENT. These sort by their start."""

    start: int
    content: bytes


class _Turn(NamedTuple):
    """A topic that waits to add its next time, and how many it has `shown`."""

    topic: Topic
    times: Iterator[UnixSpan]
    shown: int


class _LeftOut(NamedTuple):
    """The start of a topic's first time that found no room, and how many it has `shown`."""

    start: int
    shown: int


def ics_feed(name: str, topics: list[Topic], versions: Versions, site: str | None = None) -> bytes:
    """The feed, under 1 MB. If times are left out, it says so. `site` is the address of the pages, for links."""
    events, left_out = _events_that_fit(topics, versions, site)
    note = None
    if left_out:
        note = _note_of(left_out)
        start = min(cut.start for cut in left_out)
        topic = Topic(short_hash(name, "left out"), f"{name}: some entries are left out", note, [])
        events.append(_event(topic, topic.id, UnixSpan(start, start + NOTE_SECONDS), versions, site=None))
    head = _frame(name, note).to_ical().removesuffix(_END)
    return b"".join([head, *(event.content for event in sorted(events)), _END])


def _note_of(left_out: list[_LeftOut]) -> str:
    note = "This feed has no room for every coming time, so later ones are left out from here on."
    never_shown = [cut for cut in left_out if cut.shown == 0]
    if never_shown:
        note += f" It has none for {plural(len(never_shown), 'finding')}: see Coincide for those."
    return note


def _events_that_fit(
    topics: list[Topic], versions: Versions, site: str | None
) -> tuple[list[_Written], list[_LeftOut]]:
    """Each topic adds one event in turn, so that a daily clash cannot crowd out one that is years away."""
    waiting = deque(_Turn(topic, iter(topic.times), shown=0) for topic in topics)
    events: list[_Written] = []
    left_out: list[_LeftOut] = []
    size = 0
    while waiting:
        topic, times, shown = waiting.popleft()
        span = next(times, None)
        if span is None:
            continue
        if size >= _MOST_BYTES or shown >= MOST_TIMES:
            left_out.append(_LeftOut(span.start, shown))
            continue
        uid = topic.id if span.start == topic.cut_at else f"{topic.id}-{span.start}"
        event = _event(topic, uid, span, versions, site)
        size += len(event.content)
        events.append(event)
        waiting.append(_Turn(topic, times, shown + 1))
    return events, left_out


def _event(topic: Topic, uid: str, span: UnixSpan, versions: Versions, site: str | None) -> _Written:
    version = versions.of(uid, span.start, span.end, topic.title, topic.text)
    event = Event()
    event.add("uid", f"{uid}@coincide")
    event.add("dtstamp", from_unix(version.modified))
    event.add("sequence", version.sequence)
    event.add("dtstart", from_unix(span.start))
    event.add("dtend", from_unix(span.end))
    event.add("summary", _as_text(topic.title))
    event.add("description", _as_text(topic.text))
    if topic.room:
        event.add("location", _as_text(topic.room))
    if site and topic.is_finding:
        event.add("url", f"{site.rstrip('/')}/findings/{topic.id}")
    event.add("transp", "TRANSPARENT")
    event.add("x-microsoft-cdo-busystatus", "FREE")
    return _Written(span.start, bytes(event.to_ical()))


def _as_text(text: str) -> str:
    """With U+FFFD for each character that ICS cannot hold."""
    return _NOT_TEXT.sub("\ufffd", text.replace("\r\n", "\n"))


def _frame(name: str, note: str | None) -> Calendar:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Coincide//Feed//EN")
    for key in "name", "x-wr-calname":
        calendar.add(key, _as_text(f"Coincide: {name}"))
    if note:
        calendar.add("x-wr-caldesc", note)
    calendar.add("refresh-interval", vDuration(timedelta(hours=_REFRESH_HOURS)), parameters={"VALUE": "DURATION"})
    calendar.add("x-published-ttl", f"PT{_REFRESH_HOURS}H")
    # RFC 5545 wants at least one component, also when there is nothing to report.
    zone = Timezone()
    zone.add("tzid", "UTC")
    standard = TimezoneStandard()
    standard.add("dtstart", datetime(1970, 1, 1))
    for key in "tzoffsetfrom", "tzoffsetto":
        standard.add(key, timedelta(0))
    zone.add_component(standard)
    calendar.add_component(zone)
    return calendar
