"""Reads ICS files into one calendar, and gives each of their components exactly one outcome.

If one event cannot be read, it is skipped and the others are read. A file that is not whole is refused.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple
from zlib import crc32

from calendars.errors import LimitError
from calendars.formats.ics import reasons
from calendars.formats.ics.components import outcome_of_calendar, outcome_of_other, outcome_of_outside
from calendars.formats.ics.extent import extent_of
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.meeting_outcomes import IcsFile, IcsOrigin, MeetingOutcomes
from calendars.formats.ics.namesakes import meetings_among
from calendars.formats.ics.properties import read_component
from calendars.formats.ics.scanner import Component, scan, too_many_events
from calendars.formats.ics.tzid import OwnZones, ZoneResolver, definitions_in
from calendars.formats.ics.values import text_of, value_of
from calendars.formats.ics.vevent import VEvent
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import FileOutcome, Joined, Passed, Reading, Remark, Unread
from calendars.limits import MAX_DATES, MAX_EVENTS
from calendars.time import Zone

__all__ = ["IcsOrigin", "IcsReader"]

_DATE_LISTS = frozenset({"EXDATE", "RDATE", "FREEBUSY"})
# By RFC 5546, the events of such messages are answers, proposals or additions to an event that is kept elsewhere.
_MESSAGES = frozenset({"REPLY", "COUNTER", "DECLINECOUNTER", "REFRESH", "ADD"})


class _Context(NamedTuple):
    """What a VCALENDAR says about all its events."""

    zones: ZoneResolver
    method: str
    owner: str


class _Nameless(NamedTuple):
    """A component without a UID. `number` counts the events up to it."""

    wanted_uid: str
    number: int
    events: list[VEvent]


class IcsReader:
    """Takes the files one by one, and joins their events by UID."""

    def __init__(self, options: ReadOptions, progress: Callable[[int], None] | None) -> None:
        self.name = options.name
        self.chosen_zone = options.chosen_zone
        self.default_zone = options.default_zone
        self.progress = progress
        self.files: list[IcsFile] = []
        # The events wait for `finish`, since a later file may hold a newer version. All else is settled at once.
        self.events: dict[str, list[VEvent]] = {}
        self.nameless: list[_Nameless] = []
        self.settled: list[FileOutcome] = []
        self.own_zones = OwnZones()
        self.zone: Zone | None = None
        self.used_default = False
        self.calendar_count = self.event_count = self.date_count = 0

    def add(self, label: str, data: bytes) -> None:
        """Raises `UnreadableCalendarError`, and has then added nothing."""
        # The scanner counts too, however an event is spelt, but only after it has taken their memory.
        if self.event_count + data.count(b"\nBEGIN:VEVENT") > MAX_EVENTS:
            raise too_many_events()
        lines = Lines(data)
        calendars, outside = scan(lines)
        lines.forget_text()
        self.files.append(IcsFile(label, lines))
        if lines.code_page:
            message = f"the text is not UTF-8 and was read as {lines.code_page}; if titles look wrong, save it as UTF-8"
            self.settled.append(FileOutcome(label, Remark(message)))
        if outside:
            self.settled.append(FileOutcome(label, outcome_of_outside(outside, lines)))
        in_file = {key: zone for calendar in calendars for key, zone in definitions_in(calendar).items()}
        for calendar in calendars:
            zones = ZoneResolver(calendar, in_file, self.own_zones, self.chosen_zone, self.default_zone)
            self._add_calendar(calendar, zones)

    def _add_calendar(self, calendar: Component, zones: ZoneResolver) -> None:
        label, lines = self.files[-1]
        self.calendar_count += 1
        self.settled.append(FileOutcome(label, outcome_of_calendar(calendar, lines)))
        # Google names a person's own calendar by their address.
        name = text_of(calendar.first("X-WR-CALNAME")).casefold()
        owner = name if "@" in name else ""
        context = _Context(zones, value_of(calendar.first("METHOD")).upper(), owner)
        # Last first, so that each component's lines are let go as soon as they are read.
        calendar.children.reverse()
        while calendar.children:
            component = calendar.children.pop()
            outcome = self._read(component, context)
            if isinstance(outcome, list):
                self._file_by_uid(component, outcome)
            else:
                self.settled.append(FileOutcome(label, outcome))
        self.zone = self.zone or zones.zone
        self.used_default |= zones.used_default

    def _read(self, component: Component, context: _Context) -> list[VEvent] | Joined | Passed | Unread:
        """The outcome of a component, or else the one or more events that it holds."""
        lines = self.files[-1].lines
        if component.name not in ("VEVENT", "VFREEBUSY"):
            return outcome_of_other(component, lines)
        self._count(component)
        events = read_component(component, context.zones, context.owner)
        for event in events:
            event.file = len(self.files) - 1
            event.calendar = self.calendar_count
            event.index = component.index
            if context.method == "CANCEL":
                event.cancelled = True
            if context.method in _MESSAGES and not event.is_busy_time:
                _take_as_message(event, component, context.method)
        if not events:
            return Passed(reasons.NO_PERIODS, lines.number(component.index), text_of(component.first("UID")))
        return events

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

    def _file_by_uid(self, component: Component, events: list[VEvent]) -> None:
        uid = text_of(component.first("UID"))
        if uid:
            self.events.setdefault(uid, []).extend(events)
            return
        identifying_values = (text_of(component.first(name)) for name in ("DTSTART", "SUMMARY", "LOCATION", "FREEBUSY"))
        checksum = crc32("|".join(identifying_values).encode())
        self.nameless.append(_Nameless(f"{self.name}/{checksum:08x}", self.event_count, events))

    def finish(self) -> Reading:
        """The outcomes of all that was added."""
        return Reading(chain(self._outcomes_of_events(), self.settled), self.zone, self.used_default)

    def _outcomes_of_events(self) -> Iterator[FileOutcome]:
        outcomes = MeetingOutcomes(self.name, self.files)
        made_up = self._with_made_up_uids()
        for uid, namesakes in chain(self.events.items(), made_up.items()):
            for meeting in meetings_among(uid, namesakes):
                yield from outcomes.of(uid, meeting, uid_is_made_up=uid in made_up)

    def _with_made_up_uids(self) -> dict[str, list[VEvent]]:
        """They are the same each time the files are read, and no other event has them."""
        made_up: dict[str, list[VEvent]] = {}
        for uid, number, events in self.nameless:
            unused = uid
            while unused in self.events or unused in made_up:
                unused += f"-{number}"
            made_up[unused] = events
        return made_up


def _take_as_message(event: VEvent, component: Component, method: str) -> None:
    """It never replaces the event itself, of which it may give only a part."""
    event.sequence = -1
    event.doubt(f"it is part of a message (METHOD:{method}), which may not give the event as it is booked")
    event.extent = event.extent or extent_of(component)
