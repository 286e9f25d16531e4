"""Debian's cron, as cronsim reads it."""

import re
from datetime import datetime
from typing import NamedTuple, cast

from cronsim import CronSim, CronSimError
from cronsim.cronsim import Field as Parser

from calendars.errors import InvalidValueError
from calendars.formats.dialects import fields
from calendars.formats.dialects.schedule import BOTH_DAYS, EITHER_DAY, Schedule, in_order, on_days
from calendars.model import ClockPolicy

_FIELDS = {
    Parser.MINUTE: fields.MINUTE,
    Parser.HOUR: fields.HOUR,
    Parser.DAY: fields.DAY,
    Parser.MONTH: fields.MONTH,
    Parser.DOW: fields.Field("day of the week", 0, 7, fields.WEEKDAYS),
}
_PARSER_ERRORS = CronSimError, TypeError, AssertionError, ValueError
_JUNK = re.compile(r"[#~][0-9]*")
_RANGE = re.compile(r"([0-9a-z]+)-([0-9a-z]+)")


class _PlainItem(NamedTuple):
    """An item of a field, in a form that all crons agree on. `doubt` says how it was read, if it had another."""

    text: str
    doubt: str | None = None


def parse(text: str) -> Schedule:
    """As config.yaml has it: with `L`, `#` and `fri-sun` for what they seem to mean, and no 30 February."""
    line = _sunday_last(fields.NICKNAMES.get(text.strip().lower(), text))
    if len(line.split()) != 5:
        raise InvalidValueError(f"cron {text!r} needs five fields: minute, hour, day of month, month, day of week")
    try:
        cron = CronSim(line, datetime.min)
    except _PARSER_ERRORS as error:
        cause = str(error).lower() if isinstance(error, CronSimError) else "bad step"
        raise InvalidValueError(f"cron {text!r} has a {cause}") from error
    if CronSim.LAST_WEEKDAY in cron.days:
        raise InvalidValueError(f"cron {text!r}: LW is not Debian cron; use an rrule with BYSETPOS=-1")
    return _schedule(text, line.split())


def parse_line(text: str) -> Schedule:
    """As a crontab has it. A form that crons read differently is a doubt."""
    written = fields.NICKNAMES.get(text.lower(), text).lower().split()
    if len(written) != 5:
        raise InvalidValueError("it needs five fields, or a nickname such as @daily, and then a command")
    plain_fields, doubts = [], []
    for field, field_text in zip(_FIELDS.values(), written, strict=True):
        items = [_plain(item, field) for item in field_text.split(",")]
        plain_fields.append(",".join(item.text for item in items))
        doubts += [f"crons differ on its {field.noun}: {item.doubt}" for item in items if item.doubt]
    return _schedule(text, plain_fields)._replace(doubts=tuple(dict.fromkeys(doubts)))


def _plain(item: str, field: fields.Field) -> _PlainItem:
    if "#" in item or "~" in item:
        first = _JUNK.split(item)[0] or str(field.low)
        field.values(first)  # raises if that is not valid either
        return _PlainItem(first, f"Debian's drops what follows a # or ~, and so it was read as {first}")
    values = field.values(_sunday_last(item), wraps=True)
    listed = ",".join(map(str, sorted(values)))
    if "?" in item:
        raise field.error()
    ends = _RANGE.match(item)
    if ends and field.value(ends[1]) > field.value(ends[2]):
        return _PlainItem(listed, f"to Debian's, {ends[0]} matches nothing; it was read as running through the end")
    if "/" in item and not ends and not item.startswith("*"):
        return _PlainItem(listed, f"Debian's refuses {item}; it was read as a step from there on")
    return _PlainItem(item)


def _sunday_last(text: str) -> str:
    """At the end of a range, Sunday is day 7."""
    return re.sub(r"(?i)(?<!sun)-sun\b", "-7", text)


def _schedule(text: str, written: list[str]) -> Schedule:
    minute, hour, day, month, weekday = written
    minutes = _numbers(Parser.MINUTE, minute)
    hours = _numbers(Parser.HOUR, hour)
    days = {-1 if number == CronSim.LAST else number for number in _numbers(Parser.DAY, day)}
    months = _numbers(Parser.MONTH, month)
    weekdays = {_weekday(item) for item in Parser.DOW.parse(weekday.upper())}

    # A job with a `*` in its time follows the clock. One at a fixed time is made up for, and runs once.
    follows_the_clock = minute.startswith("*") or hour.startswith("*")
    clock = ClockPolicy("dropped", "both") if follows_the_clock else ClockPolicy("at_end", "first")
    schedule = Schedule(text, "debian", clock, hours=in_order(hours), minutes=in_order(minutes))

    # Only the first letter of each field decides, so `*/2` counts as a star.
    if day.startswith("*") or weekday.startswith("*"):
        both_leave_out_days = "*" not in (day, weekday) and len(days) < 31 and len(weekdays) < 7
        surprises = (BOTH_DAYS,) if both_leave_out_days else ()
        return schedule._replace(days=on_days(months, days, weekdays), surprises=surprises)
    on_either = on_days(months, None, weekdays) + on_days(months, days)
    return schedule._replace(days=on_either, surprises=(EITHER_DAY,))


def _numbers(parser: Parser, field_text: str) -> set[int]:
    """Only the day of the week can hold anything else."""
    return cast(set[int], parser.parse(field_text.upper()))


def _weekday(item: int | tuple[int, int]) -> tuple[int, int]:
    """Turns an item of cronsim's, where Sunday is 0, into the (ordinal, weekday) of BYDAY. The last is -1."""
    day, ordinal = (item, 0) if isinstance(item, int) else item
    return max(ordinal, -1), (day - 1) % 7
