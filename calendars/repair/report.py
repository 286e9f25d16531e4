"""What a plan reports: its moves as a list of things to do, and why anything is left."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import lru_cache
from itertools import islice, pairwise
from math import gcd
from typing import Literal

from calendars.conflicts import Conflict
from calendars.model import Notice, Recurrence, Series, quoted
from calendars.recurrence import Freq
from calendars.repair.changes import Change
from calendars.repair.constraints import Constraint
from calendars.repair.moves import next_start
from calendars.repair.options import Leeway, Option
from calendars.repair.rescheduling import schedule_text
from calendars.rules import Offender, RuleResult
from calendars.time import DAY, END_OF_TIME, HOUR, MINUTE, UTC_ZONE, Scope, Span, instant_of, span_in
from calendars.words import duration_words

_STUCK = (
    "none of it can move: it is kept, is a window, is also in a calendar that may not change, has no room within the "
    "hours, or its format cannot say a move"
)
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
                [_clash(*each) for copy in option.copies for each in ended[copy]],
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


def _clash(rule: str, series: list[Series], fault: _Fault, reason: str = "") -> Clash:
    skip = []
    if isinstance(fault, Conflict) and any(isinstance(part, Recurrence) for each in series for part in each.parts):
        skip = list(islice(fault.overlaps(), 2)) if fault.repeats.startswith(("only once", "twice in all")) else []
    return Clash(rule, series, fault.first, skip, reason)


def leftovers_of(
    after: Mapping[Constraint, RuleResult], movable: Collection[Series], allowed: Leeway, *, is_optimal: bool
) -> list[Clash]:
    """Also has each rule that cannot be decided."""
    hours = {"any": "", "auto": ", unusual hours"}.get(allowed.hours, f", hours outside {allowed.hours}")
    usual = f"it would need more than {duration_words(allowed.within)}{hours}, or another clash in its place"
    usual = usual if is_optimal else "no way to end it was found within the limits of time and work"
    clashes = []
    for constraint, result in after.items():
        for series, fault in faults_in(result):
            if constraint.limit is None:
                reason = f"a plan does not clear this kind of rule. {result.reason}"
            elif isinstance(fault, Conflict) and fault.a is fault.b:
                reason = f"{quoted(fault.a)} overlaps itself, which a move does not end"
            elif isinstance(fault, Conflict) and (never := _never_fit(fault.a, fault.b, constraint.gap)):
                reason = never
            elif not any(each in movable for each in series or movable):
                reason = _STUCK
            else:
                reason = usual if series else f"{usual}. {result.reason}"
            clashes.append(_clash(constraint.name, series, fault, reason))
        if result.status == "unknown":
            clashes.append(Clash(constraint.name, [], None, reason=result.reason))
    return clashes


def _never_fit(a: Series, b: Series, gap: int) -> str | None:
    """By the gcd partition: no shift parts two whose lengths together exceed their cell."""
    if not (x := _beat(a)) or not (y := _beat(b)) or x[1] + y[1] + 2 * gap <= (cell := gcd(x[0], y[0])):
        return None
    if all(each % MINUTE == 0 for each in (x[1], y[1], gap, cell)) and cell < 2 * HOUR:
        sizes = f"{(x[1] + gap) // MINUTE} and {(y[1] + gap) // MINUTE} minutes in a cell of {cell // MINUTE}"
    else:
        sizes = f"{duration_words(x[1] + gap)} and {duration_words(y[1] + gap)} in a cell of {duration_words(cell)}"
    return f"these two never fit: {sizes}"


@lru_cache(maxsize=4096)
def _beat(series: Series) -> tuple[int, int] | None:
    """Its period and length, if it goes on forever at even steps."""
    part = series.parts[-1]
    if not isinstance(part, Recurrence) or part.last is not None or part.rule.occurrences or part.exrules:
        return None
    if part.rule.freq > Freq.WEEKLY or part.rule.by_month or part.rule.by_month_day or part.rule.by_year_day:
        return None
    rule = part._replace(skipped=(), first=None).starts()
    week = list(islice(rule.starts(part.start, part.start + 8 * DAY), 20_000))
    steps = {
        later - start
        for start, later in pairwise(week if week[2:] else islice(rule.starts(part.start, END_OF_TIME), 9))
    }
    return (steps.pop(), part.length.nominal) if len(steps) == 1 else None
