"""Reads YAML and JSON into plain data that knows where it stands in its file.

Every scalar stays text, which spares users YAML's guesses: `no` is not false in a title, and 22:00 is not 1320.
An error never quotes the file, which may hold secrets.
"""

import re
from collections.abc import Iterator
from copy import copy
from itertools import takewhile
from typing import Any, NamedTuple, TypeAlias

import yaml

from calendars.errors import InvalidValueError, UnreadableCalendarError
from calendars.limits import MAX_YAML_DEPTH, MAX_YAML_VALUES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_BORDER = re.compile(r"^(?=---(?:\s|$))", re.MULTILINE)
# JSON writes an emoji as two halves, which libyaml refuses. Other line breaks would upset the count of lines.
_HALF_ESCAPE = re.compile(r"\\u[dD][89a-fA-F][0-9a-fA-F]{2}")
_ODD_SPACES = re.compile("[\u00a0\u202f\u2007\u0085\u2028\u2029]")
_QUOTED = re.compile(r"""\s*(?:'[^']*'|"[^"]*")""")
_EVENTS_AROUND_A_DOCUMENT = 4
_NULLS = ("", "~", "null", "Null", "NULL")


class YamlError(UnreadableCalendarError):
    """`path` leads to the key at fault, if it is known."""

    def __init__(self, line: int, message: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.line, self.path = line, path


class Source(NamedTuple):
    """A piece of the file as it is written, and where it begins."""

    line: int
    column: int
    text: str


class Text(str):
    """A scalar."""

    __slots__ = ("aliases", "column", "is_plain", "is_shared", "line", "written")

    line: int
    column: int
    # None for the many that are written just as they read.
    written: Source | None
    is_plain: bool
    # As in `Keys`.
    aliases: tuple[Source, ...]
    is_shared: bool

    @property
    def source(self) -> Source:
        """With its anchor and its quotes. That of an alias is the alias."""
        return self.written or Source(self.line, self.column, str(self))

    @property
    def is_null(self) -> bool:
        """Whether YAML reads it as no value, as it does `~` and `null` without quotes."""
        return self.is_plain and self in _NULLS


class Items(list["Node"]):
    """A sequence."""

    line: int


class Repeated(Items):
    """The different values of a key that is given more than once. Programs differ in which they take."""


class Keys(dict[str, "Node"]):
    """A mapping. Its keys are `Text` too."""

    line: int
    is_in_braces = False
    # The alias that it is written as, and the aliases of its own anchor.
    alias: Source | None = None
    aliases: tuple[Source, ...] = ()
    # Whether it appears in several places, because it is given twice, or something around it is aliased.
    is_shared = False
    # The keys that it has only through `<<`.
    merged_names: frozenset[str] = frozenset()
    # The last key that is written in it, and the alias after that key if the key is `<<`.
    last_key: Text | None = None
    last_merge: Source | None = None

    def at(self, *path: str) -> "Node | None":
        """None if it is absent or null. Raises `InvalidValueError` if a key on the way has several values."""
        node: Node | None = self
        for key in path:
            node = node.get(key) if isinstance(node, Keys) else None
            if isinstance(node, Repeated):
                raise InvalidValueError(f"its key {key} is given twice; is a line with --- missing between documents?")
        return None if isinstance(node, Text) and node.is_null else node

    def without(self, key: str) -> "Keys":
        """A copy that lacks one key."""
        rest = Keys({name: value for name, value in self.items() if name != key})
        rest.line = self.line
        return rest


Node: TypeAlias = Text | Items | Keys


class _Anchor(NamedTuple):
    node: Node
    # How many values each of its aliases stands for.
    size: int
    aliases: list[Source]


def split_stream(text: str) -> Iterator[tuple[int, str]]:
    """The text of each document, with the number of its first line. If one is broken, the others can be read."""
    line = 1
    for document in _BORDER.split(text):
        yield line, document
        line += document.count("\n")


def count_values(text: str) -> int:
    """Counts inside libyaml, in a thirtieth of the time that reading takes. A list or a mapping counts as two."""
    try:
        return max(int(yaml.CSafeLoader(text).raw_parse()) - _EVENTS_AROUND_A_DOCUMENT, 0)
    except (yaml.YAMLError, AttributeError):
        # Reading names the fault. Where PyYAML has no libyaml, it counts too.
        return 0


class YamlReader:
    """Its limit on values holds for all that it reads, with each alias counted as what it stands for."""

    def __init__(self, *, allow_repeated_keys: bool = False) -> None:
        self._allow_repeated_keys = allow_repeated_keys
        self._values = 0
        self._first_line = 1
        self._lines: list[str] = []
        self._anchors: dict[str, _Anchor] = {}
        self._all_anchors: list[_Anchor] = []
        self._events: Iterator[Any] = iter(())

    def documents(self, text: str, first_line: int = 1) -> list[Node]:
        """Raises `YamlError`."""
        self._first_line, self._lines = first_line, text.split("\n")
        self._anchors, self._all_anchors = {}, []
        self._events = yaml.parse(_ODD_SPACES.sub(" ", _HALF_ESCAPE.sub(r"\\ufffd", text)), _LOADER)
        try:
            starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
            roots = [self._node(next(self._events), ()) for _ in starts]
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line if error.problem_mark else 0
            raise YamlError(first_line + line, _cause(error, [*self._lines, ""][line])) from None
        except yaml.YAMLError:
            raise YamlError(first_line, "this is not valid YAML: it holds a control character") from None
        for anchor in self._all_anchors:
            if not isinstance(anchor.node, Items):
                anchor.node.aliases = tuple(anchor.aliases)
        if self._all_anchors:
            _mark_shared(roots)
        return roots

    def _node(self, event: Any, path: tuple[str | int, ...]) -> Node:
        line, before = self._first_line + event.start_mark.line, self._values
        node: Node
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        self._count(1, line)
        if len(path) > MAX_YAML_DEPTH:
            raise YamlError(line, f"it is nested more than {MAX_YAML_DEPTH} deep, the limit")
        if isinstance(event, yaml.ScalarEvent):
            node = self._scalar(event)
        elif isinstance(event, yaml.MappingStartEvent):
            node = self._mapping(path)
            node.is_in_braces = bool(event.flow_style)
        else:
            node = self._sequence(path)
        node.line = line
        if event.anchor:
            self._anchors[event.anchor] = _Anchor(node, self._values - before, [])
            self._all_anchors.append(self._anchors[event.anchor])
        return node

    def _scalar(self, event: Any) -> Text:
        text = Text(event.value)
        text.column, text.is_plain = event.start_mark.column, not event.style
        text.aliases, text.is_shared = (), False
        is_bare = text.is_plain and not (event.anchor or event.tag) and event.start_mark.line == event.end_mark.line
        text.written = None if is_bare else self._source(event)
        return text

    def _alias(self, event: Any) -> Node:
        """A shallow copy of what it stands for, which knows where the alias is written."""
        source = self._source(event)
        if event.anchor not in self._anchors:
            cause = "an alias has no anchor, or lies inside its own and makes it too large or endless"
            raise YamlError(source.line, f"{cause}; put a value that begins with * in quotes")
        anchor = self._anchors[event.anchor]
        self._count(anchor.size, source.line)
        anchor.aliases.append(source)
        node = copy(anchor.node)
        if isinstance(node, Text):
            node.written = source
        elif isinstance(node, Keys):
            node.alias = source
        return node

    def _source(self, event: Any) -> Source:
        start, end = event.start_mark, event.end_mark
        lines = self._lines[start.line : end.line + 1] or [""]
        if len(lines) == 1 and start.line == end.line:
            text = lines[0][start.column : end.column]
        else:
            lines[-1] = lines[-1][: end.column]
            text = "\n".join(lines)[start.column :]
        return Source(self._first_line + start.line, start.column, text)

    def _count(self, values: int, line: int) -> None:
        self._values += values
        if self._values > MAX_YAML_VALUES:
            raise YamlError(line, f"with its aliases it has more than {MAX_YAML_VALUES:,} values, the limit")

    def _sequence(self, path: tuple[str | int, ...]) -> Items:
        items = Items()
        for event in self._events_until(yaml.SequenceEndEvent):
            items.append(self._node(event, (*path, len(items))))
        return items

    def _events_until(self, end: type[yaml.Event]) -> Iterator[yaml.Event]:
        """The parser's next events. The one that ends the list or mapping is taken, but not given."""
        return takewhile(lambda event: not isinstance(event, end), self._events)

    def _mapping(self, path: tuple[str | int, ...]) -> Keys:
        keys, merged = Keys(), Items()
        for event in self._events_until(yaml.MappingEndEvent):
            key = self._node(event, (*path, ""))
            if not isinstance(key, Text):
                raise YamlError(key.line, "a key must be plain text", path)
            value = self._node(next(self._events), (*path, key))
            keys.last_key, keys.last_merge = key, None
            if key == "<<" and key.is_plain:
                keys.last_merge = value.alias if isinstance(value, Keys) else None
                merged += value if isinstance(value, Items) else [value]
            elif key not in keys:
                keys[key] = value
            elif not self._allow_repeated_keys:
                raise YamlError(key.line, "this key is given twice", (*path, key))
            elif keys[key] != value:
                keys[key] = _repeated(keys[key], value)
            elif isinstance(first := keys[key], Text | Keys):
                first.is_shared = True
        for other in merged:
            if not isinstance(other, Keys):
                raise YamlError(other.line, "`<<` can merge only other mappings", path)
            taken = {name: value for name, value in other.items() if name not in keys}
            keys.update(taken)
            keys.merged_names = keys.merged_names.union(taken)
        return keys


def _mark_shared(roots: list[Node]) -> None:
    """Marks the mappings and scalars that can be reached in more than one way."""
    seen: set[int] = set()
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if not isinstance(node, Items):
            node.is_shared |= id(node) in seen
        seen.add(id(node))
        if not isinstance(node, Text):
            waiting += node.values() if isinstance(node, Keys) else node


def _repeated(earlier: Node, later: Node) -> Repeated:
    values = earlier if isinstance(earlier, Repeated) else Repeated([earlier])
    values.append(later)
    values.line = later.line
    return values


def _cause(error: yaml.MarkedYAMLError, line: str) -> str:
    hint = "; indent with spaces, not tabs" if line.lstrip(" ").startswith("\t") else ""
    if "alias" in f"{error.context}":
        hint = "; put a value that begins with * in quotes"
    return f"this is not valid YAML: {_QUOTED.sub(_if_sign, error.problem or '')}{hint}"


def _if_sign(quoted: re.Match[str]) -> str:
    return "" if any(map(str.isalnum, quoted[0])) else quoted[0]
