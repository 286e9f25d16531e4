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
# Such as L, L-2, LW and 15W.
_LAST_OR_NEAREST = re.compile(r"(?:l(?:-([0-9]{1,2}))?|([0-9]{1,2})(?=w))(w?)")
# Such as FRI#2 and 6L.
_NTH_WEEKDAY = re.compile(r"([0-9]|[a-z]{3})(?:l|#([1-5]))")
_STEP_WITHOUT_START = re.compile(r"(?<![^,])/")
_STEP_AFTER_NAME = re.compile(r"(?<=[a-z])/[0-9]+")
_MONDAY = each_week([0])
_FRIDAY = each_week([4])
_WORKDAYS = each_week(range(5))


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
    second, minute, hour, day, month, weekday = written[:6]
    year = written[6] if len(written) > 6 else "*"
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
    return in_order(field.values(_STEP_WITHOUT_START.sub("*/", text), wraps=True))


def _by_weekday(months: Collection[int], text: str) -> tuple[RRule, ...]:
    nth = _NTH_WEEKDAY.fullmatch(text)
    if nth:
        ordinal = int(nth[2]) if nth[2] else -1
        return on_days(months, None, [(ordinal, _from_monday(_WEEKDAY.value(nth[1])))])
    # On its own, L is the last day of the week.
    values = _values(_WEEKDAY, "sat" if text == "l" else text)
    return on_days(months, None, each_week([_from_monday(value) for value in values]))


def _from_monday(weekday: int) -> int:
    """Monday is 2 to Quartz, and 0 in a rule."""
    return (weekday - 2) % 7


def _by_day(months: Collection[int], text: str) -> tuple[RRule, ...]:
    match = _LAST_OR_NEAREST.fullmatch(text)
    if not match:
        return on_days(months, _values(fields.DAY, text))
    before_last, number, wants_workday = match.groups()
    day = fields.DAY.value(number) if number else -1 - int(before_last or 0)
    earliest = -27 if wants_workday else -31
    if day < earliest:
        raise InvalidValueError("its day of the month lies too far before the last")
    return _nearest_workday(months, day) if wants_workday else on_days(months, [day])


def _nearest_workday(months: Collection[int], day: int) -> tuple[RRule, ...]:
    """A Saturday gives way to the Friday before it and a Sunday to the Monday after, but never in another month.

    So 15W is the 15th if that is a workday, the 14th if that is a Friday, and the 16th if that is a Monday.
    """
    if day == 1:
        fridays, mondays = [], [2, 3]
    elif day == -1:
        fridays, mondays = [-2, -3], []
    elif day == 31:
        fridays, mondays = [30], []
    else:
        fridays, mondays = [day - 1], [day + 1]

    def two_days_before_if_last(month_length: int) -> set[int]:
        return {day - 2} if day == month_length else set()

    return (
        *on_days(months, [day], _WORKDAYS),
        *on_days(months, fridays, _FRIDAY),
        *on_days(months, mondays, _MONDAY),
        *by_length_of_month(months, two_days_before_if_last, _FRIDAY),
    )
