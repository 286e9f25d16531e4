"""The ICS feed: coming clashes as single events in UTC, marked free."""

import re
from collections import deque
from collections.abc import Iterator
from datetime import datetime, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vDuration

from calendars.words import plural
from service.feeds.topics import Topic
from service.feeds.versions import Versions
from service.findings.coming import MOST_TIMES
from service.findings.finding import short_hash
from service.times import from_unix

# Leaves room under 1 MB for the event that crosses it, the note and the frame.
_ROOM = 980_000
_REFRESH_HOURS = 1
_END = b"END:VCALENDAR\r\n"
# RFC 5545 allows a tab in text, and a line break as an escape. A file name that is not UTF-8 brings surrogates.
_NOT_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def ics_feed(name: str, topics: list[Topic], versions: Versions, site: str | None = None) -> bytes:
    """`site` is where the pages are."""
    events, left_out = _share_room(topics, versions, site)
    note = None
    if left_out:
        unseen = sum(not shown for _, shown in left_out)
        note = "This feed has no room for every coming time, so later ones are left out from here on."
        note += f" It has none for {plural(unseen, 'finding')}: see Coincide for those." if unseen else ""
        start = min(start for start, _ in left_out)
        topic = Topic(short_hash(name, "left out"), f"{name}: some entries are left out", note, [])
        events.append((start, _event(topic, topic.id, start, start + 900, versions, None)))
    head = _frame(name, note).to_ical().removesuffix(_END)
    return b"".join([head, *(event for _, event in sorted(events)), _END])


def _share_room(
    topics: list[Topic], versions: Versions, site: str | None
) -> tuple[list[tuple[int, bytes]], list[tuple[int, int]]]:
    """Each topic takes one event in turn, so that a daily clash cannot crowd out one that is years away.

    Returns the events by their start, and for each topic that was cut, its next start and how many it has.
    """
    waiting: deque[tuple[Topic, Iterator[tuple[int, int]], int]] = deque((each, iter(each.times), 0) for each in topics)
    events, left_out, room = [], [], _ROOM
    while waiting:
        topic, times, shown = waiting.popleft()
        span = next(times, None)
        if span and room > 0 and shown < MOST_TIMES:
            uid = topic.id if span[0] == topic.cut_at else f"{topic.id}-{span[0]}"
            event = _event(topic, uid, *span, versions, site)
            room -= len(event)
            events.append((span[0], event))
            waiting.append((topic, times, shown + 1))
        elif span:
            left_out.append((span[0], shown))
    return events, left_out


def _event(topic: Topic, uid: str, start: int, end: int, versions: Versions, site: str | None) -> bytes:
    version = versions.of(uid, start, end, topic.title, topic.text)
    event = Event()
    event.add("uid", f"{uid}@coincide")
    event.add("dtstamp", from_unix(version.modified))
    event.add("sequence", version.sequence)
    event.add("dtstart", from_unix(start))
    event.add("dtend", from_unix(end))
    event.add("summary", _as_text(topic.title))
    event.add("description", _as_text(topic.text))
    if topic.room:
        event.add("location", _as_text(topic.room))
    if site and topic.is_finding:
        event.add("url", f"{site.rstrip('/')}/findings/{topic.id}")
    event.add("transp", "TRANSPARENT")
    event.add("x-microsoft-cdo-busystatus", "FREE")
    return bytes(event.to_ical())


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
    zone, standard = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    standard.add("dtstart", datetime(1970, 1, 1))
    for key in "tzoffsetfrom", "tzoffsetto":
        standard.add(key, timedelta(0))
    zone.add_component(standard)
    calendar.add_component(zone)
    return calendar
