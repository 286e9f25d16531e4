"""Go's robfig/cron, which Kubernetes and Argo CD use."""

import re
from fractions import Fraction

from calendars.errors import InvalidValueError
from calendars.formats.dialects import fields
from calendars.formats.dialects.schedule import EITHER_DAY, Schedule, each_week, in_order, on_days
from calendars.model import ClockPolicy
from calendars.time import END_OF_TIME, HOUR, MINUTE, zone_named

_CLOCK = ClockPolicy("dropped", "both")
_WEEKDAY = fields.Field("day of the week", 0, 6, fields.WEEKDAYS)
_ZONE = re.compile(r"\s*(?:CRON_)?TZ=(\S*)\s+")
_STAR = re.compile(r"[*?](?:/0*1)?")
_AMOUNT = r"([0-9]{1,12}(?:\.[0-9]{0,12})?|\.[0-9]{1,12})(h|ms|m|s)"
_UNITS = {"h": Fraction(HOUR), "m": Fraction(MINUTE), "s": Fraction(1), "ms": Fraction(1, 1000)}


def parse(text: str) -> Schedule:
    """Raises `InvalidValueError` for what Kubernetes would refuse."""
    zone_prefix = _ZONE.match(text)
    zone = zone_named(zone_prefix[1]) if zone_prefix else None
    line = text[zone_prefix.end() :].strip() if zone_prefix else text.strip()
    if line.startswith("@every "):
        seconds = go_duration(line.removeprefix("@every "))
        return Schedule(text, "kubernetes", _CLOCK, every=max(seconds, 1))
    written = [_without_empty_items(field) for field in fields.NICKNAMES.get(line, line).split()]
    if len(written) != 5:
        raise InvalidValueError("its schedule needs five fields, or a nickname such as @daily")
    minute, hour, day, month, weekday = written
    minutes = in_order(fields.MINUTE.values(minute))
    hours = in_order(fields.HOUR.values(hour))
    days = fields.DAY.values(day)
    months = fields.MONTH.values(month)
    weekdays = each_week([value - 1 for value in _WEEKDAY.values(weekday)])
    schedule = Schedule(text, "kubernetes", _CLOCK, hours=hours, minutes=minutes, zone=zone)
    has_star_among_days = any(_STAR.fullmatch(item) for item in f"{day},{weekday}".split(","))
    if has_star_among_days:
        return schedule._replace(days=on_days(months, days, weekdays))
    on_either = on_days(months, None, weekdays) + on_days(months, days)
    return schedule._replace(days=on_either, surprises=(EITHER_DAY,))


def _without_empty_items(field: str) -> str:
    return ",".join(item for item in field.split(",") if item)


def go_duration(text: str) -> int:
    """A duration such as 1h30m, in whole seconds. Go has no unit above the hour."""
    if re.fullmatch(f"(?:{_AMOUNT}){{1,8}}", text.strip()):
        seconds = int(sum(Fraction(number) * _UNITS[unit] for number, unit in re.findall(_AMOUNT, text)))
        if seconds < END_OF_TIME:
            return seconds
    raise InvalidValueError("its duration is not one that Go reads: write 90m, 1h30m or 24h")
