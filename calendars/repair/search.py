"""Parts a schedule into clusters, and finds the best moves of each.

Teachers and shared equipment tie nearly all rooms together. So the clusters of the rules are first solved one after
the other, each keeping clear of the others where they then are. Only if that got in the way are they solved as one.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from time import monotonic
from typing import NamedTuple

from calendars.errors import LimitError
from calendars.repair.cluster import Cluster, Problem
from calendars.repair.constraints import Constraint
from calendars.repair.harm import harmful_moves
from calendars.repair.options import Option, unlike_in_details
from calendars.repair.safeguards import safeguards_of
from calendars.repair.safety import Safety
from calendars.rules import AtMost, Inside

# In options. HiGHS seldom betters the plan for more.
_MOST_JOINED = 5000

# A rule, and a group within which it compares.
_Key = tuple[Constraint, Hashable]


class _Members(NamedTuple):
    """The numbers of a cluster's meetings, and the rules that compare them."""

    numbers: list[int]
    constraints: list[Constraint]


class Search:
    """`meetings` come as their options, with the one of no move first."""

    def __init__(self, meetings: Sequence[list[Option]], constraints: Sequence[Constraint], problem: Problem) -> None:
        self._meetings = meetings
        self._constraints = constraints
        self._problem = problem
        self._taken = [options[0] for options in meetings]
        self._rule_keys = [_keys(options, constraints) for options in meetings]
        safeguards = safeguards_of(problem.calendars, problem.scope)
        self._safeguard_keys = [_keys(options, safeguards) for options in meetings]
        self._sharers = _numbers_by_key(self._safeguard_keys)
        self._safeguards = [
            guard for guard in safeguards if any(constraint is guard for constraint, _ in self._sharers)
        ]
        # The meetings that can move, in clusters whose moves are not proved the best.
        self._unproved: set[int] = set()
        # The same, where that is because other clusters were taken to stand still.
        self._hemmed_in: set[int] = set()
        # Whether a choice was ruled out because it gave a person a new clash.
        self.has_spared_people = False

    @property
    def moves(self) -> list[Option]:
        return [option for option in self._taken if option.is_move]

    def run(self, deadline: float, progress: Callable[[int, int], None] | None) -> bool:
        """Finds the `moves`, and returns whether they are proved the best."""
        clusters = self._clusters(self._rule_keys)
        for done, members in enumerate(clusters):
            if progress:
                progress(done, len(clusters))
            self._solve_alone(members, _share_of_time(deadline, len(clusters) - done))
        if self._hemmed_in:
            all_keys = [own | more for own, more in zip(self._rule_keys, self._safeguard_keys, strict=True)]
            joined = [members for members in self._clusters(all_keys) if self._is_worth_joining(members)]
            for done, members in enumerate(joined):
                self._solve_joined(members, _share_of_time(deadline, len(joined) - done))
        self._withdraw_harm()
        return not self._unproved

    def _solve_alone(self, members: _Members, seconds_left: Callable[[], float]) -> None:
        cluster = self._cluster(members)
        is_proved = cluster.solve(seconds_left)
        self._take(members, cluster.best)
        self.has_spared_people |= any(guard.sharing.per == "attendee" for guard in cluster.safety.broken)
        if cluster.safety.broken and self._movable(self._neighbours(members)):
            self._hemmed_in |= self._movable(members.numbers)
            is_proved = False
        if not is_proved:
            self._unproved |= self._movable(members.numbers)

    def _is_worth_joining(self, members: _Members) -> bool:
        # In one cluster, the excesses of all rooms would count as one fault, and so be cleared all or none.
        counts_by_room = any(
            isinstance(constraint.rule, AtMost) and constraint.rule.per for constraint in members.constraints
        )
        is_small = self._size(members) <= _MOST_JOINED
        return is_small and not counts_by_room and not self._hemmed_in.isdisjoint(members.numbers)

    def _solve_joined(self, members: _Members, seconds_left: Callable[[], float]) -> None:
        cluster = self._cluster(members)
        if cluster.solve(seconds_left):
            self._unproved.difference_update(members.numbers)
        else:
            cluster.consider([self._taken[number] for number in members.numbers])
        self._take(members, cluster.best)

    def _withdraw_harm(self) -> None:
        """Checks the whole plan. A cluster's moves depend on each other, so all go if one of them does harm."""
        while self.moves and self._safeguards:
            try:
                harmful = harmful_moves(self._problem.calendars, self.moves, self._problem.scope)
            except LimitError:
                harmful = set(self.moves)
            if not harmful:
                return
            for numbers in _connected(self._meetings, self._rule_keys):
                if any(self._taken[number] in harmful for number in numbers):
                    self._unproved.update(numbers)
                    for number in numbers:
                        self._taken[number] = self._meetings[number][0]

    def _take(self, members: _Members, choice: Sequence[Option]) -> None:
        for number, option in zip(members.numbers, choice, strict=True):
            self._taken[number] = option

    def _cluster(self, members: _Members) -> Cluster:
        meetings = [self._meetings[number] for number in members.numbers]
        safety = Safety(meetings, self._safeguards, partial(self._bystanders, members))
        return Cluster(meetings, members.constraints, self._problem, safety)

    def _bystanders(self, members: _Members) -> list[Option]:
        """Each as a meeting that stands where the plan has it so far."""
        since = self._problem.scope.since
        return [Option(self._taken[number].series, since) for number in self._neighbours(members)]

    def _neighbours(self, members: _Members) -> list[int]:
        keys = {key for number in self._movable(members.numbers) for key in self._safeguard_keys[number]}
        sharers = {number for key in keys for number in self._sharers[key]}
        return sorted(sharers.difference(members.numbers))

    def _movable(self, numbers: Sequence[int]) -> set[int]:
        return {number for number in numbers if self._meetings[number][1:]}

    def _size(self, members: _Members) -> int:
        return sum(len(self._meetings[number]) for number in members.numbers)

    def _clusters(self, keys: Sequence[set[_Key]]) -> list[_Members]:
        """Those in which a rule may be violated, smallest first."""
        clusters = []
        for numbers in _connected(self._meetings, keys):
            comparing = {constraint for number in self._movable(numbers) for constraint, _ in self._rule_keys[number]}
            if not self._problem.violated.isdisjoint(comparing):
                clusters.append(
                    _Members(numbers, [constraint for constraint in self._constraints if constraint in comparing])
                )
        return sorted(clusters, key=self._size)


def _share_of_time(deadline: float, clusters_left: int) -> Callable[[], float]:
    """Gives the seconds that the next cluster has left. Most need far less than an even share, so each gets several."""
    share = 1 if clusters_left == 1 else min(0.6, max(8 / clusters_left, 0.02))
    end = monotonic() + (deadline - monotonic()) * share
    return lambda: end - monotonic()


def _connected(meetings: Sequence[list[Option]], keys: Sequence[set[_Key]]) -> Iterator[list[int]]:
    """Two that can move are together if they share a key. One that cannot is with all that it shares one with."""
    members = _numbers_by_key(keys)
    placed: set[int] = set()
    for first, options in enumerate(meetings):
        if not options[1:] or first in placed:
            continue
        found, waiting = {first}, [first]
        followed: set[_Key] = set()
        while waiting:
            new_keys = keys[waiting.pop()] - followed
            followed |= new_keys
            others = {number for key in new_keys for number in members[key]} - found
            found |= others
            waiting += [number for number in others if meetings[number][1:]]
        placed |= found
        yield sorted(found)


def _numbers_by_key(keys: Sequence[set[_Key]]) -> dict[_Key, list[int]]:
    numbers = defaultdict(list)
    for number, own in enumerate(keys):
        for key in own:
            numbers[key].append(number)
    return numbers


def _keys(options: list[Option], constraints: Sequence[Constraint]) -> set[_Key]:
    """Where the meeting counts, whichever option it takes."""
    variants = unlike_in_details(options)
    return {
        (constraint, options[0] if isinstance(constraint.rule, Inside) else role.group)
        for series in options[0].copies
        for details in {part.details for part in series.parts}
        for option in variants
        for constraint in constraints
        for role in constraint.roles(series, option.details_after(details))
    }
