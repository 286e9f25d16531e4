"""Tells whether a change to one meeting has a part in the violations of a rule that is violated anyway.

The change is to blame for any time that is in violation after it and was not before. It is also to blame for any
violation during which the changed meeting is in progress. If `at_most: 1` is violated on Mondays from 09:00 to 10:00:

    move a third meeting to Monday 09:00                  to blame, although that hour was in violation before
    move it to Tuesday 09:00, when nothing else is on     blameless
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime

from calendars.limits import WorkLimitError
from calendars.model import Calendar, Part, Series, Sharing, keeping_context
from calendars.rules.check import question_of, rule_scope
from calendars.rules.conditions import Condition
from calendars.rules.kinds import AtMost, Rule
from calendars.rules.selection import selections_of, sharing_of
from calendars.sequences import sequences_of
from calendars.timesets import Window, first_span, search_forever, time_covered


def is_blameless(
    rule: Rule, before: Mapping[str, Calendar], after: Mapping[str, Calendar], own: Collection[Series], since: datetime
) -> bool:
    """Whether it is proved that the change adds no time in violation, and leaves `own` in progress in no violation.

    `own` are the changed series, as they are in `after`. A `together` rule has no time in violation to compare.
    """
    scope = rule_scope(rule, since, None, "UTC")
    own_parts = _selected_parts(rule, after, own)
    if isinstance(rule, AtMost) and rule.per:
        sharing = sharing_of(rule, after).for_counting()
        keys = {key for part in own_parts for key in sharing.values(part.details)}
        before = _taking(before, sharing, keys)
        after = _taking(after, sharing, keys)
    try:
        old = question_of(rule, selections_of(rule.selectors, before), scope, sharing_of(rule, before))
        new = question_of(rule, selections_of(rule.selectors, after), scope, sharing_of(rule, after))
        own_sequences = [sequence for part in own_parts for sequence in sequences_of(part, scope.since, scope.gap)]
    except WorkLimitError:
        return False
    if not isinstance(old, Condition) or not isinstance(new, Condition):
        return True

    def first_fault(window: Window) -> tuple[int, int] | None:
        violated = new.over(window)
        newly_violated = violated - old.over(window)
        taking_part = violated & time_covered(own_sequences, window)
        faults = window.union([newly_violated, taking_part])
        return first_span(faults.within(scope.since, window.end))

    found = search_forever(first_fault, [*old.sequences, *new.sequences], scope.since, scope.until, scope.gap)
    return found.span is None and found.checked_until is None


def _selected_parts(rule: Rule, calendars: Mapping[str, Calendar], own: Collection[Series]) -> list[Part]:
    """The parts of `own` that the rule selects, other than by `outside`."""
    parts = []
    for selection in selections_of(rule.selectors, calendars):
        if not selection.selector.outside:
            parts += [part for series, part in selection.parts if series in own]
    return parts


def _taking(calendars: Mapping[str, Calendar], sharing: Sharing, keys: set[str | None]) -> dict[str, Calendar]:
    """The calendars with only the series that take one of the rooms or people in `keys`."""

    def shares(series: Series) -> bool:
        return any(not keys.isdisjoint(sharing.values(part.details)) for part in series.parts)

    return {
        name: replace(keeping_context(calendar), series=tuple(filter(shares, calendar.series)))
        for name, calendar in calendars.items()
    }
