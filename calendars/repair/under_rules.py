"""Suggestions for one meeting that keep to the rules of a config.

Each rule that names one of the meeting's calendars gives sieves for its options, and so does each safeguard:

    a `never` rule between series   the option must be in no conflict; one sweep decides many options
    any other rule                  the rule is checked anew for each option, which is slower
    a safeguard                     the option must make no new clash of a room, person or resource
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from calendars.model import Calendar, Rooms, Series, SeriesPart
from calendars.repair.allowed import AllowedMoves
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
    allowed: AllowedMoves,
    most: int,
) -> list[Suggestion]:
    """The nearest moves that leave the meeting in no conflict and inside its windows, and break no other rule.

    Up to two other rooms come first, and then up to `most` shifts. Like the moves of a plan, they make no new clash
    of a room, person or resource.
    """
    sieves = list(_sieves(copies, rules, calendars, scope))
    usage = CalendarUsage(calendars[copies[0].calendar], scope, Rooms(calendars.values()))
    moves = moves_of(copies, usage, allowed, scope, writable=False)
    unmoved = Option(copies, scope.since)
    other_rooms = [move for move in moves if move.location is not None]
    shifts = [move for move in moves if move.location is None]
    return nearest(other_rooms, sieves, scope, _MOST_ROOMS) + nearest([unmoved, *shifts], sieves, scope, most)


def _sieves(
    copies: list[Series], rules: Iterable[Rule], calendars: Mapping[str, Calendar], scope: Scope
) -> Iterator[Sieve]:
    own_calendars = {copy.calendar for copy in copies}
    relevant = [rule for rule in rules if not own_calendars.isdisjoint(_calendars_named_by(rule))]
    # The quick sieves come first, so that the slow ones get few options.
    for rule in relevant:
        if isinstance(rule, Never) and names_pairs(rule):
            yield from _in_no_conflict(copies, rule, calendars, scope)
    for rule in relevant:
        if not names_pairs(rule):
            yield _keeping_to(copies, rule, calendars, scope)
    everything = [series for calendar in calendars.values() for series in calendar.series]
    for safeguard in safeguards_of(calendars, scope):
        yield harmless_to(everything, copies, safeguard)


def _calendars_named_by(rule: Rule) -> set[str]:
    return {name for selector in rule.selectors for name in selector.calendars}


def _in_no_conflict(
    copies: list[Series], rule: Never, calendars: Mapping[str, Calendar], scope: Scope
) -> Iterator[Sieve]:
    """A sieve for each selection of the rule. What that picks of an option must be clear of the other selections."""
    rule_scope = within_horizon(rule, replace(scope, gap=seconds_of(rule.gap)))
    sharing = sharing_of(rule, calendars)
    selections = selections_of(rule.selectors, calendars)
    for own in selections:
        # A rule with only one selection compares that with itself.
        opposite = [own] if len(selections) == 1 else [other for other in selections if other is not own]
        rivals = [row for selection in opposite for row in selection.parts]
        yield clear_of(copies[0], rivals, rule_scope, sharing, partial(_picks, own))


def _picks(selection: Selection, row: SeriesPart) -> bool:
    series, part = row
    return selection.picks(series, part.details)


def _keeping_to(copies: list[Series], rule: Rule, calendars: Mapping[str, Calendar], scope: Scope) -> Sieve:
    """A sieve that checks the rule after each option. What is wrong already, and not with this meeting, is excused."""
    since = utc_of(scope.since)
    before = check_rule(rule, calendars, since=since)
    if before.checked_until is not None:
        # The check reached the work limit. No move could be proved, and each would take as long to fail.
        return lambda options: []
    is_violated_as_a_whole = before.status == "violated" and not before.offenders
    excused = {offender.series for offender in before.offenders} - set(copies)

    def keeps_to_rule(option: Option) -> bool:
        moved_calendars = after_moves(calendars, [option])
        if is_violated_as_a_whole:
            # The move cannot be asked to mend the rule, only to add nothing to its violation.
            return is_blameless(rule, calendars, moved_calendars, option.series, since)
        after = check_rule(rule, moved_calendars, since=since)
        if after.checked_until is not None:
            return False
        if after.status != "violated":
            return True
        offenders = {offender.series for offender in after.offenders}
        return bool(offenders) and offenders <= excused

    return partial(filter, keeps_to_rule)
