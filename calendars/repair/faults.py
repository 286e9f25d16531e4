"""Faults are what a plan counts and tries to end: a conflict, an offender, or the violation of a whole rule.

Conflict, Offender   what the ordinary check finds: two series that overlap, or one that leaves its window
Violation            either of those, or a whole violated rule, in one form
Fault                a violation in terms of meetings, as the search knows it
harm                 a new fault of a safeguard
Clash                a violation as the finished plan reports it
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from calendars.conflicts import Conflict
from calendars.model import Series
from calendars.repair.constraints import Constraint
from calendars.repair.options import Meeting, Option
from calendars.rules import Offender, RuleResult
from calendars.time import Instant


class Violation(NamedTuple):
    """A fault as the ordinary check reports it, in terms of series."""

    # Two for a conflict, one for an offender or a series that overlaps itself, and none for a whole rule.
    series: list[Series]
    evidence: Conflict | Offender | RuleResult


class Fault(NamedTuple):
    """A fault in terms of meetings, so that it is the same fault whichever options they take."""

    constraint: Constraint
    # As many as a `Violation` has series.
    meetings: frozenset[Meeting] = frozenset()


class Cut(NamedTuple):
    """Options that are known to have that fault when they are all taken."""

    options: list[Option]
    fault: Fault


# Faults, each with the time at which it first happens, if the check could tell.
FaultTimes: TypeAlias = dict[Fault, Instant | None]


def violations_in(result: RuleResult) -> Iterator[Violation]:
    """Each conflict and offender of the result. A violated rule that names neither is one violation."""
    for conflict in result.conflicts:
        series = [conflict.a] if conflict.a is conflict.b else [conflict.a, conflict.b]
        yield Violation(series, conflict)
    for offender in result.offenders:
        yield Violation([offender.series], offender)
    if result.status == "violated" and not result.conflicts and not result.offenders:
        yield Violation([], result)
