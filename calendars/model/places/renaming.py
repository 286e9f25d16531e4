"""Puts another name in the place of one place's name in a LOCATION, and leaves all else as it is written."""

from collections.abc import Iterator

from calendars.model.places.reading import Place, Places
from calendars.model.places.spelling import NameSpan, name_key, name_spans, names_in, pieces_of


def renamed(location: str, old: Place, new: Place, places: Places) -> str | None:
    """None if no way to write it is read as the same places as before, with `new` for `old`."""
    wanted = {new if place == old else place for place in places.read(location)}
    for attempt in _attempts(location, old, new, places):
        if set(places.read(attempt)) == wanted:
            return attempt
    return None


def _attempts(location: str, old: Place, new: Place, places: Places) -> Iterator[str]:
    """The least change comes first."""
    alone: list[NameSpan] = []
    listed: list[NameSpan] = []
    start = 0
    for piece in pieces_of(location):
        named = places.read(piece)
        if named == (old,):
            alone += name_spans(piece, start)
        elif old in named:
            listed += name_spans(piece, start)
        start += len(piece) + 1
    if alone:
        yield _put(_without(location, alone[1:]), alone[0], new.name)
    # In `Lab 1, Lab 2, Annex`, the new room need not say `Annex` again.
    said = {name_key(location[span.start : span.end]) for span in listed}
    short_name = ", ".join(name for name in names_in(new.name) if name_key(name) not in said)
    for span in listed:
        yield _put(location, span, short_name)
    for span in listed:
        yield f"{_without(location, [span])}; {new.name}"
    # A declared name may hold what is otherwise a label or a semicolon.
    if old.declared and name_key(location) in map(name_key, (old.name, *old.declared.aliases)):
        yield new.name


def _put(location: str, span: NameSpan, name: str) -> str:
    return location[: span.start] + name + location[span.end :]


def _without(location: str, spans: list[NameSpan]) -> str:
    """Each name goes with the comma before it, or else with the one after it."""
    for span in reversed(spans):
        before, after = location[: span.start], location[span.end :]
        if before.rstrip().endswith(","):
            location = before.rstrip().removesuffix(",") + after
        else:
            location = before + after.removeprefix(",").lstrip(" ")
    return location
