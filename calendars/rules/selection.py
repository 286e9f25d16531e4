"""Applies a selector to calendars."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial

from calendars.model import (
    Calendar,
    Details,
    Extent,
    Notice,
    Per,
    PlacePatterns,
    Places,
    Series,
    SeriesPart,
    Sharing,
    quoted,
    weighed,
)
from calendars.rules.kinds import AtMost, Never, Rule, Selector
from calendars.time import Scope
from calendars.words import comparable, list_words, matches_pieces, nearest_words

_FIELDS = ("summary", "category", "location", "attendee", "uid")


class Selection:
    """The `parts` that a selector picks. If there are none, or a calendar is missing, `problem` says why.

    `left_out_free` would have been picked if they were not marked free. `beside` are the other selectors of its rule
    or gate: LOCATIONs are read among those of all their calendars.
    """

    def __init__(self, selector: Selector, calendars: Mapping[str, Calendar], beside: Sequence[Selector] = ()) -> None:
        self.selector = selector
        self._context = calendars_named([*beside, selector], calendars)
        # For each field that the selector gives: its patterns, each as the pieces between its wildcards.
        self._patterns = {
            field: [comparable(pattern).split("*") for pattern in _patterns(selector, field)]
            for field in _FIELDS
            if getattr(selector, field)
        }
        everything = [part for calendar in calendars_named([selector], calendars) for part in calendar.parts()]
        matching = everything
        for field in self._patterns:
            matching = [(series, part) for series, part in matching if self._matches(field, series.uid, part.details)]
        self.parts = [(series, part) for series, part in matching if selector.free or not part.details.free]
        self.left_out_free = [] if selector.free else [(series, part) for series, part in matching if part.details.free]

        self.problem: str | None = None
        missing = [name for name in selector.calendars if name not in calendars]
        if missing:
            self.problem = f"There is no calendar called {missing[0]!r}.{nearest_words(missing[0], calendars)}"
        elif not self.parts:
            self.problem = self._why_empty(everything)

    @property
    def name(self) -> str:
        """What a sentence calls the selected events, such as `“Patching” in ops (category night)`."""
        selector = self.selector
        name = list_words(selector.calendars)
        if selector.summary:
            titles = " or ".join(f"“{title}”" for title in selector.summary)
            name = f"{titles} in {name}"
        other_fields = [field for field in self._patterns if field != "summary"]
        narrowed = [f"{field} {' or '.join(getattr(selector, field))}" for field in other_fields]
        return f"{name} ({', '.join(narrowed)})" if narrowed else name

    @property
    def label(self) -> str:
        """What a sentence calls the selected time: `name`, or "the time outside" that."""
        return f"the time outside {self.name}" if self.selector.outside else self.name

    def picks(self, series: Series, details: Details) -> bool:
        """Whether it would pick an occurrence of that series with those details."""
        return series.calendar in self.selector.calendars and self.may_pick(series.uid, [details])

    def may_pick(self, uid: str, details: Sequence[Details]) -> bool:
        """Whether the selector could pick an event that takes each of its fields from any one of those `details`."""
        if not self.selector.free and all(version.free for version in details):
            return False
        return all(any(self._matches(field, uid, version) for version in details) for field in self._patterns)

    def _matches(self, field: str, uid: str, details: Details) -> bool:
        if field == "location":
            return self._locations.picks(details.location)
        return _any_match(self._patterns[field], _values(uid, details, field))

    @cached_property
    def _locations(self) -> PlacePatterns:
        return PlacePatterns(self.selector.location, Places.of(self._context))

    def _why_empty(self, everything: list[SeriesPart]) -> str:
        if not self.selector.calendars:
            return "There is no calendar to check yet."
        if self.left_out_free:
            example, _ = self.left_out_free[-1]
            return f"Only free events match {self.name}. To count {quoted(example)} and its like, add `free: true`."
        hints = (self._hint(field, everything) for field in self._patterns)
        return f"No event matches {self.name}.{_first_said(hints)}"

    def _hint(self, field: str, everything: list[SeriesPart]) -> str:
        """The known value that is nearest to a pattern, if that field alone rules out every event."""
        if any(self._matches(field, series.uid, part.details) for series, part in everything):
            return ""
        known = {value for series, part in everything for value in _values(series.uid, part.details, field)}
        if field == "location":
            places = Places.of(self._context)
            known = {place.name for location in known for place in places.read(location)}
        return _first_said(nearest_words(pattern, known) for pattern in _patterns(self.selector, field))


def selections_of(selectors: Sequence[Selector], calendars: Mapping[str, Calendar]) -> list[Selection]:
    """A selection for each selector of one rule or gate. They all read LOCATIONs alike."""
    return [Selection(selector, calendars, selectors) for selector in selectors]


def calendars_named(selectors: Iterable[Selector], calendars: Mapping[str, Calendar]) -> list[Calendar]:
    """The calendars that the selectors name and that exist, each once."""
    names = dict.fromkeys(name for selector in selectors for name in selector.calendars)
    return [calendars[name] for name in names if name in calendars]


def sharing_of(rule: Rule, calendars: Mapping[str, Calendar]) -> Sharing:
    """What the rule's `per` compares, if it has one."""
    per = rule.per if isinstance(rule, Never | AtMost) else None
    return Sharing.of(calendars_named(rule.selectors, calendars), per)


def _first_said(hints: Iterable[str]) -> str:
    return next((hint for hint in hints if hint), "")


def _patterns(selector: Selector, field: str) -> list[str]:
    patterns: tuple[str, ...] = getattr(selector, field)
    if field == "attendee":
        return [comparable(pattern).removeprefix("mailto:") for pattern in patterns]
    return list(patterns)


def _values(uid: str, details: Details, field: str) -> Sequence[str]:
    match field:
        case "category":
            return details.categories
        case "attendee":
            return details.people
        case "location":
            return [details.location]
    return [uid if field == "uid" else details.summary]


def _any_match(patterns: list[list[str]], values: Iterable[str]) -> bool:
    return any(matches_pieces(pieces, value) for value in map(comparable, values) for pieces in patterns)


def warnings_of(
    selections: Sequence[Selection], calendars: Mapping[str, Calendar], scope: Scope, per: Per | None = None
) -> list[Notice]:
    """The warnings of every calendar that is named. Only those about what may be selected block the all-clear."""
    sharing = Sharing.of(calendars_named((selection.selector for selection in selections), calendars), per)

    def takes_part(name: str, warning: Notice, extent: Extent) -> bool:
        own = (selection for selection in selections if name in selection.selector.calendars)
        has_value = any(sharing.values(details) for details in extent.details)
        return has_value and any(selection.may_pick(warning.uid or "", extent.details) for selection in own)

    names = dict.fromkeys(name for selection in selections for name in selection.selector.calendars)
    warnings = []
    for name in names:
        if name in calendars:
            warnings += weighed(calendars[name].warnings, scope, partial(takes_part, name))
    return warnings
