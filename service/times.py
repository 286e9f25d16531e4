"""Reads the times and durations that users give, and knows the machine's zone."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path

from calendars.errors import InvalidValueError
from calendars.model import Notice
from calendars.time import day_of, find_zone, instant_of, minutes_or_months, parse_length, wall_of, zone_named
from calendars.words import day_words


def parse_datetime(text: str) -> datetime:
    """ISO 8601 or as people type it, with or without an offset."""
    try:
        return datetime.fromisoformat(text.strip().upper()).replace(microsecond=0)
    except ValueError:
        return _typed(text.strip())


def _typed(text: str) -> datetime:
    """It must name its year, month and day, and mean the same whether the day or the month comes first."""
    from dateutil.parser import parse

    def no_abbreviations(name: str | None, offset: int | None) -> tzinfo | None:
        if name not in (None, "UTC", "Z") or re.search(r"(?i)(?:UTC|GMT)\s*[-+]", text):
            raise InvalidValueError(
                f"{text[:40]!r} names a zone in a way that is ambiguous: write an offset, as +01:00"
            )
        return None if offset is None else timezone(timedelta(seconds=offset))

    has_year_first = bool(re.match("[0-9]{4}", text))
    try:
        if (
            len(text) > 60
            or not re.search("[0-9]{4}", text)
            or re.search(r"[0-9]\s+[0-9]{1,2}\.[0-9]{2}(?![.0-9])", text)
        ):
            raise ValueError
        if re.match(r"[0-9]{4}\W(?:1[3-9]|[2-9][0-9])\W", text):
            raise ValueError
        month_first, day_first, other_default = (
            parse(text, default=default, dayfirst=dayfirst and not has_year_first, tzinfos=no_abbreviations)
            for default, dayfirst in ((datetime(4, 1, 1), False), (datetime(4, 1, 1), True), (datetime(8, 3, 3), True))
        )
    except InvalidValueError:
        raise
    except (ValueError, ArithmeticError):
        month_first = None
    if month_first is None or day_first != other_default:
        raise InvalidValueError(
            f"{text[:40]!r} is not a date or time: write 2027-01-04, 4 Jan 2027 09:00 or 2027-01-04T09:00+01:00"
        )
    if month_first != day_first:
        one, other = (day_words(day_of(each.date()))[4:] for each in (day_first, month_first))
        raise InvalidValueError(f"{text[:40]!r} is ambiguous: it could be {one} or {other}; write one of those")
    weekday = re.search(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)", text)
    if weekday and not (words := day_words(day_of(day_first.date()))).lower().startswith(weekday[1].lower()):
        raise InvalidValueError(f"{text[:40]!r} names another weekday than its date, {words}")
    return day_first.replace(microsecond=0)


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
