"""The named time intervals of Alertmanager's config, and of the Prometheus operator's AlertmanagerConfig."""

import re
from calendar import monthrange
from collections.abc import Callable
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.dialects.schedule import ALL_MONTHS, Schedule, by_length_of_month, each_week, in_order, on_days
from calendars.formats.dialects.surprises import coming_changes
from calendars.formats.jobs.job import Job, Written, short_title
from calendars.formats.jobs.manifests.values import items_at, mapping, text_at, texts_at
from calendars.formats.jobs.manifests.windows import windows_on
from calendars.formats.outcomes import Passed, Reason, Unread, outcome_of_each
from calendars.formats.yaml_text import Keys, Node
from calendars.model import ClockPolicy
from calendars.recurrence import RRule
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Zone, date_of, zone_named
from calendars.words import MONTH_NAMES

_SECTIONS = (("time_intervals",), ("mute_time_intervals",), ("spec", "muteTimeIntervals"), ("spec", "timeIntervals"))
_KEYS = {"times", "weekdays", "days_of_month", "daysOfMonth", "months", "years", "location"}
_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_MONTHS = [name.lower() for name in MONTH_NAMES]
_COMMON_YEAR = 2027
_MISCOUNTED = (
    "it depends on the end of a month in which the clocks go forward, and Alertmanager takes that month to be a day "
    "shorter; it was read with the true length"
)
_NO_INTERVALS = Reason("other manifest", "its list of time intervals is empty")
_TIME = re.compile(r"([01][0-9]|2[0-3]|24(?=:00)):([0-5][0-9])")


class _Range(NamedTuple):
    """Such as `1:5` or `monday:friday`, with both ends. A negative day of the month counts from the month's end."""

    first: int
    last: int


def time_intervals(keys: Keys) -> list[Node] | None:
    """The named time intervals of a document. None if it is no config of Alertmanager's."""
    present = [path for path in _SECTIONS if keys.at(*path) is not None]
    return [item for path in present for item in items_at(keys, *path)] if present else None


def read_intervals(intervals: list[Node]) -> list[Job | Passed | Unread]:
    """The outcome of each named time interval."""
    if not intervals:
        return [Passed(_NO_INTERVALS)]
    return [*outcome_of_each(intervals, _interval, "time interval")]


def _interval(node: Node) -> Job:
    keys = mapping(node)
    name = short_title(text_at(keys, "name") or "")
    entries = [*items_at(keys, "time_intervals"), *items_at(keys, "timeIntervals")]
    if not name or not entries:
        raise InvalidValueError("it needs a name and time_intervals")
    windows = [window for entry in entries for window in _windows(mapping(entry))]
    return Job(name, name, node.line, windows, zone=UTC_ZONE)


def _windows(entry: Keys) -> list[Written]:
    """A key that is absent matches all, and an empty list nothing."""
    if not entry.keys() <= _KEYS:
        raise InvalidValueError("it has a key that Alertmanager does not know")
    listed_months = _values(entry, "months", _month)
    months = set(ALL_MONTHS) if listed_months is None else listed_months.intersection(ALL_MONTHS)
    days_from_sunday = _values(entry, "weekdays", _WEEKDAYS.index)
    weekdays = None if days_from_sunday is None else each_week([number - 1 for number in days_from_sunday])
    years = _values(entry, "years", _number)
    day_ranges = _day_ranges(entry)
    days = _rules_for_days(months, day_ranges, weekdays)
    location = text_at(entry, "location")
    zone = zone_named(location) if location else None

    schedule = Schedule("", "", ClockPolicy(), days, zone=zone)
    if zone and _is_miscounted(day_ranges or [], months, zone):
        schedule = schedule._replace(doubts=(_MISCOUNTED,))
    if years is not None:
        schedule = schedule._replace(years=in_order(years - {0}))
    if entry.at("times") is None:
        return windows_on(schedule, [(0, DAY)], entry.line)
    spans = [_span(mapping(times)) for times in items_at(entry, "times")]
    return windows_on(schedule, spans, entry.line)


def _rules_for_days(
    months: set[int], day_ranges: list[_Range] | None, weekdays: list[tuple[int, int]] | None
) -> tuple[RRule, ...]:
    if day_ranges is None:
        return on_days(months, None, weekdays)
    # Such as 20:-1, which has more days in some months than in others.
    counts_from_both_ends = any((first < 0) != (last < 0) for first, last in day_ranges)
    if counts_from_both_ends:
        return tuple(by_length_of_month(months, lambda length: _days_in(day_ranges, length), weekdays))
    days = {day for first, last in day_ranges for day in range(first, last + 1)}
    return on_days(months, days, weekdays)


def _is_miscounted(day_ranges: list[_Range], months: set[int], zone: Zone) -> bool:
    """Alertmanager divides the hours of a month by 24 and rounds down, so one that lacks an hour loses a day."""
    shortened_months: set[int] = set()
    for change, walls in coming_changes(zone).items():
        if change.after > change.before:
            shortened_months.update(date_of(wall // DAY).month for wall in walls)
    for month in months & shortened_months:
        _, month_length = monthrange(_COMMON_YEAR, month)
        if any(days.last < 0 or days.last >= month_length for days in day_ranges):
            return True
    return False


def _month(text: str) -> int:
    return _MONTHS.index(text) + 1 if text in _MONTHS else _number(text)


def _number(text: str) -> int:
    if not re.fullmatch("-?[0-9]{1,4}", text):
        raise ValueError
    return int(text)


def _range_in(text: str, key: str, value_of: Callable[[str], int]) -> _Range:
    first, colon, last = text.lower().partition(":")
    try:
        return _Range(value_of(first), value_of(last if colon else first))
    except ValueError:
        raise InvalidValueError(f"one of its {key} is not valid") from None


def _values(entry: Keys, key: str, value_of: Callable[[str], int]) -> set[int] | None:
    if entry.at(key) is None:
        return None
    ranges = [_range_in(text, key, value_of) for text in texts_at(entry, key)]
    if any(first > last for first, last in ranges):
        raise InvalidValueError(f"a range of its {key} runs backwards")
    return {value for first, last in ranges for value in range(max(first, 0), last + 1)}


def _day_ranges(entry: Keys) -> list[_Range] | None:
    texts: list[str] = []
    if entry.at("days_of_month") is not None:
        texts += texts_at(entry, "days_of_month")
    elif entry.at("daysOfMonth") is not None:
        for ends in map(mapping, items_at(entry, "daysOfMonth")):
            texts.append(f"{text_at(ends, 'start')}:{text_at(ends, 'end')}")
    else:
        return None
    day_ranges = [_range_in(text, "days_of_month", _number) for text in texts]
    if not all(map(_is_valid_range_of_days, day_ranges)):
        raise InvalidValueError("one of its days_of_month is not valid")
    return day_ranges


def _is_valid_range_of_days(days: _Range) -> bool:
    if not all(1 <= abs(day) <= 31 for day in days):
        return False
    if days.first < 0 and days.last > 0:
        return False
    first_in_february, last_in_february = (day if day > 0 else 28 + day for day in days)
    return first_in_february <= last_in_february


def _days_in(day_ranges: list[_Range], month_length: int) -> set[int]:
    """The days that the ranges hold in a month of that length."""
    days: set[int] = set()
    for day_range in day_ranges:
        first, last = (day if day > 0 else month_length + 1 + day for day in day_range)
        days.update(range(max(first, 1), min(last, month_length) + 1))
    return days


def _span(times: Keys) -> tuple[int, int]:
    """Its start and its end, in seconds from midnight."""
    start = _time_of_day(text_at(times, "start_time") or text_at(times, "startTime"))
    end = _time_of_day(text_at(times, "end_time") or text_at(times, "endTime"))
    if start is None or end is None or start >= end:
        raise InvalidValueError("its times need a start_time and a later end_time, such as 22:00 and 24:00")
    return start, end


def _time_of_day(text: str | None) -> int | None:
    match = _TIME.fullmatch(text or "")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE if match else None
