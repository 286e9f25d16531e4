"""How far the user allows a series to be moved."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_SHIFTS
from calendars.time import DAY, HOUR, MINUTE

_HOURS = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))?\s*-\s*([0-9]{1,2})(?::([0-5][0-9]))?")


class Hours(NamedTuple):
    """A stretch of a day, in seconds from midnight on a wall clock."""

    start: int
    end: int


@dataclass(frozen=True, slots=True)
class AllowedMoves:
    """The moves that may be tried. Raises `InvalidValueError`, or `LimitError` if they are too many."""

    # Shifts are multiples of `step` seconds, and at most `within` seconds in either direction.
    step: int
    within: int
    # Where in the day a moved series must lie: "any", "auto" for its calendar's usual hours, or such as "08:00-18:00".
    hours: str = "any"
    # Whether other rooms are tried too.
    rooms: bool = False

    def __post_init__(self) -> None:
        if self.step < 1 or self.within < 0:
            raise InvalidValueError("the step must be above 0, and the range cannot be negative")
        if 2 * (self.within // self.step) > MAX_SHIFTS:
            raise LimitError(f"that is more than {MAX_SHIFTS:,} shifts to try: use a longer step or a shorter range")
        parse_hours(self.hours)

    def shifts(self) -> list[int]:
        """All shifts in seconds: nearest first, and of two equally near the later first."""
        shifts = []
        for size in range(self.step, self.within + 1, self.step):
            shifts += [size, -size]
        return shifts


def parse_hours(text: str) -> Hours | None:
    """Reads such as "08:00-18:00" or "8-18". Returns None for "auto" and "any", and raises `InvalidValueError`."""
    if text in ("auto", "any"):
        return None
    match = _HOURS.fullmatch(text.strip())
    if match:
        start_hour, start_minute, end_hour, end_minute = map(int, match.groups(default="0"))
        start = start_hour * HOUR + start_minute * MINUTE
        end = end_hour * HOUR + end_minute * MINUTE
        if start < end <= DAY:
            return Hours(start, end)
    raise InvalidValueError(f"{text[:40]!r} are not hours of one day: write 08:00-18:00, auto or any")
