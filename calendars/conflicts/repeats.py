"""Says how often a conflict comes. Every figure rests on a count of its overlaps.

They are counted over 28 years, or over 400 if they are too few or too close together in those. The first that fits of
these is said:

    one series ends within the count                  "3 times in all, up to ..."
    the count bears out the rate of the two rules     "every 2 weeks"
    the overlaps are many and well spread             "about 3 times a year"
    the check ends within the count                   "twice in the range checked"

If none does, or counting is too much work, the first few overlaps are listed, and the words say only what those show.
"""

from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from calendars.limits import WorkLimitError
from calendars.solver import NEAR_DAYS, Bounds, Overlap, Rate, Tally, overlaps_from, overlaps_per_cycle, tally
from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, HOUR, MEAN_YEAR, MINUTE, WEEK, Instant, Scope, Zone
from calendars.words import day_words, period_words, plural, times_words

ONLY_ONCE = "only once"
ONCE_IN_RANGE = "once in the range checked"

# Fewer overlaps than this make no rate.
_ENOUGH_FOR_RATE = 4
_SAMPLE_SIZE = 5


class _Unit(NamedTuple):
    """A unit of a rough rate, as in "about twice a week"."""

    seconds: int
    words: str


_UNITS = (
    _Unit(MINUTE, "a minute"),
    _Unit(HOUR, "an hour"),
    _Unit(DAY, "a day"),
    _Unit(WEEK, "a week"),
    _Unit(MEAN_YEAR, "a year"),
)


def repeat_words(firsts: list[Overlap], scope: Scope, zone: Zone) -> str:
    """How often a pair overlaps, such as "every 2 weeks". `firsts` has its first in each group, the earliest first."""
    first = firsts[0]
    common = _common_time(firsts, scope.since)
    for day_count in NEAR_DAYS, CYCLE_DAYS:
        stop = min((scope.since // DAY + day_count) * DAY, scope.until)
        counted = tally(firsts, scope.since, stop) if first.start < stop else Tally(0, 0)
        if counted is None:
            break
        if common.end <= stop:
            return _in_all(counted.overlaps, counted.last, zone)
        counted_time = stop - common.start
        steady = _steady_rate(firsts, counted.overlaps, counted_time, scope)
        if steady:
            return steady + _until(common.end, zone)
        is_spread = day_count == CYCLE_DAYS or 2 * (counted.last - first.start) > counted_time
        if counted.overlaps >= _ENOUGH_FOR_RATE and is_spread:
            return _rough_rate(counted_time // counted.overlaps) + _until(common.end, zone)
        if stop == scope.until:
            if stop < END_OF_TIME:
                return _in_range(counted.overlaps)
            return _in_all(counted.overlaps, counted.last, zone)
    return _from_sample(firsts, scope, zone, is_whole=min(common.end, END_OF_TIME) <= scope.until)


def _common_time(firsts: list[Overlap], since: Instant) -> Bounds:
    """From when both series have begun until one has ended, in any of their groups."""
    starts = []
    ends = []
    for first in firsts:
        starts.append(max(first.a.bounds.start, first.b.bounds.start, since))
        ends.append(min(first.a.bounds.end, first.b.bounds.end))
    return Bounds(min(starts), max(ends))


def _steady_rate(firsts: list[Overlap], count: int, counted_time: int, scope: Scope) -> str | None:
    """The rate that the gcd partition gives for the two rules, if `count` overlaps in that time bear it out."""
    first = firsts[0]
    a, b = first.a.short_rule, first.b.short_rule
    if a is None or b is None or count <= 1:
        return None
    b_ahead = b.zone.offset_at(first.start) - a.zone.offset_at(first.start)
    rate = overlaps_per_cycle(a, b, scope.gap, b_ahead)
    if rate is None or rate.overlaps == 0:
        return None
    expected = rate.overlaps * counted_time / rate.cycle
    # The count can stop anywhere in a cycle, so it may always be off by one cycle's overlaps.
    error = abs(count - expected)
    if error > max(rate.overlaps, expected / 10):
        return None
    has_exceptions = any(overlap.a.has_exceptions or overlap.b.has_exceptions for overlap in firsts)
    is_exact = not has_exceptions and error <= rate.overlaps + expected / 1000
    return _rate_words(rate) if is_exact else f"about {_rate_words(rate)}"


def _from_sample(firsts: list[Overlap], scope: Scope, zone: Zone, *, is_whole: bool) -> str:
    """What the first few overlaps show. With `is_whole`, the check lasts as long as the two can overlap at all."""
    starts = []
    try:
        for overlap in islice(overlaps_from(firsts, scope.until), _SAMPLE_SIZE):
            starts.append(overlap.start)
    except WorkLimitError:
        return f"at least {times_words(max(len(starts), 1))}"
    if len(starts) == _SAMPLE_SIZE:
        mean_wait = (starts[-1] - starts[0]) // (_SAMPLE_SIZE - 1)
        return f"again and again, at first {_rough_rate(mean_wait)}"
    return _in_all(len(starts), starts[-1], zone) if is_whole else _in_range(len(starts))


def _in_all(count: int, last: Instant, zone: Zone) -> str:
    return ONLY_ONCE if count == 1 else f"{times_words(count)} in all, up to {day_words(zone.wall(last) // DAY)}"


def _in_range(count: int) -> str:
    return ONCE_IN_RANGE if count == 1 else f"{times_words(count)} in the range checked"


def _until(end: Instant, zone: Zone) -> str:
    if end >= END_OF_TIME:
        return ""
    last_day = day_words(zone.wall(end - 1) // DAY)
    month_and_year = last_day[-len("Jan 2027") :]
    return f" until one of them ends in {month_and_year}"


@lru_cache(maxsize=1024)
def _rate_words(rate: Rate) -> str:
    every_cycle = f"every {period_words(rate.cycle)}"
    return every_cycle if rate.overlaps == 1 else f"{times_words(rate.overlaps)} {every_cycle}"


def _rough_rate(mean_wait: int) -> str:
    """In the shortest unit that the wait between overlaps does not exceed by a fifth."""
    for unit in _UNITS:
        if 5 * mean_wait < 6 * unit.seconds:
            return _about(round(unit.seconds / max(mean_wait, 1)), unit.words)
    return _once_in(round(mean_wait / MEAN_YEAR))


@cache
def _once_in(years: int) -> str:
    return "about once a year" if years == 1 else f"about once in {plural(years, 'year')}"


@cache
def _about(times: int, unit: str) -> str:
    return f"about {times_words(times)} {unit}"
