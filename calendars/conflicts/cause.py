"""Says what causes a first overlap, if a clock change or an edit does."""

from functools import lru_cache

from calendars.model import Part, Recurrence, Single, quoted
from calendars.recurrence import Freq
from calendars.solver import Overlap
from calendars.time import DAY, HOUR, Instant, Scope, Wall, Zone, standard_distance
from calendars.words import distance_words, duration_words


def cause_words(overlap: Overlap, starts: tuple[Instant, Instant], scope: Scope) -> str | None:
    """Clock changes are the cause if, on standard time, neither occurrence would meet the other series.

    `starts` are those of the two occurrences.
    """
    a, b = overlap.a_sequence, overlap.b_sequence
    x, y = a.part, b.part
    if x.edited or y.edited:
        owner, part = (overlap.a, x) if x.edited else (overlap.b, y)
        scale = "that occurrence" if isinstance(part, Single) else "the later occurrences"
        return f"An edit to {scale} of {quoted(owner.series)} is involved."
    one_offs = isinstance(x, Single) + isinstance(y, Single)
    # A one-off was put at its instant, whatever another zone's clock shows then.
    if one_offs > (x.zone is y.zone):
        return None
    standard = standard_distance(x.zone, y.zone, overlap.start)
    a_wall, b_wall = starts[0] + a.offset, starts[1] + b.offset
    a_length = x.length.nominal + scope.gap if isinstance(x, Recurrence) else a.length
    b_length = y.length.nominal + scope.gap if isinstance(y, Recurrence) else b.length
    if -b_length < b_wall + standard - a_wall < a_length:
        return None
    is_own = overlap.a.series is overlap.b.series
    if _meets_another(a_wall - standard, a_length, y, b_length, is_own):
        return None
    if _meets_another(b_wall + standard, b_length, x, a_length, is_own):
        return None
    ahead = x.zone.offset_at(overlap.start) - y.zone.offset_at(overlap.start)
    if ahead == standard or ahead != a.offset - b.offset:
        where = f" in {x.zone.name}" if x.zone is y.zone else ""
        return f"A clock change{where} is the cause: without it they would be apart."
    return _distance_cause(x.zone, y.zone, ahead, standard)


def _meets_another(start: Wall, length: int, other: Part, other_length: int, is_own: bool) -> bool:
    """Whether a span on the other's wall clock meets any of its occurrences, given that it misses the nearest."""
    if isinstance(other, Single):
        return False
    rule = other.rule
    once_a_day = rule.freq >= Freq.DAILY and len(rule.by_hour) <= 1 >= len(rule.by_minute) and not rule.by_second[1:]
    if once_a_day and length + other_length < DAY - 4 * HOUR:
        return False
    start -= other.shift
    return any(wall != start or not is_own for wall in other.starts().starts(start - other_length + 1, start + length))


@lru_cache(maxsize=1024)
def _distance_cause(a: Zone, b: Zone, ahead: int, standard: int) -> str:
    if ahead < 0:
        a, b, ahead, standard = b, a, -ahead, -standard
    other = f"at {duration_words(abs(standard))}" if standard else "on the same time"
    return f"Clock changes are the cause: {distance_words(a, b, ahead)} then, and {other} they would be apart."
