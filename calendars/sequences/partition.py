"""The gcd partition: whether, when first and how often two eventuality sequences coincide.

Cut both into cells as long as the gcd of their periods. Every cell of one meets every cell of the other
once a cycle, so only the places within a cell matter. `solve`, `check` and `explain` all decide by this.

    every 4 days, from day 0    #. ..       always the first place in a cell of gcd(4, 6) = 2 days
    every 6 days, from day 3    .. .# ..    always the second: it never meets the one above
    every 6 days, from day 2    .. #. ..    the first place: it meets it every 12 days, first on day 8
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from calendars.recurrence import LAST_DAY, Days, residues
from calendars.time import ceil_div
from calendars.time.shapes import Shape, shape_of


class TwoPhaseSequence:
    """An eventuality sequence seen from one phase: on for `length` from `origin`, and again after every `step`."""

    __slots__ = ()

    origin: int
    step: int
    length: int


@dataclass(slots=True)
class BareSequence(TwoPhaseSequence):
    """A two-phase sequence with no calendar around it: it has no first or last occurrence, and no exceptions."""

    origin: int
    step: int
    length: int


def starts_inside(starter: TwoPhaseSequence, holder: TwoPhaseSequence) -> bool:
    """Whether `starter` ever comes on while `holder` is on. Every overlap begins so, one way round or the other."""
    return (starter.origin - holder.origin) % gcd(starter.step, holder.step) < holder.length


def first_start_inside(starter: TwoPhaseSequence, holder: TwoPhaseSequence, since: int) -> int:
    """When `starter` first comes on while `holder` is on, from `since`. `starts_inside` must hold.

    It takes logarithmic time, however far away that is.
    """
    start = since + (starter.origin - since) % starter.step
    position = (start - holder.origin) % holder.step
    if position < holder.length:
        return start
    # Each step takes the starter further round the holder's period. It must gain from `low` to `high`.
    low = holder.step - position
    high = low + holder.length - 1
    steps = _least_multiple(starter.step % holder.step, holder.step, low, high)
    return start + steps * starter.step


def coincidences_per_cycle(a: TwoPhaseSequence, b: TwoPhaseSequence, b_later: int = 0) -> int:
    """How many pairs of occurrences overlap in one joint cycle, if `b` is moved `b_later`.

    A start of `b` follows one of `a` by `distance` plus any number of cells, and by each such amount once a cycle.
    The two overlap if that amount is above `-b.length` and below `a.length`.
    """
    cell = gcd(a.step, b.step)
    distance = b.origin + b_later - a.origin
    most_cells = (a.length - 1 - distance) // cell
    too_few_cells = (-b.length - distance) // cell
    return most_cells - too_few_cells


def places_in_cell(sequences: Iterable[TwoPhaseSequence], cell: int) -> Shape:
    """Where in a cell any of the sequences is ever on. `cell` divides all their steps."""
    places = {(sequence.origin % cell, sequence.length) for sequence in sequences}
    spans = []
    for start, length in places:
        spans.append((start, start + length))
        # What runs past the end of the cell comes in again at its start.
        spans.append((start - cell, start + length - cell))
    return shape_of(spans, cell)


@lru_cache(maxsize=1 << 15)
def days_apart(a: Days, b: Days, lead: int, reach: int) -> bool:
    """Whether it is proved that no day of `b` comes from `lead` to `lead + reach` days after a day of `a`.

    This is the same partition, with days as units. It speaks only of the days after both sets have settled.
    """
    if max(a.period, b.period) > LAST_DAY:
        return False
    cell = gcd(a.period, b.period)
    places_of_a = residues(a, cell, 0)
    places_before_b = residues(b, cell, lead % cell, min(reach, cell))
    return (places_of_a & places_before_b) == 0


def _least_multiple(step: int, modulus: int, low: int, high: int) -> int:
    """The least k with low <= k * step % modulus <= high, for 0 < low <= high < modulus. There must be one.

    If no multiple lands there before wrapping round, ask how many wraps it takes. That is the same
    question about (modulus % step, step), as in Euclid's algorithm. It is a loop, as it can be too deep to recurse.
    """
    open_questions = []
    # `-low % step` is the distance from `low` up to the next multiple of `step`.
    while -low % step > high - low:
        open_questions.append((step, modulus, low))
        low, high = -high % step, -low % step
        step, modulus = modulus % step, step
    answer = ceil_div(low, step)
    for step, modulus, low in reversed(open_questions):
        wraps = answer
        answer = ceil_div(low + wraps * modulus, step)
    return answer
