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
    start_day, start_hour, start_minute, end_day, end_hour, end_minute = match.groups()
    start = _seconds_into_week(start_day, start_hour, start_minute)
    end = _seconds_into_week(end_day, end_hour, end_minute)
    if start == end:
        raise InvalidValueError(f"the window {text} ends as it begins")
    clock = ClockPolicy("cut", "both")
    if start_day and start_day == end_day and end < start:
        return Schedule(text, "rds", clock, doubts=(_slip_words(match),)), Length(wall=(end - start) % DAY)
    weekdays = each_week([WEEKDAYS.index(start_day) - 1]) if start_day else None
    days = on_days(ALL_MONTHS, None, weekdays)
    schedule = Schedule(text, "rds", clock, days, hours=(int(start_hour),), minutes=(int(start_minute),))
    period = WEEK if start_day else DAY
    return schedule, Length(wall=(end - start) % period)


def _seconds_into_week(weekday: str | None, hour: str, minute: str) -> int:
    """From Sunday's midnight. Without a weekday, it is the time of day."""
    days = WEEKDAYS.index(weekday) if weekday else 0
    return days * DAY + int(hour) * HOUR + int(minute) * MINUTE


def _slip_words(match: re.Match[str]) -> str:
    day, start_hour, start_minute, _, end_hour, end_minute = match.groups()
    next_day = WEEKDAYS[(WEEKDAYS.index(day) + 1) % 7]
    meant = f"{day}:{start_hour}:{start_minute}-{next_day}:{end_hour}:{end_minute}"
    return (
        f"it was skipped: the window {match[0]} ends before it begins, and would last over six days; "
        f"if it ends on the next day, write {meant}"
    )
