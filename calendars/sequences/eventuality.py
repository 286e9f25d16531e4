"""Eventuality sequences, and the two algorithms of Akinkunmi and Adegbola for deciding coincidence.

Two sequences start together, and each repeats its phases forever. Does phase p of one ever share time with phase q of
the other? Projection lays both out for one joint cycle and looks. The gcd partition (`partition.py`) calculates it.

    working:5,resting:3    wwwwwrrrwwwwwrrrwwwwwrrr
    up:2,down:1            uuduuduuduuduuduuduuduud    resting and down first coincide from 5 to 6
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, cycle, product
from math import gcd, lcm
from typing import Literal, NamedTuple

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_PROJECTION_STEPS
from calendars.sequences.partition import BareSequence, coincidences_per_cycle, first_start_inside, starts_inside


class Phase(NamedTuple):
    """One named stretch of a sequence. Its duration is in any unit, the same for all phases."""

    name: str
    duration: int


class Interval(NamedTuple):
    """Half-open, in the sequences' own unit, counted from their common start."""

    start: int
    end: int


class EventualitySequence:
    """Named phases with whole-number durations, repeated with no pause. A name may come more than once."""

    def __init__(self, phases: Iterable[tuple[str, int]]) -> None:
        self.phases = tuple(Phase(*phase) for phase in phases)
        if not self.phases:
            raise InvalidValueError("a sequence needs at least one phase")
        for name, duration in self.phases:
            if not isinstance(duration, int) or duration < 1:
                raise InvalidValueError(f"phase {name!r} must last a whole number above 0, not {duration!r}")
        self.period = sum(phase.duration for phase in self.phases)

    @classmethod
    def parse(cls, text: str) -> "EventualitySequence":
        """Read `working:5,resting:3`."""
        phases = []
        for item in text.split(","):
            match = re.fullmatch(r"([^:]+):\s*([0-9]{1,100})", item.strip())
            if not match:
                raise InvalidValueError(f"{item.strip()!r} is not a phase: write NAME:DURATION, as in working:5")
            phases.append((match[1].strip(), int(match[2])))
        return cls(phases)

    def sequences_for(self, name: str) -> list[BareSequence]:
        """One two-phase sequence for each phase of that name."""
        ends = accumulate(phase.duration for phase in self.phases)
        return [
            BareSequence(end - phase.duration, self.period, phase.duration)
            for phase, end in zip(self.phases, ends, strict=True)
            if phase.name == name
        ]

    def __repr__(self) -> str:
        return f"EventualitySequence({[tuple(phase) for phase in self.phases]})"


@dataclass(frozen=True)
class Solution:
    """`per_cycle` counts the pairs of occurrences that share time in each `cycle`."""

    gcd: int
    cycle: int
    first: Interval | None
    per_cycle: int

    @property
    def coincide(self) -> bool:
        """Whether the two phases ever share time."""
        return self.first is not None


def solve(
    x: EventualitySequence, y: EventualitySequence, p: str, q: str, *, method: Literal["gcd", "projection"] = "gcd"
) -> Solution:
    """Decide whether phase `p` of `x` and phase `q` of `y` ever share time, when both start together."""
    for sequence, name in (x, p), (y, q):
        names = dict.fromkeys(phase.name for phase in sequence.phases)
        if name not in names:
            raise InvalidValueError(f"no phase is called {name!r}: the sequence has {', '.join(names)}")
    algorithms = {"gcd": _partition, "projection": _project}
    if method not in algorithms:
        raise InvalidValueError(f"unknown method {method!r}: use gcd or projection")
    first, per_cycle = algorithms[method](x, y, p, q)
    return Solution(gcd(x.period, y.period), lcm(x.period, y.period), first, per_cycle)


def _partition(x: EventualitySequence, y: EventualitySequence, p: str, q: str) -> tuple[Interval | None, int]:
    pairs = list(product(x.sequences_for(p), y.sequences_for(q)))
    first = min((overlap for a, b in pairs for overlap in _first_overlaps(a, b)), default=None)
    return first, sum(coincidences_per_cycle(a, b) for a, b in pairs)


def _first_overlaps(a: BareSequence, b: BareSequence) -> Iterator[Interval]:
    for starter, holder in (a, b), (b, a):
        if starts_inside(starter, holder):
            start = first_start_inside(starter, holder, 0)
            held_for = holder.length - (start - holder.origin) % holder.step
            yield Interval(start, start + min(starter.length, held_for))


def _project(x: EventualitySequence, y: EventualitySequence, p: str, q: str) -> tuple[Interval | None, int]:
    """Walk one cycle, always advancing the sequence whose phase ends first."""
    length = lcm(x.period, y.period)
    steps = sum(length // sequence.period * len(sequence.phases) for sequence in (x, y))
    if steps > MAX_PROJECTION_STEPS:
        raise LimitError(
            f"projection would walk {steps:,} phases, and its limit is {MAX_PROJECTION_STEPS:,}: use the gcd method"
        )
    x_phases, y_phases = cycle(x.phases), cycle(y.phases)
    first, count, now, x_end, y_end = None, 0, 0, 0, 0
    while now < length:
        if x_end == now:
            x_phase = next(x_phases)
            x_end += x_phase.duration
        if y_end == now:
            y_phase = next(y_phases)
            y_end += y_phase.duration
        end = min(x_end, y_end)
        if x_phase.name == p and y_phase.name == q:
            first = first or Interval(now, end)
            count += 1
        now = end
    return first, count
