"""Reads lengths of time: `90m`, `1h30m`, `3d`, `2w`, or ISO 8601."""

import re
from functools import lru_cache
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.time.clock import DAY, END_OF_TIME, HOUR, MINUTE, WEEK, Instant, Wall
from calendars.time.zone import Zone


class Length(NamedTuple):
    """Seconds on the wall clock, then exact seconds: P1D is (86400, 0) and PT24H is (0, 86400)."""

    wall: int = 0
    exact: int = 0

    @property
    def nominal(self) -> int:
        """In seconds, when no clock changes."""
        return self.wall + self.exact

    def end(self, start: Wall, zone: Zone) -> Instant:
        """When an occurrence of this length ends that starts at `start` in `zone`."""
        return zone.instant(start + self.wall) + self.exact


_N = "([0-9]{1,15})"
_SHORT = re.compile(rf"(?:{_N}W)?(?:{_N}D)?(?:{_N}H)?(?:{_N}M(?:IN)?)?(?:{_N}S)?")
# Some producers leave out the T. Hours and seconds are plain without it; a lone M would be months.
_ISO = re.compile(rf"P(?:{_N}W)?(?:{_N}D)?(?:(?:T|(?=[0-9]+[HS]))(?:{_N}H)?(?:{_N}M)?(?:{_N}S)?)?")


@lru_cache(maxsize=1024)
def parse_length(text: str) -> Length:
    """Weeks and days are on the wall clock and the rest is exact. A leading minus negates both."""
    compact = "".join(text.upper().split())
    sign = -1 if compact.startswith("-") else 1
    unsigned = compact.removeprefix("-" if sign < 0 else "+")
    if unsigned == "0":
        return Length()
    match = _SHORT.fullmatch(unsigned) or _ISO.fullmatch(unsigned)
    if not match or not any(match.groups()):
        raise InvalidValueError(f"{text.strip()[:40]!r} is not a duration: write 90m, 1h30m, 3d, 2w or PT90M")
    weeks, days, hours, minutes, seconds = (sign * int(number or 0) for number in match.groups())
    length = Length(weeks * WEEK + days * DAY, hours * HOUR + minutes * MINUTE + seconds)
    if abs(length.nominal) > END_OF_TIME:
        raise InvalidValueError(f"the duration {text.strip()[:40]} is longer than 9999 years")
    return length


def minutes_or_months(text: str) -> str | None:
    """A doubt about a duration such as `1M`, which many tools take for a month."""
    match = re.fullmatch(r"\s*[-+]?([0-9]+)\s*M\s*", text)
    if not match:
        return None
    return f"{text.strip()} could mean minutes or months, and was read as minutes; write {match[1]}m, or days"
