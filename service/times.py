"""Reads the times and durations that users give, and knows the machine's zone."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from calendars.errors import InvalidValueError
from calendars.model import Notice
from calendars.time import find_zone, instant_of, minutes_or_months, parse_length, wall_of, zone_named


def parse_datetime(text: str) -> datetime:
    """ISO 8601, with or without an offset."""
    try:
        return datetime.fromisoformat(text.strip().upper()).replace(microsecond=0)
    except ValueError:
        raise InvalidValueError(
            f"{text[:40]!r} is not a date or time: write 2027-01-04, 2027-01-04T09:00 or 2027-01-04T09:00+01:00"
        ) from None


def parse_moment(text: str | None, tz: str) -> datetime:
    """A time without an offset is in `tz`, and no time at all is now."""
    if text is None:
        return datetime.now(UTC).replace(microsecond=0)
    moment, zone = parse_datetime(text), zone_named(tz)
    return zone.datetime(zone.instant(wall_of(moment)) if moment.tzinfo is None else instant_of(moment))


def parse_duration(text: str) -> timedelta:
    """Outside events and phases, a day is 24 hours."""
    seconds = parse_length(text).nominal
    if seconds < 0:
        raise InvalidValueError(f"the duration {text} cannot be negative")
    return timedelta(seconds=seconds)


def machine_zone() -> str:
    """Its name, or else its rule. Raises `InvalidValueError` if it has neither, and is not on UTC."""
    if time.tzname == ("UTC", "UTC") and not time.timezone:
        return "UTC"
    for candidate in _machine_zone_names():
        if zone := find_zone(candidate):
            return zone.name
    if not time.timezone and not time.daylight:
        return "UTC"
    raise InvalidValueError("this machine's time zone is not known: give --tz, or `timezone` in the config")


def _machine_zone_names() -> Iterator[str]:
    rule = os.environ.get("TZ", "").removeprefix(":")
    file = Path(rule or "/etc/localtime")
    yield rule
    yield str(file.resolve()).rpartition("zoneinfo/")[2]
    if not rule:
        from tzlocal import get_localzone_name

        with suppress(LookupError, ValueError, OSError):
            yield get_localzone_name() or ""
    if file.is_absolute():
        # A copy of a zone's file has no name, but ends with its rule.
        with suppress(OSError, IndexError):
            rule = file.read_bytes().rsplit(b"\n", 2)[1].decode(errors="replace")
    # In brackets, JST-9 cannot be taken for an offset that counts eastwards.
    yield re.sub(r"^([A-Za-z]{3,})(?=[-+0-9:]+$)", r"<\1>", rule)


# The store keeps times as Unix seconds, which every database sorts and no driver reinterprets.
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def unix_of(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(seconds=1)


def from_unix(seconds: int, tz: str = "UTC") -> datetime:
    return zone_named(tz).datetime(instant_of(_EPOCH) + seconds)


def duration_doubts(where: str, durations: Mapping[str, object]) -> list[Notice]:
    """A warning that blocks the all-clear, for each that is written like `1M`."""
    doubts = ((key, minutes_or_months(text)) for key, text in durations.items() if isinstance(text, str))
    return [Notice(where, None, None, f"{key}: {doubt}", True) for key, doubt in doubts if doubt]
