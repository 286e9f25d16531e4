"""Parts a schedule into clusters, and finds the best moves of each.

Teachers and shared equipment tie nearly all rooms together. So the clusters of the rules are first solved one after
the other, each keeping clear of the others where they then are. Only if that got in the way are they solved as one:

    rule: no clash per room      Elm: Choir, Board        Oak: Piano, Chess      Choir and Piano have one teacher

1. Elm and Oak are two clusters. If no proposal gives the teacher a clash, their best moves are the best of all.
2. If a proposal for Elm broke a safeguard, and a neighbour such as Piano can move and so might make way, Elm is
   "hemmed in". Then all four are solved again as one cluster, if that `_is_worth_joining`.
3. Last, the whole plan is checked for harm.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from time import monotonic
from typing import NamedTuple, TypeAlias

from calendars.errors import LimitError
from calendars.repair.cluster import Cluster
from calendars.repair.constraints import Constraint
from calendars.repair.harm import harmful_moves
from calendars.repair.options import Choice, Meeting, Option, all_unmoved
from calendars.repair.problem import PlanningProblem
from calendars.repair.safeguards import safeguards_of
from calendars.repair.safety import Safety
from calendars.rules import AtMost, Inside

# Clusters are joined up to this many options. With more, HiGHS seldom finds a better plan in time.
_MOST_JOINED = 5000

# Of the time that is left, a cluster gets this many even shares, within those bounds. The last gets all of it.
_EVEN_SHARES = 8
_LEAST_SHARE = 0.02
_MOST_SHARE = 0.6


class _Link(NamedTuple):
    """What ties meetings together: a constraint, and a group within which it compares them."""

    constraint: Constraint
    group: Hashable


_Links: TypeAlias = Mapping[Meeting, set[_Link]]


class _Members(NamedTuple):
    """A cluster's meetings, and the constraints that compare them."""

    meetings: list[Meeting]
    constraints: list[Constraint]

    @property
    def size(self) -> int:
        return sum(len(meeting.options) for meeting in self.meetings)


class Search:
    """The search for the moves of a whole plan."""

    def __init__(self, meetings: Sequence[Meeting], problem: PlanningProblem) -> None:
        self._problem = problem
        self._choice = all_unmoved(meetings)
        self._position = {meeting: position for position, meeting in enumerate(meetings)}
        safeguards = safeguards_of(problem.calendars, problem.scope)
        self._rule_links = {meeting: _links_of(meeting, problem.constraints) for meeting in meetings}
        self._safeguard_links = {meeting: _links_of(meeting, safeguards) for meeting in meetings}
        self._sharers = _meetings_by_link(self._safeguard_links)
        in_use = {link.constraint for link in self._sharers}
        self._safeguards = [safeguard for safeguard in safeguards if safeguard in in_use]
        # The meetings that can move, in clusters whose moves are not proved the best.
        self._unproved: set[Meeting] = set()
        # The same, where that is because other clusters were taken to stand still.
        self._hemmed_in: set[Meeting] = set()
        # Whether a single cluster had to give up a choice because it gave a person a new clash.
        self.has_spared_people = False

    @property
    def moves(self) -> list[Option]:
        """The options that are taken so far, without those that change nothing."""
        return [option for option in self._choice.values() if option.is_move]

    def run(self, deadline: float, progress: Callable[[int, int], None] | None) -> bool:
        """Finds the `moves`, and returns whether they are proved the best."""
        clusters = self._clusters(self._rule_links)
        for done, members in enumerate(clusters):
            if progress:
                progress(done, len(clusters))
            self._solve_alone(members, _share_of_time(deadline, len(clusters) - done))
        if self._hemmed_in:
            all_links = {meeting: links | self._safeguard_links[meeting] for meeting, links in self._rule_links.items()}
            joined = [members for members in self._clusters(all_links) if self._is_worth_joining(members)]
            for done, members in enumerate(joined):
                self._solve_joined(members, _share_of_time(deadline, len(joined) - done))
        self._withdraw_harm()
        return not self._unproved

    def _solve_alone(self, members: _Members, seconds_left: Callable[[], float]) -> None:
        cluster = self._cluster(members)
        is_proved = cluster.solve(seconds_left)
        self._choice.update(cluster.best)
        if any(safeguard.sharing.per == "attendee" for safeguard in cluster.safety.broken):
            self.has_spared_people = True
        if cluster.safety.broken and _movable(self._neighbours(members)):
            self._hemmed_in |= _movable(members.meetings)
            is_proved = False
        if not is_proved:
            self._unproved |= _movable(members.meetings)

    def _is_worth_joining(self, members: _Members) -> bool:
        # In one cluster, the excesses of all rooms would count as one fault, and so be cleared all or none.
        rules = [constraint.rule for constraint in members.constraints]
        counts_by_room = any(isinstance(rule, AtMost) and rule.per for rule in rules)
        is_hemmed_in = not self._hemmed_in.isdisjoint(members.meetings)
        return is_hemmed_in and members.size <= _MOST_JOINED and not counts_by_room

    def _solve_joined(self, members: _Members, seconds_left: Callable[[], float]) -> None:
        cluster = self._cluster(members)
        if cluster.solve(seconds_left):
            self._unproved.difference_update(members.meetings)
        else:
            so_far: Choice = {meeting: self._choice[meeting] for meeting in members.meetings}
            cluster.consider(so_far)
        self._choice.update(cluster.best)

    def _withdraw_harm(self) -> None:
        """Checks the whole plan. A cluster's moves depend on each other, so all go if one of them does harm."""
        while self.moves and self._safeguards:
            try:
                harmful = harmful_moves(self._problem.calendars, self.moves, self._problem.scope)
            except LimitError:
                harmful = set(self.moves)
            if not harmful:
                return
            for meetings in _connected(self._rule_links):
                if any(self._choice[meeting] in harmful for meeting in meetings):
                    self._unproved.update(meetings)
                    self._choice.update(all_unmoved(meetings))

    def _cluster(self, members: _Members) -> Cluster:
        safety = Safety(members.meetings, self._safeguards, partial(self._bystanders, members))
        return Cluster(members.meetings, members.constraints, self._problem, safety)

    def _bystanders(self, members: _Members) -> list[Meeting]:
        """The neighbours, each as a meeting that cannot move from where the plan has it so far."""
        since = self._problem.scope.since
        return [Meeting(Option(self._choice[neighbour].series, since)) for neighbour in self._neighbours(members)]

    def _neighbours(self, members: _Members) -> list[Meeting]:
        """The meetings outside the cluster that share a room, person or resource with one in it that can move."""
        links = {link for meeting in _movable(members.meetings) for link in self._safeguard_links[meeting]}
        sharers = {meeting for link in links for meeting in self._sharers[link]}
        return self._in_order(sharers.difference(members.meetings))

    def _clusters(self, links: _Links) -> list[_Members]:
        """The clusters that those links make and in which a rule may be violated, smallest first."""
        clusters = []
        for meetings in _connected(links):
            comparing = {link.constraint for meeting in _movable(meetings) for link in self._rule_links[meeting]}
            if not self._problem.violated.isdisjoint(comparing):
                constraints = [constraint for constraint in self._problem.constraints if constraint in comparing]
                clusters.append(_Members(self._in_order(meetings), constraints))
        return sorted(clusters, key=lambda members: members.size)

    def _in_order(self, meetings: Iterable[Meeting]) -> list[Meeting]:
        """In the order of the calendars, so that the same input always gives the same plan."""
        return sorted(meetings, key=lambda meeting: self._position[meeting])


def _movable(meetings: Iterable[Meeting]) -> set[Meeting]:
    return {meeting for meeting in meetings if meeting.moves}


def _share_of_time(deadline: float, clusters_left: int) -> Callable[[], float]:
    """Gives the seconds that the next cluster has left. Most need far less than an even share, so each gets several."""
    share = 1.0
    if clusters_left > 1:
        share = min(_MOST_SHARE, max(_EVEN_SHARES / clusters_left, _LEAST_SHARE))
    end = monotonic() + (deadline - monotonic()) * share
    return lambda: end - monotonic()


def _connected(links: _Links) -> Iterator[set[Meeting]]:
    """The connected components of the meetings that can move, each with the immovable ones that it is linked to.

    An immovable meeting may be in several components, but never joins them into one.
    """
    linked = _meetings_by_link(links)
    placed: set[Meeting] = set()
    for first in links:
        if not first.moves or first in placed:
            continue
        found = {first}
        waiting = [first]
        followed: set[_Link] = set()
        while waiting:
            new_links = links[waiting.pop()] - followed
            followed |= new_links
            others = {meeting for link in new_links for meeting in linked[link]} - found
            found |= others
            waiting.extend(_movable(others))
        placed |= found
        yield found


def _meetings_by_link(links: _Links) -> dict[_Link, list[Meeting]]:
    meetings = defaultdict(list)
    for meeting, own_links in links.items():
        for link in own_links:
            meetings[link].append(meeting)
    return meetings


def _links_of(meeting: Meeting, constraints: Sequence[Constraint]) -> set[_Link]:
    """Wherever the meeting counts under any of its options."""
    variants = {
        (copy, option.details_after(details))
        for copy in meeting.copies
        for details in {part.details for part in copy.parts}
        for option in meeting.representative_options
    }
    links = set()
    for constraint in constraints:
        for copy, details in variants:
            for role in constraint.roles(copy, details):
                # An `inside` rule compares a meeting only with its window, so there each is a group by itself.
                group = meeting if isinstance(constraint.rule, Inside) else role.group
                links.add(_Link(constraint, group))
    return links
