"""Says how often a conflict comes."""

from bisect import bisect_right
from functools import cache, lru_cache
from itertools import islice

from calendars.model import Recurrence, Single
from calendars.solver import NEAR_DAYS, Overlap, overlaps_from, overlaps_per_cycle, tally
from calendars.time import DAY, END_OF_TIME, HOUR, MEAN_YEAR, MINUTE, WEEK, Instant, Scope, Zone, usual_distances
from calendars.words import day_words, period_words, plural, times_words

ONLY_ONCE = "only once"

_SPANS = ((MINUTE, "a minute"), (HOUR, "an hour"), (DAY, "a day"), (WEEK, "a week"), (MEAN_YEAR, "a year"))
_LONGEST_WAITS = [-(-6 * size // 5) for size, _ in _SPANS]
_SAMPLE = 5


def repeat_words(firsts: list[Overlap], scope: Scope, zone: Zone) -> str:
    """Such as "every 2 weeks". `firsts` are a pair's first overlaps in each group, earliest first."""
    first = firsts[0]
    # The same series seen through several attendees give the same tally, not more overlaps.
    if len(firsts) == 1 or len({(each.start, tally(each, scope)) for each in firsts}) == 1:
        a, b = first.a.only_recurrence, first.b.only_recurrence
        words = _from_single(first) if a is None or b is None else _from_tally(first, a, b, scope, zone)
        if words:
            return words
    return _from_sample(firsts, scope, zone)


def _from_single(overlap: Overlap) -> str | None:
    """A lone short event against one plain rule cannot meet it twice."""
    for owner, other in (overlap.a, overlap.b), (overlap.b, overlap.a):
        single = owner.sequences[0]
        if len(owner.sequences) == 1 and isinstance(single.part, Single) and owner is not other:
            rule = other.sequences[0]
            one_a_day = all(sequence.once_a_day and sequence.part is rule.part for sequence in other.sequences)
            starts = {(sequence.opens + sequence.offset) % DAY for sequence in other.sequences}
            if one_a_day and len(starts) == 1 and single.length + rule.length < DAY - 2 * HOUR:
                return ONLY_ONCE
    return None


def _from_tally(overlap: Overlap, a: Recurrence, b: Recurrence, scope: Scope, zone: Zone) -> str | None:
    count, last, goes_on = tally(overlap, scope) or (0, 0, True)
    if count and not goes_on:
        exact = _one_at_a_time(a, scope) and _one_at_a_time(b, scope)
        return _in_all(count, last, zone) if exact else None
    distances = usual_distances(a.zone, b.zone, scope.since // DAY)
    if len(distances) == 1 and overlap.a_sequence.part is a and overlap.b_sequence.part is b:
        rate = overlaps_per_cycle(a, b, scope.gap, -distances[0])
        if rate and rate[0]:
            return _each_cycle(*rate) + _until(overlap, zone)
    if count > 1:
        looked_at = min(scope.until, scope.since + NEAR_DAYS * DAY) - overlap.start
        return _roughly(looked_at // count) + _until(overlap, zone)
    return None


def _from_sample(firsts: list[Overlap], scope: Scope, zone: Zone) -> str:
    starts = [overlap.start for overlap in islice(overlaps_from(firsts, scope.until), _SAMPLE)]
    if len(starts) < _SAMPLE:
        return _in_all(len(starts), starts[-1], zone)
    return f"again and again, at first {_roughly((starts[-1] - starts[0]) // (_SAMPLE - 1))}"


def _one_at_a_time(recurrence: Recurrence, scope: Scope) -> bool:
    """Otherwise one overlap can be tallied for each of several occurrences."""
    starts_a_day = max(len(recurrence.rule.by_hour), len(recurrence.rule.by_minute), len(recurrence.rule.by_second), 1)
    return starts_a_day == 1 and recurrence.length.nominal + scope.gap <= DAY


def _in_all(count: int, last: Instant, zone: Zone) -> str:
    if count == 1:
        return ONLY_ONCE
    return f"{times_words(count)} in all, up to {day_words(zone.wall(last) // DAY)}"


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


def _until(overlap: Overlap, zone: Zone) -> str:
    end = min(overlap.a.last_day, overlap.b.last_day) * DAY
    return "" if end >= END_OF_TIME else f" until one of them ends in {day_words(zone.wall(end) // DAY)[-8:]}"
