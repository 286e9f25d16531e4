"""Says how often a conflict comes. Every figure rests on a count of its overlaps."""

from bisect import bisect_right
from functools import cache, lru_cache
from itertools import islice

from calendars.limits import WorkLimitError
from calendars.solver import NEAR_DAYS, Overlap, Tally, overlaps_from, overlaps_per_cycle, tally
from calendars.time import CYCLE_DAYS, DAY, END_OF_TIME, HOUR, MEAN_YEAR, MINUTE, WEEK, Instant, Scope, Zone
from calendars.words import day_words, period_words, plural, times_words

ONLY_ONCE = "only once"
ONCE_IN_RANGE = "once in the range checked"

_SPANS = ((MINUTE, "a minute"), (HOUR, "an hour"), (DAY, "a day"), (WEEK, "a week"), (MEAN_YEAR, "a year"))
_LONGEST_WAITS = [-(-6 * size // 5) for size, _ in _SPANS]
# Fewer overlaps than this make no rate.
_ENOUGH = 4
_SAMPLE = 5


def repeat_words(firsts: list[Overlap], scope: Scope, zone: Zone) -> str:
    """Such as "every 2 weeks". `firsts` are a pair's first overlaps in each group, earliest first.

    They are counted over 28 years, or over 400 if they are too few or too close together in those.
    """
    first = firsts[0]
    begin, end = _common_time(firsts, scope.since)
    has_short_rules = first.a.short_rule and first.b.short_rule
    for days in NEAR_DAYS, CYCLE_DAYS:
        stop = min((scope.since // DAY + days) * DAY, scope.until)
        counted = tally(firsts, scope.since, stop) if first.start < stop else Tally(0, 0)
        if counted is None:
            break
        count, last = counted
        if end <= stop:
            return _in_all(count, last, zone)
        if has_short_rules and count > 1 and (steady := _steady(firsts, count, stop - begin, scope)):
            return steady + _until(end, zone)
        is_spread = days == CYCLE_DAYS or 2 * (last - first.start) > stop - begin
        if count >= _ENOUGH and is_spread:
            return _roughly((stop - begin) // count) + _until(end, zone)
        if stop == scope.until:
            return _in_range(count) if stop < END_OF_TIME else _in_all(count, last, zone)
    return _from_sample(firsts, scope, zone, is_whole=min(end, END_OF_TIME) <= scope.until)


def _common_time(firsts: list[Overlap], since: Instant) -> tuple[Instant, Instant]:
    """From when both series have begun until one has ended, in any of their groups."""
    if len(firsts) > 1:
        begins, ends = zip(*[_common_time([first], since) for first in firsts], strict=True)
        return min(begins), max(ends)
    (a_begin, a_end), (b_begin, b_end) = firsts[0].a.bounds, firsts[0].b.bounds
    return max(a_begin, b_begin, since), min(a_end, b_end)


def _steady(firsts: list[Overlap], count: int, span: int, scope: Scope) -> str | None:
    """What the gcd partition gives for the two rules, if the count bears it out."""
    first = firsts[0]
    a, b = first.a.short_rule, first.b.short_rule
    if a is None or b is None:
        return None
    rate = overlaps_per_cycle(a, b, scope.gap, b.zone.offset_at(first.start) - a.zone.offset_at(first.start))
    if rate is None or not rate[0]:
        return None
    expected = rate[0] * span / rate[1]
    if abs(count - expected) > max(rate[0], expected / 10):
        return None
    has_exceptions = any(each.a.has_exceptions or each.b.has_exceptions for each in firsts)
    is_exact = not has_exceptions and abs(count - expected) <= rate[0] + expected / 1000
    return _each_cycle(*rate) if is_exact else f"about {_each_cycle(*rate)}"


def _from_sample(firsts: list[Overlap], scope: Scope, zone: Zone, *, is_whole: bool) -> str:
    starts = []
    try:
        for overlap in islice(overlaps_from(firsts, scope.until), _SAMPLE):
            starts.append(overlap.start)
    except WorkLimitError:
        return f"at least {times_words(len(starts) or 1)}"
    if len(starts) == _SAMPLE:
        return f"again and again, at first {_roughly((starts[-1] - starts[0]) // (_SAMPLE - 1))}"
    return _in_all(len(starts), starts[-1], zone) if is_whole else _in_range(len(starts))


def _in_all(count: int, last: Instant, zone: Zone) -> str:
    return ONLY_ONCE if count == 1 else f"{times_words(count)} in all, up to {day_words(zone.wall(last) // DAY)}"


def _in_range(count: int) -> str:
    return ONCE_IN_RANGE if count == 1 else f"{times_words(count)} in the range checked"


def _until(end: Instant, zone: Zone) -> str:
    return "" if end >= END_OF_TIME else f" until one of them ends in {day_words(zone.wall(end - 1) // DAY)[-8:]}"


@lru_cache(maxsize=1024)
def _each_cycle(count: int, cycle: int) -> str:
    return f"every {period_words(cycle)}" if count == 1 else f"{times_words(count)} every {period_words(cycle)}"


def _roughly(wait: int) -> str:
    if wait >= _LONGEST_WAITS[-1]:
        return _once_in(round(wait / MEAN_YEAR))
    size, unit = _SPANS[bisect_right(_LONGEST_WAITS, wait)]
    return _about(round(size / (wait or 1)), unit)


@cache
def _once_in(years: int) -> str:
    return "about once a year" if years == 1 else f"about once in {plural(years, 'year')}"


@cache
def _about(times: int, unit: str) -> str:
    return f"about {times_words(times)} {unit}"
