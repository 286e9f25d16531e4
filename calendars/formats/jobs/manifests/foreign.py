"""Documents of a kind that is not read. One that holds a schedule is a warning, whatever its kind."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from calendars.formats.cron_search import advice_for, find_expression
from calendars.formats.jobs.job import short_title
from calendars.formats.other_files import other_schedule_in
from calendars.formats.outcomes import Unread
from calendars.formats.yaml_text import Items, Keys, Node, Text
from calendars.words import list_words

# Prose, as in a CustomResourceDefinition, quotes expressions by which nothing runs.
_PROSE_KEYS = ("description", "example", "examples")
# Directly under `spec`, these mean a schedule whatever their value.
_SCHEDULE_KEYS = ("schedule", "schedules", "cron", "cronSchedule", "syncWindows")
# Alertmanager's, inside the values of a chart or an operator's resource.
_INTERVAL_KEYS = ("time_intervals", "mute_time_intervals", "timeIntervals", "muteTimeIntervals")
_ABOUT_SCHEDULES = re.compile(r"(?i)cron|schedule(?!r)")
# Under a key that speaks of a schedule: fields with no star, or a value that is filled in later.
_LIKELY_SCHEDULE = re.compile(r"(?:[0-9][0-9,/-]*\s+){3}[\w,/#-]+(?:\s+[\w,/#-]+){1,3}")
_PLACEHOLDER = re.compile(r"\$[{(]|\{\{")
_MOST_PATHS = 4


class _Sighting(NamedTuple):
    """A value that holds a schedule. `expression` is None if that is no plain cron expression."""

    path: str
    line: int
    expression: str | None


def schedule_in(node: Node, title: str, name: str) -> Unread | None:
    """The warning for a document that holds a schedule. `name` is what `ignore` knows the document by."""
    sightings = list(_sightings(node, "")) or list(_by_key_alone(node))
    if not sightings:
        return None
    first = next((sighting for sighting in sightings if sighting.expression), sightings[0])
    paths = list_words([sighting.path or "its top" for sighting in sightings], _MOST_PATHS)
    subject = name if name and isinstance(node, Keys) and "kind" in node else "the document"
    message = f"{subject} has a schedule at {paths}, but that kind is not read"
    return Unread(f"{message}. {advice_for(first.expression, title, name)}".rstrip(". "), first.line, name)


def _sightings(node: Node, path: str) -> Iterator[_Sighting]:
    if isinstance(node, Keys):
        for key, value in node.items():
            inner_path = f"{path}.{short_title(key)}".removeprefix(".")
            if key in _INTERVAL_KEYS and isinstance(value, Items) and any(isinstance(item, Keys) for item in value):
                yield _Sighting(inner_path, value.line, None)
            elif key not in _PROSE_KEYS:
                yield from _sightings(value, inner_path)
    elif isinstance(node, Items):
        for index, item in enumerate(node):
            yield from _sightings(item, f"{path}[{index}]")
    else:
        yield from _in_text(node, path)


def _in_text(text: Text, path: str) -> Iterator[_Sighting]:
    key = path.rpartition(".")[2]
    if expression := find_expression(text):
        yield _Sighting(path, text.line, expression.text)
    elif other_schedule_in(text):
        yield _Sighting(path, text.line, None)
    elif _ABOUT_SCHEDULES.search(key) and _LIKELY_SCHEDULE.fullmatch(text):
        yield _Sighting(path, text.line, str(text))
    elif key in _SCHEDULE_KEYS and _PLACEHOLDER.search(text):
        yield _Sighting(path, text.line, None)


def _by_key_alone(node: Node) -> Iterator[_Sighting]:
    spec = node.get("spec") if isinstance(node, Keys) else None
    for key in _SCHEDULE_KEYS:
        value = spec.get(key) if isinstance(spec, Keys) else None
        if value and not (isinstance(value, Text) and value.is_null):
            yield _Sighting(f"spec.{key}", value.line, None)
