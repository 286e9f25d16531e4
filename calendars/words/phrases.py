"""Counts, lists and names."""

from collections.abc import Iterable, Sequence


def plural(count: int, noun: str) -> str:
    """A count with its noun: `1 event`, `1,200 events`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def times_words(count: int) -> str:
    """How often: `once`, `twice`, `3 times`."""
    return {1: "once", 2: "twice"}.get(count, f"{count:,} times")


def list_words(items: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, cut to `most` items."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    if not items:
        return ""
    others, last = ", ".join(items[:-1]), items[-1]
    return " and ".join(text for text in (others, last) if text)


def nearest_words(wanted: str, known: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers the closest known value, if one is close."""
    from difflib import get_close_matches

    spellings = {value.casefold()[:100]: value for value in known}
    nearest = get_close_matches(wanted.casefold()[:100], list(spellings)[:5000], n=1)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""


def comparable(text: str) -> str:
    """One form for all the ways to space and capitalise a text."""
    return " ".join(text.split()).casefold()


def matches_pattern(pattern: str, value: str) -> bool:
    """Whether the pattern matches the whole value, in any letter case, with `*` as a wildcard."""
    return matches_pieces(comparable(pattern).split("*"), comparable(value))


def matches_pieces(pieces: list[str], value: str) -> bool:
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
