"""Writes an expression that runs some minutes earlier or later, if its dialect can say that."""

import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import NamedTuple, cast

from calendars.formats.dialects import Dialect, parse_schedule
from calendars.formats.dialects.fields import NICKNAMES, WEEKDAYS
from calendars.formats.dialects.schedule import DateTest, Schedule, in_order
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, HOUR, MINUTE

_EVERY_DAY = RRule(Freq.DAILY)
_ZONE_PREFIX = re.compile(r"\s*(?:(?:CRON_)?TZ=\S*\s+)?")


class Times(NamedTuple):
    """`carries` are the days by which the starts have moved."""

    hours: tuple[int, ...]
    minutes: tuple[int, ...]
    carries: set[int]


def shifted_times(hours: Collection[int], minutes: Collection[int], shift: int) -> Times | None:
    """None if the shifted starts are not every combination of some hours and some minutes."""
    times = [hour * HOUR + minute * MINUTE + shift for hour in hours for minute in minutes]
    new_hours, new_minutes = {time % DAY // HOUR for time in times}, {time % HOUR // MINUTE for time in times}
    if shift % MINUTE or len(new_hours) * len(new_minutes) != len(times):
        return None
    return Times(in_order(new_hours), in_order(new_minutes), {time // DAY for time in times})


def shifted_schedule(schedule: Schedule, shift: int) -> Schedule | None:
    """As its scheduler would read the new text."""
    times = shifted_times(schedule.hours, schedule.minutes, shift)
    if times is None or schedule.doubts or schedule.every or schedule.dialect in ("window", "rds"):
        return None
    if schedule.date_test and not _sees_same_date(schedule, schedule.date_test, shift):
        return None
    days = None
    if times.carries != {0} and (schedule.days != (_EVERY_DAY,) or schedule.years):
        days = _shifted_days(schedule, *times.carries) if len(times.carries) == 1 and not schedule.years else None
        if days is None:
            return None
    text = (_on_calendar if schedule.dialect == "systemd" else _cron)(schedule, times, days)
    if not text:
        return None
    shifted = parse_schedule(text, cast("Dialect", schedule.dialect))
    return shifted._replace(days=schedule.days, date_test=schedule.date_test) if schedule.date_test else shifted


def _sees_same_date(schedule: Schedule, test: DateTest, shift: int) -> bool:
    """Whether every start stays on its day, and so does the moment at which its command looks at the date."""
    if test.reads_time_of_day:
        return not shift
    starts = [hour * HOUR + minute * MINUTE for hour in schedule.hours for minute in schedule.minutes]
    moments = [start + offset for start in starts for offset in (0, *test.offsets)]
    return all(moment // DAY == (moment + shift) // DAY for moment in moments)


def _shifted_days(schedule: Schedule, carry: int) -> RRule | None:
    rule = schedule.days[0] if len(schedule.days) == 1 else None
    if rule and rule == _EVERY_DAY._replace(by_day=rule.by_day):
        return rule._replace(by_day=tuple((0, (weekday + carry) % 7) for _, weekday in rule.by_day))
    if rule and rule.by_month_day and not rule.by_day and not rule.by_year_day:
        days = tuple(day + carry for day in rule.by_month_day)
        return rule._replace(by_month_day=days) if all(0 < day <= 28 for day in days + rule.by_month_day) else None
    return None


def _cron(schedule: Schedule, times: Times, days: RRule | None) -> str:
    text = schedule.text.strip()
    is_wrapped = text.lower().startswith("cron(")
    prefix = text[:5] if is_wrapped else "".join(_ZONE_PREFIX.findall(text)[:1])
    body = text[len(prefix) : -1 if is_wrapped else None]
    words = NICKNAMES.get(body.lower(), body).split()
    at = int(schedule.dialect == "quartz" or len(words) == 7)
    if times.minutes != schedule.minutes:
        words[at] = _field(times.minutes, 60)
    if times.hours != schedule.hours:
        words[at + 1] = _field(times.hours, 24)
    if days and days.by_month_day:
        words[at + 2] = _listed(days.by_month_day)
    elif days:
        numbers = sorted((weekday + 1) % 7 for _, weekday in days.by_day)
        uses_names = schedule.dialect in ("quartz", "aws")
        words[at + 4] = ",".join(WEEKDAYS[each].upper() for each in numbers) if uses_names else _field(numbers, 0)
    return prefix + " ".join(words) + ")" * is_wrapped


def _field(values: Collection[int], size: int) -> str:
    """Never with a `*`, which would change how Debian's cron takes a clock change, and needs quotes in YAML."""
    steps = {later - value for value, later in pairwise(values)}
    if len(values) < 3 or len(steps) > 1:
        return _listed(values)
    [step] = steps
    if step == 1:
        return f"{min(values)}-{max(values)}"
    return f"{min(values)}-{size - 1 if max(values) + step >= size > 0 else max(values)}/{step}"


def _listed(values: Iterable[int], width: int = 1) -> str:
    return ",".join(f"{value:0{width}}" for value in values)


def _on_calendar(schedule: Schedule, times: Times, days: RRule | None) -> str | None:
    """In lists, since systemd loses starts of a step that overflows."""
    from oncalendar import SPECIALS

    first, *rest = schedule.text.split()
    words = [*SPECIALS.get(first.lower(), first).split(), *rest]
    zone = [words.pop()] if schedule.zone else []
    old = [*(words.pop().split(":") if ":" in words[-1] else ["00", "00"])]
    hours = old[0] if times.hours == schedule.hours else _listed(times.hours, 2)
    minutes = old[1] if times.minutes == schedule.minutes else _listed(times.minutes, 2)
    if days:
        if days.by_month_day:
            return None
        words = [",".join(WEEKDAYS[(weekday + 1) % 7].title() for _, weekday in sorted(days.by_day))]
    return " ".join([*words, ":".join([hours, minutes, *old[2:]]), *zone])
