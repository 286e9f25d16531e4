"""What an expression of any dialect comes to: some days, times on those, and a way with clock changes."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from calendars.model import ClockPolicy, Details, Recurrence
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, HOUR, MINUTE, Length, Zone, first_day_of

EITHER_DAY = "it names both a day of the month and a weekday, and so runs on either, not only where they agree"
BOTH_DAYS = "it names both a day of the month and a weekday, and runs only where they agree"

ALL_MONTHS = tuple(range(1, 13))
_LENGTHS = {31: (1, 3, 5, 7, 8, 10, 12), 30: (4, 6, 9, 11)}
_MARCH_TO_DECEMBER = 306


class DateTest(NamedTuple):
    """A job's command tests the date, so its days hold only as long as that test sees the same date."""

    # How far the clock that the test reads can be ahead of the start, in seconds.
    offsets: frozenset[int]
    reads_time_of_day: bool
    # Whether a test may come after some of the job's work, and so as late as the end of the run.
    may_follow_work: bool = False


class Schedule(NamedTuple):
    """It runs on the days of any of `days`, at every combination of the times, or else `every` so many seconds."""

    text: str
    dialect: str
    clock: ClockPolicy
    days: tuple[RRule, ...] = ()
    hours: tuple[int, ...] = (0,)
    minutes: tuple[int, ...] = (0,)
    seconds: tuple[int, ...] = (0,)
    years: tuple[int, ...] | None = None
    every: int = 0
    # The zone that the expression names itself.
    zone: Zone | None = None
    # What its author may not expect, and what had to be guessed.
    surprises: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    # With one, `days` may be fewer than `text` says.
    date_test: DateTest | None = None
    # Whether a setting of its file has decided `clock`, whatever `text` says.
    has_set_clock: bool = False

    @property
    def times_of_day(self) -> list[int]:
        """Its starts in seconds from midnight, to the minute."""
        return [hour * HOUR + minute * MINUTE for hour in self.hours for minute in self.minutes]

    def recurrences(self, zone: Zone, length: Length, details: Details) -> list[Recurrence]:
        years = self.years
        if years == () or not (self.hours and self.minutes and self.seconds):
            return []
        first, last = (first_day_of(years[0]) * DAY, first_day_of(years[-1] + 1) * DAY - 1) if years else (None, None)
        skipped = tuple(
            (first_day_of(year + 1) * DAY, first_day_of(later) * DAY)
            for year, later in pairwise(years or ())
            if year + 1 < later
        )
        rules = (day._replace(by_hour=self.hours, by_minute=self.minutes, by_second=self.seconds) for day in self.days)
        return [
            Recurrence(rule, 0, self.zone or zone, length, details, first, last, skipped, clock=self.clock)
            for rule in rules
        ]


def in_order(values: Collection[int]) -> tuple[int, ...]:
    return tuple(sorted(values))


def on_days(
    months: Collection[int], days: Collection[int] | None = None, weekdays: Collection[tuple[int, int]] | None = None
) -> tuple[RRule, ...]:
    """The days that match all three. `weekdays` are as in BYDAY, and None is any."""
    if not months or not all(each is None or each for each in (days, weekdays)):
        return ()
    by_day = tuple(sorted(weekdays or ()))
    rule = RRule(
        Freq.MONTHLY if any(ordinal for ordinal, _ in by_day) else Freq.DAILY,
        by_day=() if by_day == tuple(each_week(range(7))) else by_day,
        by_month_day=() if days is None or set(days) >= set(range(1, 32)) else in_order(days),
        by_month=in_order(months) if len(months) < 12 else (),
    )
    return (rule,)


def each_week(weekdays: Collection[int]) -> list[tuple[int, int]]:
    """Monday is 0."""
    return [(0, weekday) for weekday in sorted({weekday % 7 for weekday in weekdays})]


def by_length_of_month(
    months: Collection[int], days_of: Callable[[int], set[int]], weekdays: Sequence[tuple[int, int]] | None
) -> Iterator[RRule]:
    """As `on_days`, where the days depend on how many the month has."""
    for length, of_that_length in _LENGTHS.items():
        yield from on_days(set(months).intersection(of_that_length), days_of(length), weekdays)
    if 2 in months:
        always = days_of(28) & days_of(29)
        yield from on_days([2], always, weekdays)
        # Counted from the year's end, a date in February tells whether the year is a leap year.
        for length in 28, 29:
            for day in sorted(days_of(length) - always):
                for rule in on_days([2], [day], weekdays):
                    yield rule._replace(freq=Freq.YEARLY, by_year_day=(day - length - 1 - _MARCH_TO_DECEMBER,))
