"""Rules as a plan sees them: who is compared with whom, and who may be moved for it."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from calendars.model import Calendar, Details, Recurrence, Series
from calendars.rules import AtMost, Inside, Never, Rule, SelectedTime, Selection, names_pairs, selections_of, sharing_of
from calendars.solver import ANY_SIDE
from calendars.time import HOUR, Instant, seconds_of

_LIKE_A_WINDOW = re.compile(r"(?i)freeze|frozen|holiday|window|blackout|closure|embargo")
_LONG = 12 * HOUR


class Role(NamedTuple):
    """Where an occurrence counts in a rule: in the group of that room or person, and on that side."""

    group: str | None
    side: int
    in_part: bool = False

    def competes_with(self, other: "Role") -> bool:
        return not (self.side == other.side != ANY_SIDE or (self.in_part and other.in_part))


class Constraint:
    """`limit` is how many may be in progress at once, or None if the rule is of another kind.

    `outside_times` are the sets of time that take part without being series: what lies outside a window or selection.
    """

    def __init__(self, name: str, rule: Rule, calendars: Mapping[str, Calendar], since: Instant) -> None:
        self.name, self.rule = name, rule
        self.selections = selections_of(rule.selectors, calendars)
        self.gap = seconds_of(rule.gap) if isinstance(rule, Never) else 0
        sharing = sharing_of(rule, calendars)
        self.sharing = sharing.for_counting() if isinstance(rule, AtMost) else sharing
        self.limit = rule.limit if isinstance(rule, AtMost) else 1 if isinstance(rule, Never | Inside) else None
        self.counts_pairs = names_pairs(rule) or isinstance(rule, Inside)
        self.outside_times: dict[int, SelectedTime] = {}
        for side, selection in enumerate(self.selections if self.limit is not None else ()):
            is_window = isinstance(rule, Inside) and side == 1
            if is_window or selection.selector.outside:
                selector = replace(selection.selector, outside=selection.selector.outside != is_window)
                self.outside_times[side] = SelectedTime(Selection(selector, calendars, rule.selectors), since, self.gap)
        self.referred_to = {series for side in self.outside_times for series, _ in self.selections[side].parts}
        self._roles: dict[tuple[Series, Details], list[Role]] = {}

    def roles(self, series: Series, details: Details) -> list[Role]:
        """Of an occurrence of that series with those details."""
        if (series, details) not in self._roles:
            sides = [
                side
                for side, each in enumerate(self.selections)
                if side not in self.outside_times and each.picks(series, details)
            ]
            if sides and (len(self.selections) == 1 or (sides[1:] and self.counts_pairs)):
                sides = [ANY_SIDE]
            shares = self.sharing.values(details).items()
            self._roles[series, details] = [Role(key, side, share.in_part) for side in sides for key, share in shares]
        return self._roles[series, details]

    def may_move(self, series: Series, *, is_named: bool) -> bool:
        """Whether it is what the rule is about. Of several selections, one that looks like a freeze is not."""
        if self.limit is None or not any(self.roles(series, part.details) for part in series.parts):
            return False
        return is_named or len(self.selections) - len(self.outside_times) == 1 or not _is_like_a_window(series)


def _is_like_a_window(series: Series) -> bool:
    return any(
        part.details.free
        or (part.length.nominal if isinstance(part, Recurrence) else part.end - part.start) >= _LONG
        or _LIKE_A_WINDOW.search(" ".join([series.calendar, series.summary, *part.details.categories]))
        for part in series.parts
    )
