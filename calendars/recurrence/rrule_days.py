"""The days on which a rule has starts."""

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
    """`rule` has its parts filled in. `ordinals` are the days that BYSETPOS keeps of each period."""
    selected = _selected(rule._replace(occurrences=None) if rule.occurrences else rule, ordinals)
    if rule.interval == 1 or rule.freq < Freq.DAILY:
        return ((selected, 0),) if selected else ()
    if rule.freq == Freq.DAILY:
        stride = cycle(1, rule.interval, start % rule.interval)
        return ((selected, 0), (stride, 0)) if selected else ((stride, 0),)
    if rule.freq == Freq.WEEKLY:
        return _weekly(rule, start, selected or cycle(1, 1))
    unit = _unit(rule)
    months, week_start = unit
    phase = gregorian.period_index(start, *unit) % rule.interval
    if week_start is None and 12 % (months * rule.interval) == 0 and selected:
        return ((_in_months(selected, tuple(range(phase + 1, 13, rule.interval))), 0),)
    periods = (gregorian.every_nth(months, week_start, rule.interval, phase), 0)
    return ((selected, 0), periods) if selected else (periods,)


def _weekly(rule: RRule, start: Day, selected: Cycle) -> tuple[ShiftedDays, ...]:
    period = 7 * rule.interval
    origin = (start - (start - rule.week_start) % 7) % period
    if selected.period == CYCLE_DAYS:
        return (selected, 0), (cycle(ones(7), period, origin), 0)
    return ((cycle(selected.mask(origin, 7), period, origin), 0),)


def _unit(rule: RRule) -> tuple[int, int | None]:
    """The months in one period, and the weekday on which it starts if it is a year of whole weeks."""
    if rule.freq == Freq.MONTHLY:
        return 1, None
    return 12, rule.week_start if rule.by_week_no else None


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
    return gregorian.nth_of_each(pattern, ordinals, gregorian.period_borders(*_unit(rule)))
