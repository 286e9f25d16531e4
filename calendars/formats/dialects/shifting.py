"""Writes an expression that runs some minutes earlier or later, if its dialect can say that.

A field means more than its values. To cron, a `*` at its start also decides whether both day fields must match, and
what happens when the clocks change. So the new text is parsed again, and is used only if it means the old schedule,
shifted, and nothing else. Its way with clock changes may differ only if none of its starts ever meets such a change.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, cast

from calendars.errors import InvalidValueError
from calendars.formats.dialects import Dialect, parse_schedule
from calendars.formats.dialects.fields import NICKNAMES, WEEKDAYS
from calendars.formats.dialects.schedule import Schedule, each_week, in_order
from calendars.formats.dialects.surprises import coming_changes
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, HOUR, MINUTE, Zone

_EVERY_DAY = RRule(Freq.DAILY)
_DAYS_IN_EVERY_MONTH = range(1, 29)
_CRON = re.compile(r"(?P<prefix>cron\(|(?:CRON_)?TZ=\S*\s+|)(?P<fields>[^)]*)(?P<suffix>.*)", re.IGNORECASE | re.DOTALL)


class Times(NamedTuple):
    """`carries` are the days by which the starts have moved."""

    hours: tuple[int, ...]
    minutes: tuple[int, ...]
    carries: set[int]


def shifted_times(hours: Collection[int], minutes: Collection[int], shift: int) -> Times | None:
    """None if the shifted starts are not every combination of some hours and some minutes."""
    times = [hour * HOUR + minute * MINUTE + shift for hour in hours for minute in minutes]
    new_hours = {time % DAY // HOUR for time in times}
    new_minutes = {time % HOUR // MINUTE for time in times}
    if shift % MINUTE or len(new_hours) * len(new_minutes) != len(times):
        return None
    return Times(in_order(new_hours), in_order(new_minutes), {time // DAY for time in times})


def shifted_schedule(schedule: Schedule, shift: int, zones: Collection[Zone], offset: int = 0) -> Schedule | None:
    """The schedule with every start `shift` seconds later. None if no plain expression says exactly that.

    It may run on the clock of any of `zones`, and `offset` seconds after the times that it names.
    """
    if schedule.doubts or schedule.every or schedule.dialect in ("window", "rds"):
        return None
    # The text alone, without what a CRON_TZ or a test in the command has made of it.
    old = _meaning(schedule.text, schedule.dialect)
    new = _shifted_meaning(old, shift) if old else None
    if old is None or new is None:
        return None
    write = _on_calendar if schedule.dialect == "systemd" else _cron
    text = write(schedule.text, old, new)
    read_back = _meaning(text, schedule.dialect)
    if read_back is None or read_back._replace(clock=new.clock) != new:
        return None
    if read_back.clock != new.clock and any(_meets_clock_change(new, zone, offset) for zone in zones):
        return None
    is_narrowed = schedule.days != old.days
    if is_narrowed and new.days != old.days:
        return None
    return schedule._replace(
        text=text,
        hours=new.hours,
        minutes=new.minutes,
        days=schedule.days if is_narrowed else new.days,
        clock=schedule.clock if schedule.has_set_clock else read_back.clock,
    )


def _meets_clock_change(schedule: Schedule, zone: Zone, offset: int) -> bool:
    """Whether it starts at a time of day that the zone sometimes skips or repeats."""
    starts = [start + offset for start in schedule.times_of_day]
    return any(0 < (change.end - start) % DAY <= change.size for change in coming_changes(zone) for start in starts)


@lru_cache(maxsize=256)
def _meaning(text: str, dialect: str) -> Schedule | None:
    """What the dialect makes of a text, apart from its wording. None if it refuses the text."""
    try:
        schedule = parse_schedule(text, cast("Dialect", dialect))
    except InvalidValueError:
        return None
    return schedule._replace(text="", surprises=())


def _shifted_meaning(schedule: Schedule, shift: int) -> Schedule | None:
    times = shifted_times(schedule.hours, schedule.minutes, shift)
    if times is None:
        return None
    shifted = schedule._replace(hours=times.hours, minutes=times.minutes)
    runs_every_day = schedule.days == (_EVERY_DAY,) and not schedule.years
    if times.carries == {0} or runs_every_day:
        return shifted
    if schedule.years or len(times.carries) != 1 or len(schedule.days) != 1:
        return None
    [carry] = times.carries
    days = _shifted_days(schedule.days[0], carry)
    return shifted._replace(days=(days,)) if days else None


def _shifted_days(rule: RRule, carry: int) -> RRule | None:
    """Only for some weekdays of every week, or for days that stay inside every month."""
    if rule == _EVERY_DAY._replace(by_day=rule.by_day):
        weekdays = each_week([weekday + carry for _, weekday in rule.by_day])
        return rule._replace(by_day=tuple(weekdays))
    if not rule.by_month_day or rule.by_day or rule.by_year_day:
        return None
    days = tuple(day + carry for day in rule.by_month_day)
    if all(day in _DAYS_IN_EVERY_MONTH for day in days + rule.by_month_day):
        return rule._replace(by_month_day=days)
    return None


def _cron(text: str, old: Schedule, new: Schedule) -> str:
    """The text with those fields replaced in which the two schedules differ."""
    parts = _CRON.fullmatch(text.strip())
    assert parts
    fields = NICKNAMES.get(parts["fields"].lower(), parts["fields"]).split()
    seconds = [fields.pop(0)] if old.dialect == "quartz" or len(fields) == 7 else []
    minute, hour, day, month, weekday, *year = fields
    if new.minutes != old.minutes:
        minute = _field(new.minutes, highest=59)
    if new.hours != old.hours:
        hour = _field(new.hours, highest=23)
    if new.days != old.days:
        [rule] = new.days
        if rule.by_month_day:
            day = _listed(rule.by_month_day)
        else:
            weekday = _weekday_field(rule, old.dialect)
    return parts["prefix"] + " ".join([*seconds, minute, hour, day, month, weekday, *year]) + parts["suffix"]


def _weekday_field(rule: RRule, dialect: str) -> str:
    from_sunday = sorted((weekday + 1) % 7 for _, weekday in rule.by_day)
    if dialect in ("quartz", "aws"):
        return ",".join(WEEKDAYS[number].upper() for number in from_sunday)
    return _field(from_sunday, highest=from_sunday[-1])


def _field(values: Sequence[int], highest: int) -> str:
    """A list, a range, or a range with a step, which runs up to `highest` if that adds no value."""
    steps = {later - value for value, later in pairwise(values)}
    if len(values) < 3 or len(steps) > 1:
        return _listed(values)
    [step] = steps
    first, last = values[0], values[-1]
    if step == 1:
        return f"{first}-{last}"
    end = highest if last + step > highest else last
    return f"{first}-{end}/{step}"


def _listed(values: Iterable[int], width: int = 1) -> str:
    return ",".join(f"{value:0{width}}" for value in values)


def _on_calendar(text: str, old: Schedule, new: Schedule) -> str:
    """As `_cron`, for systemd. It writes lists, since systemd loses starts of a step that overflows."""
    from oncalendar import SPECIALS

    first, *rest = text.split()
    words = [*SPECIALS.get(first.lower(), first).split(), *rest]
    zone = [words.pop()] if old.zone else []
    time = words.pop() if ":" in words[-1] else "00:00"
    hour, minute, *second = time.split(":")
    if new.hours != old.hours:
        hour = _listed(new.hours, width=2)
    if new.minutes != old.minutes:
        minute = _listed(new.minutes, width=2)
    if new.days != old.days:
        words = [_on_calendar_days(new.days[0])]
    return " ".join([*words, ":".join([hour, minute, *second]), *zone])


def _on_calendar_days(rule: RRule) -> str:
    if rule.by_month_day:
        months = _listed(rule.by_month, width=2) or "*"
        return f"*-{months}-{_listed(rule.by_month_day, width=2)}"
    return ",".join(WEEKDAYS[(weekday + 1) % 7].title() for _, weekday in rule.by_day)
