"""A calendar as it is stored, in a form that can be handed to a worker."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from calendars import Calendar, Series
from calendars.explain import looks_like
from calendars.model import Recurrence, event_key, is_job, weighed
from calendars.time import Scope, instant_of
from service.config.calendar import CalendarDefinition, CalendarOptions
from service.sources.account import account_of
from service.store.declared import Declared
from service.times import from_unix
from service.wire import warnings_json

# Raise this when a summary gets a new key, or input is read in a new way. What is stored is then read again.
READING_VERSION = 3
_MOST_WARNINGS = 1000
# What a plan, like Google, adds to the UID of the coming part of a series that it splits.
_SPLIT_MARKS = re.compile(r"(_R\d{8}(T\d{6})?(-[0-9a-f]{8})?)+(?=@|$)")


@dataclass(frozen=True)
class StoredCalendar:
    """`content` is its file, or a zip of its files. One that is defined by its events has none."""

    name: str
    definition: dict[str, Any]
    content: bytes | None
    declared: Declared = field(default_factory=Declared)

    def read(self, default_tz: str) -> Calendar:
        """The calendar, with the places that are declared. `default_tz` is for times that have no zone."""
        return self.declared.applied_to(self._as_written(default_tz))

    def _as_written(self, default_tz: str) -> Calendar:
        if self.content is None:
            return CalendarDefinition.parse(self.definition).schedule(self.name, default_tz)
        options = {key: value for key, value in self.definition.items() if key in CalendarOptions.model_fields}
        return CalendarOptions.parse(options).read(self.name, [("", self.content)], default_tz)

    def summary(self, default_tz: str, now: int) -> dict[str, Any]:
        """What the pages and the API tell of it, so that they need not read it again."""
        calendar = self.read(default_tz)
        gravest_first = sorted(
            weighed(calendar.warnings, Scope(instant_of(from_unix(now)))),
            key=lambda warning: not warning.blocks_all_clear,
        )
        return {
            "series": len(calendar.series),
            "recurring": sum(any(isinstance(part, Recurrence) for part in series.parts) for series in calendar.series),
            "free": sum(all(part.details.free for part in series.parts) for series in calendar.series),
            "cancelled": calendar.cancelled,
            "jobs": sum(is_job(series) for series in calendar.series),
            "idle": calendar.idle,
            "looks_like": looks_like(calendar, instant_of(from_unix(now))),
            "timezone": calendar.zone.name,
            "timezone_assumed": calendar.used_default_zone,
            "warning_count": len(calendar.warnings),
            "warnings": warnings_json(gravest_first[:_MOST_WARNINGS]),
            "bookings": _bookings_of(calendar),
            **account_of(calendar),
        }


def _bookings_of(calendar: Calendar) -> list[dict[str, Any]]:
    """How many series have each LOCATION, as `service.store.places.Bookings`."""
    counts = Counter(_locations_of(series) for series in calendar.series)
    return [{"locations": locations, "count": count} for locations, count in counts.items() if locations]


def _locations_of(series: Series) -> tuple[str, ...]:
    return tuple(dict.fromkeys(part.details.location for part in series.parts if part.details.location))


def read_all(stored: Iterable[StoredCalendar], default_tz: str) -> dict[str, Calendar]:
    """The calendars, by their names."""
    return {calendar.name: calendar.read(default_tz) for calendar in stored}


def earlier_version(content: bytes, candidates: Iterable[StoredCalendar]) -> str | None:
    """The name of the one that has most of its events in common with `content`, if any has."""
    for candidate in candidates:
        old = _events_in(candidate)
        new = _events_in(replace(candidate, content=content))
        # Two people's calendars share a meeting or two. Two versions of one share most.
        if (old and old <= new) or 2 * len(old & new) > len(old):
            return candidate.name
    return None


def _events_in(stored: StoredCalendar) -> set[tuple[str, str]]:
    """The parts of a split series count as one event."""
    return {event_key(_SPLIT_MARKS.sub("", series.uid), series.summary) for series in stored.read("UTC").series}
