"""Counts the overlaps of a pair that is known to conflict, without listing them.

An overlap begins wherever one series starts while the other is running. Overlaps that begin together count as one.
A day is cut into ticks, which are minutes unless a series needs seconds. When a series starts, and when it runs, are
then a few blocks, each a mask of days with a mask of ticks. What two blocks share is a block too, and its size is a
product. Over four weeks, with a Poll that takes a minute:

                                            days        ticks
    Poll, every 15 minutes, starting        all 28      00:00, 00:15, ...
    Backup, Sundays 02:10-02:40, running    4 Sundays   02:10 to 02:39
    shared                                  4           2 (02:15, 02:30)     4 x 2 = 8 overlaps

`tally` counts so, within a range of time. `overlaps_per_cycle` instead asks the gcd partition for the rate of two
bare rules, which a reason quotes only if the tally bears it out.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from math import lcm
from operator import or_
from typing import NamedTuple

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
from calendars.time import DAY, Instant

_MOST_STEPS = 20_000
_MOST_PRODUCTS = 5_000


class Tally(NamedTuple):
    """How many overlaps there are, and when the last of them begins.

    If more begin after the range has ended but on its last day, `last` is the end of the range instead.
    """

    overlaps: int
    last: Instant


class Rate(NamedTuple):
    """So many overlaps in every `cycle` seconds."""

    overlaps: int
    cycle: int


@dataclass(slots=True)
class _Block:
    """Each of those ticks on each of those days. Both are masks."""

    days: int
    ticks: int


@dataclass(slots=True)
class _DayPattern:
    """On each of those days, the ticks at which an occurrence starts, and those in which one runs past its first."""

    days: int
    start_ticks: int
    held_ticks: int


@dataclass(slots=True)
class _Timetable:
    """When a series does what. Within one list, no two blocks share a tick."""

    starting: list[_Block] = field(default_factory=list)
    running: list[_Block] = field(default_factory=list)
    running_without_start: list[_Block] = field(default_factory=list)
    starting_inside_own: list[_Block] = field(default_factory=list)

    def add(self, ticks: int, start_days: int, held_days: int) -> None:
        """At those ticks, an occurrence starts on `start_days`, and one that began earlier runs on `held_days`."""
        both = start_days & held_days
        only_held = held_days ^ both if both else held_days
        self.running.append(_Block(_union(start_days, held_days), ticks))
        if start_days:
            self.starting.append(_Block(start_days, ticks))
        if only_held:
            self.running_without_start.append(_Block(only_held, ticks))
        if both:
            self.starting_inside_own.append(_Block(both, ticks))


def tally(firsts: list[Overlap], since: Instant, until: Instant) -> Tally | None:
    """Counts a pair's overlaps from `since` up to `until`, or returns None if that would be too much work.

    `firsts` has the pair's first overlap in each of its groups, the earliest first.
    """
    first = firsts[0]
    days = range(since // DAY, (until - 1) // DAY + 1)
    tick = min(first.a.tick, first.b.tick)
    for other in firsts[1:]:
        tick = min(tick, other.a.tick, other.b.tick)
    try:
        beginnings = _beginnings_in_all_groups(firsts, days, tick)
    except WorkLimitError:
        return None
    # Counting bits is slow, and there are none to count before the first overlap.
    clear_days = first.start // DAY - days.start
    total = sum(block.ticks.bit_count() * (block.days >> clear_days).bit_count() for block in beginnings)
    # The first and the last day lie only partly within the range.
    if clear_days == 0:
        up_to_since = ones(since % DAY // tick + 1)
        total -= _count_on_day(beginnings, 0, up_to_since)
    from_until = ~ones((until - 1) % DAY // tick + 1)
    total -= _count_on_day(beginnings, len(days) - 1, from_until)
    # An overlap that is in progress at `since` counts once, from there.
    if first.start == since:
        total += 1
    last = max(since, _last_beginning(beginnings, days, tick))
    return Tally(total, min(last, until))


def _count_on_day(blocks: list[_Block], day_number: int, ticks: int) -> int:
    """How many of those ticks the blocks have on one day. The first day is number 0."""
    return sum((block.ticks & ticks).bit_count() for block in blocks if (block.days >> day_number) & 1)


def _last_beginning(blocks: list[_Block], days: range, tick: int) -> Instant:
    """The latest tick of the latest day in any of the blocks, or 0 if there are none."""
    last = 0
    for block in blocks:
        last_day = days.start + block.days.bit_length() - 1
        last_tick = block.ticks.bit_length() - 1
        last = max(last, last_day * DAY + last_tick * tick)
    return last


def _beginnings_in_all_groups(firsts: list[Overlap], days: range, tick: int) -> list[_Block]:
    """As `_beginnings`. An overlap that is in several groups, such as in two rooms, is there once."""
    if len(firsts) == 1:
        return _beginnings(firsts[0].a, firsts[0].b, days, tick)
    blocks = (block for first in firsts for block in _beginnings(first.a, first.b, days, tick))
    classes = split_days(((block.days, block.ticks) for block in blocks), Budget(_MOST_STEPS))
    return [_Block(class_days, reduce(or_, tick_masks)) for class_days, tick_masks in classes]


def _beginnings(a: ComparedSeries, b: ComparedSeries, days: range, tick: int) -> list[_Block]:
    """The days and ticks at which an overlap of the two begins. No tick of a day is there twice."""
    of_a = _timetable(a, days, tick)
    of_b = _timetable(b, days, tick)
    if of_a is None or of_b is None or len(of_a.running) * len(of_b.running) > _MOST_PRODUCTS:
        raise WorkLimitError
    if a.series is b.series:
        # An edit can put an occurrence on the very start of another, which these bits cannot show.
        # The caller then lists a few overlaps instead, as it does when counting is too much work.
        if a is not b or any(sequence.part.edited for sequence in a.sequences):
            raise WorkLimitError
        return of_a.starting_inside_own
    # Where both start together, only the first of these two has it.
    return _shared(of_a.starting, of_b.running) + _shared(of_b.starting, of_a.running_without_start)


def _shared(starting: list[_Block], running: list[_Block]) -> list[_Block]:
    shared = []
    for starter in starting:
        for holder in running:
            if starter.ticks & holder.ticks:
                days = starter.days & holder.days
                if days:
                    shared.append(_Block(days, starter.ticks & holder.ticks))
    return shared


@lru_cache(maxsize=2048)
def _timetable(compared: ComparedSeries, days: range, tick: int) -> _Timetable | None:
    """The timetable of a series on those days, or None if it is too much work. The cache keeps that answer too."""
    budget = Budget(_MOST_STEPS * (1 + len(days) // 10_000))
    start_days_by_ticks: defaultdict[int, int] = defaultdict(int)
    held_days_by_ticks: defaultdict[int, int] = defaultdict(int)
    try:
        for sequence in compared.sequences:
            for pattern in _day_patterns(sequence, days, tick, budget):
                starts, held = pattern.start_ticks, pattern.held_ticks
                start_days_by_ticks[starts] = _union(start_days_by_ticks[starts], pattern.days)
                held_days_by_ticks[held] = _union(held_days_by_ticks[held], pattern.days)
        # `split_days` serves for any masks. Here it sorts the ticks into classes that have the same days.
        # Each row is some ticks, with (the days on which it starts at them, the days on which it holds them).
        rows = [(ticks, (start_days, 0)) for ticks, start_days in start_days_by_ticks.items()]
        rows += [(ticks, (0, held_days)) for ticks, held_days in held_days_by_ticks.items()]
        classes = split_days(rows, budget)
    except WorkLimitError:
        return None
    timetable = _Timetable()
    for ticks, day_masks in classes:
        all_start_days = all_held_days = 0
        for start_days, held_days in day_masks:
            all_start_days = _union(all_start_days, start_days)
            all_held_days = _union(all_held_days, held_days)
        if all_start_days or all_held_days:
            timetable.add(ticks, all_start_days, all_held_days)
    return timetable


def _union(a: int, b: int) -> int:
    """`a | b`, without a copy where one is empty: a mask of 400 years takes 20 kB."""
    if not a:
        return b
    if not b:
        return a
    return a | b


def _day_patterns(sequence: OccurrenceSequence, days: range, tick: int, budget: Budget) -> Iterator[_DayPattern]:
    """All that the sequence does on those days. An occurrence that passes midnight has a pattern for each side.

    Masks of start days begin `margin` days early, and a shift turns them into masks of `days`. With a margin of 2:

        bit of `start_days`      0   1   2   3
        starts on day           -2  -1   0   1
        shifted by margin                0   1    the days of the starts
        shifted by margin - 1        0   1   2    the days after those
    """
    ticks_a_day = DAY // tick
    # An occurrence that starts so many days before the first can still reach it.
    margin = sequence.length // DAY + 1
    for start_days, times in daily_starts(sequence, days.start - margin, len(days) + margin, budget):
        start_ticks = _ticks_of(times, tick)
        has_pauses = len(times) > 1 and sequence.length < times.step
        if has_pauses:
            after_first_tick = ones(sequence.length // tick) & ~1
            # The product puts those bits at each start.
            held_ticks = start_ticks * after_first_tick
            yield _DayPattern(start_days >> margin, start_ticks, held_ticks & ones(ticks_a_day))
            next_days = (start_days >> (margin - 1)) & ones(len(days))
            yield _DayPattern(next_days, 0, held_ticks >> ticks_a_day)
            continue
        for lags, opens, closes in cut_at_midnights(times[0], times[-1] + sequence.length):
            if lags[0] == 0:
                held_ticks = between(opens // tick + 1, closes // tick, ticks_a_day)
                yield _DayPattern(start_days >> margin, start_ticks, held_ticks)
            else:
                later_days = (smear(start_days, len(lags) - 1) >> (margin - lags[-1])) & ones(len(days))
                yield _DayPattern(later_days, 0, between(opens // tick, closes // tick, ticks_a_day))


def _ticks_of(times: range, tick: int) -> int:
    """Evenly spaced times of day, as a mask."""
    first_tick = times[0] // tick
    if len(times) == 1:
        return 1 << first_tick
    tick_count = (times[-1] - times[0]) // tick + 1
    return Cycle(1, times.step // tick).mask(0, tick_count) << first_tick


def overlaps_per_cycle(a: Recurrence, b: Recurrence, gap: int, b_ahead: int) -> Rate | None:
    """How often two rules overlap, exceptions aside, if the clock of `b` stays `b_ahead` seconds ahead of that of `a`.

    None if either has a period too long to list its starts.
    """
    # `shift` and `wait` move the starts, `nominal` is the length with days of 24 hours, and a gap lengthens it.
    a_sequences = bare_sequences(a.rule, a.start, a.shift + a.wait, a.length.nominal + gap)
    b_sequences = bare_sequences(b.rule, b.start, b.shift + b.wait, b.length.nominal + gap)
    if not a_sequences or not b_sequences:
        return None
    count = sum(coincidences_per_cycle(of_a, of_b, -b_ahead) for of_a in a_sequences for of_b in b_sequences)
    if a is b:
        # Each occurrence has met itself, and each real overlap was counted from both its sides.
        count = (count - len(a_sequences)) // 2
    return Rate(count, lcm(a_sequences[0].step, b_sequences[0].step))
