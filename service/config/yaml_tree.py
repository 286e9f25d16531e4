"""Reads YAML into plain data, remembering the line of every key.

Every scalar stays text, and the model gives it its type. That spares users YAML's guesses: `no` is not
false in a title, and 22:00 is not 1320.
"""

import logging
import unicodedata
from typing import TypeAlias

import yaml

from calendars.formats import decoded, narrowed
from service.errors import DefinitionError

KeyPath: TypeAlias = tuple[str | int, ...]

_MOST_NODES = 1_000_000
_DEEPEST = 30
_ODD_SPACES = {ord(space): " " for space in "\u00a0\u202f\u2007"}


class YamlTree:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self._lines: dict[KeyPath, int] = {(): 1}
        text, code_page = decoded(narrowed(data))
        if code_page:
            logging.getLogger(__name__).warning("%s is not UTF-8, and was read as %s", name, code_page)
        text = unicodedata.normalize("NFC", text).translate(_ODD_SPACES).rstrip("\0\x1a")
        text = "\n".join(line.rstrip() for line in text.split("\n"))
        try:
            root = yaml.compose(text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
            hint = hint or (
                "; put a value that begins with * in quotes" if "alias" in f"{error.context}{error.problem}" else ""
            )
            raise DefinitionError(f"{name}, line {line}: this is not valid YAML: {error.problem}{hint}") from None
        except (yaml.YAMLError, RecursionError) as error:
            raise DefinitionError(f"{name}: this is not valid YAML: {str(error).splitlines()[0]}") from None
        self.data = {} if root is None else self._plain(root, ())

    def located(self, error: DefinitionError) -> DefinitionError:
        """The same error, with the file and the line of its key, or of the nearest key above it."""
        path = error.path
        while path not in self._lines:
            path = path[:-1]
        return DefinitionError(f"{self.name}, line {self._lines[path]}: {error}")

    def _plain(self, node: yaml.Node, path: KeyPath) -> object:
        self._lines.setdefault(path, node.start_mark.line + 1)
        if len(self._lines) > _MOST_NODES or len(path) > _DEEPEST:
            raise DefinitionError(f"{self.name}: its aliases make it too large or endless")
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path)
        # An empty section means none. A value left empty further down is a slip, and must not pass for absent.
        is_null = node.tag == "tag:yaml.org,2002:null" and (node.value or len(path) <= 1)
        return None if is_null else node.value

    def _mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, object]:
        written = [key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
        try:
            yaml.constructor.SafeConstructor().flatten_mapping(merged := yaml.MappingNode(node.tag, list(node.value)))
        except (yaml.YAMLError, RecursionError):
            raise self.located(DefinitionError("`<<` can merge only other mappings", path)) from None
        mapping: dict[str, object] = {}
        for key, value in merged.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.located(DefinitionError("a key must be plain text", path))
            self._lines[*path, key.value] = key.start_mark.line + 1
            if key.value in mapping and written.count(key.value) > 1:
                raise self.located(DefinitionError("this key is given twice", (*path, key.value)))
            mapping[key.value] = self._plain(value, (*path, key.value))
        return mapping
