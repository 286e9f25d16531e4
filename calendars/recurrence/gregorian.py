"""What the BY-parts of a rule select, as sets of days that repeat with the 400 Gregorian years."""

from collections.abc import Callable, Iterable
from functools import cache, cached_property, lru_cache, reduce
from itertools import accumulate, pairwise
from math import gcd
from operator import or_
from typing import NamedTuple

from calendars.recurrence.days import WHOLE_YEAR, Cycle, Days, mask_of_runs, ones, positions, smear
from calendars.time import CYCLE_DAYS, CYCLE_YEARS, Day, date_of, first_day_of


class _Year(NamedTuple):
    """There are only 14 kinds of year."""

    length: int
    # Only compared: `year_kinds` must tell apart years whose dates fall on other weekdays.
    first_weekday: int

    @property
    def months(self) -> list[range]:
        return _MONTHS[self.length]


def _months(year_length: int) -> list[range]:
    lengths = (31, year_length - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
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
    years, near, kinds = _years(), 2 + reach // 350, dict[tuple[_Year, ...], int]()
    rows = (tuple(years[(own + n) % CYCLE_YEARS] for n in range(-near, near + 1)) for own in range(CYCLE_YEARS))
    return [(kinds.setdefault(row, len(kinds)), row[near].length) for row in rows]


def _each_year(select: Callable[[_Year], Iterable[range]]) -> int:
    """`select` gives runs of a year's days."""
    runs = {year: list(select(year)) for year in set(_years())}
    starts = accumulate((year.length for year in _years()), initial=0)
    years = zip(_years(), starts, strict=False)
    return mask_of_runs(
        ((start + run.start, start + run.stop) for year, start in years for run in runs[year]), CYCLE_DAYS
    )


def pick(items: "list[int] | range", ordinals: Iterable[int]) -> list[int]:
    """1 is the first item and -1 the last. Ordinals that are out of range pick nothing."""
    return [items[n - 1 if n > 0 else n] for n in ordinals if abs(n) <= len(items)]


@lru_cache(maxsize=256)
def in_months(months: tuple[int, ...]) -> int:
    """BYMONTH, as a mask of the 400 years from day 0. So are the functions below."""
    return _each_year(lambda year: (year.months[month - 1] for month in set(months)))


@lru_cache(maxsize=256)
def on_month_days(ordinals: tuple[int, ...]) -> int:
    """BYMONTHDAY."""
    return reduce(or_, (_nth_stretch(ordinal, 1, per_month=True) for ordinal in ordinals))


@lru_cache(maxsize=256)
def on_year_days(ordinals: tuple[int, ...]) -> int:
    """BYYEARDAY."""
    return reduce(or_, (_nth_stretch(ordinal, 1, per_month=False) for ordinal in ordinals))


@lru_cache(maxsize=256)
def on_weekdays(weekdays: tuple[tuple[int, int], ...], *, per_month: bool) -> int:
    """BYDAY, with ordinals that count within each month, or else each year."""
    days = 0
    for ordinal, weekday in weekdays:
        every = Cycle(1 << weekday, 7).mask(0, CYCLE_DAYS)
        days |= every & _nth_stretch(ordinal, 7, per_month) if ordinal else every
    return days


def _nth_stretch(ordinal: int, length: int, per_month: bool) -> int:
    """The first, second or, with -1, last `length` days of each month or year."""
    end = ordinal * length
    return _first_days(end, per_month) ^ _first_days(end - length if end > 0 else end + length, per_month)


@lru_cache(maxsize=128)
def _first_days(count: int, per_month: bool) -> int:
    """That many at the start of each month or year, or at its end if `count` is negative."""
    if count == 0:
        return 0
    if count == 1:
        return _each_year(lambda year: (month[:1] for month in year.months[: 12 if per_month else 1]))
    starts = _first_days(1, per_month)
    if count < 0:
        return smear((starts | 1 << CYCLE_DAYS) >> 1, -count - 1)
    return smear(starts << count - 1, count - 1) & ones(CYCLE_DAYS)


@lru_cache(maxsize=256)
def in_weeks(ordinals: tuple[int, ...], week_start: int) -> int:
    """BYWEEKNO."""
    starts = [_period_start(year, 12, week_start) for year in range(CYCLE_YEARS + 1)]
    weeks = {week for start, end in pairwise(starts) for week in pick(range(start, end, 7), ordinals)}
    return _wrap(day for week in weeks for day in range(week, week + 7))


def nth_of_each(pattern: int, ordinals: tuple[int, ...], periods: Iterable[Day]) -> int:
    """BYSETPOS: keep some of the pattern's days in each period. `periods` are the borders, over 400 years."""
    borders = list(periods)
    digits = format(Cycle(pattern, CYCLE_DAYS).mask(borders[0], CYCLE_DAYS), f"0{CYCLE_DAYS}b")[::-1]

    @cache
    def keep(period: str) -> str:
        kept = sum({1 << day for day in pick(list(positions(int(period[::-1], 2))), ordinals)})
        return format(kept, f"0{len(period)}b")[::-1]

    kept = "".join(keep(digits[start - borders[0] : end - borders[0]]) for start, end in pairwise(borders))
    return Cycle(int(kept[::-1], 2), CYCLE_DAYS, borders[0]).mask(0, CYCLE_DAYS)


def period_borders(months: int, week_start: int | None) -> list[Day]:
    """The first day of each month or year of the 400, and the day after them."""
    return [_period_start(index, months, week_start) for index in range(CYCLE_YEARS * 12 // months + 1)]


def _wrap(days: Iterable[Day]) -> int:
    digits = bytearray(b"0" * CYCLE_DAYS)
    for day in days:
        digits[day % CYCLE_DAYS] = ord("1")
    return int(digits[::-1], 2)


def _period_start(index: int, months: int, week_start: int | None) -> Day:
    """The first day of a month or year. With `week_start`, years begin with their week 1."""
    year, month = divmod(index * months, 12)
    day = first_day_of(year + 1)
    if week_start is not None:
        return day + 3 - (day + 3 - week_start) % 7
    return day + _years()[year % CYCLE_YEARS].months[month].start


def period_index(day: Day, months: int, week_start: int | None) -> int:
    """The number of the month or year that holds `day`, from 0."""
    laps, rest = divmod(day, CYCLE_DAYS)
    if week_start is not None:
        # A week belongs to the year of its fourth day.
        laps, rest = divmod(day - (day - week_start) % 7 + 3, CYCLE_DAYS)
    value = date_of(rest)
    return ((laps * CYCLE_YEARS + value.year - 1) * 12 + value.month - 1) // months


class DatesOfYear(Cycle):
    """Days that BY-parts select. They depend only on the kind of their year and of its neighbours."""

    def __init__(self, pattern: int) -> None:
        super().__init__(pattern, CYCLE_DAYS)

    def mask(self, first: Day, count: int) -> int:
        # Shifting 400 years to get at a few days takes as long as all of them.
        start = first % CYCLE_DAYS
        if count > 64 or start + count > CYCLE_DAYS:
            return super().mask(first, count)
        return int.from_bytes(self._bytes[start // 8 : start // 8 + 9], "little") >> start % 8 & ones(count)

    @cached_property
    def _bytes(self) -> bytes:
        return self.pattern.to_bytes(-(-CYCLE_DAYS // 8), "little")

    def season_from(self, first: Day) -> int:
        return self._season

    @cached_property
    def _season(self) -> int:
        # Any 28 years within a century hold every kind.
        early = self.pattern & ones(first_day_of(30))
        return reduce(or_, (early >> first_day_of(year) & ones(_years()[year - 1].length) for year in range(2, 30)))


dates_of_year = lru_cache(maxsize=1024)(DatesOfYear)


class EveryNth(Days):
    """All days of every `interval`-th month or year."""

    def __init__(self, months: int, week_start: int | None, interval: int, phase: int) -> None:
        self.unit = months, week_start
        self.interval, self.phase = interval, phase
        self.period = CYCLE_DAYS * interval // gcd(interval, CYCLE_YEARS * 12 // months)

    def mask(self, first: Day, count: int) -> int:
        index = period_index(first, *self.unit)
        index += (self.phase - index) % self.interval
        runs = []
        while (start := _period_start(index, *self.unit) - first) < count:
            runs.append((max(start, 0), min(_period_start(index + 1, *self.unit) - first, count)))
            index += self.interval
        return mask_of_runs(runs, count)


every_nth = lru_cache(maxsize=1024)(EveryNth)


def season_after(season: int, first: int, last: int) -> int:
    """The days of the year that can come from `first` to `last` days after one of `season`, in years of any length."""
    if season == WHOLE_YEAR or max(-first, last, last - first) >= 365:
        return WHOLE_YEAR
    # Bit 366 is New Year's Day. What falls into the year before or after lies 365 or 366 days away.
    later = smear(season << 366 + last, last - first)
    return reduce(or_, (later >> 366 + year for year in (-366, -365, 0, 365, 366))) & WHOLE_YEAR


@lru_cache(maxsize=4096)
def season_of(day: Day) -> int:
    """The mask of its day of the year."""
    day %= CYCLE_DAYS
    return 1 << day - first_day_of(date_of(day).year)
