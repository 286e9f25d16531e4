"""Streams of YAML or JSON documents, of which some are schedules."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from calendars.errors import InvalidValueError, UnreadableCalendarError
from calendars.formats.cron_search import setting_aside
from calendars.formats.jobs.job import JobOutcome, short_title
from calendars.formats.jobs.manifests.alertmanager import read_intervals, time_intervals
from calendars.formats.jobs.manifests.argo import read_windows
from calendars.formats.jobs.manifests.foreign import schedule_in
from calendars.formats.jobs.manifests.kubernetes import read_cron_job
from calendars.formats.jobs.manifests.runs import Run, read_run
from calendars.formats.jobs.manifests.values import TEMPLATE, items_at, text_at
from calendars.formats.other_files import EMPTY_FILE, OTHER_MANIFEST
from calendars.formats.outcomes import Passed, Unread, skipped
from calendars.formats.yaml_text import Items, Keys, Node, Text, YamlError, YamlReader, count_values, split_stream
from calendars.limits import MAX_YAML_VALUES

_PLACEHOLDER = re.compile(r"\{\{|\{%")
_EMPTY_LIST = (
    "the List is empty. kubectl prints that for a wrong namespace or context, and when it may not list. "
    "If there really are no jobs, leave this input out"
)
_ONE_PAGE = "the List is only one page of more. Fetch it whole, as `kubectl get cronjobs -A -o yaml` does"
_SERVER_ERROR = "it is an error from the Kubernetes API, in place of what was asked for. Fetch that again"


class Manifest(NamedTuple):
    """A document of a stream, or an object inside a List or a Template."""

    kind: str
    node: Node

    @property
    def title(self) -> str:
        """Its own name, if it has one."""
        metadata = self.node.get("metadata") if isinstance(self.node, Keys) else None
        name = metadata.get("name") if isinstance(metadata, Keys) else None
        return short_title(name) if isinstance(name, Text) else ""

    @property
    def name(self) -> str:
        """Such as `Service/shop`, as kubectl has it."""
        return "/".join(filter(None, (self.kind, self.title))) if self.kind else ""


def documents_in(text: str) -> list[Manifest | Unread]:
    """Every document, or why it cannot be read. Raises `UnreadableCalendarError` if the stream as a whole cannot."""
    sources = list(split_stream(text))
    if len(text) > MAX_YAML_VALUES and sum(count_values(source) for _, source in sources) > MAX_YAML_VALUES:
        raise UnreadableCalendarError(f"it has more than {MAX_YAML_VALUES:,} values, the limit for one YAML file")
    reader = YamlReader(allow_repeated_keys=True)
    documents: list[Manifest | Unread] = []
    is_yaml = False
    for line, source in sources:
        try:
            roots = reader.documents(source, line)
        except YamlError as error:
            documents.append(skipped("the document", TEMPLATE if _PLACEHOLDER.search(source) else error, error.line))
            continue
        for root in roots:
            is_yaml = is_yaml or not isinstance(root, Text)
            documents += _unwrapped(root)
    faults = [document for document in documents if isinstance(document, Unread)]
    if faults and not is_yaml:
        raise UnreadableCalendarError(f"line {faults[0].line}: {faults[0].cause}")
    return documents


def _unwrapped(node: Node, kind: str = "") -> Iterator[Manifest | Unread]:
    """The objects of a List or a Template, or else the node itself. The API server names a kind only on the list."""
    if isinstance(node, Text) and node.is_null:
        return
    if isinstance(node, Items) and node and all(isinstance(item, Keys) for item in node):
        for item in node:
            yield from _unwrapped(item, kind)
        return
    if not isinstance(node, Keys):
        yield Manifest("", node)
        return
    try:
        own_kind = node.at("kind")
        kind = own_kind[:60] if isinstance(own_kind, Text) and own_kind.isalnum() else kind
        yield from _contents(kind, node)
    except InvalidValueError as error:
        yield skipped("the document", error, node.line)


def _contents(kind: str, keys: Keys) -> Iterator[Manifest | Unread]:
    if kind == "Template" and isinstance(keys.at("objects"), Items):
        for item in items_at(keys, "objects"):
            yield from _unwrapped(item)
        yield Manifest(kind, keys.without("objects"))
    elif kind.endswith("List") and "items" in keys:
        items = items_at(keys, "items")
        if keys.at("metadata", "continue") or keys.at("metadata", "remainingItemCount") not in (None, "0"):
            yield Unread(_ONE_PAGE, keys.line)
        elif not items:
            yield Unread(_EMPTY_LIST, keys.line)
        for item in items:
            yield from _unwrapped(item, kind.removesuffix("List"))
    elif kind == "Status" and keys.at("status") == "Failure":
        yield skipped("the document", _SERVER_ERROR, keys.line)
    else:
        yield Manifest(kind, keys)


def read_documents(documents: Sequence[Manifest | Unread], file: str, application: str | None) -> list[JobOutcome]:
    """At least one outcome for each document, and for a file that has none."""
    outcomes: list[JobOutcome] = []
    for document in documents:
        outcomes += [document] if isinstance(document, Unread) else _outcomes_of(document, file, application)
    return outcomes or [Passed(EMPTY_FILE)]


def shows_schedules(outcomes: Sequence[JobOutcome]) -> bool:
    """Whether a stream with those outcomes is a calendar. A template, or one of other manifests alone, is not."""
    for outcome in outcomes:
        is_other = isinstance(outcome, Passed) and outcome.reason in (OTHER_MANIFEST, EMPTY_FILE)
        is_template = isinstance(outcome, Unread) and TEMPLATE in outcome.message
        if not (is_other or is_template or isinstance(outcome, Run)):
            return True
    return False


def _outcomes_of(document: Manifest, file: str, application: str | None) -> Sequence[JobOutcome]:
    node, name = document.node, document.name
    try:
        outcomes = _schedules_in(document.kind, node, application) if isinstance(node, Keys) else None
        if outcomes:
            return outcomes
    except InvalidValueError as error:
        advice = f". {setting_aside(name)}" if name else ""
        return [skipped(name or "the document", f"{error}{advice}", node.line, name)]
    title = document.title or PurePosixPath(file).stem
    return [schedule_in(node, title, name or file) or Passed(OTHER_MANIFEST, node.line, name)]


def _schedules_in(kind: str, keys: Keys, application: str | None) -> Sequence[JobOutcome]:
    """Nothing, for a kind that is not read."""
    if kind == "CronJob":
        return [read_cron_job(keys)]
    if kind == "Job":
        run = read_run(keys)
        return [run] if run else []
    if kind == "AppProject":
        project = text_at(keys, "metadata", "name") or ""
        return read_windows(project, items_at(keys, "spec", "syncWindows"), application)
    intervals = time_intervals(keys)
    return [] if intervals is None else read_intervals(intervals)
