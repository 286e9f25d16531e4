"""The fewest changes that clear a whole schedule forever."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from time import monotonic

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_ROOM_OPTIONS
from calendars.model import Calendar, Places, Rooms, Series, by_meeting, copies_in, keeping_context, merged
from calendars.repair.allowed import Leeway
from calendars.repair.candidates import moves_of
from calendars.repair.cluster import Problem
from calendars.repair.constraints import Constraint
from calendars.repair.leftovers import leftovers_of
from calendars.repair.notes import order_warnings, with_organizer_hints
from calendars.repair.options import Option, after_moves
from calendars.repair.report import Plan, moves_in_words
from calendars.repair.search import Search
from calendars.repair.usage import CalendarUsage
from calendars.rules import Rule, RuleResult, check_rule
from calendars.time import scope_of, seconds_of
from calendars.words import matches_pattern, nearest_words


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
    deadline, scope = monotonic() + seconds, scope_of(since, until, tz)
    allowed = Leeway(seconds_of(step), seconds_of(within), hours, rooms)
    calendars = {name: _named(name, calendar) for name, calendar in calendars.items()}
    _require_known(rules, calendars, keep, move)

    def check(rule: Rule, those: Mapping[str, Calendar]) -> RuleResult:
        return check_rule(rule, those, since=since, until=until, tz=tz or "UTC")

    constraints = [Constraint(name, rule, calendars, scope.since) for name, rule in rules.items()]
    before = {each: check(each.rule, calendars) for each in constraints}
    violated = {constraint for constraint in constraints if before[constraint].status == "violated"}
    # A cluster is checked with only its own series, and must still read their LOCATIONs as the whole check does.
    in_context = {name: keeping_context(calendar) for name, calendar in calendars.items()}
    problem = Problem(in_context, violated, scope, allowed.step, check)
    meetings, untried = _meetings(constraints, problem, allowed, keep, move) if problem.violated else ([], [])
    is_optimal = not untried
    # Rooms join all into one cluster. If that is too large, only some are tried.
    if sum(each.location is not None for options in meetings for each in options) > MAX_ROOM_OPTIONS:
        meetings, is_optimal = _with_few_rooms(meetings, Places.of(calendars.values())), False
    search = Search(meetings, constraints, problem)
    is_optimal &= search.run(deadline, progress)
    taken = search.moves
    repaired = after_moves(calendars, taken)
    after = {each: check(each.rule, repaired) if taken else before[each] for each in constraints}
    statuses = {result.status for result in after.values()}
    movable = {series for options in meetings if options[1:] for series in options[0].copies}.union(untried)
    is_optimal &= not any(result.checked_until for result in after.values())
    remaining = leftovers_of(after, movable.union(*(each.series for each in taken)), allowed, is_optimal=is_optimal)
    return Plan(
        "partial" if "violated" in statuses else "unknown" if "unknown" in statuses else "clear",
        is_optimal,
        moves_in_words(taken, before, after, scope),
        with_organizer_hints(remaining, calendars) if search.has_spared_people else remaining,
        merged(warning for result in after.values() for warning in result.warnings) + order_warnings(taken),
    )


def _named(name: str, calendar: Calendar) -> Calendar:
    """Selectors know a calendar by its key."""
    if calendar.name == name:
        return calendar
    return replace(calendar, name=name, series=tuple(replace(each, calendar=name) for each in calendar.series))


def _require_known(
    rules: Mapping[str, Rule], calendars: Mapping[str, Calendar], keep: Collection[str], move: Collection[str] | None
) -> None:
    """A slip in a name must not let that move which was meant to stay."""
    everything = [series for calendar in calendars.values() for series in calendar.series]
    for pattern in keep:
        if not any(_is_kept(series, [pattern]) for series in everything):
            hint = nearest_words(pattern, {series.summary for series in everything})
            raise InvalidValueError(f"no title or UID matches {pattern[:80]!r}, which is to be kept.{hint}")
    named = {name for rule in rules.values() for selector in rule.selectors for name in selector.calendars}
    for name in move or ():
        if name not in calendars or name not in named:
            raise InvalidValueError(f"no rule names a calendar {name[:80]!r}.{nearest_words(name, named - {name})}")


def _is_kept(series: Series, patterns: Collection[str]) -> bool:
    return any(
        each == series.uid or matches_pattern(each, series.summary) or matches_pattern(each, series.uid)
        for each in patterns
    )


def _meetings(
    constraints: list[Constraint],
    problem: Problem,
    allowed: Leeway,
    keep: Collection[str],
    move: Collection[str] | None,
) -> tuple[list[list[Option]], list[Series]]:
    """Each as its options, with the one of no move first. Also the series whose moves are past the work limit."""
    scope, windows = problem.scope, {series for constraint in constraints for series in constraint.windows}
    rooms = Rooms(problem.calendars.values())
    usage = {name: CalendarUsage(calendar, scope, rooms) for name, calendar in problem.calendars.items()}

    def may_move(series: Series) -> bool:
        is_allowed = (move is None or series.calendar in move) and series not in windows and not _is_kept(series, keep)
        return is_allowed and any(constraint.may_move(series, is_named=move is not None) for constraint in constraints)

    meetings, untried = [], []
    for parts in by_meeting(each for calendar in problem.calendars.values() for each in calendar.parts()):
        copies = copies_in(parts)
        try:
            moves = moves_of(copies, usage[copies[0].calendar], allowed, scope) if all(map(may_move, copies)) else []
        except LimitError:
            moves = []
            untried += copies
        meetings.append([Option(copies, scope.since), *moves])
    return meetings, untried


def _with_few_rooms(meetings: list[list[Option]], places: Places) -> list[list[Option]]:
    """Each may go only to the rooms that are next to its own by name, which keeps the clusters small."""
    names = sorted({option.room.name for options in meetings for option in options if option.room})
    blocks = {place: index // 3 for index, name in enumerate(names) for place in places.read(name)}

    @cache
    def blocks_of(location: str) -> set[int | None]:
        return {blocks.get(place) for place in places.read(location)}

    def is_near(option: Option) -> bool:
        own = option.copies[0].parts[0].details.location
        return option.room is None or blocks_of(option.room.name) <= blocks_of(own)

    return [list(filter(is_near, options)) for options in meetings]
