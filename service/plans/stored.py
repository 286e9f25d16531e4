"""Plans for the calendars of the service. These run in a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import yaml

from calendars import Calendar, Notice, Series
from calendars.formats import File, kind_of
from calendars.model import is_same_meeting
from calendars.repair import Change, change_of
from calendars.time import instant_of
from service.config.rule import RuleDefinition
from service.errors import DefinitionError
from service.plans.answer import PlanJson, plan_json
from service.plans.asking import PlanOptions, Task
from service.plans.changed_files import ChangedFile, repaired
from service.plans.handover import Handover, PlanWithFilesJson
from service.sources.bundles import pack_repaired
from service.sources.source import Source, only_content
from service.sources.stored_calendar import StoredCalendar, read_all

_SUFFIXES = {"zip": ".zip", "ics": ".ics", "timer": ".timer", "manifests": ".yaml"}


class ChosenMove(NamedTuple):
    """A move of a plan that was shown. `shift` is in seconds, and `location` is the new one, if any."""

    calendar: str
    uid: str
    line: int | None
    shift: int
    location: str | None

    def is_of(self, series: Series) -> bool:
        """Whether a series with the move's UID is the very one that was to move."""
        return series.calendar == self.calendar and series.origin is not None and series.origin.line == self.line


class Proposal(NamedTuple):
    """A plan, and for each move the calendars that it changes: several, if they hold copies of one meeting."""

    plan: PlanJson
    calendars: list[set[str]]


class Download(NamedTuple):
    """A file for the browser to save."""

    name: str
    content: bytes


@dataclass(frozen=True)
class StoredTask:
    """A task whose calendars are not read yet, so that it is cheap to hand to a worker.

    `doubt` is why its sources cannot be trusted, if they cannot.
    """

    rules: dict[str, RuleDefinition]
    calendars: list[StoredCalendar]
    added: list[str]
    doubt: str | None
    since: datetime
    tz: str

    def _task(self) -> Task:
        doubts = [Notice("the sources", None, None, self.doubt, True)] if self.doubt else []
        return Task(self.rules, read_all(self.calendars, self.tz), self.since, None, self.tz, self.added, doubts)

    def _sources(self) -> dict[str, Source]:
        return {stored.name: _source_of(stored, self.tz) for stored in self.calendars}

    def plan(self, options: PlanOptions) -> Proposal:
        """The plan for a page. Its files are only made once the user asks for them."""
        plan = self._task().plan(options)
        return Proposal(plan_json(plan), [{change.before.calendar for change in move.changes} for move in plan.moves])

    def plan_with_files(self, options: PlanOptions, may_see_secrets: bool) -> PlanWithFilesJson:
        """The plan for the API, with its changed files and their diff."""
        file_names = {stored.name: _file_name(stored) for stored in self.calendars}
        return Handover(self._sources(), file_names, may_see_secrets).answer(self._task(), options, self.since)

    def changed_files(self, moves: Sequence[ChosenMove], remaining: int) -> list[ChangedFile]:
        """A file for each calendar that those moves change. `remaining` is how many faults their plan left."""
        task = self._task()
        changes = [change for move in moves for change in self._changes(task, move)]
        files = repaired(task, self._sources(), changes, self.since)
        if not files:
            raise DefinitionError("the plan has no moves")
        task.require_no_more_faults(read_all(self._after(files), self.tz), remaining)
        return files

    def download(self, moves: Sequence[ChosenMove], remaining: int) -> Download:
        """The calendars that those moves change: one file, or a zip of several."""
        changed = self._after(self.changed_files(moves, remaining))
        files = {_file_name(stored): _file_content(stored) for stored in changed}
        if len(files) == 1:
            return Download(*files.popitem())
        return Download("repaired.zip", pack_repaired(files))

    def contents_at_stake(self, changed: Sequence[ChangedFile]) -> dict[str, bytes]:
        """What was planned on, of each calendar that is changed or that a rule uses. None may have changed since."""
        names = {file.calendar for file in changed}
        for rule in self.rules.values():
            names.update(rule.calendar_names(self.added))
        return {
            stored.name: stored.content
            for stored in self.calendars
            if stored.name in names and stored.content is not None
        }

    def _after(self, files: list[ChangedFile]) -> list[StoredCalendar]:
        by_name = {stored.name: stored for stored in self.calendars}
        return [_with_file(by_name[file.calendar], file.new) for file in files]

    def _changes(self, task: Task, move: ChosenMove) -> list[Change]:
        """What the move does to its series, and to each copy of that in other calendars."""
        calendars = task.calendars.values()
        namesakes = [series for calendar in calendars for series in calendar.series if series.uid == move.uid]
        moved = next((series for series in namesakes if move.is_of(series)), None)
        if moved is None:
            raise DefinitionError(f"{move.calendar[:100]} has changed since the plan was made; plan again")
        copies = [series for series in namesakes if is_same_meeting(series, moved)]
        return [change_of(copy, move.shift, move.location, instant_of(self.since), calendars) for copy in copies]


def _source_of(stored: StoredCalendar, tz: str) -> Source:
    """The calendar as one file. One that is defined by its events becomes a config of just that calendar."""

    def read(files: list[File]) -> Calendar:
        return _with_file(stored, only_content(files)).read(tz)

    if stored.content is not None:
        return Source([("", stored.content)], read)
    config = yaml.safe_dump({"calendars": {stored.name: stored.definition}}, sort_keys=False, width=float("inf"))
    return Source([("", config.encode())], read, is_config=True)


def _with_file(stored: StoredCalendar, content: bytes) -> StoredCalendar:
    """The calendar after a change to the one file of its `_source_of`."""
    if stored.content is not None:
        return replace(stored, content=content)
    [definition] = yaml.load(content, yaml.BaseLoader)["calendars"].values()
    return replace(stored, definition=definition)


def _file_name(stored: StoredCalendar) -> str:
    if stored.content is None:
        return f"{stored.name}.yaml"
    return stored.name + _SUFFIXES.get(kind_of("", stored.content) or "ics", "")


def _file_content(stored: StoredCalendar) -> bytes:
    if stored.content is None:
        return yaml.safe_dump(stored.definition, sort_keys=False, allow_unicode=True).encode()
    return stored.content
