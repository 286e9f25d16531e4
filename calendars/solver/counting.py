"""Counts the overlaps of a pair that is known to conflict, without listing them."""

from functools import lru_cache
from math import lcm
from typing import NamedTuple

from calendars.model import Recurrence
from calendars.recurrence import Freq, between
from calendars.sequences import OccurrenceSequence, bare_sequences, coincidences_per_cycle
from calendars.solver.groups import ComparedSeries
from calendars.solver.overlap import Overlap
from calendars.solver.pair import NEAR_DAYS
from calendars.time import DAY, Instant, Scope


class Tally(NamedTuple):
    """The overlaps in the first years of a check. If both series go on past those, there may be more."""

    overlaps: int
    last: Instant
    goes_on: bool


class _Days(NamedTuple):
    """Masks of the days on which a sequence starts at a time of day, or is in progress over a part of it."""

    starts: list[tuple[int, int, OccurrenceSequence]]
    pieces: list[tuple[int, int, int, OccurrenceSequence | None]]


def tally(first: Overlap, scope: Scope) -> Tally | None:
    """None unless every overlap is of two recurring occurrences, each with one start a day, and begins in time."""
    first_day = scope.since // DAY
    days = min(NEAR_DAYS, (scope.until - 1) // DAY + 1 - first_day)
    a, b = _days_of(first.a, scope, days), _days_of(first.b, scope, days)
    if a is None or b is None or first.a.series is first.b.series:
        return None
    if first.start == scope.since and max(first.occurrence_starts) < scope.since:
        return None
    begins: dict[int, int] = {}
    for starters, holders in (a, b), (b, a):
        for time, starting, starter in starters.starts:
            for opens, closes, held, holder in holders.pieces:
                if opens <= time < closes and (hits := starting & held):
                    if (
                        holder is None
                        or (not starter.day_sets and starter.single)
                        or (not holder.day_sets and holder.single)
                    ):
                        return None
                    begins[time] = begins.get(time, 0) | hits
    count = sum(map(int.bit_count, begins.values()))
    if not begins or min(first.a.last_day, first.b.last_day) >= first_day + days:
        return Tally(count, 0, True)
    return Tally(count, max((first_day + hits.bit_length() - 1) * DAY + time for time, hits in begins.items()), False)


@lru_cache(maxsize=4096)
def _days_of(compared: ComparedSeries, scope: Scope, count: int) -> _Days | None:
    if not all(sequence.once_a_day for sequence in compared.sequences):
        return None
    first_day, days = scope.since // DAY, _Days([], [])
    for sequence in compared.sequences:
        in_range, own = sequence.days_touching(scope.since, scope.until), sequence.mask(first_day, count)
        starting = own & between(in_range.start - first_day, in_range.stop - first_day, count)
        days.starts.append((sequence.opens, starting, sequence))
        for lags, opens, closes in sequence.pieces():
            held = sequence.mask_after(first_day, count, lags) if lags[0] else own
            days.pieces.append((opens, closes, held, sequence if len(lags) == 1 else None))
    return days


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
