"""How far the user allows a series to be moved."""

import re
from dataclasses import dataclass

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_SHIFTS
from calendars.time import DAY, HOUR, MINUTE

_HOURS = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))?\s*-\s*([0-9]{1,2})(?::([0-5][0-9]))?")


@dataclass(frozen=True, slots=True)
class Leeway:
    """How far a series may be moved. `hours` is "auto", "any" or such as "08:00-18:00"."""

    step: int
    within: int
    hours: str = "any"
    rooms: bool = False

    def __post_init__(self) -> None:
        if self.step < 1 or self.within < 0:
            raise InvalidValueError("the step must be above 0, and the range cannot be negative")
        if 2 * (self.within // self.step) > MAX_SHIFTS:
            raise LimitError(f"that is more than {MAX_SHIFTS:,} shifts to try: use a longer step or a shorter range")
        parse_hours(self.hours)

    def shifts(self) -> list[int]:
        """Nearest first, and of two equally near the later first."""
        return [sign * size for size in range(self.step, self.within + 1, self.step) for sign in (1, -1)]


def parse_hours(text: str) -> tuple[int, int] | None:
    """In seconds of the day. None for "auto" and "any". Raises `InvalidValueError`."""
    if text in ("auto", "any"):
        return None
    numbers = [int(each or 0) for each in match.groups()] if (match := _HOURS.fullmatch(text.strip())) else [0] * 4
    opens, closes = numbers[0] * HOUR + numbers[1] * MINUTE, numbers[2] * HOUR + numbers[3] * MINUTE
    if not opens < closes <= DAY:
        raise InvalidValueError(f"{text[:40]!r} are not hours of one day: write 08:00-18:00, auto or any")
    return opens, closes
