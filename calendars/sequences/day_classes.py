"""Sorts the days of a range into classes on which some sequences do the same, so that work is done once a class."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import TypeVar

from calendars.limits import Budget
from calendars.recurrence import Cycle, Progression, ones
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.time import DAY, Day

T = TypeVar("T")


def daily_starts(sequence: OccurrenceSequence, first: Day, count: int, budget: Budget) -> Iterator[tuple[int, range]]:
    """All its starts on the `count` days from `first`, as masks of days with the times of day that they have."""
    days = sequence.mask(first - 1, count + 1)
    period = sequence.step_period
    if sequence.once_a_day or not days:
        if days > 1:
            yield days >> 1, range(sequence.opens, sequence.closes)
        return
    if period == 1:
        turns: Iterable[range] = [sequence.starts_on(first - 1)]
    else:
        steps = Progression(sequence.origin, sequence.step, sequence.opens, sequence.closes, ())
        low = (first - 1) * DAY + sequence.opens
        turns = steps.start_ranges(low, low + min(period, count + 1) * DAY)
    for starts in filter(None, turns):
        budget.spend(1 + count // 10_000)
        day = (starts[0] - sequence.opens) // DAY
        own = days if period == 1 else days & Cycle(1, period, day).mask(first - 1, count + 1)
        times = range(starts.start - day * DAY, starts.stop - day * DAY, starts.step)
        # A window in UTC can reach past midnight.
        today = bisect_left(times, DAY)
        if today and own > 1:
            yield own >> 1, times[:today]
        if times[today:] and own:
            yield own & ones(count), range(times[today] - DAY, times.stop - DAY, times.step)


def split_days(rows: Iterable[tuple[int, T]], budget: Budget) -> list[tuple[int, list[T]]]:
    """From masks of days that may overlap to masks that do not, each with the values of all that hold its days."""
    classes: list[tuple[int, list[T]]] = []
    for days, value in rows:
        budget.spend(len(classes) * (1 + days.bit_length() // 10_000))
        for index in range(len(classes)):
            known, values = classes[index]
            if shared := known & days:
                classes[index] = shared, [*values, value]
                if shared != known:
                    classes.append((known ^ shared, values))
                days ^= shared
        if days:
            classes.append((days, [value]))
    return classes


def cut_at_midnights(start: int, end: int) -> Iterator[tuple[range, int, int]]:
    """A span that starts within a day, as (days after that one, from, up to what time of day)."""
    days, rest = divmod(end, DAY)
    yield range(1), start, min(end, DAY)
    if days > 1:
        yield range(1, days), 0, DAY
    if days and rest:
        yield range(days, days + 1), 0, rest
