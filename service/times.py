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

_DEFAULT_DATE = datetime(4, 1, 1)
_OTHER_DEFAULT_DATE = datetime(8, 3, 3)


def parse_datetime(text: str) -> datetime:
    """ISO 8601 or as people type it, with or without an offset."""
    try:
        return datetime.fromisoformat(text.strip().upper()).replace(microsecond=0)
    except ValueError:
        return _typed(text.strip())


def _typed(text: str) -> datetime:
    """It must name its year, month and day, and mean the same whether the day or the month comes first."""
    if _would_be_misread(text):
        raise _not_a_date(text)
    has_year_first = bool(re.match("[0-9]{4}", text))
    month_first = _parsed(text, _DEFAULT_DATE, day_first=False)
    day_first = _parsed(text, _DEFAULT_DATE, day_first=not has_year_first)
    # dateutil takes what is missing from the default, so another default shows whether anything was.
    if day_first != _parsed(text, _OTHER_DEFAULT_DATE, day_first=not has_year_first):
        raise _not_a_date(text)
    if month_first != day_first:
        one = _date_words(day_first)
        other = _date_words(month_first)
        raise InvalidValueError(f"{text[:40]!r} is ambiguous: it could be {one} or {other}; write one of those")
    _require_right_weekday(text, day_first)
    return day_first.replace(microsecond=0)


def _would_be_misread(text: str) -> bool:
    """Whether dateutil would guess, where it should refuse."""
    has_whole_year = re.search("[0-9]{4}", text)
    has_time_with_full_stop = re.search(r"[0-9]\s+[0-9]{1,2}\.[0-9]{2}(?![.0-9])", text)
    has_month_above_12 = re.match(r"[0-9]{4}\W(?:1[3-9]|[2-9][0-9])\W", text)
    return bool(len(text) > 60 or not has_whole_year or has_time_with_full_stop or has_month_above_12)


def _parsed(text: str, default: datetime, *, day_first: bool) -> datetime:
    from dateutil.parser import parse

    def no_abbreviations(name: str | None, offset: int | None) -> tzinfo | None:
        if name not in (None, "UTC", "Z") or re.search(r"(?i)(?:UTC|GMT)\s*[-+]", text):
            raise InvalidValueError(
                f"{text[:40]!r} names a zone in a way that is ambiguous: write an offset, as +01:00"
            )
        return None if offset is None else timezone(timedelta(seconds=offset))

    try:
        return parse(text, default=default, dayfirst=day_first, tzinfos=no_abbreviations)
    except InvalidValueError:
        raise
    except (ValueError, ArithmeticError):
        raise _not_a_date(text) from None


def _not_a_date(text: str) -> InvalidValueError:
    return InvalidValueError(
        f"{text[:40]!r} is not a date or time: write 2027-01-04, 4 Jan 2027 09:00 or 2027-01-04T09:00+01:00"
    )


def _date_words(moment: datetime) -> str:
    """Without the weekday."""
    return day_words(day_of(moment.date())).partition(" ")[2]


def _require_right_weekday(text: str, moment: datetime) -> None:
    weekday = re.search(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)", text)
    if weekday is None:
        return
    words = day_words(day_of(moment.date()))
    if not words.lower().startswith(weekday[1].lower()):
        raise InvalidValueError(f"{text[:40]!r} names another weekday than its date, {words}")


def parse_moment(text: str | None, tz: str) -> datetime:
    """A time without an offset is in `tz`, and no time at all is now."""
    if text is None:
        return datetime.now(UTC).replace(microsecond=0)
    moment = parse_datetime(text)
    zone = zone_named(tz)
    instant = zone.instant(wall_of(moment)) if moment.tzinfo is None else instant_of(moment)
    return zone.datetime(instant)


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
        zone = find_zone(candidate)
        if zone:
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
    """The whole seconds since 1970 of a time that has an offset."""
    return (moment - _EPOCH) // timedelta(seconds=1)


def from_unix(seconds: int, tz: str = "UTC") -> datetime:
    """That Unix time on the clock of the zone `tz`."""
    return zone_named(tz).datetime(instant_of(_EPOCH) + seconds)


def duration_doubts(where: str, durations: Mapping[str, object]) -> list[Notice]:
    """A warning that blocks the all-clear, for each that is written like `1M`."""
    doubts = ((key, minutes_or_months(text)) for key, text in durations.items() if isinstance(text, str))
    return [Notice(where, None, None, f"{key}: {doubt}", True) for key, doubt in doubts if doubt]
