"""How people write places: what parts one name from the next, and what is no name at all."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple, TypeAlias

# A place without its name: the `name_key` of each of its parts. `Room 4, Annex` is {"room4", "annex"}.
Site: TypeAlias = frozenset[str]

_SEMICOLON = re.compile("[;\uff1b\u061b]")
_COMMA = re.compile("[,\uff0c\u3001\u060c\r\n]")
_LINK = re.compile(
    r"<?\b(?:[a-z][a-z0-9+]{0,20}://|(?:www|meet|teams)\.\w+\.\w+|(?:\w+\.)?zoom\.us/)[^\s;,)]*", re.IGNORECASE
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_JOINT = re.compile(r"(\s[-\u2013\u2014/|+&]\s|:\s|:$)")
_LOOSE_ENDS = " \t-\u2013\u2014/|+&"
# Such as 4, 1.02 or 12b.
_NUMBER = re.compile(r"\d+(?:[./-]\d+)*(?:[a-z]\b)?")

_ONLINE = {
    "teams", "zoom", "webex", "skype", "meet", "hangouts", "gotomeeting", "jitsi", "online", "virtual", "webinar",
    "remote",
}  # fmt: skip
# What stands beside those in a label, in the languages of Outlook's.
_LABEL = _ONLINE | {
    "microsoft", "ms", "google", "cisco", "for", "business", "via", "on", "call", "link", "video", "meeting",
    "class", "course", "lecture", "lesson", "seminar", "session", "event", "only",
    "besprechung", "réunion", "reunión", "reunião", "riunione", "vergadering", "möte", "møde", "møte", "kokous",
    "spotkanie", "w", "aplikacji", "de", "di", "do", "собрание", "会議", "会议", "모임",
}  # fmt: skip
# Matched against a `name_key`. A bare `NA` or `NN` is left out, since buildings have such names.
_PLACEHOLDER = re.compile(
    r"(?:room|location|venue|place)?"
    r"(?:t\.?b\.?[acd]|tobe(?:announced|advised|arranged|assigned|confirmed|decided|determined)|unknown|unassigned)"
    r"|n[/.]a|n\.n|none|notapplicable|no(?:room|location)"
)


@lru_cache(maxsize=16384)
def name_key(name: str) -> str:
    """One form for a name, whatever its spaces, letter case and invisible marks, or a final `.` or `?`."""
    letters = "".join(_folded(name).split())
    visible = "".join(letter for letter in letters if unicodedata.category(letter) != "Cf")
    return visible.rstrip(".?") or visible


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def pieces_of(location: str) -> list[str]:
    """What stands between its semicolons."""
    return _SEMICOLON.split(location)


def names_in(text: str) -> list[str]:
    """What stands between its commas, semicolons and line breaks."""
    names = (" ".join(name.split()) for piece in pieces_of(text) for name in _COMMA.split(piece))
    return [name for name in names if name_key(name)]


class NameSpan(NamedTuple):
    """Where a name stands in a LOCATION."""

    start: int
    end: int


def name_spans(piece: str, start: int) -> list[NameSpan]:
    """Of the names between its commas, less their links and labels. The piece stands at `start` in its LOCATION."""
    spans = []
    for text in _COMMA.split(piece):
        words = without_labels(text).split()
        # A link may have the room's name in it.
        masked = _LINK.sub(lambda link: "\0" * len(link[0]), text)
        found = re.search(r"(?<!\w)" + r"\s+".join(map(re.escape, words)) + r"(?!\w)", masked) if words else None
        if found:
            spans.append(NameSpan(start + found.start(), start + found.end()))
        start += len(text) + 1
    return spans


def site_of(text: str) -> Site:
    """The parts of a text that is taken as one place."""
    return frozenset(map(name_key, names_in(text)))


def key_of(site: Site) -> str:
    """Its parts as one text."""
    return ",".join(sorted(site))


def place_key(name: str) -> str:
    """The `Place.key` of a place of that name. Spaces, letter case and the order of its parts make no difference."""
    return key_of(site_of(name))


def location_key(location: str) -> frozenset[str]:
    """The same for all spellings of one LOCATION, whatever is declared or booked elsewhere."""
    names = ([without_labels(name) for name in names_in(piece)] for piece in pieces_of(location))
    return frozenset(key_of(frozenset(map(name_key, filter(None, own)))) for own in names if any(own))


def has_number(name: str) -> bool:
    """Whether there is a digit in it."""
    return _NUMBER.search(name) is not None


def without_numbers(name: str) -> str:
    """The same for names that are alike but for their numbers, such as `Lab 1` and `lab12b`."""
    return name_key(_NUMBER.sub("0", _folded(name)))


def without_labels(name: str) -> str:
    """The name less links, online labels and placeholders: `Birch (Microsoft Teams Meeting)` is `Birch`."""
    name = _LINK.sub("", name)
    name = _BRACKETS.sub(lambda brackets: "" if _is_no_place(brackets[1]) else brackets[0], name)
    # Names and the joints between them take turns, and each name goes with the joint before it.
    chunks = ["", *_JOINT.split(name)]
    kept = [joint + chunk for joint, chunk in zip(chunks[::2], chunks[1::2], strict=True) if not _is_no_place(chunk)]
    return " ".join("".join(kept).split()).lstrip(":").strip(_LOOSE_ENDS)


def _is_no_place(text: str) -> bool:
    key = name_key(text)
    is_punctuation = all(unicodedata.category(letter).startswith("P") for letter in key)
    return is_punctuation or _PLACEHOLDER.fullmatch(key) is not None or _is_online_label(text)


def _is_online_label(text: str) -> bool:
    """A `Zoom Room` is a room, since "room" is no word of a label."""
    words = set(re.findall(r"\w+", _folded(text)))
    return words <= _LABEL and not words.isdisjoint(_ONLINE)
