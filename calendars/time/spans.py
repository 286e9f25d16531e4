"""Spans of time as callers see them, and the range of a check as the solver does."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.time.clock import END_OF_TIME, Instant, instant_of, seconds_of
from calendars.time.iana import zone_named
from calendars.time.zone import Zone


class Span(NamedTuple):
    """The time from `start` up to, but without, `end`. One that never ends has the last second of 9999 as its end."""

    start: datetime
    end: datetime


def span_in(zone: Zone, start: Instant, end: Instant) -> Span:
    """The span between two instants, with the offsets that the zone has at each."""
    return Span(zone.datetime(start), zone.datetime(end))


@dataclass(frozen=True, slots=True, eq=False)
class Scope:
    """The range of a check, and the seconds by which it lengthens each occurrence."""

    since: Instant
    until: Instant = END_OF_TIME
    gap: int = 0
    # The zone in which to give times. Without one, each is given in its event's own.
    zone: Zone | None = None


def scope_of(since: datetime, until: datetime | None, tz: str | None, gap: timedelta = timedelta(0)) -> Scope:
    """The scope of a check from a caller's arguments.

    Raises `InvalidValueError` for an empty range, a negative gap, an unknown zone or a time without an offset.
    """
    if until is not None and instant_of(until) <= instant_of(since):
        raise InvalidValueError(f"the end, {until.isoformat()}, is not after the start, {since.isoformat()}")
    if gap < timedelta(0):
        raise InvalidValueError("a gap cannot be negative")
    end = END_OF_TIME if until is None else min(instant_of(until), END_OF_TIME)
    return Scope(instant_of(since), end, seconds_of(gap), zone_named(tz) if tz else None)
