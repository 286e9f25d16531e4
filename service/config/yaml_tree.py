"""A config as plain data, with the line of every key. The model gives each scalar its type."""

import logging
import unicodedata
from typing import TypeAlias

from calendars.formats import decoded, narrowed
from calendars.formats.yaml_text import Items, Keys, Node, Text, YamlError, YamlReader
from service.errors import DefinitionError

KeyPath: TypeAlias = tuple[str | int, ...]


class YamlTree:
    """A config's YAML as plain `data`, with the line of each key. Raises `DefinitionError`."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self._lines: dict[KeyPath, int] = {(): 1}
        text, code_page = decoded(narrowed(data))
        if code_page:
            logging.getLogger(__name__).warning("%s is not UTF-8, and was read as %s", name, code_page)
        text = "\n".join(line.rstrip() for line in text.rstrip("\0\x1a").split("\n"))
        try:
            roots = YamlReader().documents(text)
        except YamlError as error:
            raise DefinitionError(f"{name}, line {error.line}: {DefinitionError(str(error), error.path)}") from None
        if roots[1:]:
            raise DefinitionError(f"{name}, line {roots[1].line}: a config is one YAML document, and this is a second")
        self.root = roots[0] if roots else None
        self.data = {} if self.root is None else self._plain(self.root, ())

    def line_of(self, path: KeyPath) -> int:
        """Of that key, or of the nearest key above it."""
        while path not in self._lines:
            path = path[:-1]
        return self._lines[path]

    def located(self, error: DefinitionError) -> DefinitionError:
        """The same error, with the file and the line."""
        return DefinitionError(f"{self.name}, line {self.line_of(error.path)}: {error}")

    def _plain(self, node: Node, path: KeyPath) -> object:
        self._lines.setdefault(path, node.line)
        if isinstance(node, Items):
            return [self._plain(item, (*path, index)) for index, item in enumerate(node)]
        if isinstance(node, Keys):
            self._lines |= {(*path, _composed(key)): key.line for key in node if isinstance(key, Text)}
            return {_composed(key): self._plain(value, (*path, _composed(key))) for key, value in node.items()}
        # An empty section means none. A value left empty further down is a slip, and must not pass for absent.
        return None if node.is_null and (node or len(path) <= 1) else _composed(node)


def _composed(text: str) -> str:
    return str(unicodedata.normalize("NFC", text))
