"""Suggestions that keep to rules."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from calendars.model import Calendar, Rooms, Series, SeriesPart
from calendars.repair.allowed import Leeway
from calendars.repair.candidates import moves_of
from calendars.repair.harm import harmless_to
from calendars.repair.options import Option, after_moves
from calendars.repair.safeguards import safeguards_of
from calendars.repair.suggestions import Sieve, Suggestion, clear_of, nearest
from calendars.repair.usage import CalendarUsage
from calendars.rules import (
    Never,
    Rule,
    Selection,
    check_rule,
    is_blameless,
    names_pairs,
    selections_of,
    sharing_of,
    within_horizon,
)
from calendars.time import Scope, seconds_of, utc_of

_MOST_ROOMS = 2


def suggest_under_rules(
    copies: list[Series],
    rules: Iterable[Rule],
    calendars: Mapping[str, Calendar],
    scope: Scope,
    allowed: Leeway,
    most: int,
) -> list[Suggestion]:
    """The nearest moves that leave the meeting in no conflict and inside its windows, and break no other rule.

    Like those of a plan, they make no new clash of a room, person or resource.
    """
    named = [rule for rule in rules if any(each.calendar in own.calendars for each in copies for own in rule.selectors)]
    sieves = [sieve for rule in named if names_pairs(rule) for sieve in _apart(copies, rule, calendars, scope)]
    sieves += [_kept(copies, rule, calendars, scope) for rule in named if not names_pairs(rule)]
    everything = [series for calendar in calendars.values() for series in calendar.series]
    sieves += [harmless_to(everything, copies, safeguard) for safeguard in safeguards_of(calendars, scope)]
    usage = CalendarUsage(calendars[copies[0].calendar], scope, Rooms(calendars.values()))
    moves = moves_of(copies, usage, allowed, scope, writable=False)
    shifts = [Option(copies, scope.since), *(each for each in moves if each.location is None)]
    rooms = nearest([each for each in moves if each.location is not None], sieves, scope, _MOST_ROOMS)
    return rooms + nearest(shifts, sieves, scope, most)


def _apart(copies: list[Series], rule: Rule, calendars: Mapping[str, Calendar], scope: Scope) -> Iterator[Sieve]:
    assert isinstance(rule, Never), "it names pairs"
    selections = selections_of(rule.selectors, calendars)
    for own in selections:
        rivals = [each for other in selections if other is not own or not selections[1:] for each in other.parts]
        yield clear_of(
            copies[0],
            rivals,
            within_horizon(rule, replace(scope, gap=seconds_of(rule.gap))),
            sharing_of(rule, calendars),
            partial(_picks, own),
        )


def _picks(selection: Selection, row: SeriesPart) -> bool:
    series, part = row
    return selection.picks(series, part.details)


def _kept(copies: list[Series], rule: Rule, calendars: Mapping[str, Calendar], scope: Scope) -> Sieve:
    """What is wrong already, and not with this meeting, is no reason to refuse a move."""
    since = utc_of(scope.since)
    before = check_rule(rule, calendars, since=since)
    excused = {each.series for each in before.offenders} - set(copies)

    def keeps(option: Option) -> bool:
        after = after_moves(calendars, [option])
        if before.status == "violated" and not before.offenders:
            return is_blameless(rule, calendars, after, option.series, since)
        result = check_rule(rule, after, since=since)
        is_excused = result.offenders and {each.series for each in result.offenders} <= excused
        return result.checked_until is None and (result.status != "violated" or bool(is_excused))

    # Past the work limit no move could be proved, and each would take as long to fail.
    return lambda options: filter(keeps, options if before.checked_until is None else ())
