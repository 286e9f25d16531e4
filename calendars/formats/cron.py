"""Five-field Debian cron lines as recurrence rules."""

import re
from datetime import datetime

from calendars.errors import InvalidValueError
from calendars.model import ClockPolicy
from calendars.recurrence import Freq, RRule

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


def cron_fields(text: str) -> str:
    """The five fields, checked, with a nickname such as @daily written out."""
    from cronsim import CronSim, CronSimError

    line = _NICKNAMES.get(text.strip().lower(), text)
    # At the end of a range, Sunday is day 7.
    line = re.sub(r"(?i)(?<!sun)-sun\b", "-7", line)
    if len(line.split()) != 5:
        raise InvalidValueError(f"cron {text!r} needs five fields: minute, hour, day of month, month, day of week")
    try:
        CronSim(line, datetime.min)
    except (CronSimError, TypeError, AssertionError, ValueError) as error:
        cause = str(error).lower() if isinstance(error, CronSimError) else "bad step"
        raise InvalidValueError(f"cron {text!r} has a {cause}") from error
    return line


def cron_rules(text: str) -> list[RRule]:
    """Two rules if neither the day of the month nor the weekday begins with `*`, since cron then runs on either."""
    from cronsim import CronSim

    cron = CronSim(cron_fields(text), datetime.min)
    if CronSim.LAST_WEEKDAY in cron.days:
        raise InvalidValueError(f"cron {text!r}: LW is not Debian cron; use an rrule with BYSETPOS=-1")
    days = tuple(sorted(-1 if day == CronSim.LAST else day for day in cron.days))
    weekdays = tuple(sorted({_weekday(item) for item in cron.weekdays}))
    rule = RRule(
        Freq.MONTHLY if any(ordinal for ordinal, _ in weekdays) else Freq.DAILY,
        by_second=(0,),
        by_minute=tuple(sorted(cron.minutes)),
        by_hour=tuple(sorted(cron.hours)),
        by_month=tuple(sorted(cron.months)) if len(cron.months) < 12 else (),
    )
    by_day = () if weekdays == tuple((0, day) for day in range(7)) else weekdays
    by_month_day = () if set(days) >= set(range(1, 32)) else days
    if cron.day_and:
        return [rule._replace(by_day=by_day, by_month_day=by_month_day)]
    return [rule._replace(by_day=by_day), rule._replace(freq=Freq.DAILY, by_month_day=by_month_day)]


def _weekday(item: int | tuple[int, int]) -> tuple[int, int]:
    day, ordinal = (item, 0) if isinstance(item, int) else item
    return max(ordinal, -1), (day - 1) % 7


def cron_clock(text: str) -> ClockPolicy:
    """Debian's cron makes up a job at a fixed time, and runs it once. One with a `*` there follows the clock."""
    minute, hour, *_ = cron_fields(text).split()
    return ClockPolicy("dropped", "both") if "*" in (minute[0], hour[0]) else ClockPolicy("at_end", "first")
