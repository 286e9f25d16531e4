"""Sorts the days of a range into classes on which some sequences do the same, so that work is done once a class.

However many years a range has, a few sequences make only a few kinds of day. With Monday on the left:

    A, on weekdays           1111100
    B, Friday and Saturday   0000110
    classes                  0000100 A and B    1111000 A alone    0000010 B alone
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import TypeVar

from calendars.limits import Budget
from calendars.recurrence import Cycle, Progression, ones
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.time import DAY, Day

T = TypeVar("T")

# Work on a mask costs one more step of the budget for each so many days.
_DAYS_PER_STEP = 10_000


def daily_starts(sequence: OccurrenceSequence, first: Day, count: int, budget: Budget) -> Iterator[tuple[int, range]]:
    """All starts of the sequence on the `count` days from `first`, as masks of days with their times of day."""
    # A daily window in UTC can reach past midnight, so bit 0 of these masks is the day before `first`.
    day_before = first - 1
    days = sequence.mask(day_before, count + 1)
    if sequence.once_a_day or not days:
        if days >> 1:
            yield days >> 1, range(sequence.opens, sequence.closes)
        return
    period = sequence.step_period
    for starts in _starts_of_each_turn(sequence, day_before, count + 1):
        if not starts:
            continue
        budget.spend(1 + count // _DAYS_PER_STEP)
        day = (starts[0] - sequence.opens) // DAY
        days_of_turn = days
        if period > 1:
            days_of_turn &= Cycle(1, period, day).mask(day_before, count + 1)
        times = range(starts.start - day * DAY, starts.stop - day * DAY, starts.step)
        midnight = bisect_left(times, DAY)
        same_day, next_day = times[:midnight], times[midnight:]
        if same_day and days_of_turn >> 1:
            yield days_of_turn >> 1, same_day
        if next_day and days_of_turn:
            yield days_of_turn & ones(count), range(next_day.start - DAY, times.stop - DAY, times.step)


def _starts_of_each_turn(sequence: OccurrenceSequence, first: Day, count: int) -> Iterable[range]:
    """The steps in each day's window, until their times of day come round again. Its sets of days play no part."""
    period = sequence.step_period
    if period == 1:
        return [sequence.starts_on(first)]
    on_every_day = Progression(sequence.origin, sequence.step, sequence.opens, sequence.closes, ())
    low = first * DAY + sequence.opens
    return on_every_day.start_ranges(low, low + min(period, count) * DAY)


def split_days(rows: Iterable[tuple[int, T]], budget: Budget) -> list[tuple[int, list[T]]]:
    """From masks of days that may overlap to masks that do not, each with the values of all that hold its days."""
    classes: list[tuple[int, list[T]]] = []
    for days, value in rows:
        budget.spend(len(classes) * (1 + days.bit_length() // _DAYS_PER_STEP))
        for index in range(len(classes)):
            class_days, values = classes[index]
            shared = class_days & days
            if not shared:
                continue
            classes[index] = shared, [*values, value]
            if shared != class_days:
                classes.append((class_days ^ shared, values))
            days ^= shared
        if days:
            classes.append((days, [value]))
    return classes


def cut_at_midnights(start: int, end: int) -> Iterator[tuple[range, int, int]]:
    """Cuts a span that starts within a day into pieces: (which days after that one, from, up to what time of day)."""
    days, rest = divmod(end, DAY)
    yield range(1), start, min(end, DAY)
    if days > 1:
        yield range(1, days), 0, DAY
    if days and rest:
        yield range(days, days + 1), 0, rest
