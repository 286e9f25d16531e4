"""Reads files into one calendar. A bad event costs only itself; a file that is not whole is refused."""

from collections.abc import Callable, Iterator
from typing import NamedTuple
from zlib import crc32

from calendars.errors import LimitError
from calendars.formats.ics.extent import extents_in_series
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.properties import read_component
from calendars.formats.ics.scanner import Component, scan, too_many_events
from calendars.formats.ics.series import join
from calendars.formats.ics.tzid import OwnZones, ZoneResolver, definitions_in
from calendars.formats.ics.values import text_of, value_of
from calendars.formats.ics.versions import first_event, first_start, meetings_among
from calendars.formats.ics.vevent import VEvent
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import Found, Joined, Passed, Reading, Reason, Remark
from calendars.limits import MAX_DATES, MAX_EVENTS, WorkLimitError
from calendars.model import CANCELLED_EVENT, Extent, Notice, Series
from calendars.time import Zone

_DATE_LISTS = frozenset({"EXDATE", "RDATE", "FREEBUSY"})
_NOT_EVENTS = ("VTIMEZONE", "VTODO", "VJOURNAL", "VCARD", "VALARM", "X-")
_CANCELLED = Reason(CANCELLED_EVENT, "it is cancelled, or the calendar's owner declined it")


class _File(NamedTuple):
    label: str
    lines: Lines


class IcsOrigin(NamedTuple):
    """An event's `Origin`. Lines are counted only when one is asked for."""

    source: _File
    position: int
    events: list[VEvent]

    @property
    def file(self) -> str:
        return self.source.label

    @property
    def line(self) -> int:
        return self.source.lines.number(self.position)

    @property
    def is_job(self) -> bool:
        return False


class IcsReader:
    """Takes the files one by one, and joins their events by UID."""

    def __init__(self, options: ReadOptions, progress: Callable[[int], None] | None) -> None:
        self.name, self.chosen, self.default = options.name, options.chosen_zone, options.default_zone
        self.progress = progress
        # The file of each VCALENDAR.
        self.files: list[_File] = []
        self.events: dict[str, list[VEvent]] = {}
        self.warnings: list[Found] = []
        self.own_zones = OwnZones()
        self.zone: Zone | None = None
        self.used_default = False
        self.event_count = self.date_count = 0

    def add(self, label: str, data: bytes) -> None:
        """Raises `UnreadableCalendarError`, and has then added nothing."""
        # The scanner counts too, however an event is spelt, but only after it has taken their memory.
        if self.event_count + data.count(b"\nBEGIN:VEVENT") > MAX_EVENTS:
            raise too_many_events()
        lines = Lines(data)
        calendars = scan(lines)
        lines.forget_text()
        if lines.code_page:
            message = f"the text is not UTF-8 and was read as {lines.code_page}; if titles look wrong, save it as UTF-8"
            self.warnings.append(Found(label, Remark(message)))
        in_file = {key: zone for calendar in calendars for key, zone in definitions_in(calendar).items()}
        for calendar in calendars:
            self.files.append(_File(label, lines))
            self._add_calendar(calendar, ZoneResolver(calendar, in_file, self.own_zones, self.chosen, self.default))

    def _add_calendar(self, calendar: Component, zones: ZoneResolver) -> None:
        withdrawn = value_of(calendar.first("METHOD")).upper() == "CANCEL"
        # Google names a person's own calendar by their address.
        owner = text_of(calendar.first("X-WR-CALNAME")).casefold()
        number = len(self.files) - 1
        # Last first, so that each component's lines are let go as soon as they are read.
        calendar.children.reverse()
        while calendar.children:
            component = calendar.children.pop()
            if component.name in ("VEVENT", "VFREEBUSY"):
                uid = text_of(component.first("UID")) or self._made_up_uid(component)
                self._count(component)
                for event in read_component(component, zones, owner if "@" in owner else ""):
                    event.place = number, component.index
                    event.cancelled |= withdrawn
                    self.events.setdefault(uid, []).append(event)
            elif doubt := _what_is_lost(component):
                self._warn(None, (number, component.index), doubt, True)
        if "DTSTART" in calendar.names:
            self._warn(None, (number, calendar.index), "a DTSTART stands outside any event", True)
        if (scale := text_of(calendar.first("CALSCALE"))).upper() not in ("", "GREGORIAN"):
            self._warn(None, (number, calendar.index), f"CALSCALE:{scale[:40]} was read as GREGORIAN", True)
        self.zone = self.zone or zones.zone
        self.used_default |= zones.used_default

    def _count(self, component: Component) -> None:
        self.event_count += 1
        if self.event_count > MAX_EVENTS:
            raise too_many_events()
        for name in _DATE_LISTS.intersection(component.names):
            self.date_count += sum(line.count(",") + line.count(";") + 1 for line in component.all(name))
        if self.date_count > MAX_DATES:
            raise LimitError(f"it lists more than {MAX_DATES:,} added or excluded dates, the limit for one calendar")
        if self.progress and self.event_count % 2000 == 0:
            self.progress(self.event_count)

    def _made_up_uid(self, component: Component) -> str:
        """The same each time the file is read, and never shared with another event or calendar."""
        telling = (text_of(component.first(name)) for name in ("DTSTART", "SUMMARY", "LOCATION", "FREEBUSY"))
        uid = f"{self.name}/{crc32('|'.join(telling).encode()):08x}"
        while uid in self.events:
            uid += f"-{self.event_count}"
        return uid

    def _warn(
        self, uid: str | None, place: tuple[int, int], message: str, blocks: bool, extent: Extent | None = None
    ) -> None:
        file = self.files[place[0]]
        notice = Notice(self.name, uid, file.lines.number(place[1]), message, blocks, extent)
        self.warnings.append(Found(file.label, notice))

    def finish(self) -> Reading:
        """The outcomes of all the events that were added."""
        return Reading(self._outcomes(), self.zone, self.used_default)

    def _outcomes(self) -> Iterator[Found]:
        for uid, namesakes in self.events.items():
            for events in meetings_among(uid, namesakes):
                if series := self._series(uid, events):
                    yield Found(self.files[events[0].place[0]].label, series)
            for event in namesakes:
                if event.cancelled or event.details.invited.owner_declined:
                    file = self.files[event.place[0]]
                    yield Found(file.label, Passed(_CANCELLED, file.lines.number(event.place[1]), uid))
        yield from (Found(file.label, Joined()) for file in self.files)
        yield from self.warnings

    def _series(self, uid: str, events: list[VEvent]) -> Series | None:
        first = first_event(events)
        try:
            parts = [] if first.unreadable else join([event for event in events if not event.unreadable])
        except WorkLimitError as error:
            self._warn(uid, first.place, f"the event was skipped: {error}", True)
            return None
        if remarked := [event for event in events if event.remarks]:
            for event, extent in zip(remarked, extents_in_series(remarked, events, parts), strict=True):
                for message, is_doubt in dict.fromkeys(event.remarks):
                    self._warn(uid, event.place, message, is_doubt and bool(extent.details), extent)
        origin = IcsOrigin(self.files[first.place[0]], first.place[1], events)
        return (
            Series(self.name, uid, first.details.summary, tuple(parts), first_start(first), origin) if parts else None
        )


def _what_is_lost(component: Component) -> str | None:
    if component.name == "VAVAILABILITY":
        return "VAVAILABILITY is not read, so the times that it sets are missing"
    if component.name.startswith(_NOT_EVENTS) or (component.closed and not component.lines):
        return None
    what = "END:VEVENT has no BEGIN" if component.name == "END:VEVENT" else f"{component.name} is unknown"
    return f"an event may be lost: {what}"
