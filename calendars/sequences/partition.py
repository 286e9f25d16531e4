"""The gcd partition: whether, when first and how often two eventuality sequences coincide.

Cut both into cells as long as the gcd of their periods. Every cell of one meets every cell of the other
once a cycle, so only the places within a cell matter. `solve`, `check` and `explain` all decide by this.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from calendars.recurrence import LAST_DAY, Days, residues
from calendars.time.shapes import Shape, shape_of


class TwoPhaseSequence:
    """An eventuality sequence seen from one phase: on for `length` from `origin`, and again after every `step`."""

    __slots__ = ()

    origin: int
    step: int
    length: int


@dataclass(slots=True)
class BareSequence(TwoPhaseSequence):
    """One with no calendar around it: it has no first or last occurrence, and no exceptions."""

    origin: int
    step: int
    length: int


def starts_inside(starter: TwoPhaseSequence, holder: TwoPhaseSequence) -> bool:
    """Whether `starter` ever comes on while `holder` is on. Every overlap begins so, one way round or the other."""
    return (starter.origin - holder.origin) % gcd(starter.step, holder.step) < holder.length


def first_start_inside(starter: TwoPhaseSequence, holder: TwoPhaseSequence, since: int) -> int:
    """When that first happens from `since` on, in logarithmic time. `starts_inside` must hold."""
    start = since + (starter.origin - since) % starter.step
    position = (start - holder.origin) % holder.step
    if position < holder.length:
        return start
    low = holder.step - position
    steps = _least_multiple(starter.step % holder.step, holder.step, low, low + holder.length - 1)
    return start + steps * starter.step


def coincidences_per_cycle(a: TwoPhaseSequence, b: TwoPhaseSequence, b_later: int = 0) -> int:
    """The pairs of occurrences that overlap in one joint cycle: one for each distance that a cell allows."""
    cell = gcd(a.step, b.step)
    distance = b.origin + b_later - a.origin
    return (a.length - 1 - distance) // cell - (-b.length - distance) // cell


def places_in_cell(sequences: Iterable[TwoPhaseSequence], cell: int) -> Shape:
    """Where in a cell any of the sequences is ever on. `cell` divides all their steps."""
    places = {(sequence.origin % cell, sequence.length) for sequence in sequences}
    return shape_of([(start - lap, start + length - lap) for start, length in places for lap in (0, cell)], cell)


@lru_cache(maxsize=1 << 15)
def days_apart(a: Days, b: Days, lead: int, reach: int) -> bool:
    """The same partition with days as units: whether no settled day of `a` has one of `b` soon after.

    That is from `lead` to `lead + reach` days after.
    """
    if max(a.period, b.period) > LAST_DAY:
        return False
    cell = gcd(a.period, b.period)
    return not residues(a, cell, 0) & residues(b, cell, lead % cell, min(reach, cell))


def _least_multiple(step: int, modulus: int, low: int, high: int) -> int:
    """The least k with low <= k * step % modulus <= high, for 0 < low <= high < modulus. There must be one.

    If no multiple lands there before wrapping round, ask how many wraps it takes. That is the same
    question about (modulus % step, step), as in Euclid's algorithm.
    """
    descent = []
    while -low % step > high - low:
        descent.append((step, modulus, low))
        step, modulus, low, high = modulus % step, step, -high % step, -low % step
    steps = -(-low // step)
    for step, modulus, low in reversed(descent):
        steps = -(-(low + modulus * steps) // step)
    return steps
