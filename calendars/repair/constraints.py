"""Rules as a plan sees them: who is compared with whom, and who may be moved for it.

The rules that a plan can clear all come down to one form: at no moment may more than `limit` things be in progress
in one group. Each selector of the rule is a side, numbered from 0.

    never, per location      limit 1   a group for each room, in which any two meetings compete
    never jobs and freezes   limit 1   a job (side 0) competes with a freeze (side 1), but not with another job
    at_most 3                limit 3   every occurrence counts
    each inside a window     limit 1   a meeting (side 0) competes with the time outside the window (side 1)

Rules of other kinds have no limit. Nothing is moved for them, but the check sees to it that they are not broken.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from calendars.model import Calendar, Details, Part, Recurrence, Series
from calendars.rules import AtMost, Inside, Never, Rule, SelectedTime, Selection, names_pairs, selections_of, sharing_of
from calendars.solver import ANY_SIDE
from calendars.time import HOUR, Instant, seconds_of

_FREEZE_WORDS = re.compile(r"(?i)freeze|frozen|holiday|window|blackout|closure|embargo")
# What lasts this long is taken for a freeze, whatever it is called.
_FREEZE_LENGTH = 12 * HOUR
# The side of the window in an `inside` rule.
_WINDOW_SIDE = 1


class Role(NamedTuple):
    """Where an occurrence counts in a constraint."""

    # The room, person or resource. A rule without `per` has the one group None.
    group: str | None
    # The number of the selector that picks it, or ANY_SIDE if it competes with all sides, its own included.
    side: int
    # Whether it takes only a part of the group's place, as "Room 4, Annex" does of the Annex.
    in_part: bool = False

    def competes_with(self, other: "Role") -> bool:
        """Whether two occurrences of one group, in these roles, must not overlap."""
        if self.in_part and other.in_part:
            return False
        return self.side == ANY_SIDE or self.side != other.side


class Constraint:
    """One rule, applied to the calendars of a plan."""

    def __init__(self, name: str, rule: Rule, calendars: Mapping[str, Calendar], since: Instant) -> None:
        self.name = name
        self.rule = rule
        self.selections = selections_of(rule.selectors, calendars)
        self.gap = seconds_of(rule.gap) if isinstance(rule, Never) else 0
        self.sharing = sharing_of(rule, calendars)
        if isinstance(rule, AtMost):
            self.sharing = self.sharing.for_counting()
        # How many may be in progress at once, or None if a plan does not clear this kind of rule.
        self.limit = _limit_of(rule)
        # Whether each conflict or offender is a fault of its own. If not, the whole rule is one fault.
        self.counts_pairs = names_pairs(rule) or isinstance(rule, Inside)
        # The sides that are no series, but the time outside a window or a selection.
        self.outside_times = self._find_outside_times(calendars, since)
        # The series that mark out those times. They never move.
        self.windows = {series for side in self.outside_times for series, _ in self.selections[side].parts}
        self._roles: dict[tuple[Series, Details], list[Role]] = {}

    def _find_outside_times(self, calendars: Mapping[str, Calendar], since: Instant) -> dict[int, SelectedTime]:
        if self.limit is None:
            return {}
        times = {}
        for side, selection in enumerate(self.selections):
            selector = selection.selector
            if isinstance(self.rule, Inside) and side == _WINDOW_SIDE:
                # To be inside a window is never to meet its opposite.
                selector = replace(selector, outside=not selector.outside)
            elif not selector.outside:
                continue
            times[side] = SelectedTime(Selection(selector, calendars, self.rule.selectors), since, self.gap)
        return times

    def roles(self, series: Series, details: Details) -> list[Role]:
        """The roles of an occurrence of that series with those details. There are none if the rule passes it over."""
        key = series, details
        if key not in self._roles:
            shares = self.sharing.values(details)
            sides = self._sides(series, details)
            self._roles[key] = [Role(group, side, share.in_part) for side in sides for group, share in shares.items()]
        return self._roles[key]

    def _sides(self, series: Series, details: Details) -> list[int]:
        sides = [
            side
            for side, selection in enumerate(self.selections)
            if side not in self.outside_times and selection.picks(series, details)
        ]
        if sides and len(self.selections) == 1:
            # A single selection is compared with itself.
            return [ANY_SIDE]
        if len(sides) > 1 and self.counts_pairs:
            # Whichever side another occurrence is on, this one is also on a different side.
            return [ANY_SIDE]
        return sides

    def may_move(self, series: Series, *, is_named: bool) -> bool:
        """Whether the series may be moved to clear this rule.

        In a rule such as "no job during a freeze", people expect the job to move. So between several selections,
        what looks like a freeze stays, unless the user named its calendar as one to move (`is_named`).
        """
        if self.limit is None:
            return False
        if not any(self.roles(series, part.details) for part in series.parts):
            return False
        sides_with_series = len(self.selections) - len(self.outside_times)
        if is_named or sides_with_series == 1:
            return True
        return not any(_is_like_a_freeze(series, part) for part in series.parts)


def _limit_of(rule: Rule) -> int | None:
    if isinstance(rule, AtMost):
        return rule.limit
    if isinstance(rule, Never | Inside):
        return 1
    return None


def _is_like_a_freeze(series: Series, part: Part) -> bool:
    length = part.length.nominal if isinstance(part, Recurrence) else part.end - part.start
    if part.details.free or length >= _FREEZE_LENGTH:
        return True
    names = " ".join([series.calendar, series.summary, *part.details.categories])
    return _FREEZE_WORDS.search(names) is not None
