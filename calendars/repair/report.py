"""What a plan reports: its moves as a list of things to do, and why anything is left."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice
from typing import Literal

from calendars.conflicts import Conflict
from calendars.model import Notice, Recurrence, Series
from calendars.repair.changes import Change
from calendars.repair.constraints import Constraint
from calendars.repair.moves import next_start
from calendars.repair.options import Option
from calendars.repair.rescheduling import schedule_text
from calendars.rules import Offender, RuleResult
from calendars.time import UTC_ZONE, Scope, Span, instant_of, span_in

_Fault = Conflict | Offender | RuleResult


@dataclass(frozen=True)
class Clash:
    """A conflict of two series, an offender, or with no `series` the violation of a whole rule.

    If they meet only once or twice, `skip` has those times: leaving them out would end it too.
    """

    rule: str
    series: list[Series]
    first: Span | None
    skip: list[Span] = field(default_factory=list)
    # Of one that is left: why.
    reason: str = ""


@dataclass(frozen=True)
class Move:
    """`before` and `after` are its next occurrence. `schedules` are a job's expressions, before and after."""

    series: Series
    shift: timedelta
    location: str | None
    before: Span
    after: Span
    ends: list[Clash]
    schedules: tuple[str, str] | None
    # What it does to each copy of the series.
    changes: list[Change] = field(repr=False)


@dataclass(frozen=True)
class Plan:
    """It is "clear" only when the ordinary check has proved that, and `optimal` only with the optimiser's proof."""

    status: Literal["clear", "partial", "unknown"]
    optimal: bool
    moves: list[Move]
    remaining: list[Clash]
    warnings: list[Notice]


def moves_in_words(
    taken: list[Option], before: Mapping[Constraint, RuleResult], after: Mapping[Constraint, RuleResult], scope: Scope
) -> list[Move]:
    """In the order of their next occurrences."""
    old = {new: old for option in taken for old, new in zip(option.copies, option.series, strict=True)}
    left = {
        (constraint, frozenset(old.get(each, each) for each in own))
        for constraint in after
        for own, _ in faults_in(after[constraint])
    }
    ended = defaultdict(list)
    for constraint, result in before.items():
        for own, fault in faults_in(result):
            if (constraint, frozenset(own)) not in left:
                selected = (each for selection in constraint.selections for each, _ in selection.parts)
                for each in dict.fromkeys(own or selected):
                    ended[each].append((constraint.name, own, fault))
    moves = []
    for option in taken:
        series, moved = option.copies[0], option.series[0]
        texts = schedule_text(series), schedule_text(moved)
        start = _next_span(series, scope, scope.since)
        # The same run of a job, though that may be just before the start of the check.
        near = instant_of(start.start) + option.shift
        moves.append(
            Move(
                series,
                timedelta(seconds=option.shift),
                option.location,
                start,
                _next_span(moved, scope, near if texts[0] else scope.since),
                [clash_of(*each) for copy in option.copies for each in ended[copy]],
                (texts[0], texts[1]) if texts[0] and texts[1] and texts[0] != texts[1] else None,
                [Change(*each, option.shift, option.room) for each in zip(option.copies, option.series, strict=True)],
            )
        )
    return sorted(moves, key=lambda move: (move.before.start, move.series.uid))


def _next_span(series: Series, scope: Scope, since: int) -> Span:
    coming = next_start(series, since)
    if coming is None:
        return span_in(scope.zone or UTC_ZONE, since, since)
    start, sequence = coming
    return span_in(scope.zone or sequence.part.zone, start, start + sequence.length)


def faults_in(result: RuleResult) -> Iterator[tuple[list[Series], _Fault]]:
    """Each conflict or offender with its series, or else the whole violation with none."""
    yield from ((list(dict.fromkeys([each.a, each.b])), each) for each in result.conflicts)
    yield from (([each.series], each) for each in result.offenders)
    if result.status == "violated" and not (result.conflicts or result.offenders):
        yield [], result


def clash_of(rule: str, series: list[Series], fault: _Fault, reason: str = "") -> Clash:
    skip = []
    if isinstance(fault, Conflict) and any(isinstance(part, Recurrence) for each in series for part in each.parts):
        skip = list(islice(fault.overlaps(), 2)) if fault.repeats.startswith(("only once", "twice in all")) else []
    return Clash(rule, series, fault.first, skip, reason)
