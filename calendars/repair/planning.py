"""The fewest changes that clear a whole schedule forever.

`plan` checks the rules, lists the moves that are open to each meeting, has the search choose among them, and checks
the rules again on the moved calendars. The plan's status comes from that last check alone, never from the search.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache, partial
from time import monotonic
from typing import NamedTuple

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_ROOM_OPTIONS
from calendars.model import Calendar, Places, Rooms, Series, by_meeting, copies_in, keeping_context, merged
from calendars.repair.allowed import AllowedMoves
from calendars.repair.candidates import moves_of
from calendars.repair.constraints import Constraint
from calendars.repair.leftovers import leftovers_of
from calendars.repair.notes import order_warnings, with_organizer_hints
from calendars.repair.options import Meeting, Option, after_moves
from calendars.repair.problem import PlanningProblem
from calendars.repair.report import Plan, Results, reported_moves, status_of
from calendars.repair.search import Search
from calendars.repair.usage import CalendarUsage
from calendars.rules import Rule, check_rule
from calendars.time import scope_of, seconds_of
from calendars.words import matches_pattern, nearest_words

# Where not all rooms can be tried, a meeting stays within a block of this many, which are neighbours by name.
_ROOMS_IN_A_BLOCK = 3


class _Permissions(NamedTuple):
    """Which series the user lets a plan change, as `plan` is told."""

    keep: Collection[str]
    move: Collection[str] | None

    def allow(self, series: Series) -> bool:
        if self.move is not None and series.calendar not in self.move:
            return False
        return not any(_matches(pattern, series) for pattern in self.keep)


class _Candidates(NamedTuple):
    """All meetings, with the moves that the search may choose from."""

    meetings: list[Meeting]
    # The series that may move, but whose moves could not be listed within the work limit.
    untried: list[Series]
    # Whether no allowed move was left out. Only then can a plan be proved the best.
    is_complete: bool

    def movable_series(self) -> set[Series]:
        with_moves = {series for meeting in self.meetings if meeting.moves for series in meeting.copies}
        return with_moves.union(self.untried)


def plan(
    rules: Mapping[str, Rule],
    calendars: Mapping[str, Calendar],
    *,
    since: datetime,
    until: datetime | None = None,
    tz: str | None = None,
    step: timedelta = timedelta(minutes=15),
    within: timedelta = timedelta(hours=12),
    hours: str = "auto",
    keep: Collection[str] = (),
    move: Collection[str] | None = None,
    rooms: bool = False,
    seconds: float = 30,
    progress: Callable[[int, int], None] | None = None,
) -> Plan:
    """The moves that leave the fewest faults, then change the fewest series, then shift them least.

    No move makes a new clash of a room, person or resource in any of the `calendars`, even if no rule asks.
    `keep` has patterns of titles or UIDs that stay, and `move` names the only calendars that may change. After
    about `seconds` it gives the best so far. `progress` is called with the clusters done and in all.
    """
    if not rules:
        raise InvalidValueError("there is no rule with a calendar to plan for")
    deadline = monotonic() + seconds
    scope = scope_of(since, until, tz)
    allowed = AllowedMoves(seconds_of(step), seconds_of(within), hours, rooms)
    permissions = _Permissions(keep, move)
    calendars = {name: _named(name, calendar) for name, calendar in calendars.items()}
    _require_known(permissions, rules.values(), calendars)

    check = partial(check_rule, since=since, until=until, tz=tz or "UTC")
    constraints = [Constraint(name, rule, calendars, scope.since) for name, rule in rules.items()]
    before = {constraint: check(constraint.rule, calendars) for constraint in constraints}
    violated = {constraint for constraint in constraints if before[constraint].status == "violated"}

    # A cluster is checked with only its own series, and must still read their LOCATIONs as the whole check does.
    in_context = {name: keeping_context(calendar) for name, calendar in calendars.items()}
    problem = PlanningProblem(in_context, constraints, violated, scope, allowed.step, check)
    candidates = _candidates(problem, allowed, permissions)
    if _count_room_moves(candidates.meetings) > MAX_ROOM_OPTIONS:
        candidates = _with_few_rooms(candidates, Places.of(calendars.values()))
    search = Search(candidates.meetings, problem)
    is_proved = search.run(deadline, progress)
    taken = search.moves

    after: Results = before
    if taken:
        repaired = after_moves(calendars, taken)
        after = {constraint: check(constraint.rule, repaired) for constraint in constraints}
    # A result has `checked_until` only if the check stopped at the work limit.
    is_fully_checked = not any(result.checked_until for result in after.values())
    is_optimal = candidates.is_complete and is_proved and is_fully_checked

    # The last check names the series as they are after their moves.
    movable = candidates.movable_series() | {series for option in taken for series in option.series}
    remaining = leftovers_of(after, movable, allowed, is_optimal=is_optimal)
    if search.has_spared_people:
        remaining = with_organizer_hints(remaining, calendars)
    warnings = merged(warning for result in after.values() for warning in result.warnings)
    return Plan(
        status=status_of(after),
        optimal=is_optimal,
        moves=reported_moves(taken, before, after, scope),
        remaining=remaining,
        warnings=warnings + order_warnings(taken),
    )


def _named(name: str, calendar: Calendar) -> Calendar:
    """The calendar under that name. Selectors know a calendar by its key, which may differ from its own name."""
    if calendar.name == name:
        return calendar
    return replace(calendar, name=name, series=tuple(replace(series, calendar=name) for series in calendar.series))


def _require_known(permissions: _Permissions, rules: Iterable[Rule], calendars: Mapping[str, Calendar]) -> None:
    """Refuses a pattern or name that matches nothing. A slip must not let that move which was meant to stay."""
    everything = [series for calendar in calendars.values() for series in calendar.series]
    for pattern in permissions.keep:
        if not any(_matches(pattern, series) for series in everything):
            hint = nearest_words(pattern, {series.summary for series in everything})
            raise InvalidValueError(f"no title or UID matches {pattern[:80]!r}, which is to be kept.{hint}")
    named = {name for rule in rules for selector in rule.selectors for name in selector.calendars}
    for name in permissions.move or ():
        if name not in calendars or name not in named:
            raise InvalidValueError(f"no rule names a calendar {name[:80]!r}.{nearest_words(name, named - {name})}")


def _matches(pattern: str, series: Series) -> bool:
    return pattern == series.uid or matches_pattern(pattern, series.summary) or matches_pattern(pattern, series.uid)


def _candidates(problem: PlanningProblem, allowed: AllowedMoves, permissions: _Permissions) -> _Candidates:
    """Lists the meetings and their moves. A meeting has moves only if all its copies may move."""
    if not problem.violated:
        return _Candidates([], [], is_complete=True)
    scope = problem.scope
    windows = {series for constraint in problem.constraints for series in constraint.windows}
    rooms = Rooms(problem.calendars.values())
    usage = {name: CalendarUsage(calendar, scope, rooms) for name, calendar in problem.calendars.items()}

    def may_move(series: Series) -> bool:
        if series in windows or not permissions.allow(series):
            return False
        is_named = permissions.move is not None
        return any(constraint.may_move(series, is_named=is_named) for constraint in problem.constraints)

    meetings = []
    untried = []
    for parts in by_meeting(row for calendar in problem.calendars.values() for row in calendar.parts()):
        copies = copies_in(parts)
        moves = []
        try:
            if all(may_move(copy) for copy in copies):
                moves = moves_of(copies, usage[copies[0].calendar], allowed, scope)
        except LimitError:
            untried += copies
        meetings.append(Meeting(Option(copies, scope.since), moves))
    return _Candidates(meetings, untried, is_complete=not untried)


def _count_room_moves(meetings: Iterable[Meeting]) -> int:
    return sum(1 for meeting in meetings for move in meeting.moves if move.location is not None)


def _with_few_rooms(candidates: _Candidates, places: Places) -> _Candidates:
    """Room moves join all meetings into one cluster. Keeping each to a block of rooms makes small clusters again.

    With the rooms A to F, a meeting in B may go to A or C, and one in D to E or F.
    """
    names = sorted({move.room.name for meeting in candidates.meetings for move in meeting.moves if move.room})
    block_of = {place: index // _ROOMS_IN_A_BLOCK for index, name in enumerate(names) for place in places.read(name)}

    @cache
    def blocks_of(location: str) -> set[int | None]:
        return {block_of.get(place) for place in places.read(location)}

    def stays_in_block(move: Option) -> bool:
        old_location = move.copies[0].parts[0].details.location
        return move.room is None or blocks_of(move.room.name) <= blocks_of(old_location)

    meetings = [
        Meeting(meeting.unmoved, [move for move in meeting.moves if stays_in_block(move)])
        for meeting in candidates.meetings
    ]
    return _Candidates(meetings, candidates.untried, is_complete=False)
