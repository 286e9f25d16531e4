"""What the BY-parts of a rule select, as sets of days that repeat with the 400 Gregorian years.

Dates and weekdays repeat after 146,097 days. So each BY-part is one mask of that many days from day 0, and a rule is
the AND of its parts. No date is ever tried on its own:

    BYMONTHDAY=13;BYDAY=FR    on_month_days((13,)) & on_weekdays(((0, 4),), per_month=True)    688 days in 400 years
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, lru_cache, reduce
from itertools import accumulate, pairwise
from math import gcd
from operator import or_
from typing import NamedTuple

from calendars.recurrence.days import WHOLE_YEAR, Cycle, Days, mask_of_days, mask_of_runs, ones, positions, smear
from calendars.time import CYCLE_DAYS, CYCLE_YEARS, Day, date_of, first_day_of


class Period(NamedTuple):
    """What a MONTHLY or YEARLY rule steps by: 1 or 12 `months`. They are numbered from 0, in the year 1.

    With `week_start`, it is a year of whole weeks, which begins with its week 1.
    """

    months: int
    week_start: int | None = None

    def first_day(self, index: int) -> Day:
        """The day on which the period of that number begins."""
        past_years, month = divmod(index * self.months, 12)
        new_year = first_day_of(past_years + 1)
        if self.week_start is not None:
            # Week 1 is the one that holds 4 January.
            return _start_of_week(new_year + 3, self.week_start)
        return new_year + _years()[past_years % CYCLE_YEARS].months[month].start

    def index_of(self, day: Day) -> int:
        """The number of the period that holds `day`."""
        if self.week_start is not None:
            # A week belongs to the year of its fourth day.
            day = _start_of_week(day, self.week_start) + 3
        cycles, day_in_cycle = divmod(day, CYCLE_DAYS)
        date = date_of(day_in_cycle)
        past_years = cycles * CYCLE_YEARS + date.year - 1
        return (past_years * 12 + date.month - 1) // self.months

    def per_cycle(self) -> int:
        """How many there are in 400 years."""
        return CYCLE_YEARS * 12 // self.months

    def borders(self) -> list[Day]:
        """The first day of each period of the 400 years, and the day after them."""
        return [self.first_day(index) for index in range(self.per_cycle() + 1)]


def _start_of_week(day: Day, week_start: int) -> Day:
    return day - (day - week_start) % 7


class _Year(NamedTuple):
    """There are only 14 kinds of year."""

    length: int
    # Only compared: `year_kinds` must tell apart years whose dates fall on other weekdays.
    first_weekday: int

    @property
    def months(self) -> list[range]:
        """The days of each month, counted from 0 on 1 January."""
        return _MONTHS[self.length]


def _months(year_length: int) -> list[range]:
    february = 29 if year_length == 366 else 28
    lengths = (31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
    return [range(*bounds) for bounds in pairwise(accumulate(lengths, initial=0))]


_MONTHS = {length: _months(length) for length in (365, 366)}


@cache
def _years() -> list[_Year]:
    starts = [first_day_of(year + 1) for year in range(CYCLE_YEARS + 1)]
    return [_Year(end - start, start % 7) for start, end in pairwise(starts)]


def year_kinds(reach: int) -> list[tuple[int, int]]:
    """(kind, length) of each of the 400 years. In years of one kind BY-parts select alike, and for `reach` days around.

    A year of whole weeks reaches into its neighbours, and BYSETPOS counts on through those days.
    """
    years = _years()
    neighbours = 2 + reach // 350
    kinds: dict[tuple[_Year, ...], int] = {}
    result = []
    for index, year in enumerate(years):
        around = range(index - neighbours, index + neighbours + 1)
        surroundings = tuple(years[other % CYCLE_YEARS] for other in around)
        kind = kinds.setdefault(surroundings, len(kinds))
        result.append((kind, year.length))
    return result


def _each_year(select: Callable[[_Year], Iterable[range]]) -> int:
    """A mask of the 400 years. `select` gives runs of a year's days, and is asked once for each kind of year."""
    selected = {year: list(select(year)) for year in set(_years())}
    runs = []
    new_year = 0
    for year in _years():
        runs += [(new_year + run.start, new_year + run.stop) for run in selected[year]]
        new_year += year.length
    return mask_of_runs(runs, CYCLE_DAYS)


def pick(items: "list[int] | range", ordinals: Iterable[int]) -> list[int]:
    """The items at some ordinals: 1 is the first and -1 the last. Ordinals that are out of range pick nothing."""
    return [items[n - 1 if n > 0 else n] for n in ordinals if abs(n) <= len(items)]


@lru_cache(maxsize=256)
def in_months(months: tuple[int, ...]) -> int:
    """The days that BYMONTH selects, as a mask of the 400 years."""
    return _each_year(lambda year: (year.months[month - 1] for month in set(months)))


@lru_cache(maxsize=256)
def on_month_days(ordinals: tuple[int, ...]) -> int:
    """The days that BYMONTHDAY selects, as a mask of the 400 years."""
    return reduce(or_, (_nth_stretch(ordinal, 1, per_month=True) for ordinal in ordinals))


@lru_cache(maxsize=256)
def on_year_days(ordinals: tuple[int, ...]) -> int:
    """The days that BYYEARDAY selects, as a mask of the 400 years."""
    return reduce(or_, (_nth_stretch(ordinal, 1, per_month=False) for ordinal in ordinals))


@lru_cache(maxsize=256)
def on_weekdays(weekdays: tuple[tuple[int, int], ...], *, per_month: bool) -> int:
    """The days that BYDAY selects, as a mask of the 400 years. Ordinals count within each month, or else each year."""
    days = 0
    for ordinal, weekday in weekdays:
        selected = Cycle(1 << weekday, 7).mask(0, CYCLE_DAYS)
        if ordinal:
            # The second Tuesday is the Tuesday among the second seven days.
            selected &= _nth_stretch(ordinal, 7, per_month)
        days |= selected
    return days


def _nth_stretch(ordinal: int, length: int, per_month: bool) -> int:
    """The first, second or, with -1, last `length` days of each month or year."""
    ordinal_before = ordinal - 1 if ordinal > 0 else ordinal + 1
    return _first_days(ordinal * length, per_month) ^ _first_days(ordinal_before * length, per_month)


@lru_cache(maxsize=128)
def _first_days(count: int, per_month: bool) -> int:
    """So many days at the start of each month or year, or at its end if `count` is negative."""
    if count == 0:
        return 0
    if count == 1 and per_month:
        return _each_year(lambda year: [month[:1] for month in year.months])
    if count == 1:
        return _each_year(lambda year: [range(1)])
    first_days = _first_days(1, per_month)
    more_days = abs(count) - 1
    if count < 0:
        last_days = (first_days | (1 << CYCLE_DAYS)) >> 1
        return smear(last_days, more_days)
    return smear(first_days << more_days, more_days) & ones(CYCLE_DAYS)


@lru_cache(maxsize=256)
def in_weeks(ordinals: tuple[int, ...], week_start: int) -> int:
    """The days that BYWEEKNO selects, as a mask of the 400 years."""
    days: list[Day] = []
    for year_start, year_end in pairwise(Period(12, week_start).borders()):
        for week in pick(range(year_start, year_end, 7), ordinals):
            days += range(week, week + 7)
    # The first and last weeks may reach out of the 400 years, and come in again at the other end.
    return mask_of_days((day % CYCLE_DAYS for day in days), CYCLE_DAYS)


def nth_of_each(pattern: int, ordinals: tuple[int, ...], borders: Sequence[Day]) -> int:
    """BYSETPOS: keep some of the pattern's days in each period. The periods' `borders` span 400 years."""
    origin = borders[0]
    # Slicing text is quick, while shifting a mask takes as long as all its 400 years.
    digits = _digits_of(Cycle(pattern, CYCLE_DAYS).mask(origin, CYCLE_DAYS), CYCLE_DAYS)

    @cache
    def kept_of(period: str) -> str:
        days = list(positions(_mask_of(period)))
        return _digits_of(mask_of_days(pick(days, ordinals), len(period)), len(period))

    kept = "".join(kept_of(digits[start - origin : end - origin]) for start, end in pairwise(borders))
    return Cycle(_mask_of(kept), CYCLE_DAYS, origin).mask(0, CYCLE_DAYS)


def _digits_of(mask: int, count: int) -> str:
    """A "0" or "1" for each of `count` days, the first day first."""
    return format(mask, f"0{count}b")[::-1]


def _mask_of(digits: str) -> int:
    return int(digits[::-1], 2)


class DatesOfYear(Cycle):
    """Days that BY-parts select. They depend only on the kind of their year and of its neighbours."""

    def __init__(self, pattern: int) -> None:
        super().__init__(pattern, CYCLE_DAYS)

    def season_from(self, first: Day) -> int:
        return self._season

    @cached_property
    def _season(self) -> int:
        # Any 28 years within a century hold every kind.
        early = self.pattern & ones(first_day_of(30))
        season = 0
        for year in range(2, 30):
            season |= (early >> first_day_of(year)) & ones(_years()[year - 1].length)
        return season


dates_of_year = lru_cache(maxsize=1024)(DatesOfYear)


class EveryNth(Days):
    """All days of every `interval`-th month or year: of those whose number is `phase`, modulo `interval`."""

    def __init__(self, unit: Period, interval: int, phase: int) -> None:
        self.unit = unit
        self.interval = interval
        self.phase = phase
        self.period = CYCLE_DAYS * interval // gcd(interval, unit.per_cycle())

    def mask(self, first: Day, count: int) -> int:
        index = self.unit.index_of(first)
        index += (self.phase - index) % self.interval
        runs: list[tuple[int, int]] = []
        while True:
            start = self.unit.first_day(index) - first
            if start >= count:
                return mask_of_runs(runs, count)
            stop = self.unit.first_day(index + 1) - first
            runs.append((max(start, 0), min(stop, count)))
            index += self.interval


every_nth = lru_cache(maxsize=1024)(EveryNth)


def season_after(season: int, first: int, last: int) -> int:
    """The days of the year that can come from `first` to `last` days after one of `season`, in years of any length."""
    if season == WHOLE_YEAR or max(-first, last, last - first) >= 365:
        return WHOLE_YEAR
    # Bit 366 is New Year's Day. What falls into the year before or after lies 365 or 366 days away.
    later = smear(season << (366 + last), last - first)
    days = 0
    for new_year in (-366, -365, 0, 365, 366):
        days |= later >> (366 + new_year)
    return days & WHOLE_YEAR


@lru_cache(maxsize=4096)
def season_of(day: Day) -> int:
    """A mask of the days of the year that holds only that of `day`."""
    day %= CYCLE_DAYS
    new_year = first_day_of(date_of(day).year)
    return 1 << (day - new_year)
