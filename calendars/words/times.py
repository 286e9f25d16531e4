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
    value = date_of(min(max(day, 0), END_OF_TIME // DAY - 1))
    return f"{WEEKDAY_NAMES[value.weekday()][:3]} {value.day} {MONTH_NAMES[value.month - 1][:3]} {value.year}"


@lru_cache(maxsize=2048)
def time_words(seconds: int) -> str:
    minutes, second = divmod(seconds % DAY, MINUTE)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def wall_words(wall: Wall) -> str:
    return f"{day_words(wall // DAY)}, {time_words(wall % DAY)}"


def wall_span_words(start: Wall, end: Wall) -> str:
    if end >= END_OF_TIME - DAY:
        return f"{wall_words(start)} onwards"
    return f"{wall_words(start)} to {time_words(end % DAY) if end // DAY == start // DAY else wall_words(end)}"


@lru_cache(maxsize=8192)
def moment_words(instant: Instant, zone: Zone) -> str:
    return f"{wall_words(zone.wall(instant))} ({zone.name})"


def span_words(start: Instant, end: Instant, zone: Zone) -> str:
    return f"{wall_span_words(zone.wall(start), zone.wall(end))} ({zone.name})"


@lru_cache(maxsize=1024)
def duration_words(seconds: int) -> str:
    parts = []
    for size, unit in UNITS[1:]:
        count, seconds = divmod(seconds, size)
        if count:
            parts.append(plural(count, unit))
    return " ".join(parts) or "no time"


def cycle_words(seconds: int) -> str:
    laps, rest = divmod(seconds, CYCLE_DAYS * DAY)
    return duration_words(seconds) if rest else plural(laps * CYCLE_YEARS, "year")


def period_words(seconds: int) -> str:
    """What follows "every": `week`, `90 minutes`."""
    size, unit = next((size, unit) for size, unit in UNITS if seconds % size == 0)
    return unit if seconds == size else plural(seconds // size, unit)


def shift_words(seconds: int) -> str:
    return f"{duration_words(abs(seconds))} {'later' if seconds > 0 else 'earlier'}" if seconds else "where it is"


def distance_words(a: Zone, b: Zone, ahead: int) -> str:
    if not ahead:
        return f"{a.name} and {b.name} show the same time"
    return f"{a.name} is {duration_words(abs(ahead))} {'ahead of' if ahead > 0 else 'behind'} {b.name}"


def reach_words(scope: Scope, forever: str = "now or ever") -> str:
    """How far a verdict holds."""
    if scope.until >= END_OF_TIME:
        return forever
    return f"up to {moment_words(scope.until, scope.zone or UTC_ZONE)}"
