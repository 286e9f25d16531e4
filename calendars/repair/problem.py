"""What is given for a whole plan, and the ordinary check of a choice for some of its meetings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from calendars.model import Calendar, Series
from calendars.repair.constraints import Constraint
from calendars.repair.faults import Fault, FaultTimes, violations_in
from calendars.repair.options import Choice
from calendars.rules import Rule, RuleResult
from calendars.time import Scope, instant_of


@dataclass(frozen=True)
class PlanningProblem:
    """What all clusters of a plan share."""

    calendars: Mapping[str, Calendar]
    constraints: list[Constraint]
    # The constraints that are violated before any move. No other may be violated afterwards.
    violated: set[Constraint]
    scope: Scope
    # Every shift is a multiple of this many seconds.
    step: int
    # The ordinary check of one rule, over the range of the plan.
    check: Callable[[Rule, Mapping[str, Calendar]], RuleResult]

    def faults_of(self, choice: Choice, constraints: Sequence[Constraint]) -> FaultTimes:
        """Checks the meetings of the choice by themselves, with only the windows that the constraints need."""
        meeting_of = {series: meeting for meeting, option in choice.items() for series in option.series}
        own = {series for meeting in choice for series in meeting.copies}
        windows = dict.fromkeys(
            series for constraint in constraints for series in constraint.windows if series not in own
        )
        calendars = _with_only(self.calendars, [*meeting_of, *windows])
        faults: FaultTimes = {}
        for constraint in constraints:
            for violation in violations_in(self.check(constraint.rule, calendars)):
                # The windows are only there to be referred to. What is wrong with one is no fault of this choice.
                if not all(series in meeting_of for series in violation.series):
                    continue
                meetings = frozenset(meeting_of[series] for series in violation.series)
                first = violation.evidence.first
                faults[Fault(constraint, meetings)] = instant_of(first.start) if first else None
        return faults


def _with_only(calendars: Mapping[str, Calendar], wanted: Iterable[Series]) -> dict[str, Calendar]:
    """The same calendars, with just those series and no warnings."""
    kept: dict[str, list[Series]] = {name: [] for name in calendars}
    for series in wanted:
        kept[series.calendar].append(series)
    return {name: replace(calendar, series=tuple(kept[name]), warnings=()) for name, calendar in calendars.items()}
