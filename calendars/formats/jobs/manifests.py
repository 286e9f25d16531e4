"""Streams of YAML or JSON documents, of which some are schedules."""

import re
from collections.abc import Iterator, Sequence

from calendars.errors import InvalidValueError, UnreadableCalendarError
from calendars.formats.jobs.alertmanager import read_intervals, time_intervals
from calendars.formats.jobs.argo import read_windows
from calendars.formats.jobs.job import Job, JobOutcome
from calendars.formats.jobs.kubernetes import read_cron_job
from calendars.formats.jobs.values import TEMPLATE, items_at, text_at
from calendars.formats.outcomes import Passed, Reason, Unread, skipped
from calendars.yaml_text import Items, Keys, Node, Text, YamlError, YamlReader, split_stream

_SCHEDULE_KEYS = ("schedule", "schedules", "cron", "cronSchedule", "syncWindows")
_PLACEHOLDER = re.compile(r"\{\{|\{%")
_OTHER_MANIFEST = Reason("other manifest", "it holds no schedule")


def read_manifests(text: str, application: str | None) -> list[JobOutcome] | None:
    """None if no document is a schedule. Raises `UnreadableCalendarError` if none can be read."""
    found: list[JobOutcome] = []
    reader, is_known, is_readable = YamlReader(), False, False
    for line, source in split_stream(text):
        try:
            roots = reader.documents(source, line)
        except YamlError as error:
            found.append(skipped("the document", TEMPLATE if _PLACEHOLDER.search(source) else error, error.line))
            continue
        for root in roots:
            is_readable |= isinstance(root, Keys | Items)
            # What kubectl gives where there are no CronJobs.
            is_known |= isinstance(root, Keys) and root.at("items") == []
            for kind, keys in _unlisted(root):
                found += _outcomes(kind, keys, application)
    unread = [outcome for outcome in found if isinstance(outcome, Unread)]
    has_jobs = any(isinstance(outcome, Job) for outcome in found)
    if unread and not has_jobs and (all(TEMPLATE in outcome.message for outcome in unread) or not is_readable):
        raise UnreadableCalendarError(f"line {unread[0].line}: {unread[0].message.partition(' was skipped: ')[2]}")
    is_known |= any(not isinstance(outcome, Passed) or outcome.reason != _OTHER_MANIFEST for outcome in found)
    return (found or [Passed(_OTHER_MANIFEST)]) if is_known else None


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


def _outcomes(kind: str, keys: Keys, application: str | None) -> Sequence[JobOutcome]:
    try:
        if kind == "CronJob":
            return [read_cron_job(keys)]
        if kind == "AppProject":
            project = text_at(keys, "metadata", "name") or ""
            return read_windows(project, items_at(keys, "spec", "syncWindows"), application)
        if (intervals := time_intervals(keys)) is not None:
            return read_intervals(intervals)
        if kind and any(keys.at("spec", key) for key in _SCHEDULE_KEYS):
            raise InvalidValueError("it has a schedule, but that kind is not read")
    except InvalidValueError as error:
        return [skipped(f"the {kind[:40] if kind.isalnum() else 'document'}", error, keys.line)]
    return [Passed(_OTHER_MANIFEST, keys.line)]
