"""Counts the overlaps of a pair that is known to conflict, without listing them.

Overlaps that begin together count as one. Times of day are the bits of an integer too. At those of one class a
series starts, and is in progress, on the same days. So a count is a few products of bit counts.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache, reduce
from math import lcm
from operator import or_
from typing import NamedTuple, TypeAlias

from calendars.limits import Budget, WorkLimitError
from calendars.model import Recurrence
from calendars.recurrence import Cycle, between, ones, smear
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
# Days, and ticks of each of them.
_Block: TypeAlias = tuple[int, int]


class _Timetable(NamedTuple):
    """When an occurrence starts, is in progress, is in progress while none starts, and starts during another."""

    starting: list[_Block]
    on: list[_Block]
    going_on: list[_Block]
    twice: list[_Block]


class Tally(NamedTuple):
    """How many overlaps there are, and when the last of them begins."""

    overlaps: int
    last: Instant


def tally(firsts: list[Overlap], since: Instant, until: Instant) -> Tally | None:
    """Of the pair with those first overlaps, in all its groups. None if its days fall into too many classes."""
    first, first_day = firsts[0], since // DAY
    count = (until - 1) // DAY + 1 - first_day
    try:
        if len(firsts) == 1:
            tick = first.a.tick if first.a.tick < first.b.tick else first.b.tick
            begins = _begins(first.a, first.b, first_day, count, tick)
        else:
            tick = min(min(each.a.tick, each.b.tick) for each in firsts)
            rows = (row for each in firsts for row in _begins(each.a, each.b, first_day, count, tick))
            begins = [(days, reduce(or_, ticks)) for days, ticks in split_days(rows, Budget(_MOST_STEPS))]
    except WorkLimitError:
        return None
    # One that is under way when the check begins counts from there.
    total, last = int(first.start == since), since
    # Counting bits is slow, and there are none to count before the first overlap.
    clear_days = first.start // DAY - first_day
    for days, ticks in begins:
        total += ticks.bit_count() * (days >> clear_days).bit_count()
        last_day = days.bit_length() - 1
        if not clear_days and days & 1:
            total -= (ticks & ones(since % DAY // tick + 1)).bit_count()
        if last_day == count - 1:
            total -= (ticks >> (until - 1) % DAY // tick + 1).bit_count()
        if (latest := (first_day + last_day) * DAY + (ticks.bit_length() - 1) * tick) > last:
            last = latest
    return Tally(total, last if last < until else until)


def _begins(a: ComparedSeries, b: ComparedSeries, first: Day, count: int, tick: int) -> list[_Block]:
    """The days and ticks at which an overlap begins. No tick of a day is there twice."""
    x, y = _timetable(a, first, count, tick), _timetable(b, first, count, tick)
    if x is None or y is None or len(x.on) * len(y.on) > _MOST_PRODUCTS:
        raise WorkLimitError
    if a.series is b.series:
        # An edit can put an occurrence on the very start of another, which these bits cannot show.
        if a is not b or any(sequence.part.edited for sequence in a.sequences):
            raise WorkLimitError
        return x.twice
    blocks = []
    for starting, holding in (x.starting, y.on), (y.starting, x.going_on):
        for start_days, start_ticks in starting:
            for held_days, held_ticks in holding:
                if start_ticks & held_ticks and (days := start_days & held_days):
                    blocks.append((days, start_ticks & held_ticks))
    return blocks


@lru_cache(maxsize=2048)
def _timetable(compared: ComparedSeries, first: Day, count: int, tick: int) -> _Timetable | None:
    budget = Budget(_MOST_STEPS * (1 + count // 10_000))
    starting: defaultdict[int, int] = defaultdict(int)
    holding: defaultdict[int, int] = defaultdict(int)
    try:
        for sequence in compared.sequences:
            for days, starts, held in _rows(sequence, first, count, tick, budget):
                starting[starts], holding[held] = _either(starting[starts], days), _either(holding[held], days)
        rows = [(ticks, (days, 0)) for ticks, days in starting.items()]
        classes = split_days(rows + [(ticks, (0, days)) for ticks, days in holding.items()], budget)
    except WorkLimitError:
        return None
    table = _Timetable([], [], [], [])
    for ticks, all_days in classes:
        start_days = held_days = 0
        for each_starting, each_held in all_days:
            start_days, held_days = _either(start_days, each_starting), _either(held_days, each_held)
        both = start_days & held_days
        kinds = start_days, _either(start_days, held_days), held_days ^ both if both else held_days, both
        for blocks, days in zip(table, kinds, strict=True):
            if days:
                blocks.append((days, ticks))
    return table


def _either(a: int, b: int) -> int:
    """`a | b`, without a copy where one is empty: 400 years take 20 kB."""
    return a | b if a and b else a or b


def _rows(sequence: OccurrenceSequence, first: Day, count: int, tick: int, budget: Budget) -> Iterator[_DayClass]:
    back, length = sequence.length // DAY + 1, sequence.length
    for days, times in daily_starts(sequence, first - back, count + back, budget):
        is_one = len(times) == 1
        starts = 1 if is_one else Cycle(1, times.step // tick).mask(0, (times[-1] - times[0]) // tick + 1)
        starts <<= times[0] // tick
        if not is_one and length < times.step:
            held = starts * ((1 << length // tick) - 2)
            yield days >> back, starts, held & ones(DAY // tick)
            yield days >> back - 1 & ones(count), 0, held >> DAY // tick
            continue
        for lags, opens, closes in cut_at_midnights(times[0], times[-1] + length):
            own = 0 if lags[0] else starts
            held = between(opens // tick + (not lags[0]), closes // tick, DAY // tick)
            later = smear(days, len(lags) - 1) >> back - lags[-1]
            yield later & ones(count) if lags[0] else later, own, held


def overlaps_per_cycle(a: Recurrence, b: Recurrence, gap: int, b_ahead: int) -> tuple[int, int] | None:
    """(overlaps, cycle in seconds) of two rules whose clocks stay `b_ahead` apart, if both have short periods.

    Exceptions do not count.
    """
    xs = bare_sequences(a.rule, a.start, a.shift + a.wait, a.length.nominal + gap)
    ys = bare_sequences(b.rule, b.start, b.shift + b.wait, b.length.nominal + gap)
    if not xs or not ys:
        return None
    count = sum(coincidences_per_cycle(x, y, -b_ahead) for x in xs for y in ys)
    return (count - len(xs)) // 2 if a is b else count, lcm(xs[0].step, ys[0].step)
