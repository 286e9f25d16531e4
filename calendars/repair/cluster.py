"""Finds the best moves for a cluster: meetings whose moves bear on each other, and on no others.

HiGHS solves the model, the ordinary check looks at the result, and what it still finds goes into the model.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from calendars.model import Calendar, Series, parts_of
from calendars.repair.constraints import Constraint
from calendars.repair.model import Fault, Model
from calendars.repair.moments import Moments
from calendars.repair.options import Option
from calendars.repair.report import faults_in
from calendars.repair.safety import Safety
from calendars.rules import Inside, Rule, RuleResult, within_horizon
from calendars.solver import Groups, first_overlaps
from calendars.time import DAY, Instant, Scope, instant_of

# The option that is taken, for each meeting.
Choice = list[Option]

# In options. A huge cluster is only ever solved in parts.
_LARGE, _HUGE = 1500, 20_000
_PART = 4


@dataclass(frozen=True)
class Problem:
    """What all clusters share. Only the rules in `violated` may be so afterwards."""

    calendars: Mapping[str, Calendar]
    violated: set[Constraint]
    scope: Scope
    step: int
    check: Callable[[Rule, Mapping[str, Calendar]], RuleResult]


class Cluster:
    """`meetings` come as their options, with the one of no move first. Some have only that."""

    def __init__(
        self, meetings: list[list[Option]], constraints: Sequence[Constraint], problem: Problem, safety: Safety
    ) -> None:
        self.safety = safety
        self._meetings, self._constraints, self._problem = meetings, constraints, problem
        self._cuts: list[tuple[list[Option], Fault]] = []
        self._given: set[Fault] = set()
        self._fixed = {options[0] for options in meetings if not options[1:]}
        self.best: Choice = [options[0] for options in meetings]
        self.size = sum(map(len, meetings))

    @cached_property
    def _moments(self) -> dict[Constraint, Moments]:
        return {
            each: Moments(each, self._meetings, within_horizon(each.rule, self._problem.scope))
            for each in self._constraints
            if each.limit is not None
        }

    def solve(self, seconds_left: Callable[[], float]) -> bool:
        """Sets `best`, and returns whether it is proved to be so."""
        faults = self._faults(self.best)
        score = _score(self.best, faults)
        self._learn(self.best, faults, is_first=True)
        if faults.keys() <= self._given:
            return True
        half = seconds_left() / 2
        for moments in self._moments.values():
            moments.add_typical_days(lambda: seconds_left() - half)
        tolerated: set[Constraint] = set()
        while seconds_left() > 0:
            if self.size > _LARGE and (tolerated or self.size > _HUGE):
                score = self._improve_in_parts(score, seconds_left)
                if seconds_left() <= 0 or self.size > _HUGE:
                    break
            model = self._model(tolerated)
            start = [model.variables[each] for each in self.best] if tolerated else []
            ones, is_proved = model.program.solve(seconds_left() * (0.9 if tolerated else 0.6), start)
            if ones is None:
                if tolerated:
                    break
                tolerated = self._problem.violated
                continue
            choice = _chosen(model, ones)
            faults = self._faults(choice)
            is_harmless = self._is_harmless(choice, faults, seconds_left)
            if is_harmless:
                score = self._keep_if_better(choice, faults, score)
            foreseen = self._given | {fault for fault, variable in model.faults.items() if variable in ones}
            if is_harmless and faults.keys() <= foreseen:
                return is_proved
            self._learn(choice, {fault: start for fault, start in faults.items() if fault not in foreseen})
        return False

    def _improve_in_parts(self, score: tuple[int, int, int], seconds_left: Callable[[], float]) -> tuple[int, int, int]:
        """HiGHS finds nothing in time if a large cluster cannot be cleared. So it gets a few meetings at once."""
        choice, movable = self.best, [number for number, options in enumerate(self._meetings) if options[1:]]
        for first in range(0, len(movable), _PART):
            if seconds_left() <= 0:
                break
            free = movable[first : first + _PART]
            choice = self._improved(choice, free, seconds_left)
        return self._keep_if_better(choice, self._faults(choice), score)

    def _improved(self, choice: Choice, free: Collection[int], seconds_left: Callable[[], float]) -> Choice:
        """The choice with the best harmless options for the meetings that have those numbers."""
        held = {option for number, option in enumerate(choice) if number not in free}
        while seconds_left() > 0:
            model = self._model(self._problem.violated, held)
            ones = model.program.solve(min(seconds_left(), 1), [model.variables[option] for option in choice]).ones
            changed = _chosen(model, ones) if ones else choice
            if changed == choice or self.safety.allows(changed, held, [], seconds_left):
                return changed
        return choice

    def consider(self, choice: Choice) -> None:
        """Takes a harmless choice that was found elsewhere, if it is better."""
        self._keep_if_better(choice, self._faults(choice), _score(self.best, self._faults(self.best)))

    def _is_harmless(self, choice: Choice, faults: Collection[Fault], seconds_left: Callable[[], float]) -> bool:
        broken = {fault.constraint for fault in faults}
        return self.safety.allows(
            choice, (), [constraint for constraint in self._constraints if constraint not in broken], seconds_left
        )

    def _keep_if_better(
        self, choice: Choice, faults: Mapping[Fault, object], score: tuple[int, int, int]
    ) -> tuple[int, int, int]:
        if all(fault.constraint in self._problem.violated for fault in faults) and _score(choice, faults) < score:
            self.best = choice
            return _score(choice, faults)
        return score

    def _model(self, tolerated: set[Constraint], held: Collection[Option] = ()) -> Model:
        given = self._given | self.safety.old_clashes
        model = Model(self._meetings, self._problem.step, tolerated, given, held)
        self.safety.constrain(model)
        for constraint, moments in self._moments.items():
            model.add(constraint, moments)
        for options, fault in self._cuts:
            model.forbid(options, fault)
        return model

    def _faults(self, choice: Choice) -> dict[Fault, Instant | None]:
        """What the ordinary check finds, each with its first time."""
        meeting_of = {
            series: options[0] for options, taken in zip(self._meetings, choice, strict=True) for series in taken.series
        }
        own = {series for taken in choice for series in taken.copies}
        windows = dict.fromkeys(
            each for constraint in self._constraints for each in constraint.windows if each not in own
        )
        calendars = with_only(self._problem.calendars, [*meeting_of, *windows])
        faults: dict[Fault, Instant | None] = {}
        for constraint in self._constraints:
            result = self._problem.check(constraint.rule, calendars)
            for series, found in faults_in(result):
                if all(each in meeting_of for each in series):
                    fault = Fault(constraint, frozenset(meeting_of[each] for each in series))
                    faults[fault] = instant_of(found.first.start) if found.first else None
        return faults

    def _learn(self, choice: Choice, faults: Mapping[Fault, Instant | None], *, is_first: bool = False) -> None:
        """The day of a fault rules out its like. The cut makes sure that this very choice does not come again."""
        taken = {options[0]: each for options, each in zip(self._meetings, choice, strict=True)}
        for fault, start in faults.items():
            constraint = fault.constraint
            if (fault.meetings and fault.meetings <= self._fixed) or (is_first and constraint.limit is None):
                self._given.add(fault)
            elif len(fault.meetings) == 1 and not isinstance(constraint.rule, Inside):
                self._learn_own_overlaps(fault)
            else:
                involved = fault.meetings or [each for each in taken if _is_in(constraint, each)]
                self._cuts.append(([taken[each] for each in taken if each in involved], fault))
                if (
                    start is not None
                    and constraint in self._moments
                    and not (is_first and constraint.counts_pairs and not constraint.outside_times)
                ):
                    self._moments[constraint].add_day(start // DAY)

    def _learn_own_overlaps(self, fault: Fault) -> None:
        [options] = [each for each in self._meetings if each[0] in fault.meetings]
        scope = replace(self._problem.scope, gap=fault.constraint.gap)

        def overlaps_itself(option: Option) -> bool:
            groups = Groups([parts_of(option.series[0])], scope, fault.constraint.sharing, between=False)
            return any(first_overlaps(group, scope.since, scope.until).by_pair for group in groups)

        overlapping = list(filter(overlaps_itself, options))
        if len(overlapping) in (0, len(options)):
            self._given.add(fault)
        self._cuts += [([each], fault) for each in overlapping]


def _chosen(model: Model, ones: Collection[int]) -> Choice:
    return [option for option, variable in model.variables.items() if variable in ones]


def _is_in(constraint: Constraint, meeting: Option) -> bool:
    return any(series.calendar in each.calendars for series in meeting.copies for each in constraint.rule.selectors)


def _score(choice: Choice, faults: Mapping[Fault, object]) -> tuple[int, int, int]:
    return len(faults), sum(each.is_move for each in choice), sum(abs(each.shift) for each in choice)


def with_only(calendars: Mapping[str, Calendar], series: Iterable[Series]) -> dict[str, Calendar]:
    """The same calendars, with just those series and no warnings."""
    kept: dict[str, list[Series]] = {name: [] for name in calendars}
    for each in series:
        kept[each.calendar].append(each)
    return {name: replace(calendar, series=tuple(kept[name]), warnings=()) for name, calendar in calendars.items()}
