"""EventBridge and Systems Manager: `cron(...)`, with Quartz's fields from minute to year, and `rate(...)`."""

import re

from calendars.errors import InvalidValueError
from calendars.formats.dialects.quartz import schedule_of
from calendars.formats.dialects.schedule import Schedule
from calendars.model import ClockPolicy
from calendars.time import DAY, HOUR, MINUTE

# AWS runs a job once in a repeated hour, and does not say in which pass.
_CLOCK = ClockPolicy("dropped", "both")
_RATE = re.compile(r"rate\(\s*([1-9][0-9]{0,5})\s+(minute|hour|day)s?\s*\)")
_UNITS = {"minute": MINUTE, "hour": HOUR, "day": DAY}


def parse(text: str) -> Schedule:
    """Raises `InvalidValueError` for what AWS would refuse."""
    line = text.strip().lower()
    rate = _RATE.fullmatch(line)
    if rate:
        count, unit = rate.groups()
        return Schedule(text, "aws", _CLOCK, every=int(count) * _UNITS[unit])
    if line.startswith("cron(") and line.endswith(")"):
        line = line.removeprefix("cron(").removesuffix(")")
    written = line.split()
    if len(written) not in (6, 7):
        raise InvalidValueError(
            "AWS needs rate(5 minutes), or cron(...) with minute, hour, day of month, month, day of week and year"
        )
    with_seconds = written if len(written) == 7 else ["0", *written]
    return schedule_of(Schedule(text, "aws", _CLOCK), with_seconds)
