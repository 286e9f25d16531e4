"""A calendar: where its events come from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calendars import Calendar
from calendars.errors import InvalidValueError
from calendars.formats import (
    Entry,
    File,
    ReadOptions,
    Schedule,
    calendar_of_cycle,
    calendar_of_entries,
    parse_rrule,
    parse_schedule,
    parse_stamp,
    parse_window,
    read_files,
)
from calendars.time import UTC_ZONE, Length, Zone, minutes_or_months, parse_length, seconds_of, zone_named
from calendars.words import matches_pattern
from service.config.base import (
    Address,
    Definition,
    Moment,
    PositiveDuration,
    SignedDuration,
    Text,
    Texts,
    ZoneName,
    checked_by,
    refuse,
)
from service.times import duration_doubts, parse_datetime, parse_duration, parse_moment

_KINDS = ("file", "url", "caldav", "events", "cycle")
_REMOTE = ("url", "caldav")


def _check_rrule(text: str) -> None:
    until = parse_rrule(text).until
    if until:
        parse_stamp(until)


def _zone_of(own: str | None, start: str | None, inherited: Zone) -> Zone:
    """As in a file, what starts at a time with a Z stays in UTC."""
    own = own or ("UTC" if start and start.upper().endswith("Z") else None)
    return zone_named(own) if own else inherited


class EventDefinition(Definition):
    """An event that is written down directly: once, by a rule, or as a scheduler would have it."""

    name: Text
    duration: PositiveDuration | None = None
    start: Moment | None = None
    end: Moment | None = None
    rrule: Annotated[str, checked_by(_check_rrule)] | None = None
    cron: Text | None = None
    dialect: Literal["debian", "kubernetes", "quartz", "aws"] | None = None
    oncalendar: Annotated[str, checked_by(partial(parse_schedule, dialect="systemd"))] | None = None
    window: Annotated[str, checked_by(parse_window)] | None = None
    offset: SignedDuration = "0"
    timezone: ZoneName | None = None
    location: Text = ""
    category: Texts = []

    @model_validator(mode="after")
    def _complete(self) -> Self:
        kinds = [key for key in ("rrule", "cron", "oncalendar", "window") if getattr(self, key) is not None]
        lengths = [key for key in ("window", "duration", "end") if getattr(self, key)]
        for given in kinds, lengths, [*kinds, "end"] if self.end else []:
            if len(given) > 1:
                refuse(given[1], f"cannot go with {given[0]}")
        if self.dialect and not self.cron:
            refuse("dialect", "goes only with cron")
        try:
            schedule = self._schedule()
        except InvalidValueError as error:
            refuse("cron", str(error))
        if not schedule and not self.start:
            refuse("start", "this is required, unless the event has cron, oncalendar or window")
        if self.start and self.end:
            start, end = parse_datetime(self.start), parse_datetime(self.end)
            if (start.tzinfo is None) != (end.tzinfo is None):
                refuse("end", "give an offset with both start and end, or with neither")
            if end <= start:
                refuse("end", "this must be after start")
        return self

    def _schedule(self) -> Schedule | None:
        if self.window is not None:
            return parse_window(self.window)[0]
        if self.oncalendar is not None:
            return parse_schedule(self.oncalendar, "systemd")
        return None if self.cron is None else parse_schedule(self.cron, self.dialect)

    def _is_in_utc(self) -> bool:
        """AWS keeps `cron(...)` and RDS its windows in UTC, whatever the calendar's zone."""
        return bool(self.window) or (self.cron or "").strip().lower().startswith("cron(")

    def _until_end(self, zone: Zone) -> Length:
        start = parse_moment(self.start, zone.name)
        end = parse_moment(self.end, zone.name)
        return Length(exact=seconds_of(end - start))

    def entry(self, zone: Zone, usual_duration: str | None, place: tuple[str, int | None]) -> Entry:
        """`zone` is the calendar's, and `place` is the file and line where the event is written."""
        zone = _zone_of(self.timezone, self.start, UTC_ZONE if self._is_in_utc() else zone)
        duration = self.duration or usual_duration or ""
        if self.window or self.end:
            length, duration = parse_window(self.window)[1] if self.window else self._until_end(zone), ""
        else:
            length = parse_length(duration)
        return Entry(
            self.name,
            length,
            zone,
            parse_datetime(self.start) if self.start else None,
            self.rrule,
            self._schedule(),
            parse_length(self.offset).nominal,
            self.location,
            tuple(self.category),
            tuple(filter(None, map(minutes_or_months, (duration, self.offset)))),
            *place,
        )


class PhaseDefinition(Definition):
    """One stretch of a cycle."""

    name: Text
    duration: PositiveDuration


class CycleDefinition(Definition):
    """Phases that follow each other from `start` on, again and again."""

    start: Moment
    phases: list[PhaseDefinition] = Field(min_length=1)
    timezone: ZoneName | None = None


class CalendarOptions(Definition):
    """All that an uploaded calendar has."""

    timezone: ZoneName | None = None
    duration: PositiveDuration | None = None
    durations: dict[Text, PositiveDuration] = {}
    application: Text | None = None
    dialect: Literal["debian", "cronie"] | None = None
    ignore: Texts = []

    def read(
        self, name: str, files: Iterable[File], default_tz: str, progress: Callable[[int], None] | None = None
    ) -> Calendar:
        """The calendar that those files hold."""
        options = ReadOptions(
            name,
            zone_named(self.timezone) if self.timezone else None,
            zone_named(default_tz),
            parse_duration(self.duration) if self.duration else None,
            {pattern: parse_duration(text) for pattern, text in self.durations.items()},
            self.application,
            self.dialect,
            self.ignore,
        )
        calendar = read_files(files, options, progress)
        doubts = duration_doubts(name, {"duration": self.duration, **self.durations})
        return replace(calendar, warnings=(*calendar.warnings, *doubts))


class CalendarDefinition(CalendarOptions):
    """A calendar with exactly one source: a file, an address, CalDAV, a list of events or a cycle."""

    file: Text | None = None
    url: Address | None = None
    caldav: Address | None = None
    events: list[EventDefinition] | None = None
    cycle: CycleDefinition | None = None
    refresh: PositiveDuration | None = None
    stale_after: PositiveDuration | None = None
    username: Text | None = None
    password: Text | None = None
    token: Text | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        fetched = ("file", *_REMOTE)
        allowed = {
            "refresh": fetched,
            "stale_after": fetched,
            "username": _REMOTE,
            "password": _REMOTE,
            "token": _REMOTE,
            "application": fetched,
            "dialect": fetched,
            "ignore": fetched,
            "duration": (*fetched, "events"),
            "durations": (*fetched, "events"),
        }
        for index, event in enumerate(self.events or ()):
            if not (event.duration or event.window or event.end or self._usual_duration(event)):
                refuse(("events", index, "duration"), "this is required")
        self.only_with(self.kind, allowed)
        if self.token and (self.username or self.password):
            refuse("token", "cannot go with username and password")
        if self.password and not self.username:
            refuse("username", "this is required with a password")
        return self

    @property
    def kind(self) -> str:
        """The key that gives its source."""
        return self.one_of(*_KINDS)

    @property
    def is_fetched(self) -> bool:
        """Whether its events are kept elsewhere, and not in this definition."""
        return self.events is None and self.cycle is None

    @property
    def refresh_every(self) -> timedelta:
        """How often the service fetches it."""
        return parse_duration(self.refresh or ("1m" if self.file else "1h"))

    @property
    def trusted_for(self) -> timedelta:
        """How long a copy still counts after a fetch was due and did not succeed."""
        return parse_duration(self.stale_after or "24h")

    @property
    def needs_default_zone(self) -> bool:
        """Whether some of its events, or its cycle, have no zone from this definition."""
        parts: Sequence[CycleDefinition | EventDefinition] = [self.cycle] if self.cycle else self.events or []
        return not self.timezone and not all(part.timezone for part in parts)

    def path_from(self, folder: Path) -> Path:
        """A config that was written on Windows has backslashes in its paths."""
        return folder / Path((self.file or "").replace("\\", "/")).expanduser()

    def _usual_duration(self, event: EventDefinition) -> str | None:
        for pattern, duration in self.durations.items():
            if matches_pattern(pattern, event.name):
                return duration
        return self.duration

    def schedule(self, name: str, default_tz: str, file: str = "", lines: Sequence[int] = ()) -> Calendar:
        """The calendar that `events` or `cycle` describes. `lines` are those of its events in `file`."""
        zone = zone_named(self.timezone or default_tz)
        if self.cycle is None:
            events = zip_longest(self.events or (), lines)
            entries = [event.entry(zone, self._usual_duration(event), (file, line)) for event, line in events]
            return calendar_of_entries(name, entries, zone)
        phases = [(phase.name, parse_length(phase.duration)) for phase in self.cycle.phases]
        zone = _zone_of(self.cycle.timezone, self.cycle.start, zone)
        doubts = [doubt for phase in self.cycle.phases for doubt in duration_doubts(name, {phase.name: phase.duration})]
        return replace(calendar_of_cycle(name, parse_datetime(self.cycle.start), phases, zone), warnings=tuple(doubts))
