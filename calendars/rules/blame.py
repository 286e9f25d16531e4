"""Whether a change to one meeting has a part in the violations of a rule that is violated anyway."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime

from calendars.limits import WorkLimitError
from calendars.model import Calendar, Series, Sharing, keeping_context
from calendars.rules.check import question_of, rule_scope
from calendars.rules.conditions import Condition
from calendars.rules.kinds import AtMost, Rule
from calendars.rules.selection import selections_of, sharing_of
from calendars.sequences import sequences_of
from calendars.timesets import Found, Window, first_span, search_forever, time_covered


def is_blameless(
    rule: Rule, before: Mapping[str, Calendar], after: Mapping[str, Calendar], own: Collection[Series], since: datetime
) -> bool:
    """Whether it is proved that the change adds no time in violation, and leaves `own` in progress in no excess.

    `own` are the changed series, as they are in `after`. A `together` rule has no time in violation to compare.
    """
    scope = rule_scope(rule, since, None, "UTC")
    selections = (selection for selection in selections_of(rule.selectors, after) if not selection.selector.outside)
    parts = [part for selection in selections for series, part in selection.parts if series in own]
    if isinstance(rule, AtMost) and rule.per:
        sharing = sharing_of(rule, after).for_counting()
        keys = {key for part in parts for key in sharing.values(part.details)}
        before, after = _taking(before, sharing, keys), _taking(after, sharing, keys)

    def first_fault(window: Window) -> tuple[int, int] | None:
        violated = new.over(window)
        faults = window.union([violated - old.over(window), violated & time_covered(sequences, window)])
        return first_span(faults.within(scope.since, window.end))

    try:
        questions = [
            question_of(rule, selections_of(rule.selectors, calendars), scope, sharing_of(rule, calendars))
            for calendars in (before, after)
        ]
        sequences = [each for part in parts for each in sequences_of(part, scope.since, scope.gap)]
    except WorkLimitError:
        return False
    conditions = [each for each in questions if isinstance(each, Condition)]
    if not conditions:
        return True
    old, new = conditions
    found = search_forever(first_fault, [*old.sequences, *new.sequences], scope.since, scope.until, scope.gap)
    return found == Found(None)


def _taking(calendars: Mapping[str, Calendar], sharing: Sharing, keys: set[str | None]) -> dict[str, Calendar]:
    """Only the series that take one of those rooms or people."""

    def shares(series: Series) -> bool:
        return any(not keys.isdisjoint(sharing.values(part.details)) for part in series.parts)

    return {
        name: replace(keeping_context(calendar), series=tuple(filter(shares, calendar.series)))
        for name, calendar in calendars.items()
    }
