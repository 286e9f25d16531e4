"""States what is known about a cluster of meetings as a program: one variable for each option."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from calendars.recurrence import positions
from calendars.repair.constraints import Constraint, Role
from calendars.repair.moments import Moments, maximal
from calendars.repair.options import Option
from calendars.repair.program import Program
from calendars.rules import Inside
from calendars.solver import ANY_SIDE

# The variable of an option, its meeting or None for a outside_time, and its role.
_Entry = tuple[int, Option | None, Role]


class Fault(NamedTuple):
    """A conflict, an offender, or with no `meetings` a whole rule's violation. A meeting is its option of no move."""

    constraint: Constraint
    meetings: frozenset[Option] = frozenset()


class Model:
    """Only faults of the rules in `tolerated` may be left, each at a price above that of any moves."""

    def __init__(
        self,
        meetings: Sequence[list[Option]],
        step: int,
        tolerated: Collection[Constraint],
        given: Collection[Fault],
        held: Collection[Option] = (),
    ) -> None:
        """`given` are the faults that no move can end. `held` are options that are taken, whatever else there is."""
        self.program, self._tolerated, self._given = Program(), tolerated, given
        change = 1 + sum(max(abs(each.shift) for each in options) // step for options in meetings)
        self._fault_price = change * (1 + sum(len(options) > 1 for options in meetings))
        offered = [[each for each in options if each in held] or options for options in meetings]
        self._meeting = {each: own[0] for own, options in zip(meetings, offered, strict=True) for each in options}
        self._settled = {self._meeting[each] for each in held}
        self.variables = {
            each: self.program.add_variable(each.is_move * change + abs(each.shift) // step) for each in self._meeting
        }
        self.faults: dict[Fault, int] = {}
        self._outside_time = self.program.add_variable()
        for variables in [self._outside_time], *([self.variables[each] for each in options] for options in offered):
            self.program.require_one_of(variables)

    def forbid(self, options: Collection[Option], fault: Fault) -> None:
        """Those options, taken together, have that fault."""
        if all(each in self.variables for each in options):
            self._at_most(len(options) - 1, dict.fromkeys((self.variables[each] for each in options), 1), [fault])

    def add(self, constraint: Constraint, moments: Moments) -> None:
        present = [not isinstance(who, Option) or who in self.variables for who, _, _ in moments.presences]
        offered = sum(is_present << bit for bit, is_present in enumerate(present))
        masks = maximal({mask & offered for mask in moments.sets})
        rows = [[moments.presences[bit] for bit in positions(mask)] for mask in masks]
        entries: list[list[_Entry]] = [
            [
                (self.variables[who], self._meeting[who], role)
                if isinstance(who, Option)
                else (self._outside_time, None, role)
                for who, role, _ in row
            ]
            for row in rows
        ]
        if constraint.counts_pairs:
            self._add_pairs(constraint, entries)
        else:
            for row in entries:
                self._add_count(constraint, row)

    def _add_pairs(self, constraint: Constraint, rows: list[list[_Entry]]) -> None:
        """A row for each moment is far tighter than rows for pairs, but cannot tell which pair is at fault."""
        rivals: defaultdict[tuple[int, Fault], set[int]] = defaultdict(set)
        for row in rows:
            parties: defaultdict[tuple[Option | None, Role], set[int]] = defaultdict(set)
            for variable, meeting, role in row:
                parties[meeting, role].add(variable)
            pairs = [
                (Fault(constraint, frozenset(filter(None, (a[0], b[0])))), parties[a], parties[b])
                for a, b in combinations(parties, 2)
                if a[0] is not b[0]
                and a[1].competes_with(b[1])
                and not (a[0] in self._settled and b[0] in self._settled)
            ]
            is_clique = 2 * len(pairs) == len(parties) * (len(parties) - 1) and not isinstance(constraint.rule, Inside)
            is_clique = is_clique and not any(fault in self._given for fault, _, _ in pairs)
            if is_clique and pairs:
                self._at_most(
                    1, dict.fromkeys((variable for variable, _, _ in row), 1), [fault for fault, _, _ in pairs]
                )
            if not is_clique or constraint in self._tolerated:
                for fault, *sides in pairs:
                    fewer, more = sorted(sides, key=min)
                    for variable in fewer:
                        rivals[variable, fault] |= more
        for (variable, fault), others in rivals.items():
            self._at_most(1, dict.fromkeys([variable, *sorted(others)], 1), [fault])

    def _add_count(self, constraint: Constraint, row: list[_Entry]) -> None:
        """A selection counts once however much of it is in progress."""
        assert constraint.limit is not None, "only such a rule has moments"
        factors = Counter(variable for variable, _, role in row if role.side == ANY_SIDE)
        units = {role: self.program.add_variable() for _, _, role in row if role.side != ANY_SIDE}
        for variable, _, role in row:
            if role in units:
                self.program.require_at_most(0, {variable: 1, units[role]: -1})
        factors.update(units.values())
        most = len(units) + len({meeting for _, meeting, _ in row}) * max(factors.values())
        if most > constraint.limit:
            self._at_most(constraint.limit, dict(factors), [Fault(constraint)], most - constraint.limit)

    def _at_most(self, limit: int, factors: dict[int, int], faults: Iterable[Fault], excess: int = 1) -> None:
        """Each of `faults` that is left allows `excess` more."""
        for fault in faults:
            if fault in self._given:
                return
            if fault.constraint in self._tolerated:
                if fault not in self.faults:
                    self.faults[fault] = self.program.add_variable(self._fault_price)
                factors[self.faults[fault]] = -excess
        self.program.require_at_most(limit, factors)
