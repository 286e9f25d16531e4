"""Reads the values and parameters of content lines."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Day, Instant, Wall, Zone, fixed_zone

_HEAD = re.compile(r'(?:[^":]++|"[^"]*+")*+(?=:)')
# Zone names such as "(UTC+01:00) Amsterdam" come unquoted, so a date is found by its own look.
_BEFORE_DATE = re.compile(r":\s*(?=[0-9]{4}[-/]?[0-9]{2}[-/]?[0-9]{2})")
_AFTER_ADDRESS = re.compile(r"[^:]*(?::[0-9]+/[^:]*)?(?=:)")
_PARAMETER = re.compile(r';\s*([\w-]+)\s*=\s*("[^"]*"|[^;]*)')
_STAMP = re.compile(
    r"([0-9]{4}[-/]?[0-9]{2}[-/]?[0-9]{2})"
    r"(?:[T ]?([0-9]{2}:?[0-9]{2}(?::?[0-9]{2}(?:\.[0-9]+)?)?)|T)?\s*(Z|UTC|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_OFFSET = re.compile(r"([-+]?)([0-9]{1,2})(?::?([0-9]{2})(?::?([0-9]{2}))?)?")
_ESCAPE = re.compile(r"\\([\\;,:nN\"])")
_ITEM = re.compile(r"(?:\\.|[^,\\])+")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


class Stamp(NamedTuple):
    """A DATE or DATE-TIME value. A time without a zone is floating."""

    wall: Wall
    zone: Zone | None = None
    is_date: bool = False

    def instant(self, floating_zone: Zone) -> Instant:
        """The instant that it means, if a date or a floating time is read in `floating_zone`."""
        return (self.zone or floating_zone).instant(self.wall)

    def wall_in(self, zone: Zone) -> Wall:
        """What the clocks of that zone show then. A date or a floating time is the same in every zone."""
        return self.wall if self.zone in (None, zone) else zone.wall(self.instant(zone))


def split(line: str) -> tuple[str, str]:
    """Cuts a content line into its head, which is the name with its parameters, and its value."""
    head, colon, value = line.partition(":")
    if '"' in head:
        # The first colon may stand inside a quoted parameter.
        match = _HEAD.match(line)
        if match:
            return match[0], line[match.end() + 1 :].strip()
    if "=" in head and value.startswith("//"):
        # The colon of an address in a parameter that lacks its quotes, as in ALTREP=https://...
        match = _AFTER_ADDRESS.match(value)
        if match:
            return f"{head}:{match[0]}", value[match.end() + 1 :].strip()
    if not colon:
        raise InvalidValueError(f"the line {line[:60]!r} has no colon")
    return head, value.strip()


def split_dates(line: str) -> tuple[str, str]:
    """As `split`, for a line whose value is dates. Its TZID may hold a colon without quotes."""
    match = _BEFORE_DATE.search(line) if line.count(":") > 1 else None
    if match:
        return line[: match.start()], line[match.end() :].strip()
    return split(line)


def date_items(value: str) -> list[str]:
    """The items of a list of dates, also where the commas are escaped or are semicolons."""
    return [item.strip() for item in value.replace("\\", "").replace(";", ",").split(",") if item.strip()]


def value_of(line: str | None) -> str:
    """The value of a line, or "" if the line is missing or broken. For properties that an event can do without."""
    return split(line)[1] if line and ":" in line else ""


@lru_cache(maxsize=512)
def parameters(head: str) -> dict[str, str]:
    """The parameters in the head of a line, by their upper-case names. The result is cached: do not change it."""
    return {name.upper(): value.strip().strip('"').strip() for name, value in _PARAMETER.findall(head)}


def unescaped(value: str) -> str:
    """A TEXT value as its author typed it, trimmed, and with control characters as spaces."""
    if "\\" in value:
        value = _ESCAPE.sub(lambda match: "\n" if match[1] in "nN" else match[1], value)
    if value.isascii() and value.isprintable():
        return value.strip()
    return unicodedata.normalize("NFC", _CONTROL.sub(" ", value)).strip()


def text_of(line: str | None) -> str:
    """The unescaped value of a line, or "" if the line is missing or broken."""
    return unescaped(split(line)[1]) if line and ":" in line else ""


def texts_of(line: str) -> list[str]:
    """The items of a list of texts, such as CATEGORIES, less the empty ones."""
    texts = [unescaped(item) for item in _ITEM.findall(value_of(line))]
    return [text for text in texts if text]


def parse_stamp(text: str, zone: Zone | None = None) -> Stamp:
    """Reads a date or time. `zone` is that of a TZID: a Z overrules it, and a written offset only fixes the instant."""
    match = _STAMP.fullmatch(text) or _STAMP.fullmatch(text.strip().strip('"').upper())
    if not match:
        raise InvalidValueError(f"{text[:40]!r} is not a date or time: write 20270104 or 20270104T090000")
    day, time, suffix = match.groups()
    if time is None:
        return Stamp(_day(day) * DAY, None, is_date=True)
    seconds = _time(time)
    if seconds is None:
        raise InvalidValueError(f"{text[:40]!r} is not a time of day")
    wall = _day(day) * DAY + seconds
    if suffix is None:
        return Stamp(wall, zone)
    if suffix in ("Z", "UTC"):
        return Stamp(wall, UTC_ZONE)
    offset = parse_offset(suffix)
    return Stamp(zone.wall(wall - offset), zone) if zone else Stamp(wall, fixed_zone(offset))


@lru_cache(maxsize=8192)
def _day(text: str) -> Day:
    digits = text if len(text) == 8 else text.replace("-", "").replace("/", "")
    try:
        return date(int(digits[:4]), int(digits[4:6]), int(digits[6:])).toordinal() - 1
    except ValueError as error:
        raise InvalidValueError(f"{text!r} is not a date that exists") from error


@lru_cache(maxsize=2048)
def _time(text: str) -> int | None:
    """24:00 is the end of the day, and a leap second the second before it."""
    digits = text.replace(":", "")
    hour, minute, second = int(digits[:2]), int(digits[2:4]), int(digits[4:6] or 0)
    time = hour * HOUR + minute * MINUTE + min(second, 59)
    return time if time <= DAY and minute < 60 and second <= 60 else None


def parse_offset(text: str) -> int:
    """An offset such as +0100 or -5:30, in seconds east of UTC."""
    match = _OFFSET.fullmatch(text.strip())
    if match:
        sign, *numbers = match.groups(default="0")
        hours, minutes, seconds = map(int, numbers)
        if hours < 24 and minutes < 60 and seconds < 60:
            size = hours * HOUR + minutes * MINUTE + seconds
            return -size if sign == "-" else size
    raise InvalidValueError(f"{text[:40]!r} is not an offset from UTC: write +0100")
