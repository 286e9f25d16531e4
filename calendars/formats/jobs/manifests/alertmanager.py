"""The named time intervals of Alertmanager's config, and of the Prometheus operator's AlertmanagerConfig."""

import re
from calendar import monthrange
from collections.abc import Callable

from calendars.errors import InvalidValueError
from calendars.formats.dialects.schedule import ALL_MONTHS, Schedule, by_length_of_month, each_week, in_order, on_days
from calendars.formats.dialects.surprises import coming_changes
from calendars.formats.jobs.job import Job, Written, short_title
from calendars.formats.jobs.manifests.values import items_at, mapping, text_at, texts_at
from calendars.formats.jobs.manifests.windows import windows_on
from calendars.formats.outcomes import Passed, Reason, Unread, outcome_of_each
from calendars.formats.yaml_text import Keys, Node
from calendars.model import ClockPolicy
from calendars.time import DAY, HOUR, MINUTE, UTC_ZONE, Zone, date_of, zone_named
from calendars.words import MONTH_NAMES

_SECTIONS = (("time_intervals",), ("mute_time_intervals",), ("spec", "muteTimeIntervals"), ("spec", "timeIntervals"))
_KEYS = {"times", "weekdays", "days_of_month", "daysOfMonth", "months", "years", "location"}
_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_MONTHS = [name.lower() for name in MONTH_NAMES]
_MISCOUNTED = (
    "it depends on the end of a month in which the clocks go forward, and Alertmanager takes that month to be a day "
    "shorter; it was read with the true length"
)
_NO_INTERVALS = Reason("other manifest", "its list of time intervals is empty")
_TIME = re.compile(r"([01][0-9]|2[0-3]|24(?=:00)):([0-5][0-9])")


def time_intervals(keys: Keys) -> list[Node] | None:
    """None if the document is no such config."""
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
    months = _values(entry, "months", lambda text: _MONTHS.index(text) + 1 if text in _MONTHS else _number(text))
    months = set(ALL_MONTHS) if months is None else months.intersection(ALL_MONTHS)
    numbers, years = _values(entry, "weekdays", _WEEKDAYS.index), _values(entry, "years", _number)
    weekdays = None if numbers is None else each_week([number - 1 for number in numbers])
    if (ranges := _day_ranges(entry)) is None:
        days = on_days(months, None, weekdays)
    elif all((first < 0) == (last < 0) for first, last in ranges):
        days = on_days(months, {day for first, last in ranges for day in range(first, last + 1)}, weekdays)
    else:
        days = tuple(by_length_of_month(months, lambda length: _days_in(ranges, length), weekdays))
    location = text_at(entry, "location")
    schedule = Schedule("", "", ClockPolicy(), days, zone=zone_named(location) if location else None)
    if schedule.zone and _is_miscounted(ranges or [], months, schedule.zone):
        schedule = schedule._replace(doubts=(_MISCOUNTED,))
    if years is not None:
        schedule = schedule._replace(years=in_order(years - {0}))
    spans = [(0, DAY)] if entry.at("times") is None else [_span(mapping(each)) for each in items_at(entry, "times")]
    return windows_on(schedule, spans, entry.line)


def _is_miscounted(ranges: list[tuple[int, int]], months: set[int], zone: Zone) -> bool:
    """Alertmanager divides the hours of a month by 24, and rounds down."""
    forward = (wall for change, walls in coming_changes(zone).items() if change.after > change.before for wall in walls)
    short = months.intersection(date_of(wall // DAY).month for wall in forward)
    return any(last < 0 or last >= monthrange(2027, month)[1] for month in short for _, last in ranges)


def _number(text: str) -> int:
    if not re.fullmatch("-?[0-9]{1,4}", text):
        raise ValueError
    return int(text)


def _ends(text: str, key: str, value_of: Callable[[str], int]) -> tuple[int, int]:
    first, colon, last = text.lower().partition(":")
    try:
        return value_of(first), value_of(last if colon else first)
    except ValueError:
        raise InvalidValueError(f"one of its {key} is not valid") from None


def _values(entry: Keys, key: str, value_of: Callable[[str], int]) -> set[int] | None:
    if entry.at(key) is None:
        return None
    ranges = [_ends(text, key, value_of) for text in texts_at(entry, key)]
    if any(first > last for first, last in ranges):
        raise InvalidValueError(f"a range of its {key} runs backwards")
    return {value for first, last in ranges for value in range(max(first, 0), last + 1)}


def _day_ranges(entry: Keys) -> list[tuple[int, int]] | None:
    if entry.at("days_of_month") is not None:
        texts: list[str] = [*texts_at(entry, "days_of_month")]
    elif entry.at("daysOfMonth") is not None:
        objects = map(mapping, items_at(entry, "daysOfMonth"))
        texts = [f"{text_at(each, 'start')}:{text_at(each, 'end')}" for each in objects]
    else:
        return None
    ranges = [_ends(text, "days_of_month", _number) for text in texts]
    for first, last in ranges:
        in_order_in_february = (first if first > 0 else 28 + first) <= (last if last > 0 else 28 + last)
        if not (0 < abs(first) <= 31 and 0 < abs(last) <= 31 and in_order_in_february) or first < 0 < last:
            raise InvalidValueError("one of its days_of_month is not valid")
    return ranges


def _days_in(ranges: list[tuple[int, int]], length: int) -> set[int]:
    ends = ([day if day > 0 else length + 1 + day for day in each] for each in ranges)
    return {day for first, last in ends for day in range(max(first, 1), min(last, length) + 1)}


def _span(times: Keys) -> tuple[int, int]:
    texts = (text_at(times, f"{end}_time") or text_at(times, f"{end}Time") or "" for end in ("start", "end"))
    edges = [int(match[1]) * HOUR + int(match[2]) * MINUTE for text in texts if (match := _TIME.fullmatch(text))]
    if len(edges) < 2 or edges[0] >= edges[1]:
        raise InvalidValueError("its times need a start_time and a later end_time, such as 22:00 and 24:00")
    return edges[0], edges[1]
