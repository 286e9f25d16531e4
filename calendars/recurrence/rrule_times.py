"""Breaks a rule into progressions: the times of day, joined to the days."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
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
    return WorkLimitError(f"its times of day fall into more than {MAX_PROGRESSIONS:,} separate patterns")


def progressions_at(times: list[int], days: tuple[ShiftedDays, ...]) -> list[Progression]:
    """As few progressions as will give those sorted times of day."""
    if len(times) <= _FEW_TIMES:
        return [daily(time, days) for time in times]
    closest = min(later - time for time, later in pairwise(times))
    steps = [step for step in (closest, MINUTE, HOUR) if DAY % step == 0]
    rows = min((list(_rows(times, step)) for step in steps), key=len)
    return within_limit(
        [Progression(row[0], row.step if len(row) > 1 else DAY, row[0], row[-1] + 1, days) for row in rows]
    )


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
    hours = (rule.by_hour or [start % DAY // HOUR]) if unit > HOUR else [0]
    minutes = (rule.by_minute or [start % HOUR // MINUTE]) if unit > MINUTE else [0]
    seconds = (rule.by_second or [start % MINUTE]) if unit > 1 else [0]
    return [h * HOUR + m * MINUTE + s for h in hours for m in minutes for s in seconds if s < MINUTE]


def _day_ordinals(rule: RRule, times: list[int]) -> list[tuple[int, tuple[int, ...]]]:
    """BYSETPOS counts starts. Turn it into the days that it keeps, for each time of day."""
    if not times:
        return []
    ordinals = defaultdict(list)
    for position in rule.by_set_pos:
        day, index = divmod(position - 1 if position > 0 else position, len(times))
        ordinals[times[index]].append(day + 1 if position > 0 else day)
    return [(time, tuple(days)) for time, days in ordinals.items()]


def _sub_daily(rule: RRule, start: Wall, days: tuple[ShiftedDays, ...]) -> list[Progression]:
    unit = SUB_DAILY_UNITS[rule.freq]
    offsets = _times_in_period(rule, start, unit)
    if rule.by_set_pos:
        offsets = sorted(set(pick(offsets, rule.by_set_pos)))
    step, periods = _periods(rule, start - start % unit, unit)
    origins = [period + offset for period in periods for offset in offsets]
    windows = _hour_windows(rule.by_hour)
    if DAY % step == 0 and len(origins) > 1:
        whole_day = (time for origin in origins for time in range(origin % step, DAY, step))
        return progressions_at(sorted(t for t in whole_day if not rule.by_hour or t // HOUR in rule.by_hour), days)
    if step % DAY == 0:
        return [
            daily(origin % DAY, (*days, (cycle(1, step // DAY, origin % step // DAY), 0)))
            for origin in origins
            if not rule.by_hour or origin % DAY // HOUR in rule.by_hour
        ]
    return [Progression(origin, step, opens, closes, days) for origin in origins for opens, closes in windows]


def _periods(rule: RRule, first: Wall, unit: int) -> tuple[int, list[Wall]]:
    """The periods that BYMINUTE and BYSECOND let through, as starts that all repeat at one step."""
    minutes = rule.by_minute if unit <= MINUTE else ()
    seconds = rule.by_second if unit == 1 else ()
    step = rule.interval * unit
    repeat = lcm(step, HOUR if minutes else MINUTE if seconds else 1)
    return repeat, [
        period
        for period in range(first, first + repeat, step)
        if (not minutes or period % HOUR // MINUTE in minutes) and (not seconds or period % MINUTE in seconds)
    ]


def _hour_windows(hours: tuple[int, ...]) -> list[tuple[int, int]]:
    rows = [[hour for _, hour in row] for _, row in groupby(enumerate(hours), lambda item: item[1] - item[0])]
    return [(row[0] * HOUR, (row[-1] + 1) * HOUR) for row in rows] or [(0, DAY)]
