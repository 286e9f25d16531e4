"""Reads files into one calendar. A bad event costs only itself; a file that is not whole is refused."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from zlib import crc32

from calendars.errors import InvalidValueError, LimitError, UnreadableCalendarError
from calendars.formats.ics.archive import check_total, is_zip, unpack
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.properties import is_cancelled, read_busy_times, read_event
from calendars.formats.ics.scanner import Component, scan, too_many_events
from calendars.formats.ics.series import join
from calendars.formats.ics.tzid import OwnZones, ZoneResolver, definitions_in
from calendars.formats.ics.values import text_of, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.limits import MAX_DATES, MAX_EVENTS, MAX_FILE_BYTES, MEGABYTE, WorkLimitError
from calendars.model import Calendar, Notice, Series
from calendars.time import Zone, zone_named

_NOT_EVENTS = ("VTIMEZONE", "VTODO", "VJOURNAL", "VAVAILABILITY", "VCARD", "VALARM", "X-")


def read_calendar(data: bytes, name: str = "calendar", *, tz: str | None = None, default_tz: str = "UTC") -> Calendar:
    """Read an ICS file, or a zip of them.

    All-day and floating times are in the zone `tz`, else in the one that the file names, else in
    `default_tz`. Raises `UnreadableCalendarError` for what is not a whole calendar, and `LimitError`.
    """
    return read_files([("", data)], name, tz=tz, default_tz=default_tz)


def read_files(
    files: Iterable[tuple[str, bytes]],
    name: str,
    *,
    tz: str | None = None,
    default_tz: str = "UTC",
    progress: Callable[[int], None] | None = None,
) -> Calendar:
    """Read (file name, bytes) pairs as one calendar. `progress` is told how many events have been read."""
    reader = _Reader(name, zone_named(tz) if tz else None, zone_named(default_tz), progress)
    try:
        for label, data in files:
            reader.add(label, data)
        return reader.finish()
    except (UnreadableCalendarError, LimitError) as error:
        raise type(error)(f"{name}: {error}") from error


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"it is larger than {MAX_FILE_BYTES // MEGABYTE} MB, the limit for one file")


@dataclass
class _File:
    label: str
    lines: Lines


class _Reader:
    def __init__(self, name: str, chosen: Zone | None, default: Zone, progress: Callable[[int], None] | None) -> None:
        self.name, self.chosen, self.default, self.progress = name, chosen, default, progress
        self.files: list[_File] = []
        self.refusals: list[str] = []
        self.events: dict[str, list[VEvent]] = {}
        self.warnings: list[Notice] = []
        self.own_zones = OwnZones()
        self.zone: Zone | None = None
        self.used_default = False
        self.size = self.event_count = self.date_count = 0

    def add(self, label: str, data: bytes) -> None:
        check_size(len(data))
        if not is_zip(data):
            self._add_file(label, data)
            return
        for inner_label, inner in unpack(data):
            check_size(len(inner))
            self._add_file(f"{label}/{inner_label}" if label else inner_label, inner)

    def _add_file(self, label: str, data: bytes) -> None:
        self.size += len(data)
        check_total(len(self.files) + len(self.refusals), self.size)
        try:
            if is_zip(data):
                raise UnreadableCalendarError("it is a zip inside a zip; unpack it first")
            lines = Lines(data)
            calendars = scan(lines)
        except UnreadableCalendarError as error:
            self.refusals.append(f"{label}: {error}" if label else str(error))
            return
        lines.forget_text()
        self.files.append(_File(label, lines))
        if lines.not_utf8:
            message = "the text is not UTF-8 and was read as Windows-1252; if titles look wrong, save it as UTF-8"
            self.warnings.append(Notice(self.name, None, None, f"{label}: {message}" if label else message))
        in_file = {key: zone for calendar in calendars for key, zone in definitions_in(calendar).items()}
        for calendar in calendars:
            self._add_calendar(calendar, ZoneResolver(calendar, in_file, self.own_zones, self.chosen, self.default))

    def _add_calendar(self, calendar: Component, zones: ZoneResolver) -> None:
        withdrawn = value_of(calendar.first("METHOD")).upper() == "CANCEL"
        # Last first, so that each component's lines are let go as soon as they are read.
        calendar.children.reverse()
        while calendar.children:
            component = calendar.children.pop()
            if component.name in ("VEVENT", "VFREEBUSY"):
                self._add_component(component, zones, withdrawn=withdrawn)
            elif not component.name.startswith(_NOT_EVENTS) and (component.lines or not component.closed):
                what = "END:VEVENT has no BEGIN" if component.name == "END:VEVENT" else f"{component.name} is unknown"
                self._warn(None, (len(self.files) - 1, component.index), f"an event may be lost: {what}", blocks=True)
        if "DTSTART" in calendar.names:
            self._warn(None, (len(self.files) - 1, calendar.index), "a DTSTART stands outside any event", blocks=True)
        self.zone = self.zone or zones.zone
        self.used_default |= zones.used_default

    def _add_component(self, component: Component, zones: ZoneResolver, *, withdrawn: bool) -> None:
        place = len(self.files) - 1, component.index
        uid = text_of(component.first("UID")) or self._made_up_uid(component)
        self._count(component)
        try:
            events = [read_event(component, zones)] if component.name == "VEVENT" else list(read_busy_times(component))
        except InvalidValueError as error:
            matters = not is_cancelled(component.first("STATUS")) or "RECURRENCE-ID" in component.names
            self._warn(uid, place, f"the event was skipped: {error}", blocks=matters)
            zones.doubts.clear()
            return
        if not component.closed:
            zones.doubts.append(f"END:{component.name} is missing, so the event may be incomplete")
        if zones.doubts:
            for doubt in dict.fromkeys(zones.doubts):
                self._warn(uid, place, doubt, blocks=True)
            zones.doubts.clear()
        for event in events:
            event.place = place
            event.cancelled |= withdrawn
            self.events.setdefault(uid, []).append(event)

    def _count(self, component: Component) -> None:
        self.event_count += 1
        if self.event_count > MAX_EVENTS:
            raise too_many_events()
        for name in "EXDATE", "RDATE", "FREEBUSY":
            if name in component.names:
                self.date_count += sum(line.count(",") + line.count(";") + 1 for line in component.all(name))
        if self.date_count > MAX_DATES:
            raise LimitError(f"it lists more than {MAX_DATES:,} added or excluded dates, the limit for one calendar")
        if self.progress and self.event_count % 2000 == 0:
            self.progress(self.event_count)

    def _made_up_uid(self, component: Component) -> str:
        """The same each time the file is read, and never shared with another event or calendar."""
        telling = (text_of(component.first(name)) for name in ("DTSTART", "SUMMARY", "LOCATION", "FREEBUSY"))
        uid = f"{self.name}/{crc32('|'.join(telling).encode()):08x}"
        return uid if uid not in self.events else f"{uid}-{self.event_count}"

    def _warn(self, uid: str | None, place: tuple[int, int], message: str, *, blocks: bool = False) -> None:
        file = self.files[place[0]]
        message = f"{file.label}: {message}" if file.label else message
        self.warnings.append(Notice(self.name, uid, file.lines.number(place[1]), message, blocks))

    def finish(self) -> Calendar:
        if not self.files:
            raise UnreadableCalendarError(self.refusals[0] if self.refusals else "it holds no .ics file")
        self.warnings += [Notice(self.name, None, None, f"a file was skipped: {each}", True) for each in self.refusals]
        series, cancelled = [], 0
        for uid, events in self.events.items():
            try:
                summary, parts = join(events)
            except WorkLimitError as error:
                self._warn(uid, events[0].place, f"the event was skipped: {error}", blocks=True)
                continue
            if parts:
                series.append(Series(self.name, uid, summary, tuple(parts)))
            for event in events:
                cancelled += event.cancelled
                for message in event.mended or ():
                    self._warn(uid, event.place, message)
        zone = self.zone or self.default
        return Calendar(self.name, tuple(series), zone, tuple(self.warnings), cancelled, self.used_default)
