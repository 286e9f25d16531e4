"""Times and lengths of time."""

from functools import lru_cache

from calendars.time import (
    CYCLE_DAYS,
    CYCLE_YEARS,
    DAY,
    END_OF_TIME,
    HOUR,
    MINUTE,
    UTC_ZONE,
    WEEK,
    Day,
    Instant,
    Scope,
    Wall,
    Zone,
    date_of,
)
from calendars.words.phrases import plural

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
UNITS = ((WEEK, "week"), (DAY, "day"), (HOUR, "hour"), (MINUTE, "minute"), (1, "second"))


@lru_cache(maxsize=4096)
def day_words(day: Day) -> str:
    """Such as `Mon 15 Mar 2027`. A day outside the years 1 to 9999 becomes the nearest within them."""
    value = date_of(min(max(day, 0), END_OF_TIME // DAY - 1))
    return f"{WEEKDAY_NAMES[value.weekday()][:3]} {value.day} {MONTH_NAMES[value.month - 1][:3]} {value.year}"


@lru_cache(maxsize=2048)
def time_words(seconds: int) -> str:
    """The time of day, such as `09:00` or `09:00:30`. Whole days are dropped."""
    minutes, second = divmod(seconds % DAY, MINUTE)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def wall_words(wall: Wall) -> str:
    """Such as `Mon 15 Mar 2027, 09:00`."""
    return f"{day_words(wall // DAY)}, {time_words(wall % DAY)}"


def wall_span_words(start: Wall, end: Wall) -> str:
    """Such as `Mon 15 Mar 2027, 09:00 to 10:00`. The end has its date only if that is another."""
    if end >= END_OF_TIME - DAY:
        return f"{wall_words(start)} onwards"
    if end // DAY == start // DAY:
        return f"{wall_words(start)} to {time_words(end % DAY)}"
    return f"{wall_words(start)} to {wall_words(end)}"


@lru_cache(maxsize=8192)
def moment_words(instant: Instant, zone: Zone) -> str:
    """Such as `Mon 15 Mar 2027, 09:00 (Europe/Berlin)`."""
    return f"{wall_words(zone.wall(instant))} ({zone.name})"


def span_words(start: Instant, end: Instant, zone: Zone) -> str:
    """Such as `Mon 15 Mar 2027, 09:00 to 10:00 (Europe/Berlin)`."""
    return f"{wall_span_words(zone.wall(start), zone.wall(end))} ({zone.name})"


@lru_cache(maxsize=1024)
def duration_words(seconds: int) -> str:
    """Such as `1 hour 30 minutes`, or `no time`. The largest unit is the day."""
    parts = []
    for size, unit in UNITS[1:]:
        count, seconds = divmod(seconds, size)
        if count:
            parts.append(plural(count, unit))
    return " ".join(parts) or "no time"


def cycle_words(seconds: int) -> str:
    """As `duration_words`, but whole Gregorian cycles are given in years: `400 years`."""
    laps, rest = divmod(seconds, CYCLE_DAYS * DAY)
    return duration_words(seconds) if rest else plural(laps * CYCLE_YEARS, "year")


def period_words(seconds: int) -> str:
    """What follows "every": `week`, `90 minutes`."""
    size, unit = next((size, unit) for size, unit in UNITS if seconds % size == 0)
    return unit if seconds == size else plural(seconds // size, unit)


def shift_words(seconds: int) -> str:
    """A move, such as `30 minutes later`, or `where it is` for none."""
    if not seconds:
        return "where it is"
    direction = "later" if seconds > 0 else "earlier"
    return f"{duration_words(abs(seconds))} {direction}"


def distance_words(a: Zone, b: Zone, ahead: int) -> str:
    """A clause on two clocks, such as `Europe/Berlin is 1 hour ahead of UTC`."""
    if not ahead:
        return f"{a.name} and {b.name} show the same time"
    return f"{a.name} is {duration_words(abs(ahead))} {'ahead of' if ahead > 0 else 'behind'} {b.name}"


def reach_words(scope: Scope, forever: str = "now or ever") -> str:
    """How far a verdict holds."""
    if scope.until >= END_OF_TIME:
        return forever
    return f"up to {moment_words(scope.until, scope.zone or UTC_ZONE)}"
