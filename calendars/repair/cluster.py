"""Finds the best moves for a cluster: meetings whose moves bear on each other under the rules that were asked.

No model can hold all days to come, so it starts with a few typical ones and is corrected in rounds of three steps:

1. Solve the model. HiGHS proposes the cheapest choice that it knows nothing against.
2. Check the proposal with the ordinary check, which looks at all time.
3. Add what the check found to the model.

This is the method of lazy constraints. The model never forbids a choice that the check can prove sound. So once the
check finds nothing that the model did not foresee, the model's best is the true best.

Here Choir, on Mondays 18:00-19:00, may move in steps of 30 minutes. Board, on Mondays 18:30-19:30, is kept, and so is
a Jubilee on one Monday of 2060, 17:00-18:00:

    round 1   model: a typical Monday     proposal: Choir at 17:30   check: it meets the Jubilee
    round 2   model: that Monday as well  proposal: Choir at 19:30   check: clear, so this is the best
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from calendars.repair.constraints import Constraint
from calendars.repair.faults import FaultTimes
from calendars.repair.knowledge import Knowledge
from calendars.repair.model import Model, Proposal
from calendars.repair.options import Choice, Meeting, all_unmoved
from calendars.repair.problem import PlanningProblem
from calendars.repair.safety import Safety

# Sizes of clusters, in options. If a large one cannot be cleared, HiGHS finds nothing in time without a good start,
# which is made by improving a few meetings at a time. A huge one is only ever solved in that way.
_LARGE = 1500
_HUGE = 20_000
_MEETINGS_AT_A_TIME = 4
_MOST_SECONDS_AT_A_TIME = 1

# The share of the time left that HiGHS gets to clear everything, and else to leave the fewest faults.
_SHARE_TO_CLEAR = 0.6
_SHARE_TO_LESSEN = 0.9


class _Score(NamedTuple):
    """How bad a choice is. Lower is better, and an earlier field outweighs all later ones."""

    faults: int
    moves: int
    seconds_shifted: int


class _Verdict(NamedTuple):
    """What the check says of a proposal."""

    # Whether it makes no new clash of a room, person or resource.
    is_harmless: bool
    # Its faults that the model did not foresee.
    surprises: FaultTimes


class Cluster:
    """The search for one cluster's moves. `best` is at all times a choice that was checked and does no harm."""

    def __init__(
        self, meetings: Sequence[Meeting], constraints: Sequence[Constraint], problem: PlanningProblem, safety: Safety
    ) -> None:
        self.safety = safety
        self._meetings = meetings
        self._constraints = constraints
        self._problem = problem
        self._size = sum(len(meeting.options) for meeting in meetings)
        self._knowledge = Knowledge(meetings, constraints, problem.scope)
        # Whether it is still worth asking for a choice with no avoidable fault at all.
        self._hopes_to_clear = self._size <= _HUGE
        self.best = all_unmoved(meetings)
        self._faults_before = problem.faults_of(self.best, constraints)
        self._best_score = _score(self.best, self._faults_before)

    def solve(self, seconds_left: Callable[[], float]) -> bool:
        """Improves `best` while time lasts, and returns whether it is proved that no choice is better."""
        self._knowledge.add_faults_before(self._faults_before)
        if self._faults_before.keys() <= self._knowledge.unavoidable:
            return True
        self._knowledge.add_typical_days(seconds_left)

        while seconds_left() > 0:
            proposal = self._solve_model(seconds_left)
            if proposal is None:
                break
            verdict = self._check(proposal, seconds_left)
            if verdict.is_harmless and not verdict.surprises:
                return proposal.is_proved
            self._knowledge.add_faults(proposal.choice, verdict.surprises)
        return False

    def consider(self, choice: Choice) -> None:
        """Makes a choice the `best` if it is better. The caller knows that it does no harm."""
        self._keep_if_better(choice, self._problem.faults_of(choice, self._constraints))

    def _solve_model(self, seconds_left: Callable[[], float]) -> Proposal | None:
        """Asks for a choice that clears everything, which is far quicker, and failing that for the fewest faults."""
        if self._hopes_to_clear:
            proposal = self._model(tolerated=()).solve(seconds_left() * _SHARE_TO_CLEAR)
            if proposal is not None:
                return proposal
            self._hopes_to_clear = False
        if self._size > _LARGE and seconds_left() > 0:
            self._improve_in_parts(seconds_left)
        if self._size > _HUGE or seconds_left() <= 0:
            return None
        model = self._model(tolerated=self._problem.violated)
        return model.solve(seconds_left() * _SHARE_TO_LESSEN, start=self.best)

    def _check(self, proposal: Proposal, seconds_left: Callable[[], float]) -> _Verdict:
        """Keeps the proposal if it is the best so far. Any harm that it does, `safety` notes for the next model."""
        faults = self._problem.faults_of(proposal.choice, self._constraints)
        broken = {fault.constraint for fault in faults}
        holding = [constraint for constraint in self._constraints if constraint not in broken]
        is_harmless = self.safety.check_and_learn(proposal.choice, seconds_left, holding=holding)
        if is_harmless:
            self._keep_if_better(proposal.choice, faults)
        foreseen = proposal.faults | self._knowledge.unavoidable
        surprises = {fault: start for fault, start in faults.items() if fault not in foreseen}
        return _Verdict(is_harmless, surprises)

    def _keep_if_better(self, choice: Choice, faults: FaultTimes) -> None:
        breaks_a_rule_that_held = any(fault.constraint not in self._problem.violated for fault in faults)
        score = _score(choice, faults)
        if score < self._best_score and not breaks_a_rule_that_held:
            self.best = choice
            self._best_score = score

    def _model(self, tolerated: Collection[Constraint], held: Choice | None = None) -> Model:
        """A model of all that is known by now. The meetings in `held` have only the option that they have there."""
        excused = self._knowledge.unavoidable | self.safety.old_clashes
        model = Model(self._meetings, self._problem.step, tolerated, excused, held or {})
        self.safety.constrain(model)
        self._knowledge.constrain(model)
        return model

    def _improve_in_parts(self, seconds_left: Callable[[], float]) -> None:
        """Goes through the meetings once, letting a few move at a time while all others are held."""
        choice = self.best
        movable = [meeting for meeting in self._meetings if meeting.moves]
        for first in range(0, len(movable), _MEETINGS_AT_A_TIME):
            if seconds_left() <= 0:
                break
            free = movable[first : first + _MEETINGS_AT_A_TIME]
            choice = self._improved(choice, free, seconds_left)
        self.consider(choice)

    def _improved(self, choice: Choice, free: Collection[Meeting], seconds_left: Callable[[], float]) -> Choice:
        """The choice with the best harmless options for the `free` meetings."""
        held = {meeting: option for meeting, option in choice.items() if meeting not in free}
        while seconds_left() > 0:
            model = self._model(self._problem.violated, held)
            proposal = model.solve(min(seconds_left(), _MOST_SECONDS_AT_A_TIME), start=choice)
            if proposal is None or proposal.choice == choice:
                break
            # If it does harm, `safety` learns that, and so the next model proposes something else.
            if self.safety.check_and_learn(proposal.choice, seconds_left, checked=held):
                return proposal.choice
        return choice


def _score(choice: Choice, faults: FaultTimes) -> _Score:
    moves = [option for option in choice.values() if option.is_move]
    return _Score(faults=len(faults), moves=len(moves), seconds_shifted=sum(abs(move.shift) for move in moves))
