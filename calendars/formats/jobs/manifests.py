"""Streams of YAML or JSON documents, of which some are schedules."""

import re
from collections.abc import Iterator

from calendars.errors import InvalidValueError, UnreadableCalendarError
from calendars.formats.jobs.alertmanager import read_intervals, time_intervals
from calendars.formats.jobs.argo import read_project
from calendars.formats.jobs.job import JobFile
from calendars.formats.jobs.kubernetes import read_cron_job
from calendars.formats.jobs.values import TEMPLATE, items_at, text_at
from calendars.yaml_text import Items, Keys, Node, Text, YamlError, YamlReader, split_stream

_SCHEDULE_KEYS = ("schedule", "schedules", "cron", "cronSchedule", "syncWindows")
_PLACEHOLDER = re.compile(r"\{\{|\{%")


def read_manifests(text: str, application: str | None) -> JobFile | None:
    """None if no document is a schedule. Raises `UnreadableCalendarError` if none can be read."""
    found, reader, is_known, is_readable = JobFile(), YamlReader(), False, False
    for line, source in split_stream(text):
        try:
            roots = reader.documents(source, line)
        except YamlError as error:
            found.skip(error.line, "the document", TEMPLATE if _PLACEHOLDER.search(source) else str(error))
            continue
        for root in roots:
            is_readable |= isinstance(root, Keys | Items)
            # What kubectl gives where there are no CronJobs.
            is_known |= isinstance(root, Keys) and root.at("items") == []
            for document in _unlisted(root):
                is_known |= _add(found, document, application)
    is_template = all(TEMPLATE in message for _, message, _ in found.remarks)
    if found.remarks and not found.jobs and (is_template or not is_readable):
        line, message, _ = found.remarks[0]
        raise UnreadableCalendarError(f"line {line}: {message.partition(' was skipped: ')[2]}")
    return found if is_known or found.remarks else None


def _unlisted(node: Node, kind: str = "") -> Iterator[tuple[str, Keys]]:
    """Each object with its kind. The API server names that only on the list."""
    if isinstance(node, Items):
        for item in node:
            yield from _unlisted(item, kind)
    elif isinstance(node, Keys):
        own = node.at("kind")
        kind = own if isinstance(own, Text) else kind
        if kind.endswith("List") and isinstance(items := node.at("items"), Items):
            yield from _unlisted(items, kind.removesuffix("List"))
        else:
            yield kind, node


def _add(found: JobFile, document: tuple[str, Keys], application: str | None) -> bool:
    """Returns whether it is a schedule."""
    kind, keys = document
    try:
        if kind == "CronJob":
            read_cron_job(found, keys)
        elif kind == "AppProject":
            read_project(
                found, text_at(keys, "metadata", "name") or "", items_at(keys, "spec", "syncWindows"), application
            )
        elif (intervals := time_intervals(keys)) is not None:
            read_intervals(found, intervals)
        elif kind and any(keys.at("spec", key) for key in _SCHEDULE_KEYS):
            named = kind if kind.isalnum() else "document"
            found.skip(keys.line, f"the {named[:40]}", "it has a schedule, but that kind is not read")
        else:
            return False
    except InvalidValueError as error:
        found.skip(keys.line, f"the {kind if kind.isalnum() else 'document'}", error)
    return True
