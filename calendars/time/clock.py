"""Time as whole numbers.

An instant counts seconds from 0001-01-01T00:00 UTC, a wall time counts them on a local clock, and a day
counts days from the same date. Day 0 is a Monday, so `day % 7` is the weekday.
"""

from datetime import UTC, date, datetime, timedelta
from typing import TypeAlias

from calendars.errors import InvalidValueError

Instant: TypeAlias = int
Wall: TypeAlias = int
Day: TypeAlias = int

MINUTE = 60
HOUR = 3600
DAY = 86_400
WEEK = 7 * DAY

# The Gregorian calendar repeats after 400 years, which is also a whole number of weeks.
CYCLE_YEARS = 400
CYCLE_DAYS = 146_097
MEAN_YEAR = CYCLE_DAYS * DAY // CYCLE_YEARS

END_OF_TIME: Instant = date.max.toordinal() * DAY

_SECOND = timedelta(seconds=1)
_EPOCH = datetime.min.replace(tzinfo=UTC)


def ceil_div(amount: int, unit: int) -> int:
    """`amount / unit` rounded up, exactly, however large the numbers are."""
    return -(-amount // unit)


def first_day_of(year: int) -> Day:
    """1 January of that year, also for the years that `date` cannot hold."""
    past = year - 1
    return past * 365 + past // 4 - past // 100 + past // 400


def day_of(value: date) -> Day:
    """The days from 1 January of the year 1 to that date."""
    return value.toordinal() - 1


def date_of(day: Day) -> date:
    """The date of a day, which must lie in the years 1 to 9999."""
    return date.fromordinal(day + 1)


def wall_of(value: datetime) -> Wall:
    """The clock reading of `value`, whatever its zone."""
    return (value.toordinal() - 1) * DAY + value.hour * HOUR + value.minute * MINUTE + value.second


def instant_of(value: datetime) -> Instant:
    """The instant of `value`, rounded down. Raises `InvalidValueError` for a time without an offset."""
    if value.utcoffset() is None:
        raise InvalidValueError(f"{value.isoformat()} has no time zone or offset")
    return (value - _EPOCH) // _SECOND


def utc_of(instant: Instant) -> datetime:
    """Instants outside the years 1 to 9999 become the first or the last second of that range."""
    return _EPOCH + timedelta(0, min(max(instant, 0), END_OF_TIME - 1))


def seconds_of(value: timedelta) -> int:
    """A duration in whole seconds, rounded down."""
    return value // _SECOND
