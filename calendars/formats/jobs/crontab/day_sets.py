"""Sets of days that are told by weekday and day of the month, as a test of `date` narrows a job to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from calendars.formats.dialects.schedule import ALL_MONTHS, by_length_of_month, each_week, on_days
from calendars.recurrence import RRule

_MONTH_LENGTHS = (28, 29, 30, 31)


class KindOfDay(NamedTuple):
    """Monday is 0. The length of its month tells whether it is the last day."""

    weekday: int
    day: int
    month_length: int


DaySet: TypeAlias = frozenset[KindOfDay]

NO_DAY: DaySet = frozenset()
EVERY_DAY: DaySet = frozenset(
    KindOfDay(weekday, day, length) for weekday in range(7) for length in _MONTH_LENGTHS for day in range(1, length + 1)
)


@lru_cache(maxsize=256)
def narrowed(rules: tuple[RRule, ...], days: DaySet) -> tuple[RRule, ...]:
    """The days of a crontab line, less those that are not among `days`."""
    return tuple(narrow for rule in rules for narrow in _narrowed_rule(rule, days))


def _narrowed_rule(rule: RRule, days: DaySet) -> Iterator[RRule]:
    # Weekdays that keep the same days of the month share their rules.
    weekdays_by_days = defaultdict(list)
    for weekday in [weekday for _, weekday in rule.by_day] or range(7):
        kept = tuple(_days_kept(rule, days, weekday, length) for length in _MONTH_LENGTHS)
        weekdays_by_days[kept].append(weekday)
    for kept, weekdays in weekdays_by_days.items():
        by_length = dict(zip(_MONTH_LENGTHS, map(set, kept), strict=True))
        yield from _rules(rule.by_month or ALL_MONTHS, by_length, weekdays)


def _days_kept(rule: RRule, days: DaySet, weekday: int, length: int) -> frozenset[int]:
    own = rule.by_month_day or range(1, length + 1)
    return frozenset(day for day in own if KindOfDay(weekday, day, length) in days)


def _rules(months: Sequence[int], by_length: dict[int, set[int]], weekdays: list[int]) -> Sequence[RRule]:
    """One rule if the days are the same in every month, counted from its start or from its end."""
    from_start = by_length[31]
    from_end = {day - 32 for day in from_start}
    for numbers in from_start, from_end:
        if all(_in_month(numbers, length) == days for length, days in by_length.items()):
            return on_days(months, numbers, each_week(weekdays))
    return list(by_length_of_month(months, by_length.__getitem__, each_week(weekdays)))


def _in_month(numbers: set[int], length: int) -> set[int]:
    return {number if number > 0 else length + 1 + number for number in numbers if abs(number) <= length}
