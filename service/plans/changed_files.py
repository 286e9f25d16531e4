"""Turns the moves of a plan into changed files, for every door: the command line, the pages and the API."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from calendars import Plan
from calendars.formats import File
from calendars.formats.yaml_text import Items, Keys
from calendars.repair import Change, changed_keys, require_as_planned, rewritten, rewritten_yaml
from calendars.time import instant_of
from service.config.yaml_tree import YamlTree
from service.plans.asking import Task
from service.sources.source import Source
from service.times import parse_datetime


class ChangedFile(NamedTuple):
    """A file before and after a plan. A new file has no `old` bytes.

    `name` is its name in the calendar's folder, or empty if the calendar is a single file.
    """

    calendar: str
    name: str
    old: bytes | None
    new: bytes


def changes_of(plan: Plan) -> list[Change]:
    """What the plan's moves do to each copy of each series."""
    return [change for move in plan.moves for change in move.changes]


def repaired(task: Task, sources: Mapping[str, Source], changes: Sequence[Change], now: datetime) -> list[ChangedFile]:
    """The files that the changes alter or add. `sources` must have each calendar that they touch.

    Each is read back, and every series in it compared with the plan. Raises `InvalidValueError` on any difference.
    """
    since = instant_of(task.since)
    changed = []
    for names in _sharing_a_file(sources):
        own_changes = [change for change in changes if change.before.calendar in names]
        if not own_changes:
            continue
        source = sources[names[0]]
        files = _rewritten(task, source, own_changes, now)
        for name in names:
            if name not in task.calendars:
                continue
            in_calendar = [change for change in own_changes if change.before.calendar == name]
            require_as_planned(task.calendars[name], in_calendar, sources[name].read(files), since)
        changed += _differences(own_changes[0].before.calendar, source.files, files)
    return changed


def _sharing_a_file(sources: Mapping[str, Source]) -> Iterable[list[str]]:
    """The names of the calendars, in groups. Several of a config may stand in one file."""
    groups: defaultdict[Hashable, list[str]] = defaultdict(list)
    for name, source in sources.items():
        groups[source.path.resolve() if source.path else name].append(name)
    return groups.values()


def _rewritten(task: Task, source: Source, changes: list[Change], now: datetime) -> list[File]:
    """All files of the source after the changes. Those that were passed over or unread stay as they are."""
    opened = [(name, content) for name, content in source.files if isinstance(content, bytes)]
    settled = [(name, content) for name, content in source.files if not isinstance(content, bytes)]
    if source.is_config:
        [(name, content)] = opened
        return [(name, _config_with(task, content, changes))]
    return [*rewritten(opened, changes, instant_of(task.since), now=instant_of(now)), *settled]


def _config_with(task: Task, content: bytes, changes: list[Change]) -> bytes:
    """The config with the changes made in its `events`. A calendar's series come in the order of those."""
    root = YamlTree(content, "the config").root
    edits = []
    for change in changes:
        calendar = task.calendars[change.before.calendar]
        events = root.at("calendars", calendar.name, "events") if isinstance(root, Keys) else None
        event = events[calendar.series.index(change.before)] if isinstance(events, Items) else None
        if isinstance(event, Keys):
            edits.append((event, changed_keys(change, event, parse_datetime)))
    return rewritten_yaml(content, edits)


def _differences(calendar: str, old_files: list[File], new_files: list[File]) -> list[ChangedFile]:
    old = {name: content for name, content in old_files if isinstance(content, bytes)}
    return [
        ChangedFile(calendar, name, old.get(name), content)
        for name, content in new_files
        if isinstance(content, bytes) and content != old.get(name)
    ]
