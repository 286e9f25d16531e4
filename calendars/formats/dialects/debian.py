"""Debian's cron, as cronsim reads it."""

import re
from datetime import datetime
from typing import cast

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
    plain, doubts = [], []
    for field, own in zip(_FIELDS.values(), written, strict=True):
        items = [_plain(item, field) for item in own.split(",")]
        plain.append(",".join(item for item, _ in items))
        doubts += [f"crons differ on its {field.noun}: {doubt}" for _, doubt in items if doubt]
    return _schedule(text, plain)._replace(doubts=tuple(dict.fromkeys(doubts)))


def _plain(item: str, field: fields.Field) -> tuple[str, str | None]:
    """The item in a form that all crons agree on, and how it was read if it had none."""
    if "#" in item or "~" in item:
        first = _JUNK.split(item)[0] or str(field.low)
        field.values(first)
        return first, f"Debian's drops what follows a # or ~, and so it was read as {first}"
    values = field.values(_sunday_last(item), wraps=True)
    listed = ",".join(map(str, sorted(values)))
    if "?" in item:
        raise field.error()
    if (ends := _RANGE.match(item)) and field.value(ends[1]) > field.value(ends[2]):
        return listed, f"to Debian's, {ends[0]} matches nothing; it was read as running through the end"
    if "/" in item and not ends and not item.startswith("*"):
        return listed, f"Debian's refuses {item}; it was read as a step from there on"
    return item, None


def _sunday_last(text: str) -> str:
    """At the end of a range, Sunday is day 7."""
    return re.sub(r"(?i)(?<!sun)-sun\b", "-7", text)


def _schedule(text: str, written: list[str]) -> Schedule:
    parsed = [parser.parse(own.upper()) for parser, own in zip(_FIELDS, written, strict=True)]
    minutes, hours, days, months = cast(list[set[int]], parsed[:4])
    days, weekdays = {-1 if day == CronSim.LAST else day for day in days}, set(map(_weekday, parsed[4]))
    minute, hour, day, _, weekday = written
    needs_both = "*" in (day[0], weekday[0])
    names_both = day != "*" != weekday and (not needs_both or (len(days) < 31 and len(weekdays) < 7))
    return Schedule(
        text,
        "debian",
        # It makes up a job at a fixed time, and runs it once. One with a `*` there follows the clock.
        ClockPolicy("dropped", "both") if "*" in (minute[0], hour[0]) else ClockPolicy("at_end", "first"),
        on_days(months, days, weekdays) if needs_both else on_days(months, None, weekdays) + on_days(months, days),
        in_order(hours),
        in_order(minutes),
        surprises=(BOTH_DAYS if needs_both else EITHER_DAY,) if names_both else (),
    )


def _weekday(item: int | tuple[int, int]) -> tuple[int, int]:
    day, ordinal = (item, 0) if isinstance(item, int) else item
    return max(ordinal, -1), (day - 1) % 7
