"""The places, people and resources that an event takes. With `per`, only events that share one are compared."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from calendars.errors import InvalidValueError
from calendars.model import Details, SeriesPart
from calendars.words import comparable

Per: TypeAlias = Literal["location", "attendee", "resource"]

_LINK = re.compile(
    r"<?\b(?:[a-z][a-z0-9+]*://|(?:www|meet|teams)\.\w+\.\w+|(?:\w+\.)?zoom\.us/)[^\s;,)]*", re.IGNORECASE
)
_JOINT = re.compile(r"(\s[-/|+&]\s|[()\[\]]|:\s|:$)")
_ONLINE = {"teams", "zoom", "webex", "skype", "meet", "hangouts", "gotomeeting", "jitsi", "online", "virtual"}
# What stands beside those in a label, in the languages of Outlook's.
_LABEL = _ONLINE | {
    "microsoft", "ms", "google", "cisco", "for", "business", "via", "on", "call", "link", "video", "meeting",
    "besprechung", "réunion", "reunión", "reunião", "riunione", "vergadering", "möte", "møde", "møte", "kokous",
    "spotkanie", "w", "aplikacji", "de", "di", "do", "собрание", "会議", "会议", "모임",
}  # fmt: skip


class Share(NamedTuple):
    """`Room 4, Annex` takes Room 4 and is `in_part` in the Annex: it meets what takes the Annex, but not Room 5."""

    spelling: str | None
    in_part: bool = False


_EVERYTHING: dict[str | None, Share] = {None: Share(None)}


def shared_values(details: Details, per: Per | None) -> dict[str | None, Share]:
    """The values that put an event in a group, by their `comparable` form. Without `per`, one for all events."""
    match per:
        case None:
            return _EVERYTHING
        case "location":
            return places_in(details.location)
        case "attendee":
            values = details.people
        case "resource":
            values = details.resources + details.invited.resources
        case _:
            raise InvalidValueError(f"cannot compare per {per!r}: use location, attendee or resource")
    return {key: Share(value.strip()) for value in values if (key := comparable(value))}


@lru_cache(maxsize=4096)
def places_in(location: str) -> dict[str | None, Share]:
    """Semicolons part places. What follows a comma or a line break may be another, or only where the first lies."""
    places: dict[str | None, Share] = {}
    for piece in _LINK.sub("", location).split(";"):
        names = filter(None, map(_without_online_labels, re.split("[,\n]", piece)))
        for position, name in enumerate(names):
            if not position or comparable(name) not in places:
                places[comparable(name)] = Share(name, position > 0)
    return places


def _without_online_labels(name: str) -> str:
    """Such as in `Birch (Microsoft Teams Meeting)`. A `Zoom Room` is a room."""
    chunks = _JOINT.split(name)
    if not any(map(_is_online_label, chunks)):
        return name.strip(" \t-/|+&").removesuffix("()").strip()
    return " ".join(chunk.strip() for chunk in chunks[::2] if chunk.strip() and not _is_online_label(chunk))


def _is_online_label(text: str) -> bool:
    words = set(re.findall(r"\w+", text.casefold()))
    return words <= _LABEL and not words.isdisjoint(_ONLINE)


def has_any(parts: Iterable[SeriesPart], per: Per | None) -> bool:
    """Whether any of them has such a value."""
    return any(shared_values(part.details, per) for _, part in parts)
