"""States the choice of a cluster's moves as an integer program, with one variable for each option.

Each meeting takes exactly one option, and of the options that would be in progress at one moment, no more may be
taken than the constraint allows. Here Choir (18:00-19:00) may move by 30 minutes, and Board (18:30-19:30) is kept:

    least cost       3 later + 3 earlier
    one option each  stay + later + earlier = 1,  board = 1
    at 18:30         stay + later + board <= 1                 so Choir starts earlier

A shift costs 1 for each step. A move costs, on top of that, more than all shifts together. Where faults are tolerated,
each has a variable that loosens its rows, and costs more than all moves together. So the cheapest solution has the
fewest faults, then the fewest moves, then the smallest shifts.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

from calendars.recurrence import positions
from calendars.repair.constraints import Constraint, Role
from calendars.repair.faults import Cut, Fault
from calendars.repair.moments import Moments, Presence, maximal
from calendars.repair.options import Choice, Meeting, Option
from calendars.repair.program import Program, Variable
from calendars.rules import Inside
from calendars.solver import ANY_SIDE


class Proposal(NamedTuple):
    """A solution of the model, which has yet to be checked."""

    choice: Choice
    # The tolerated faults that the model expects it to leave.
    faults: set[Fault]
    # Whether HiGHS proved that the model has no cheaper solution.
    is_proved: bool


class _Party(NamedTuple):
    """A meeting in one role. An outside time has no meeting."""

    meeting: Meeting | None
    role: Role


class _Entry(NamedTuple):
    """A party that is in progress at some moment if that variable is 1."""

    variable: Variable
    party: _Party


class _Rivalry(NamedTuple):
    """Two parties at one moment, each as its variables. To take one of each is to have that fault."""

    fault: Fault
    # The party whose variables have the lower numbers comes first.
    first: set[Variable]
    second: set[Variable]


class Model:
    """The program for one round. It is built anew in each, from all that is known by then."""

    def __init__(
        self,
        meetings: Sequence[Meeting],
        step: int,
        tolerated: Collection[Constraint],
        excused: Collection[Fault],
        held: Choice,
    ) -> None:
        """Faults of the `tolerated` constraints may be left at a price, and the `excused` faults at none.

        The meetings in `held` have only the option that they have there.
        """
        self._program = Program()
        self._tolerated = tolerated
        self._excused = excused
        self._held = held

        all_shifts = sum(max(abs(option.shift) for option in meeting.options) // step for meeting in meetings)
        movable_count = sum(1 for meeting in meetings if meeting.moves)
        move_price = all_shifts + 1
        self._fault_price = move_price * (movable_count + 1)

        self._meeting_of: dict[Option, Meeting] = {}
        self._variable_of: dict[Option, Variable] = {}
        for meeting in meetings:
            for option in self._offered(meeting):
                cost = move_price + abs(option.shift) // step if option.is_move else 0
                self._meeting_of[option] = meeting
                self._variable_of[option] = self._program.add_variable(cost)
        self._fault_variables: dict[Fault, Variable] = {}

        # An outside time is there whatever is chosen, so it stands in the rows as a variable that is always 1.
        self._always = self._program.add_variable()
        self._program.require_one_of([self._always])
        for meeting in meetings:
            self._program.require_one_of([self._variable_of[option] for option in self._offered(meeting)])

    def _offered(self, meeting: Meeting) -> list[Option]:
        return [self._held[meeting]] if meeting in self._held else meeting.options

    def solve(self, seconds: float, start: Choice | None = None) -> Proposal | None:
        """The cheapest choice that HiGHS finds in that time, if it finds any. `start` is a good one to begin with."""
        start_variables = [self._variable_of[option] for option in start.values()] if start else []
        ones, is_proved = self._program.solve(seconds, start_variables)
        if ones is None:
            return None
        taken = [option for option, variable in self._variable_of.items() if variable in ones]
        choice = {self._meeting_of[option]: option for option in taken}
        faults = {fault for fault, variable in self._fault_variables.items() if variable in ones}
        return Proposal(choice, faults, is_proved)

    def add_cut(self, cut: Cut) -> None:
        """Adds a row by which not all options of the cut are taken, unless its fault is paid for."""
        if all(option in self._variable_of for option in cut.options):
            factors = {self._variable_of[option]: 1 for option in cut.options}
            self._add_row(len(cut.options) - 1, factors, [cut.fault])

    def add_moments(self, constraint: Constraint, moments: Moments) -> None:
        """Adds the rows that keep each of the sampled moments within the constraint's limit."""
        entries = self._entries_of(moments.presences)
        offered = sum(1 << position for position in entries)
        fullest = maximal({mask & offered for mask in moments.masks})
        entries_by_moment = [[entries[position] for position in positions(mask)] for mask in fullest]
        if constraint.counts_pairs:
            self._keep_pairs_apart(constraint, entries_by_moment)
        else:
            for moment in entries_by_moment:
                self._limit_count(constraint, moment)

    def _entries_of(self, presences: Sequence[Presence]) -> dict[int, _Entry]:
        """An entry for each presence that this model offers, by its position."""
        entries = {}
        for position, presence in enumerate(presences):
            option = presence.option
            if option is None:
                entries[position] = _Entry(self._always, _Party(None, presence.role))
            elif option in self._variable_of:
                entries[position] = _Entry(self._variable_of[option], _Party(self._meeting_of[option], presence.role))
        return entries

    def _keep_pairs_apart(self, constraint: Constraint, entries_by_moment: list[list[_Entry]]) -> None:
        """Where all parties of a moment compete, one row says "at most one of these". Elsewhere each pair gets rows.

        That clique row is far tighter, which makes HiGHS quick. But it cannot tell which pair is at fault, so a
        tolerated constraint needs the rows for pairs as well. It would be wrong if some pair may overlap: one whose
        roles do not compete, whose fault is excused, or whose meetings are both held. An `inside` rule never gets
        one, since it compares meetings only with the time outside their window.
        """
        # For one option and one fault: the other meeting's options that meet it at any moment.
        rivals: defaultdict[tuple[Variable, Fault], set[Variable]] = defaultdict(set)
        for moment in entries_by_moment:
            parties: defaultdict[_Party, set[Variable]] = defaultdict(set)
            for entry in moment:
                parties[entry.party].add(entry.variable)
            rivalries = self._rivalries(constraint, parties)
            faults = [rivalry.fault for rivalry in rivalries]
            all_compete = (
                len(rivalries) == comb(len(parties), 2)
                and not isinstance(constraint.rule, Inside)
                and not any(fault in self._excused for fault in faults)
            )
            if all_compete and rivalries:
                self._add_row(1, {entry.variable: 1 for entry in moment}, faults)
            if not all_compete or constraint in self._tolerated:
                for rivalry in rivalries:
                    for variable in rivalry.first:
                        rivals[variable, rivalry.fault] |= rivalry.second
        for (variable, fault), others in rivals.items():
            self._add_row(1, dict.fromkeys([variable, *sorted(others)], 1), [fault])

    def _rivalries(self, constraint: Constraint, parties: dict[_Party, set[Variable]]) -> list[_Rivalry]:
        """The pairs of parties that must not overlap, and that the model can do something about."""
        rivalries = []
        for one, other in combinations(parties, 2):
            if one.meeting in self._held and other.meeting in self._held:
                continue
            if one.meeting is other.meeting or not one.role.competes_with(other.role):
                continue
            meetings = frozenset(party.meeting for party in (one, other) if party.meeting is not None)
            # In the order of their variables, so that a pair is the same way round at every moment.
            first, second = sorted([parties[one], parties[other]], key=min)
            rivalries.append(_Rivalry(Fault(constraint, meetings), first, second))
        return rivalries

    def _limit_count(self, constraint: Constraint, moment: list[_Entry]) -> None:
        """In a rule with one selection each occurrence counts. Of several, each selection counts once at most."""
        assert constraint.limit is not None, "only such a rule has moments"
        factors: Counter[Variable] = Counter()
        # For each selection, a variable that must be 1 if anything of it is in progress.
        in_progress: dict[Role, Variable] = {}
        for variable, party in moment:
            if party.role.side == ANY_SIDE:
                factors[variable] += 1
            else:
                # Of several entries in one role the last variable stands. The others are in no row, and cost nothing.
                in_progress[party.role] = self._program.add_variable()
        for variable, party in moment:
            if party.role in in_progress:
                self._program.require_at_most(0, {variable: 1, in_progress[party.role]: -1})
        factors.update(in_progress.values())

        # A fault that is paid for must lift the limit altogether (big-M), so this bounds the row's sum: each selection
        # adds 1 at most, and each meeting takes one option, which adds no more than the largest factor.
        meetings = {entry.party.meeting for entry in moment}
        highest_count = len(in_progress) + len(meetings) * max(factors.values())
        excess = highest_count - constraint.limit
        if excess > 0:
            self._add_row(constraint.limit, dict(factors), [Fault(constraint)], excess)

    def _add_row(self, limit: int, factors: dict[Variable, int], faults: Iterable[Fault], excess: int = 1) -> None:
        """Adds a row against those faults, unless one is excused. Each that is paid for allows `excess` more."""
        for fault in faults:
            if fault in self._excused:
                return
            if fault.constraint in self._tolerated:
                factors[self._variable_for(fault)] = -excess
        self._program.require_at_most(limit, factors)

    def _variable_for(self, fault: Fault) -> Variable:
        if fault not in self._fault_variables:
            self._fault_variables[fault] = self._program.add_variable(self._fault_price)
        return self._fault_variables[fault]
