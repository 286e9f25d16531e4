"""Breaks a rule into progressions: the times of day, joined to the days.

A rule that is daily or slower has the same times on each of its days. A faster one keeps its own step, and BYHOUR
becomes daily windows:

    FREQ=WEEKLY;BYHOUR=9,17                     two progressions, each with one start a day
    FREQ=DAILY;BYHOUR=9,10,11,12,13,14,15       one, with a step of an hour
    FREQ=MINUTELY;INTERVAL=7;BYHOUR=9,10,14     two with a step of 7 minutes, in 09:00-11:00 and in 14:00-15:00
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import lcm

from calendars.limits import MAX_PROGRESSIONS, WorkLimitError
from calendars.recurrence.days import ShiftedDays, cycle
from calendars.recurrence.gregorian import pick
from calendars.recurrence.progression import Progression, daily
from calendars.recurrence.rrule import Freq, RRule
from calendars.recurrence.rrule_days import days_of, with_days_from
from calendars.time import DAY, HOUR, MINUTE, Wall

SUB_DAILY_UNITS = {Freq.SECONDLY: 1, Freq.MINUTELY: MINUTE, Freq.HOURLY: HOUR}
# Up to this many times of day each get a progression of their own, the kind that is quickest to solve.
_FEW_TIMES = 6


def progressions_of(rule: RRule, start: Wall) -> list[Progression]:
    """The rule's starts before and after `start` alike, without COUNT. No two progressions share a start."""
    day = start // DAY
    rule = with_days_from(rule, day)
    if rule.freq < Freq.DAILY:
        return within_limit(_sub_daily(rule, start, days_of(rule, day)))
    times = _times_in_period(rule, start, DAY)
    if not rule.by_set_pos:
        return progressions_at(times, days_of(rule, day))
    if rule.freq == Freq.DAILY:
        return progressions_at(sorted(set(pick(times, rule.by_set_pos))), days_of(rule, day))
    return [daily(time, days_of(rule, day, ordinals)) for time, ordinals in _day_ordinals(rule, times)]


def within_limit(progressions: list[Progression]) -> list[Progression]:
    """The same list. Raises `WorkLimitError` if it is too long."""
    if len(progressions) > MAX_PROGRESSIONS:
        raise too_intricate()
    return progressions


def too_intricate() -> WorkLimitError:
    """The error for a rule that needs more progressions than the limit allows."""
    return WorkLimitError(f"its times of day fall into more than {MAX_PROGRESSIONS:,} separate patterns")


def progressions_at(times: list[int], days: tuple[ShiftedDays, ...]) -> list[Progression]:
    """As few progressions as will give those sorted times of day."""
    if len(times) <= _FEW_TIMES:
        return [daily(time, days) for time in times]
    closest = min(later - time for time, later in pairwise(times))
    steps = [step for step in (closest, MINUTE, HOUR) if DAY % step == 0]
    fewest_rows = min((list(_rows(times, step)) for step in steps), key=len)
    progressions = []
    for row in fewest_rows:
        step = row.step if len(row) > 1 else DAY
        progressions.append(Progression(row[0], step, row[0], row[-1] + 1, days))
    return within_limit(progressions)


def _rows(times: list[int], step: int) -> Iterator[range]:
    """Split into the longest rows in which each time is `step` after the one before."""
    known = set(times)
    for time in times:
        if time - step not in known:
            end = time + step
            while end in known:
                end += step
            yield range(time, end, step)


def _times_in_period(rule: RRule, start: Wall, unit: int) -> list[int]:
    """What BYHOUR, BYMINUTE and BYSECOND expand to, within one day, hour, minute or second."""
    if not (rule.by_hour or rule.by_minute or rule.by_second):
        return [start % unit]
    times = [0]
    for values, size, value_count in ((rule.by_hour, HOUR, 24), (rule.by_minute, MINUTE, 60), (rule.by_second, 1, 60)):
        if size >= unit:
            continue  # Such a part limits the rule's periods, and does not expand them.
        if not values:
            values = (start // size % value_count,)
        # BYSECOND=60 is a leap second, which never comes.
        times = [time + value * size for time in times for value in values if value < value_count]
    return times


def _day_ordinals(rule: RRule, times: list[int]) -> list[tuple[int, tuple[int, ...]]]:
    """BYSETPOS counts starts. Turn it into the days that it keeps, for each time of day.

    With two times a day, the third start is the first time on the second day.
    """
    if not times:
        return []
    ordinals = defaultdict(list)
    for position in rule.by_set_pos:
        if position > 0:
            days_before, index = divmod(position - 1, len(times))
            ordinal = days_before + 1
        else:
            ordinal, index = divmod(position, len(times))
        ordinals[times[index]].append(ordinal)
    return [(time, tuple(days)) for time, days in ordinals.items()]


def _sub_daily(rule: RRule, start: Wall, days: tuple[ShiftedDays, ...]) -> list[Progression]:
    unit = SUB_DAILY_UNITS[rule.freq]
    offsets = _times_in_period(rule, start, unit)
    if rule.by_set_pos:
        offsets = sorted(set(pick(offsets, rule.by_set_pos)))
    step, periods = _periods(rule, start - start % unit, unit)
    origins = [period + offset for period in periods for offset in offsets]
    if DAY % step == 0 and len(origins) > 1:
        # The times are the same each day, and listing them may show a simpler pattern.
        times = (time for origin in origins for time in range(origin % step, DAY, step))
        return progressions_at(sorted(time for time in times if _allows(rule.by_hour, time // HOUR)), days)
    if step % DAY == 0:
        return [
            _every_few_days(origin, step, days) for origin in origins if _allows(rule.by_hour, origin % DAY // HOUR)
        ]
    windows = _hour_windows(rule.by_hour)
    return [Progression(origin, step, opens, closes, days) for origin in origins for opens, closes in windows]


def _allows(by_part: tuple[int, ...], value: int) -> bool:
    return not by_part or value in by_part


def _every_few_days(origin: Wall, step: int, days: tuple[ShiftedDays, ...]) -> Progression:
    """A step of whole days is one time of day, on a cycle of days."""
    day, time = divmod(origin % step, DAY)
    return daily(time, (*days, (cycle(1, step // DAY, day), 0)))


def _periods(rule: RRule, first: Wall, unit: int) -> tuple[int, list[Wall]]:
    """The periods that BYMINUTE and BYSECOND let through: after how long they repeat, and the starts until then."""
    minutes = rule.by_minute if unit <= MINUTE else ()
    seconds = rule.by_second if unit == 1 else ()
    step = rule.interval * unit
    if minutes:
        repeat = lcm(step, HOUR)
    elif seconds:
        repeat = lcm(step, MINUTE)
    else:
        repeat = step
    starts = [
        start
        for start in range(first, first + repeat, step)
        if _allows(minutes, start % HOUR // MINUTE) and _allows(seconds, start % MINUTE)
    ]
    return repeat, starts


def _hour_windows(hours: tuple[int, ...]) -> list[tuple[int, int]]:
    """BYHOUR as (opens, closes), one for each row of hours that follow each other."""
    if not hours:
        return [(0, DAY)]
    return [(row.start * HOUR, row.stop * HOUR) for row in _rows(list(hours), 1)]
