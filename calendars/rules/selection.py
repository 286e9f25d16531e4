"""Applies a selector to calendars."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from calendars.doubts import weighed
from calendars.model import Calendar, Details, Extent, Notice, Series, SeriesPart, quoted
from calendars.rules.kinds import Selector
from calendars.sharing import Per, places_in, shared_values
from calendars.time import Scope
from calendars.words import comparable, list_words, matches_pieces, nearest_words

_FIELDS = ("summary", "category", "location", "attendee", "uid")


class Selection:
    """The parts that a selector picks. `problem` says why there are none."""

    def __init__(self, selector: Selector, calendars: Mapping[str, Calendar]) -> None:
        self.selector = selector
        missing = [name for name in selector.calendars if name not in calendars]
        everything = [
            each for name in dict.fromkeys(selector.calendars) if name in calendars for each in calendars[name].parts()
        ]
        self._patterns = {
            field: patterns
            for field in _FIELDS
            if (patterns := [comparable(pattern).split("*") for pattern in _patterns(selector, field)])
        }
        matching = everything
        for field, patterns in self._patterns.items():
            matching = [row for row in matching if _any_match(patterns, _values(row[0].uid, row[1].details, field))]
        self.parts = [(series, part) for series, part in matching if selector.free or not part.details.free]
        self.left_out_free = [] if selector.free else [(series, part) for series, part in matching if part.details.free]
        self.problem: str | None = None
        if missing:
            self.problem = f"There is no calendar called {missing[0]!r}.{nearest_words(missing[0], calendars)}"
        elif not self.parts:
            self.problem = self._why_empty(everything)

    @property
    def name(self) -> str:
        """Such as `“Patching” in ops (category night)`."""
        selector = self.selector
        titles = " or ".join(f"“{title}”" for title in selector.summary)
        narrowed = [f"{field} {' or '.join(values)}" for field in _FIELDS[1:] if (values := getattr(selector, field))]
        name = f"{titles} in {list_words(selector.calendars)}" if titles else list_words(selector.calendars)
        return f"{name} ({', '.join(narrowed)})" if narrowed else name

    @property
    def label(self) -> str:
        """`name`, with `outside` said."""
        return f"the time outside {self.name}" if self.selector.outside else self.name

    def picks(self, series: Series, details: Details) -> bool:
        """Whether it would pick an occurrence of that series with those details."""
        return series.calendar in self.selector.calendars and self.may_pick(series.uid, [details])

    def may_pick(self, uid: str, details: Sequence[Details]) -> bool:
        """Whether it would pick an event that has each of its details from any one of those."""
        return (self.selector.free or not all(each.free for each in details)) and all(
            any(_any_match(patterns, _values(uid, each, field)) for each in details)
            for field, patterns in self._patterns.items()
        )

    def _why_empty(self, everything: list[SeriesPart]) -> str:
        if not self.selector.calendars:
            return "There is no calendar to check yet."
        if self.left_out_free:
            example = quoted(self.left_out_free[-1][0])
            return f"Only free events match {self.name}. To count {example} and its like, add `free: true`."
        hints = (
            nearest_words(pattern, known)
            for field in _FIELDS
            for pattern in _patterns(self.selector, field)
            if (known := {value for series, part in everything for value in _values(series.uid, part.details, field)})
            and not _any_match([comparable(pattern).split("*")], known)
        )
        return f"No event matches {self.name}.{next(filter(None, hints), '')}"


def _patterns(selector: Selector, field: str) -> list[str]:
    patterns: tuple[str, ...] = getattr(selector, field)
    return [comparable(each).removeprefix("mailto:") if field == "attendee" else each for each in patterns]


def _values(uid: str, details: Details, field: str) -> Sequence[str]:
    match field:
        case "category":
            return details.categories
        case "attendee":
            return details.people
        case "location":
            return [details.location, *(place.spelling or "" for place in places_in(details.location).values())]
    return [uid if field == "uid" else details.summary]


def _any_match(patterns: list[list[str]], values: Iterable[str]) -> bool:
    return any(matches_pieces(pieces, value) for value in map(comparable, values) for pieces in patterns)


def warnings_of(
    selections: Sequence[Selection], calendars: Mapping[str, Calendar], scope: Scope, per: Per | None = None
) -> list[Notice]:
    """The warnings of every calendar that is named. Only those about what may be selected block the all-clear."""

    def takes_part(name: str, warning: Notice, extent: Extent) -> bool:
        own = (selection for selection in selections if name in selection.selector.calendars)
        has_value = any(shared_values(details, per) for details in extent.details)
        return has_value and any(selection.may_pick(warning.uid or "", extent.details) for selection in own)

    names = dict.fromkeys(name for each in selections for name in each.selector.calendars if name in calendars)
    return [each for name in names for each in weighed(calendars[name].warnings, scope, partial(takes_part, name))]
