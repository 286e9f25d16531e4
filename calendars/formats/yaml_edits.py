"""Gives keys of a YAML or JSON file new values, so that no other value changes, whatever aliases the file has.

    schedule: "0 2 * * *"          the value is replaced, in its own style
    schedule: *night               the alias is replaced by the new value
    schedule: &night "0 2 * * *"   the anchor passes, with the old value, to the first alias that stays
    <<: *base                      the mapping gets a key of its own
    spec: *base                    becomes  spec: {<<: *base, schedule: ...}

A value that other mappings take over from this one has no plain way to change, and so has no slot.
"""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from calendars.formats.document import Document
from calendars.formats.yaml_text import Keys, Source, Text

# The anchor and the tag that may stand before a scalar.
_PROPERTIES = re.compile(r"(?:[&!]\S*\s+)*")
_ANCHOR = re.compile(r"&\S+\s+")
_OPENING = re.compile(r"""[|>].*\n|["']|""")
_NEEDS_NO_QUOTES = re.compile(r"(?!(?i:null)$)(?:\w(?:[\w ./*+,-]*[\w.*])?|[-\w+][-\w:+]*\w)")


@dataclass(frozen=True)
class Scalar:
    """A value on one line, or an alias of one. `aliases` are those of its anchor."""

    source: Source
    value: str
    is_in_braces: bool
    aliases: tuple[Source, ...] = ()


@dataclass(frozen=True)
class SpreadScalar:
    """A block scalar, or one that is folded over several lines. `lines` hold its words and nothing else."""

    lines: tuple[Source, ...]


@dataclass(frozen=True)
class NewKey:
    """A key that its mapping lacks or only merges. It goes before `last_key`, or after `last_merge` if there is one."""

    name: str
    last_key: Source
    last_merge: Source | None
    is_in_braces: bool


@dataclass(frozen=True)
class KeyOfAlias:
    """A key of a mapping that is written as an alias."""

    name: str
    alias: Source


# Where and how a key's new value is written.
Slot: TypeAlias = Scalar | SpreadScalar | NewKey | KeyOfAlias


class Edit(NamedTuple):
    """A new value, and where it goes. An expression keeps the old one's spaces, which may line up its fields."""

    slot: Slot
    value: str
    is_expression: bool


def slot_of(keys: Keys, name: str) -> Slot | None:
    """None if that key cannot be given another value plainly, and in this mapping alone."""
    if keys.is_shared:
        return None
    if keys.alias:
        return KeyOfAlias(name, keys.alias)
    if name not in keys or name in keys.merged_names:
        return _new_key(keys, name)
    value = keys[name]
    if not isinstance(value, Text) or value.is_shared or not value.source.text:
        return None
    if "\n" in value.source.text:
        return _spread_scalar(value, keys)
    return Scalar(value.source, str(value), keys.is_in_braces, value.aliases)


def _new_key(keys: Keys, name: str) -> NewKey | None:
    if keys.aliases or keys.last_key is None:
        return None
    # Some readers, such as Kubernetes', let a merge override the keys above it.
    if keys.last_key == "<<" and keys.last_merge is None:
        return None
    return NewKey(name, keys.last_key.source, keys.last_merge, keys.is_in_braces)


def _spread_scalar(value: Text, keys: Keys) -> SpreadScalar | None:
    if value.aliases or (value.is_plain and keys.is_in_braces):
        return None
    line, column, text = value.source
    start = _end_of(_OPENING, text, _end_of(_PROPERTIES, text))
    is_quoted = text[start - 1 : start] in ("'", '"')
    words = text[start:-1] if is_quoted else text[start:]
    if words.split() != value.split():
        return None
    # Blanks in place of all that comes before the words keep their lines and columns.
    rows = (" " * column + re.sub(".", " ", text[:start]) + words).split("\n")
    lines = [Source(number, _end_of(re.compile(" *"), row), row.strip()) for number, row in enumerate(rows, line)]
    return SpreadScalar(tuple(source for source in lines if source.text)) if value.strip() else None


def _end_of(pattern: re.Pattern[str], text: str, start: int = 0) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def write_edits(document: Document, edits: Sequence[Edit]) -> None:
    """Takes all the edits of a file at once, since an anchor must not pass to an alias that is itself replaced."""
    replaced = {edit.slot.source for edit in edits if isinstance(edit.slot, Scalar)}
    overrides = defaultdict[Source, list[str]](list)
    for slot, value, is_expression in edits:
        match slot:
            case Scalar():
                replace = _replace if is_expression else _replace_exactly
                replace(document, slot.source, _in_same_style(slot, value))
                _pass_anchor_on(document, slot, replaced)
            case SpreadScalar():
                _spread(document, slot, value)
            case NewKey():
                _add_key(document, slot, value)
            case KeyOfAlias():
                overrides[slot.alias].append(f"{slot.name}: {_quoted(value)}")
    for alias, entries in overrides.items():
        _replace(document, alias, f"{{<<: {alias.text}, {', '.join(entries)}}}")


def _replace(document: Document, old: Source, new: str) -> None:
    document.replace(old.line, old.column, old.text, new)


def _replace_exactly(document: Document, old: Source, new: str) -> None:
    _replace(document, old, "")
    document.insert(old.line, _column_in(document, old), new)


def _quoted(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _in_same_style(slot: Scalar, value: str) -> str:
    start = _end_of(_PROPERTIES, slot.source.text)
    properties, old = slot.source.text[:start], slot.source.text[start:]
    if slot.aliases:
        properties = _ANCHOR.sub("", properties)
    if old.startswith("'") and value.isprintable():
        return properties + "'" + value.replace("'", "''") + "'"
    was_plain = not old.startswith(("'", '"', "*"))
    can_be_plain = _NEEDS_NO_QUOTES.fullmatch(value) and not (slot.is_in_braces and "," in value)
    return properties + (value if was_plain and can_be_plain else _quoted(value))


def _pass_anchor_on(document: Document, slot: Scalar, replaced: set[Source]) -> None:
    staying = [alias for alias in slot.aliases if alias not in replaced]
    if staying:
        heir = staying[0]
        _replace(document, heir, f"&{heir.text.removeprefix('*')} {_quoted(slot.value)}")


def _spread(document: Document, slot: SpreadScalar, value: str) -> None:
    """Each line gets as many words as it had, and the last one gets the rest."""
    words = value.split()
    for line in slot.lines[:-1]:
        count = len(line.text.split())
        _replace(document, line, " ".join(words[:count]))
        words = words[count:]
    _replace(document, slot.lines[-1], " ".join(words))


def _add_key(document: Document, slot: NewKey, value: str) -> None:
    is_json = slot.last_key.text.startswith('"')
    entry = f"{_quoted(slot.name) if is_json else slot.name}: {_quoted(value)}"
    joint = ", " if slot.is_in_braces else document.newline + " " * slot.last_key.column
    if slot.last_merge is None:
        document.insert(slot.last_key.line, _column_in(document, slot.last_key), entry + joint)
        return
    line = slot.last_merge.line
    if slot.is_in_braces:
        column = _column_in(document, slot.last_merge) + len(slot.last_merge.text)
    else:
        column = len(document.lines[line - 1].rstrip("\r\n"))
    document.insert(line, column, joint + entry)


def _column_in(document: Document, source: Source) -> int:
    """It may be further right than it was read, since a document keeps its byte-order mark."""
    # Other letters than ASCII may be in a code page there.
    sought = source.text if source.text.isascii() else source.text[0]
    return max(document.lines[source.line - 1].find(sought, source.column), source.column)
