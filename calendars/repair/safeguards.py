"""What every plan keeps to, whatever its rules ask: no new clash of a room, a person or a resource."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import get_args

from calendars.model import Calendar, Per, Series, SeriesPart, Sharing, UnsureSharing, parts_of
from calendars.repair.constraints import Constraint
from calendars.rules import Never, Rule, Selector
from calendars.solver import Groups, first_overlaps
from calendars.time import END_OF_TIME, Instant, Scope

# Two series, or one that overlaps itself.
Pair = frozenset[Series]


class Safeguard(Constraint):
    """A `never` rule over all calendars, which only binds the pairs that do not clash yet.

    It looks to the end of time even if the plan does not, since a move lasts that long.
    """

    def __init__(self, sharing: Sharing, calendars: Mapping[str, Calendar], scope: Scope) -> None:
        self._everything = Selector(tuple(calendars))
        super().__init__("", Never((self._everything,), per=sharing.per), calendars, scope.since)
        self.sharing = sharing
        self.scope = replace(scope, until=END_OF_TIME, gap=0)
        self._plan_has_end = scope.until < END_OF_TIME

    def follows_from(self, rule: Rule) -> bool:
        """Whether nothing can break this safeguard while that rule holds, so that it needs no check of its own."""
        if not isinstance(rule, Never) or len(rule.selectors) != 1 or rule.horizon or self._plan_has_end:
            return False
        [selector] = rule.selectors
        names_all = set(selector.calendars) == set(self._everything.calendars)
        has_no_filter = selector == Selector(selector.calendars, free=selector.free)
        compares_alike = rule.per == self.sharing.per and not isinstance(self.sharing, UnsureSharing)
        return names_all and has_no_filter and (rule.per is None or compares_alike)

    def clashes(self, own: Collection[Series], others: Iterable[Series]) -> dict[Pair, Instant | None]:
        """The clashes of `own` series with each other and with `others`, each with its first time.

        A pair that cannot be decided counts, and has no time. Raises `LimitError` if there are too many.
        """
        own_parts = busy_parts(own)
        taken = {key for _, part in own_parts for key in self.sharing.values(part.details)}
        rivals = [
            (series, part)
            for series, part in busy_parts(others)
            if not taken.isdisjoint(self.sharing.values(part.details))
        ]
        # What is on both sides is compared with everything, while the rivals are not compared with each other.
        groups = Groups([own_parts, own_parts + rivals], self.scope, self.sharing, between=True)
        found: dict[Pair, Instant | None] = {}
        for group in groups:
            overlaps = first_overlaps(group, self.scope.since, self.scope.until)
            for a, b in overlaps.undecided:
                found.setdefault(frozenset([a.series, b.series]), None)
            for (a, b), overlap in overlaps.by_pair.items():
                found[frozenset([a.series, b.series])] = overlap.start
        for intricate in groups.too_intricate:
            found.update(dict.fromkeys(frozenset([intricate, series]) for series in self._sharers(intricate, own)))
        return found

    def _sharers(self, series: Series, among: Collection[Series]) -> list[Series]:
        return [other for other in among if self.groups_of(other) & self.groups_of(series)]

    def groups_of(self, series: Series) -> set[str | None]:
        """The rooms, people or resources that the series takes."""
        return {key for _, part in busy_parts([series]) for key in self.sharing.values(part.details)}


def is_busy(row: SeriesPart) -> bool:
    """What is marked free takes no room and no person."""
    _, part = row
    return not part.details.free


def busy_parts(all_series: Iterable[Series]) -> list[SeriesPart]:
    """The parts of those series that can clash."""
    return [row for series in all_series for row in parts_of(series) if is_busy(row)]


def safeguards_of(calendars: Mapping[str, Calendar], scope: Scope) -> list[Safeguard]:
    """A safeguard for each thing that `per` can compare, and one for the places that may be the same."""
    sharings = [Sharing.of(calendars.values(), per) for per in get_args(Per)]
    unsure = [sharing.unsure() for sharing in sharings]
    return [Safeguard(sharing, calendars, scope) for sharing in (*sharings, *unsure) if sharing]
