"""What an expression of any dialect comes to: some days, the times on those days, and what a clock change does.

Debian's `30 2 1 * mon` runs on the first of the month and also on Mondays, so it has two rules for its days:

    days   FREQ=DAILY;BYDAY=MO and FREQ=DAILY;BYMONTHDAY=1
    times  hours (2,), minutes (30,), seconds (0,)
    clock  a skipped 02:30 runs when the gap ends, and a repeated one runs once
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from calendars.model import ClockPolicy, Details, Recurrence
from calendars.recurrence import Freq, RRule
from calendars.time import DAY, HOUR, MINUTE, Length, Wall, Zone, first_day_of

EITHER_DAY = "it names both a day of the month and a weekday, and so runs on either, not only where they agree"
BOTH_DAYS = "it names both a day of the month and a weekday, and runs only where they agree"

ALL_MONTHS = tuple(range(1, 13))
_MONTHS_OF_LENGTH = {31: (1, 3, 5, 7, 8, 10, 12), 30: (4, 6, 9, 11)}
_DAYS_AFTER_FEBRUARY = 306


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
        """One for each rule in `days`. A zone that the expression names overrules the one given."""
        if self.years == () or not (self.hours and self.minutes and self.seconds):
            return []
        first = last = None
        skipped = []
        if self.years:
            first = _start_of_year(self.years[0])
            last = _start_of_year(self.years[-1] + 1) - 1
            for year, next_year in pairwise(self.years):
                if next_year > year + 1:
                    skipped.append((_start_of_year(year + 1), _start_of_year(next_year)))
        recurrences = []
        for days in self.days:
            rule = days._replace(by_hour=self.hours, by_minute=self.minutes, by_second=self.seconds)
            recurrences.append(
                Recurrence(rule, 0, self.zone or zone, length, details, first, last, tuple(skipped), clock=self.clock)
            )
        return recurrences


def _start_of_year(year: int) -> Wall:
    return first_day_of(year) * DAY


def in_order(values: Collection[int]) -> tuple[int, ...]:
    """The values as a rule's BY-parts hold them."""
    return tuple(sorted(values))


def on_days(
    months: Collection[int], days: Collection[int] | None = None, weekdays: Collection[tuple[int, int]] | None = None
) -> tuple[RRule, ...]:
    """A rule for the days that match all three, or no rule if one of the three is empty.

    `weekdays` are (ordinal, weekday) as in BYDAY. None matches every day.
    """
    if any(allowed is not None and len(allowed) == 0 for allowed in (months, days, weekdays)):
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
    """Those weekdays as in BYDAY, without an ordinal. Monday is 0, and both -1 and 6 are Sunday."""
    return [(0, weekday) for weekday in sorted({weekday % 7 for weekday in weekdays})]


def by_length_of_month(
    months: Collection[int], days_of: Callable[[int], set[int]], weekdays: Sequence[tuple[int, int]] | None
) -> Iterator[RRule]:
    """As `on_days`, where the days depend on how many the month has."""
    for length, of_that_length in _MONTHS_OF_LENGTH.items():
        yield from on_days(set(months).intersection(of_that_length), days_of(length), weekdays)
    if 2 in months:
        always = days_of(28) & days_of(29)
        yield from on_days([2], always, weekdays)
        # Counted from the year's end, a date in February tells whether the year is a leap year.
        for length in 28, 29:
            for day in sorted(days_of(length) - always):
                for rule in on_days([2], [day], weekdays):
                    from_end_of_year = day - length - 1 - _DAYS_AFTER_FEBRUARY
                    yield rule._replace(freq=Freq.YEARLY, by_year_day=(from_end_of_year,))
