"""A calendar: where its events come from."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from calendars import Calendar
from calendars.formats import Entry, calendar_of_cycle, calendar_of_entries, cron_rules, parse_rrule, parse_stamp
from calendars.time import Zone, minutes_or_months, parse_length, zone_named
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
from service.times import duration_doubts, parse_datetime, parse_duration

_KINDS = ("file", "url", "caldav", "events", "cycle")
_REMOTE = ("url", "caldav")


def _check_rrule(text: str) -> None:
    if until := parse_rrule(text).until:
        parse_stamp(until)


def _zone_of(own: str | None, start: str | None, inherited: Zone) -> Zone:
    """As in a file, what starts at a time with a Z stays in UTC."""
    own = own or ("UTC" if start and start.upper().endswith("Z") else None)
    return zone_named(own) if own else inherited


class EventDefinition(Definition):
    name: Text
    duration: PositiveDuration
    start: Moment | None = None
    rrule: Annotated[str, checked_by(_check_rrule)] | None = None
    cron: Annotated[str, checked_by(cron_rules)] | None = None
    offset: SignedDuration = "0"
    timezone: ZoneName | None = None
    location: Text = ""
    category: Texts = []

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.cron and self.rrule:
            refuse("cron", "cannot go with rrule")
        if not self.cron and not self.start:
            refuse("start", "this is required, unless the event has cron")
        return self

    def entry(self, zone: Zone) -> Entry:
        return Entry(
            name=self.name,
            length=parse_length(self.duration),
            zone=_zone_of(self.timezone, self.start, zone),
            start=parse_datetime(self.start) if self.start else None,
            rrule=self.rrule,
            cron=self.cron,
            offset=parse_length(self.offset).nominal,
            location=self.location,
            categories=tuple(self.category),
            doubts=tuple(filter(None, map(minutes_or_months, (self.duration, self.offset)))),
        )


class PhaseDefinition(Definition):
    name: Text
    duration: PositiveDuration


class CycleDefinition(Definition):
    start: Moment
    phases: list[PhaseDefinition] = Field(min_length=1)
    timezone: ZoneName | None = None


class CalendarOptions(Definition):
    """All that an uploaded calendar has."""

    timezone: ZoneName | None = None


class CalendarDefinition(CalendarOptions):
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
        }
        self.only_with(self.kind, allowed)
        if self.token and (self.username or self.password):
            refuse("token", "cannot go with username and password")
        if self.password and not self.username:
            refuse("username", "this is required with a password")
        return self

    @property
    def kind(self) -> str:
        return self.one_of(*_KINDS)

    @property
    def is_fetched(self) -> bool:
        return self.events is None and self.cycle is None

    @property
    def refresh_every(self) -> timedelta:
        return parse_duration(self.refresh or ("1m" if self.file else "1h"))

    @property
    def trusted_for(self) -> timedelta:
        return parse_duration(self.stale_after or "24h")

    @property
    def needs_default_zone(self) -> bool:
        parts: Sequence[CycleDefinition | EventDefinition] = [self.cycle] if self.cycle else self.events or []
        return not self.timezone and not all(part.timezone for part in parts)

    def path_from(self, folder: Path) -> Path:
        """A config that was written on Windows has backslashes in its paths."""
        return folder / Path((self.file or "").replace("\\", "/")).expanduser()

    def schedule(self, name: str, default_tz: str) -> Calendar:
        """The calendar that `events` or `cycle` describes."""
        zone = zone_named(self.timezone or default_tz)
        if self.cycle is None:
            return calendar_of_entries(name, [event.entry(zone) for event in self.events or ()], zone)
        phases = [(phase.name, parse_length(phase.duration)) for phase in self.cycle.phases]
        zone = _zone_of(self.cycle.timezone, self.cycle.start, zone)
        doubts = [doubt for phase in self.cycle.phases for doubt in duration_doubts(name, {phase.name: phase.duration})]
        return replace(calendar_of_cycle(name, parse_datetime(self.cycle.start), phases, zone), warnings=tuple(doubts))
