"""Takes values out of a manifest. Each raises `InvalidValueError` for one of another shape."""

import re

from calendars.errors import InvalidValueError
from calendars.formats.yaml_text import Items, Keys, Node, Text

TEMPLATE = "it is a template that has not been rendered; check the output of `helm template` or its like"

_PLACEHOLDER = re.compile(r"\{\{|\$\{|\$\(|\{%")


def text_at(keys: Keys, *path: str) -> Text | None:
    """The single value under that path of keys, or None if there is none."""
    value = keys.at(*path)
    return None if value is None else _text(value, path[-1])


def items_at(keys: Keys, *path: str) -> list[Node]:
    """The list under that path of keys. A missing list is an empty one."""
    value = keys.at(*path)
    if value is not None and not isinstance(value, Items):
        raise InvalidValueError(f"its {path[-1]} must be a list")
    return value or []


def texts_at(keys: Keys, key: str) -> list[Text]:
    """The list under that key, whose items must be single values."""
    return [_text(item, key) for item in items_at(keys, key)]


def is_true(keys: Keys, *path: str) -> bool:
    """The flag under that path of keys, in any of YAML's spellings. A missing flag is false."""
    value = (text_at(keys, *path) or "false").lower()
    if value not in ("true", "yes", "on", "y", "false", "no", "off", "n"):
        raise InvalidValueError(f"its {path[-1]} must be true or false")
    return value in ("true", "yes", "on", "y")


def mapping(node: Node) -> Keys:
    """The same node, which must have keys."""
    if not isinstance(node, Keys):
        raise InvalidValueError("it must be a mapping of keys to values")
    return node


def _text(node: Node, key: str) -> Text:
    if not isinstance(node, Text):
        raise InvalidValueError(f"its {key} must be a single value")
    if _PLACEHOLDER.search(node):
        raise InvalidValueError(TEMPLATE)
    return node
