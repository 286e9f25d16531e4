"""Quartz: seconds first, Sunday as 1, and `L`, `W` and `#`."""

import re
from collections.abc import Collection

from calendars.errors import InvalidValueError
from calendars.formats.dialects import fields
from calendars.formats.dialects.schedule import Schedule, by_length_of_month, each_week, in_order, on_days
from calendars.model import ClockPolicy
from calendars.recurrence import RRule

_WEEKDAY = fields.Field("day of the week", 1, 7, fields.WEEKDAYS)
_YEAR = fields.Field("year", 1970, 2199)
_NEAREST = re.compile(r"(?:l(?:-([0-9]{1,2}))?|([0-9]{1,2})(?=w))(w?)")
_NTH = re.compile(r"([0-9]|[a-z]{3})(?:l|#([1-5]))")
_STEP_AFTER_NAME = re.compile(r"(?<=[a-z])/[0-9]+")
_MONDAY, _FRIDAY, _WORKDAYS = each_week([0]), each_week([4]), each_week(range(5))


def parse(text: str) -> Schedule:
    """Raises `InvalidValueError` for what Quartz would refuse."""
    if len(text.split()) not in (6, 7):
        raise InvalidValueError(
            "Quartz needs six or seven fields: second, minute, hour, day of month, month, day of week, year"
        )
    # Quartz drops a step that follows a name.
    written = _STEP_AFTER_NAME.sub("", text.lower()).split()
    return schedule_of(Schedule(text, "quartz", ClockPolicy("dropped", "second")), written)


def schedule_of(blank: Schedule, written: list[str]) -> Schedule:
    """`blank`, with the days and times of those fields, in Quartz's order and in lower case."""
    second, minute, hour, day, month, weekday, year = [*written, "*"][:7]
    if (day == "?") == (weekday == "?") or "".join(written).count("?") > 1:
        raise InvalidValueError("exactly one of its day of the month and its day of the week must be ?")
    months = _values(fields.MONTH, month)
    return blank._replace(
        days=_by_weekday(months, weekday) if day == "?" else _by_day(months, day),
        hours=_values(fields.HOUR, hour),
        minutes=_values(fields.MINUTE, minute),
        seconds=_values(fields.SECOND, second),
        years=None if year == "*" else in_order(_YEAR.values(year)),
    )


def _values(field: fields.Field, text: str) -> tuple[int, ...]:
    return in_order(field.values(re.sub(r"(?<![^,])/", "*/", text), wraps=True))


def _by_weekday(months: Collection[int], text: str) -> tuple[RRule, ...]:
    if nth := _NTH.fullmatch(text):
        return on_days(months, None, [(int(nth[2] or -1), (_WEEKDAY.value(nth[1]) - 2) % 7)])
    return on_days(months, None, each_week([value - 2 for value in _values(_WEEKDAY, "7" if text == "l" else text)]))


def _by_day(months: Collection[int], text: str) -> tuple[RRule, ...]:
    if not (match := _NEAREST.fullmatch(text)):
        return on_days(months, _values(fields.DAY, text))
    day = fields.DAY.value(match[2]) if match[2] else -1 - int(match[1] or 0)
    if day < (-27 if match[3] else -31):
        raise InvalidValueError("its day of the month lies too far before the last")
    return _nearest_workday(months, day) if match[3] else on_days(months, [day])


def _nearest_workday(months: Collection[int], day: int) -> tuple[RRule, ...]:
    """From a Saturday back and from a Sunday on, but never into another month."""
    fridays = {-1: [-2, -3], 1: []}.get(day, [day - 1])
    mondays = {-1: [], 1: [2, 3], 31: []}.get(day, [day + 1])
    before_last_sunday = by_length_of_month(months, lambda length: {day - 2} if day == length else set(), _FRIDAY)
    rules = on_days(months, [day], _WORKDAYS) + on_days(months, fridays, _FRIDAY) + on_days(months, mondays, _MONDAY)
    return (*rules, *before_last_sunday)
