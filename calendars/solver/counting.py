"""Counts the overlaps of a pair that is known to conflict, without listing them.

Overlaps that begin together count as one. On days of one class a series starts and is in progress at the
same times of day, which are the bits of an integer too. So a count is a few products of bit counts.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, reduce
from math import lcm
from operator import or_
from typing import NamedTuple, TypeAlias

from calendars.limits import Budget, WorkLimitError
from calendars.model import Recurrence
from calendars.recurrence import Cycle, Freq, between, ones, smear
from calendars.sequences import (
    OccurrenceSequence,
    bare_sequences,
    coincidences_per_cycle,
    cut_at_midnights,
    daily_starts,
    split_days,
)
from calendars.solver.groups import ComparedSeries
from calendars.solver.overlap import Overlap
from calendars.time import DAY, Day, Instant

_MOST_STEPS = 20_000
_MOST_PRODUCTS = 5_000

# Days; the ticks of those days at which an occurrence starts; those in which one is in progress after its start.
_DayClass: TypeAlias = tuple[int, int, int]


class Tally(NamedTuple):
    """How many overlaps there are, and when the last of them begins."""

    overlaps: int
    last: Instant


def tally(firsts: list[Overlap], since: Instant, until: Instant) -> Tally | None:
    """Of the pair with those first overlaps, in all its groups. None if its days fall into too many classes."""
    first_day = since // DAY
    count = (until - 1) // DAY + 1 - first_day
    tick = min(min(first.a.tick, first.b.tick) for first in firsts)
    begins: list[tuple[int, int]] = []
    try:
        for first in firsts:
            begins += _begins(first.a, first.b, first_day, count, tick)
        if firsts[1:]:
            begins = [(days, reduce(or_, ticks)) for days, ticks in split_days(begins, Budget(_MOST_STEPS))]
    except WorkLimitError:
        return None
    # One that is under way when the check begins counts from there.
    total, last = int(firsts[0].start == since), since
    for days, ticks in begins:
        total += days.bit_count() * ticks.bit_count()
        if days & 1:
            total -= (ticks & ones(since % DAY // tick + 1)).bit_count()
        if days >> count - 1:
            total -= (ticks >> (until - 1) % DAY // tick + 1).bit_count()
        last = max(last, (first_day + days.bit_length() - 1) * DAY + (ticks.bit_length() - 1) * tick)
    return Tally(total, min(last, until))


def _begins(a: ComparedSeries, b: ComparedSeries, first: Day, count: int, tick: int) -> list[tuple[int, int]]:
    """Days, with the ticks at which an overlap begins on them. No day is there twice."""
    xs, ys = _day_classes(a, first, count, tick), _day_classes(b, first, count, tick)
    if xs is None or ys is None or len(xs) * len(ys) > _MOST_PRODUCTS:
        raise WorkLimitError
    if a.series is b.series:
        # An edit can put an occurrence on the very start of another, which these bits cannot show.
        if a is not b or any(sequence.part.edited for sequence in a.sequences):
            raise WorkLimitError
        return [(days, starts & held) for days, starts, held in xs if starts & held]
    return [
        (days, ticks)
        for a_days, a_starts, a_held in xs
        for b_days, b_starts, b_held in ys
        if (ticks := a_starts & (b_starts | b_held) | b_starts & a_held) and (days := a_days & b_days)
    ]


@lru_cache(maxsize=4096)
def _day_classes(compared: ComparedSeries, first: Day, count: int, tick: int) -> list[_DayClass] | None:
    budget = Budget(_MOST_STEPS * (1 + count // 10_000))
    days_by_ticks: defaultdict[tuple[int, int], int] = defaultdict(int)
    try:
        for sequence in compared.sequences:
            for days, starts, held in _rows(sequence, first, count, tick, budget):
                days_by_ticks[starts, held] |= days & ones(count)
        classes = split_days(((days, ticks) for ticks, days in days_by_ticks.items()), budget)
    except WorkLimitError:
        return None
    return [(days, reduce(or_, [s for s, _ in ticks]), reduce(or_, [h for _, h in ticks])) for days, ticks in classes]


def _rows(sequence: OccurrenceSequence, first: Day, count: int, tick: int, budget: Budget) -> Iterator[_DayClass]:
    back, length = sequence.length // DAY + 1, sequence.length
    for days, times in daily_starts(sequence, first - back, count + back, budget):
        starts = Cycle(1, times.step // tick if times[1:] else DAY).mask(0, (times[-1] - times[0]) // tick + 1)
        starts <<= times[0] // tick
        if times[1:] and length < times.step:
            held = starts * ((1 << length // tick) - 2)
            yield days >> back, starts, held & ones(DAY // tick)
            yield days >> back - 1, 0, held >> DAY // tick
            continue
        for lags, opens, closes in cut_at_midnights(times[0], times[-1] + length):
            own = 0 if lags[0] else starts
            held = between(opens // tick + (not lags[0]), closes // tick, DAY // tick)
            yield smear(days, len(lags) - 1) >> back - lags[-1], own, held


def overlaps_per_cycle(a: Recurrence, b: Recurrence, gap: int, b_ahead: int) -> tuple[int, int] | None:
    """(overlaps, cycle in seconds) of two rules whose clocks stay `b_ahead` apart, if both have short periods."""
    if a.exrules or b.exrules or a.rule.freq > Freq.WEEKLY or b.rule.freq > Freq.WEEKLY:
        return None
    xs = bare_sequences(a.rule, a.start, a.shift, a.length.nominal + gap)
    ys = bare_sequences(b.rule, b.start, b.shift - b_ahead, b.length.nominal + gap)
    if not xs or not ys:
        return None
    count = sum(coincidences_per_cycle(x, y) for x in xs for y in ys)
    return (count - len(xs)) // 2 if a is b else count, lcm(xs[0].step, ys[0].step)
