"""The days on which a rule has starts: those that its BY-parts select, in the periods that its INTERVAL keeps.

    FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,WE     one cycle of 14 days, 1010000 0000000
    FREQ=MONTHLY;INTERVAL=5;BYDAY=1MO      two sets: the first Mondays, and all days of every fifth month

Short cycles are used wherever the Gregorian calendar plays no part, as proofs about them are quick.
"""

from functools import lru_cache

from calendars.recurrence import gregorian
from calendars.recurrence.days import Cycle, ShiftedDays, cycle, ones
from calendars.recurrence.rrule import Freq, RRule
from calendars.time import CYCLE_DAYS, Day, date_of


def with_days_from(rule: RRule, start: Day) -> RRule:
    """Fill in the parts that a rule leaves to DTSTART."""
    if rule.freq <= Freq.DAILY or rule.by_year_day:
        return rule
    names_days = rule.by_day or rule.by_month_day
    if rule.freq == Freq.WEEKLY or (rule.freq == Freq.YEARLY and rule.by_week_no):
        return rule if names_days else rule._replace(by_day=((0, start % 7),))
    if not names_days:
        rule = rule._replace(by_month_day=(date_of(start).day,))
    if rule.freq == Freq.YEARLY and rule.by_month_day and not rule.by_month:
        rule = rule._replace(by_month=(date_of(start).month,))
    return rule


def days_of(rule: RRule, start: Day, ordinals: tuple[int, ...] = ()) -> tuple[ShiftedDays, ...]:
    """The sets that the rule's days are in. It has been through `with_days_from`.

    `ordinals` are the days that BYSETPOS keeps of each period.
    """
    if rule.occurrences:
        # Rules that differ only in COUNT then share one set.
        rule = rule._replace(occurrences=None)
    selected = _selected(rule, ordinals)
    day_sets: tuple[ShiftedDays, ...] = ((selected, 0),) if selected else ()
    if rule.interval == 1 or rule.freq < Freq.DAILY:
        return day_sets
    if rule.freq == Freq.DAILY:
        every_nth_day = cycle(1, rule.interval, start % rule.interval)
        return (*day_sets, (every_nth_day, 0))
    if rule.freq == Freq.WEEKLY:
        return _weekly(rule, start, selected or cycle(1, 1))
    unit = _unit(rule)
    phase = unit.index_of(start) % rule.interval
    same_months_each_year = unit.week_start is None and 12 % (unit.months * rule.interval) == 0
    if selected and same_months_each_year:
        months = tuple(range(phase + 1, 13, rule.interval))
        return ((_in_months(selected, months), 0),)
    return (*day_sets, (gregorian.every_nth(unit, rule.interval, phase), 0))


def _weekly(rule: RRule, start: Day, selected: Cycle) -> tuple[ShiftedDays, ...]:
    period = 7 * rule.interval
    first_week = start - (start - rule.week_start) % 7
    origin = first_week % period
    if selected.period == CYCLE_DAYS:
        return (selected, 0), (cycle(ones(7), period, origin), 0)
    return ((cycle(selected.mask(origin, 7), period, origin), 0),)


def _unit(rule: RRule) -> gregorian.Period:
    """What a MONTHLY or YEARLY rule steps by."""
    if rule.freq == Freq.MONTHLY:
        return gregorian.Period(months=1)
    if rule.by_week_no:
        return gregorian.Period(months=12, week_start=rule.week_start)
    return gregorian.Period(months=12)


@lru_cache(maxsize=1024)
def _in_months(days: Cycle, months: tuple[int, ...]) -> Cycle:
    return gregorian.dates_of_year(days.mask(0, CYCLE_DAYS) & gregorian.in_months(months))


@lru_cache(maxsize=1024)
def _selected(rule: RRule, ordinals: tuple[int, ...]) -> Cycle | None:
    """What the BY-parts select, whatever the interval. None is every day."""
    counts_weekdays = rule.freq > Freq.WEEKLY and (ordinals or any(ordinal for ordinal, _ in rule.by_day))
    if rule.by_month or rule.by_month_day or rule.by_year_day or rule.by_week_no or counts_weekdays:
        return gregorian.dates_of_year(_gregorian_pattern(rule, ordinals))
    weekdays = sorted({weekday for _, weekday in rule.by_day}, key=lambda day: (day - rule.week_start) % 7)
    if not weekdays:
        return None
    kept = set(gregorian.pick(weekdays, ordinals) if ordinals else weekdays)
    return cycle(sum(1 << weekday for weekday in kept), 7)


def _gregorian_pattern(rule: RRule, ordinals: tuple[int, ...]) -> int:
    pattern = ones(CYCLE_DAYS)
    if rule.by_month:
        pattern &= gregorian.in_months(rule.by_month)
    if rule.by_month_day:
        pattern &= gregorian.on_month_days(rule.by_month_day)
    if rule.by_year_day:
        pattern &= gregorian.on_year_days(rule.by_year_day)
    if rule.by_week_no:
        pattern &= gregorian.in_weeks(rule.by_week_no, rule.week_start)
    if rule.by_day:
        per_month = rule.freq == Freq.MONTHLY or bool(rule.by_month)
        pattern &= gregorian.on_weekdays(rule.by_day, per_month=per_month)
    if not ordinals:
        return pattern
    if rule.freq == Freq.WEEKLY:
        return gregorian.nth_of_each(pattern, ordinals, range(rule.week_start, CYCLE_DAYS + 7, 7))
    return gregorian.nth_of_each(pattern, ordinals, _unit(rule).borders())
