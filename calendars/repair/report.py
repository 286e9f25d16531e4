"""What a plan reports: its moves as a list of things to do, each with the clashes that it ends."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import islice
from typing import Literal, TypeAlias

from calendars.conflicts import Conflict
from calendars.model import Notice, Recurrence, Series
from calendars.repair.changes import Change
from calendars.repair.constraints import Constraint
from calendars.repair.faults import Violation, violations_in
from calendars.repair.moves import next_start
from calendars.repair.options import Option
from calendars.repair.rescheduling import schedule_text
from calendars.rules import RuleResult
from calendars.time import UTC_ZONE, Instant, Scope, Span, instant_of, span_in

# What the ordinary check says of each constraint.
Results: TypeAlias = Mapping[Constraint, RuleResult]


@dataclass(frozen=True)
class Clash:
    """A conflict of two series, an offender, or with no `series` the violation of a whole rule.

    If they meet only once or twice, `skip` has those times: leaving them out would end it too.
    """

    rule: str
    series: list[Series]
    first: Span | None
    skip: list[Span] = field(default_factory=list)
    # Why the plan leaves it. It is empty for a clash that a move ends.
    reason: str = ""


@dataclass(frozen=True)
class Move:
    """One thing to do: shift a series, or give it another `location`. It `ends` those clashes.

    `before` and `after` are its next occurrence. `schedules` are a job's expressions, before and after.
    """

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
    """The moves to make, and the clashes that remain after them.

    It is "clear" only when the ordinary check has proved that, and `optimal` only with the optimiser's proof, or
    when no move could end anything.
    """

    status: Literal["clear", "partial", "unknown"]
    optimal: bool
    moves: list[Move]
    remaining: list[Clash]
    warnings: list[Notice]


def status_of(results: Results) -> Literal["clear", "partial", "unknown"]:
    """The status of a plan after which the check gives those results."""
    statuses = {result.status for result in results.values()}
    if "violated" in statuses:
        return "partial"
    if "unknown" in statuses:
        return "unknown"
    return "clear"


def reported_moves(taken: list[Option], before: Results, after: Results, scope: Scope) -> list[Move]:
    """A `Move` for each option that is taken, in the order of their next occurrences."""
    moved = {copy for option in taken for copy in option.copies}
    ended_by: defaultdict[Series, list[Clash]] = defaultdict(list)
    for constraint, violation in _ended(taken, before, after):
        for series in moved.intersection(_involved(constraint, violation)):
            ended_by[series].append(clash_of(constraint, violation))
    moves = []
    for option in taken:
        ends = [clash for copy in option.copies for clash in ended_by[copy]]
        moves.append(_move_of(option, ends, scope))
    return sorted(moves, key=lambda move: (move.before.start, move.series.uid))


def _ended(taken: list[Option], before: Results, after: Results) -> Iterator[tuple[Constraint, Violation]]:
    """The violations that there are before the moves, and not after them."""
    original = {moved: copy for option in taken for copy, moved in zip(option.copies, option.series, strict=True)}
    for constraint, result in before.items():
        left = {
            frozenset(original.get(series, series) for series in violation.series)
            for violation in violations_in(after[constraint])
        }
        for violation in violations_in(result):
            if frozenset(violation.series) not in left:
                yield constraint, violation


def _involved(constraint: Constraint, violation: Violation) -> list[Series]:
    """The series of the violation. For that of a whole rule, they are all that the rule selects."""
    if violation.series:
        return violation.series
    return [series for selection in constraint.selections for series, _ in selection.parts]


def _move_of(option: Option, ends: list[Clash], scope: Scope) -> Move:
    series = option.copies[0]
    moved = option.series[0]
    old_text = schedule_text(series)
    new_text = schedule_text(moved)
    schedules = (old_text, new_text) if old_text and new_text and old_text != new_text else None

    before = _next_span(series, scope, scope.since)
    if old_text:
        # What has an expression shows the same run before and after, though that may now lie in the past.
        after = _next_span(moved, scope, instant_of(before.start) + option.shift)
    else:
        after = _next_span(moved, scope, scope.since)

    changes = [
        Change(copy, moved_copy, option.shift, option.room)
        for copy, moved_copy in zip(option.copies, option.series, strict=True)
    ]
    return Move(series, timedelta(seconds=option.shift), option.location, before, after, ends, schedules, changes)


def _next_span(series: Series, scope: Scope, since: Instant) -> Span:
    """The first occurrence from `since` on, or an empty span at `since` if there is none."""
    coming = next_start(series, since)
    if coming is None:
        return span_in(scope.zone or UTC_ZONE, since, since)
    start, sequence = coming
    return span_in(scope.zone or sequence.part.zone, start, start + sequence.length)


def clash_of(constraint: Constraint, violation: Violation, reason: str = "") -> Clash:
    """The violation as a plan reports it."""
    return Clash(constraint.name, violation.series, violation.evidence.first, _times_to_skip(violation), reason)


def _times_to_skip(violation: Violation) -> list[Span]:
    """The overlaps of a conflict that happens only once or twice, if one of its series recurs and so can skip them."""
    conflict = violation.evidence
    if not isinstance(conflict, Conflict):
        return []
    recurs = any(isinstance(part, Recurrence) for series in violation.series for part in series.parts)
    if recurs and conflict.repeats.startswith(("only once", "twice in all")):
        return list(islice(conflict.overlaps(), 2))
    return []
