"""An integer program in variables that are 0 or 1, and HiGHS to solve it. Nothing here knows about calendars.

Each variable has a cost, and each row bounds a weighted sum of variables. The solution is the cheapest set of
variables to make 1 that keeps to all rows:

    program = Program()
    stay, move = program.add_variable(cost=0), program.add_variable(cost=3)
    program.require_one_of([stay, move])
    program.require_at_most(0, {stay: 1})
    program.solve(seconds=1)                # ProgramSolution(ones={move}, is_proved=True)
"""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from highspy import Highs

# Variables are numbered from 0, in the order in which they were added.
Variable: TypeAlias = int

_LEAST_SECONDS = 0.02


class ProgramSolution(NamedTuple):
    """What HiGHS found in the time that it had."""

    # The variables that are 1, or None if no solution was found.
    ones: set[Variable] | None
    # Whether it is proved that no solution is cheaper, or that there is none at all.
    is_proved: bool


class Program:
    """A program that is built up one variable and one row at a time. Costs and factors are whole numbers."""

    def __init__(self) -> None:
        self._costs: list[int] = []
        self._lower_bounds: list[float] = []
        self._upper_bounds: list[int] = []
        # The terms of all rows, one row after the other, and where each row starts among them.
        self._term_variables: list[Variable] = []
        self._term_factors: list[int] = []
        self._row_starts: list[int] = []

    def add_variable(self, cost: int = 0) -> Variable:
        """Returns a new variable, which costs that much if it is 1."""
        self._costs.append(cost)
        return len(self._costs) - 1

    def require_one_of(self, variables: Collection[Variable]) -> None:
        """Adds a row by which exactly one of the variables is 1."""
        self._add_row(dict.fromkeys(variables, 1), lower=1, upper=1)

    def require_at_most(self, limit: int, factors: Mapping[Variable, int]) -> None:
        """Adds a row by which the variables, each times its factor, add up to `limit` or less."""
        self._add_row(factors, lower=-np.inf, upper=limit)

    def _add_row(self, factors: Mapping[Variable, int], lower: float, upper: int) -> None:
        self._lower_bounds.append(lower)
        self._upper_bounds.append(upper)
        self._row_starts.append(len(self._term_variables))
        self._term_variables.extend(factors.keys())
        self._term_factors.extend(factors.values())

    def solve(self, seconds: float, start: Collection[Variable] = ()) -> ProgramSolution:
        """Searches for about that long. `start` has the variables that are 1 in a good solution, if one is known."""
        import highspy

        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("time_limit", max(seconds, _LEAST_SECONDS))
        # Costs are whole numbers, so a solution within a half of the lower bound is the cheapest.
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", 0.5)
        self._pass_variables(highs)
        self._pass_rows(highs)
        if start:
            highs.setSolution(len(start), np.array(list(start), np.int32), np.ones(len(start)))
        highs.run()

        is_proved = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return ProgramSolution(None, is_proved)
        # HiGHS computes in floating point, so a 1 may come back as 0.999999.
        is_one = np.array(highs.getSolution().col_value) > 0.5
        return ProgramSolution(set(np.flatnonzero(is_one).tolist()), is_proved)

    def _pass_variables(self, highs: "Highs") -> None:
        count = len(self._costs)
        variables = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, variables, np.array(self._costs, float))
        highs.changeColsIntegrality(count, variables, np.ones(count, np.uint8))

    def _pass_rows(self, highs: "Highs") -> None:
        highs.addRows(
            len(self._row_starts),
            np.array(self._lower_bounds, float),
            np.array(self._upper_bounds, float),
            len(self._term_variables),
            np.array(self._row_starts, np.int32),
            np.array(self._term_variables, np.int32),
            np.array(self._term_factors, float),
        )
