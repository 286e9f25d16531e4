"""Applies a selector to calendars."""

from collections.abc import Iterable, Mapping, Sequence

from calendars.model import Calendar, Notice, Part, Series, SeriesPart
from calendars.rules.kinds import Selector
from calendars.words import comparable, list_words, nearest_words

_FIELDS = ("summary", "category", "location", "attendee", "uid")


class Selection:
    """The parts that a selector picks. `problem` says why there are none."""

    def __init__(self, selector: Selector, calendars: Mapping[str, Calendar]) -> None:
        self.selector = selector
        missing = [name for name in selector.calendars if name not in calendars]
        everything = [
            each for name in dict.fromkeys(selector.calendars) if name in calendars for each in calendars[name].parts()
        ]
        matching = everything
        for field in _FIELDS:
            if patterns := [comparable(pattern).split("*") for pattern in _patterns(selector, field)]:
                matching = [row for row in matching if _any_match(patterns, _values(*row, field))]
        self.parts = [(series, part) for series, part in matching if selector.free or not part.details.free]
        self.left_out_free = set() if selector.free else {series for series, part in matching if part.details.free}
        self.problem: str | None = None
        if missing:
            self.problem = f"There is no calendar called {missing[0]!r}.{nearest_words(missing[0], calendars)}"
        elif not self.parts:
            self.problem = self._why_empty(everything, only_free=bool(matching))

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

    def _why_empty(self, everything: list[SeriesPart], *, only_free: bool) -> str:
        if not self.selector.calendars:
            return "There is no calendar to check yet."
        if only_free:
            return f"Only free events match {self.name}. Add `free: true` to the selector to count them."
        hints = (
            nearest_words(pattern, known)
            for field in _FIELDS
            for pattern in _patterns(self.selector, field)
            if (known := {value for row in everything for value in _values(*row, field)})
            and not _any_match([comparable(pattern).split("*")], known)
        )
        return f"No event matches {self.name}.{next(filter(None, hints), '')}"


def _patterns(selector: Selector, field: str) -> list[str]:
    patterns: tuple[str, ...] = getattr(selector, field)
    return [comparable(each).removeprefix("mailto:") if field == "attendee" else each for each in patterns]


def _values(series: Series, part: Part, field: str) -> Sequence[str]:
    if field == "category":
        return part.details.categories
    if field == "attendee":
        return part.details.attendees
    return [series.uid if field == "uid" else getattr(part.details, field)]


def _any_match(patterns: list[list[str]], values: Iterable[str]) -> bool:
    return any(_matches(pieces, value) for value in map(comparable, values) for pieces in patterns)


def _matches(pieces: list[str], value: str) -> bool:
    """`pieces` are the texts between wildcards. Unlike a regular expression, this never backtracks."""
    if len(pieces) == 1:
        return value == pieces[0]
    if not value.startswith(pieces[0]):
        return False
    position = len(pieces[0])
    for piece in pieces[1:-1]:
        position = value.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return value[position:].endswith(pieces[-1])


def warnings_of(selectors: Iterable[Selector], calendars: Mapping[str, Calendar]) -> list[Notice]:
    """The warnings of every calendar that the selectors name."""
    names = dict.fromkeys(name for selector in selectors for name in selector.calendars)
    return [warning for name in names if name in calendars for warning in calendars[name].warnings]
