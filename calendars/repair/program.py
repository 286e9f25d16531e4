"""A program in variables that are 0 or 1, and HiGHS to solve it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np


class Solution(NamedTuple):
    """`ones` is None if none was found. `is_proved`: it is the best, or there is none."""

    ones: set[int] | None
    is_proved: bool


class Program:
    """Its costs are whole numbers, and their sum is to be least."""

    def __init__(self) -> None:
        self.costs: list[int] = []
        self._bounds: list[tuple[float, int]] = []
        self._starts: list[int] = []
        self._variables: list[int] = []
        self._factors: list[int] = []

    def variable(self, cost: int = 0) -> int:
        self.costs.append(cost)
        return len(self.costs) - 1

    def one_of(self, variables: Collection[int]) -> None:
        self._row(dict.fromkeys(variables, 1), 1, 1)

    def at_most(self, limit: int, factors: dict[int, int]) -> None:
        self._row(factors, -np.inf, limit)

    def _row(self, factors: dict[int, int], low: float, high: int) -> None:
        self._bounds.append((low, high))
        self._starts.append(len(self._variables))
        self._variables += factors
        self._factors += factors.values()

    def solve(self, seconds: float, start: Iterable[int] = ()) -> Solution:
        """`start` are variables that are 1 in a good solution."""
        import highspy

        highs, count = highspy.Highs(), len(self.costs)  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.5, "time_limit": max(seconds, 0.02)}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        everything, (lows, limits) = np.arange(count, dtype=np.int32), np.array(self._bounds, float).T.copy()
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, everything, np.array(self.costs, float))
        highs.changeColsIntegrality(count, everything, np.ones(count, np.uint8))
        matrix = np.array(self._starts, np.int32), np.array(self._variables, np.int32), np.array(self._factors, float)
        highs.addRows(len(lows), lows, limits, len(self._variables), *matrix)
        if ones := list(start):
            highs.setSolution(len(ones), np.array(ones, np.int32), np.ones(len(ones)))
        highs.run()
        is_proved = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solution(None, is_proved)
        return Solution(set(np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()), is_proved)
