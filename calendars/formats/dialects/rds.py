"""The maintenance and backup windows of RDS and its kin."""

import re

from calendars.errors import InvalidValueError
from calendars.formats.dialects.fields import WEEKDAYS
from calendars.formats.dialects.schedule import ALL_MONTHS, Schedule, each_week, on_days
from calendars.model import ClockPolicy
from calendars.time import DAY, HOUR, MINUTE, WEEK, Length

_TIME = rf"(?:({'|'.join(WEEKDAYS)}):)?([01]?[0-9]|2[0-3]):([0-5][0-9])"
_WINDOW = re.compile(rf"{_TIME}\s*-\s*{_TIME}")


def parse_window(text: str) -> tuple[Schedule, Length]:
    """Its starts and its length. It may run over midnight, and over the end of the week.

    One that names a weekday twice and ends before it begins is a likely slip. It has a doubt, and no starts.
    """
    match = _WINDOW.fullmatch(text.strip().lower())
    if not match or bool(match[1]) != bool(match[4]):
        raise InvalidValueError(f"{text[:40]!r} is not a window: write sun:05:00-sun:06:00 or 03:00-04:00")
    start, end = (
        WEEKDAYS.index(day or "sun") * DAY + int(hour) * HOUR + int(minute) * MINUTE
        for day, hour, minute in (match.groups()[:3], match.groups()[3:])
    )
    if start == end:
        raise InvalidValueError(f"the window {text} ends as it begins")
    clock = ClockPolicy("cut", "both")
    if match[1] and match[1] == match[4] and end < start:
        return Schedule(text, "rds", clock, doubts=(_slip_words(match),)), Length(wall=(end - start) % DAY)
    days = on_days(ALL_MONTHS, None, each_week([start // DAY - 1]) if match[1] else None)
    schedule = Schedule(text, "rds", clock, days, (int(match[2]),), (int(match[3]),))
    return schedule, Length(wall=(end - start) % (WEEK if match[1] else DAY))


def _slip_words(match: re.Match[str]) -> str:
    next_day = WEEKDAYS[(WEEKDAYS.index(match[1]) + 1) % 7]
    meant = f"{match[1]}:{match[2]}:{match[3]}-{next_day}:{match[5]}:{match[6]}"
    return (
        f"it was skipped: the window {match[0]} ends before it begins, and would last over six days; "
        f"if it ends on the next day, write {meant}"
    )
