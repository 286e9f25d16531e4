"""A recurrence rule (RFC 5545, section 3.3.10) as a checked value."""

from enum import IntEnum
from typing import NamedTuple

from calendars.time import Wall

WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")


class Freq(IntEnum):
    """FREQ. A longer period compares as greater."""

    SECONDLY = 1
    MINUTELY = 2
    HOURLY = 3
    DAILY = 4
    WEEKLY = 5
    MONTHLY = 6
    YEARLY = 7


class RRule(NamedTuple):
    """An RRULE, whose BY-parts are sorted, in range and free of repeats. Weekday 0 is Monday.

    UNTIL is not here: what it means depends on the event's zone, so a `Recurrence` holds it as a wall time.
    """

    freq: Freq
    interval: int = 1
    occurrences: int | None = None  # COUNT
    by_second: tuple[int, ...] = ()
    by_minute: tuple[int, ...] = ()
    by_hour: tuple[int, ...] = ()
    # (ordinal, weekday): (2, 1) is the second Tuesday, (-1, 4) the last Friday, (0, 0) every Monday.
    by_day: tuple[tuple[int, int], ...] = ()
    by_month_day: tuple[int, ...] = ()
    by_year_day: tuple[int, ...] = ()
    by_week_no: tuple[int, ...] = ()
    by_month: tuple[int, ...] = ()
    by_set_pos: tuple[int, ...] = ()
    week_start: int = 0


class ExRule(NamedTuple):
    """An EXRULE, with its UNTIL as the last wall time that it may strike."""

    rule: RRule
    last: Wall | None = None
