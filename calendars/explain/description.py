"""Says a recurrence in plain words."""

from collections.abc import Iterable

from calendars.model import Recurrence, Series, Single
from calendars.recurrence import Freq, RRule, progressions_of, with_days_from
from calendars.time import DAY
from calendars.words import (
    MONTH_NAMES,
    WEEKDAY_NAMES,
    day_words,
    duration_words,
    list_words,
    plural,
    span_words,
    time_words,
    times_words,
)

_UNITS = dict(zip(Freq, ("second", "minute", "hour", "day", "week", "month", "year"), strict=True))
_ORDINALS = ("first", "second", "third", "fourth", "fifth")


def describe(series: Series) -> str:
    """A series in words, such as "every 2 weeks on Tuesday, 09:00 to 10:00 (Europe/Berlin)"."""
    recurrences = [describe_recurrence(part) for part in series.parts if isinstance(part, Recurrence)]
    singles = sorted((part for part in series.parts if isinstance(part, Single)), key=lambda part: part.start)
    if recurrences:
        dates = f"; plus {plural(len(singles), 'moved or added date')}" if singles else ""
        return "; and ".join(recurrences) + dates
    if not singles:
        return "never"
    first = span_words(singles[0].start, singles[0].end, singles[0].zone)
    return f"once, {first}" if len(singles) == 1 else f"on {len(singles):,} dates, the first {first}"


def describe_recurrence(recurrence: Recurrence) -> str:
    """One rule of a series in words, with its times, its bounds and its exceptions."""
    rule = with_days_from(recurrence.rule, recurrence.start // DAY)
    words = [_rule_words(rule), _time_words(recurrence, rule)]
    if recurrence.first is not None and recurrence.first > recurrence.start:
        words.append(f"from {day_words(recurrence.first // DAY)}")
    if recurrence.last is not None:
        words.append(f"until {day_words(recurrence.last // DAY)}")
    if rule.occurrences:
        words.append(times_words(rule.occurrences))
    if recurrence.skipped:
        words.append(f"with {plural(len(recurrence.skipped), 'exception')}")
    for exrule in recurrence.exrules:
        words.append(f"except {_rule_words(with_days_from(exrule.rule, recurrence.start // DAY))}")
    return ", ".join(words)


def _rule_words(rule: RRule) -> str:
    unit = _UNITS[rule.freq]
    days = _day_words(rule)
    if _is_list_of_weekdays(rule):
        words = [f"every {days}"]
    else:
        period = unit if rule.interval == 1 else plural(rule.interval, unit)
        words = [f"every {period} on {days}" if days else f"every {period}"]
    if rule.by_week_no:
        words.append(f"in the {_ordinals(rule.by_week_no)} week")
    if rule.by_month:
        link = "of" if rule.freq == Freq.YEARLY and days.startswith("the ") and not rule.by_week_no else "in"
        words.append(f"{link} {list_words([MONTH_NAMES[month - 1] for month in rule.by_month], 12)}")
    if rule.by_set_pos:
        words.append(f"(only the {_ordinals(rule.by_set_pos)} of these each {unit})")
    return " ".join(words)


def _day_words(rule: RRule) -> str:
    conditions = []
    if rule.by_day == tuple((0, weekday) for weekday in range(5)):
        conditions.append("weekday" if _is_list_of_weekdays(rule) else "weekdays")
    elif rule.by_day:
        in_order = sorted(rule.by_day, key=lambda day: (day[0] < 0, day))
        conditions.append(list_words([_weekday_words(ordinal, weekday) for ordinal, weekday in in_order]))
    if rule.by_month_day:
        conditions.append(f"the {_ordinals(rule.by_month_day)}" + (" day" if rule.by_month_day[0] < 0 else ""))
    if rule.by_year_day:
        conditions.append(f"the {_ordinals(rule.by_year_day)} day of the year")
    return " if it is ".join(conditions)


def _weekday_words(ordinal: int, weekday: int) -> str:
    name = WEEKDAY_NAMES[weekday]
    return f"the {_ordinal(ordinal, spelt=True)} {name}" if ordinal else name


def _time_words(recurrence: Recurrence, rule: RRule) -> str:
    words = _sub_daily_words(recurrence, rule) if rule.freq < Freq.DAILY else _times_of_day_words(recurrence, rule)
    return f"{words} ({recurrence.zone.name})"


def _sub_daily_words(recurrence: Recurrence, rule: RRule) -> str:
    limits = ""
    for name, values in ("hour", rule.by_hour), ("minute", rule.by_minute), ("second", rule.by_second):
        if values:
            limits += f"at {name} {list_words([str(value) for value in values])}, "
    origin = time_words(recurrence.start + recurrence.shift + recurrence.wait)
    return f"{limits}for {duration_words(recurrence.length.nominal)}, counted from {origin}"


def _times_of_day_words(recurrence: Recurrence, rule: RRule) -> str:
    every_day = RRule(Freq.DAILY, by_second=rule.by_second, by_minute=rule.by_minute, by_hour=rule.by_hour)
    progressions = progressions_of(every_day, recurrence.start)
    later = recurrence.shift + recurrence.wait
    times = sorted(time + later for progression in progressions for time in progression.starts_on(0))
    length = recurrence.length.nominal
    if recurrence.details.all_day and recurrence.shift % DAY == 0:
        words = "all day" if length == DAY else f"for {duration_words(length)}"
    elif len(times) == 1 and length < DAY:
        words = f"{time_words(times[0])} to {time_words(times[0] + length)}"
    else:
        words = f"at {list_words([time_words(time) for time in times], 5)} for {duration_words(length)}"
    days_later = times[0] // DAY if times else 0
    if days_later == 0:
        return words
    direction = "later" if days_later > 0 else "earlier"
    return f"moved {plural(abs(days_later), 'day')} {direction}, {words}"


def _ordinals(numbers: Iterable[int]) -> str:
    return list_words([_ordinal(number) for number in sorted(numbers, key=lambda n: (n < 0, n))])


def _ordinal(number: int, *, spelt: bool = False) -> str:
    if number < 0:
        return "last" if number == -1 else f"{_ordinal(-number, spelt=spelt)} last"
    if spelt and number <= len(_ORDINALS):
        return _ORDINALS[number - 1]
    suffix = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def _is_list_of_weekdays(rule: RRule) -> bool:
    weekly = rule.freq in (Freq.DAILY, Freq.WEEKLY) and rule.interval == 1
    return weekly and bool(rule.by_day) and not rule.by_month_day
