"""Says what causes a first overlap, if a clock change or an edit does."""

from functools import lru_cache

from calendars.model import Recurrence, Single, quoted
from calendars.solver import Overlap
from calendars.time import DAY, Instant, Scope, Zone, usual_distances
from calendars.words import distance_words, duration_words


def cause_words(overlap: Overlap, starts: tuple[Instant, Instant], scope: Scope) -> str | None:
    """`starts` are those of the two occurrences."""
    a, b = overlap.a_sequence, overlap.b_sequence
    x, y = a.part, b.part
    if x.edited or y.edited:
        owner, part = (overlap.a, x) if x.edited else (overlap.b, y)
        scale = "that occurrence" if isinstance(part, Single) else "the later occurrences"
        return f"An edit to {scale} of {quoted(owner.series)} is involved."
    if isinstance(x, Single) and isinstance(y, Single):
        return None
    a_length = x.length.nominal + scope.gap if isinstance(x, Recurrence) else a.length
    b_length = y.length.nominal + scope.gap if isinstance(y, Recurrence) else b.length
    wall_distance = starts[1] + b.offset - starts[0] - a.offset
    for ahead in usual_distances(x.zone, y.zone, scope.since // DAY):
        if not -b_length < wall_distance + ahead < a_length:
            if x.zone is y.zone:
                return f"A clock change in {x.zone.name} is the cause: without it they would be apart."
            return _distance_cause(x.zone, y.zone, a.offset - b.offset, ahead)
    return None


@lru_cache(maxsize=1024)
def _distance_cause(a: Zone, b: Zone, ahead: int, harmless: int) -> str:
    if ahead < 0:
        a, b, ahead, harmless = b, a, -ahead, -harmless
    other = f"at {duration_words(abs(harmless))}" if harmless else "on the same time"
    return f"Clock changes are the cause: {distance_words(a, b, ahead)} then, and {other} they would be apart."
