"""Plans for the calendars of the service, and of a request. These run in a worker."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import yaml

from calendars import Notice
from calendars.formats import kind_of
from calendars.meetings import is_same_meeting
from calendars.repair import Change, change_of, changed_keys, rewritten
from calendars.time import instant_of
from service.config.rule import RuleDefinition
from service.errors import DefinitionError
from service.plans.answer import PlanJson, plan_json
from service.plans.asking import PlanOptions, Task
from service.sources.stored_calendar import StoredCalendar, read_all
from service.times import parse_datetime

_SUFFIXES = {"zip": ".zip", "ics": ".ics", "timer": ".timer", "manifests": ".yaml"}


class Chosen(NamedTuple):
    """A move of an earlier answer."""

    calendar: str
    uid: str
    line: int | None
    shift: int
    location: str | None


class Download(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class StoredTask:
    """`doubt` is why its sources cannot be trusted, if they cannot."""

    rules: dict[str, RuleDefinition]
    calendars: list[StoredCalendar]
    added: list[str]
    doubt: str | None
    since: datetime
    tz: str

    def _task(self) -> Task:
        doubts = [Notice("the sources", None, None, self.doubt, True)] if self.doubt else []
        return Task(self.rules, read_all(self.calendars, self.tz), self.since, None, self.tz, self.added, doubts)

    def plan(self, options: PlanOptions) -> PlanJson:
        return plan_json(self._task().plan(options))

    def download(self, moves: Sequence[Chosen], remaining: int) -> Download:
        """The calendars that those moves change: one file, or a zip of several."""
        task = self._task()
        changes = [change for move in moves for change in self._changes(task, move)]
        changed = [
            self._changed(each, task, own)
            for each in self.calendars
            if (own := [change for change in changes if change.before.calendar == each.name])
        ]
        if not changed:
            raise DefinitionError("the plan has no moves")
        task.require_as_planned(read_all(changed, self.tz), remaining)
        files = dict(map(_as_file, changed))
        if len(files) == 1:
            return Download(*files.popitem())
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return Download("repaired.zip", buffer.getvalue())

    def _changes(self, task: Task, move: Chosen) -> list[Change]:
        namesakes = [each for calendar in task.calendars.values() for each in calendar.series if each.uid == move.uid]
        found = [
            each
            for each in namesakes
            if each.calendar == move.calendar and each.origin and each.origin.line == move.line
        ]
        if not found:
            raise DefinitionError(f"{move.calendar[:100]} has changed since the plan was made; plan again")
        copies = (each for each in namesakes if is_same_meeting(each, found[0]))
        return [change_of(each, move.shift, move.location, instant_of(self.since)) for each in copies]

    def _changed(self, stored: StoredCalendar, task: Task, changes: list[Change]) -> StoredCalendar:
        if stored.content is not None:
            return replace(stored, content=rewritten([("", stored.content)], changes, instant_of(self.since))[0][1])
        by_series = {change.before: change for change in changes}
        events = [
            event | changed_keys(by_series[series], event, parse_datetime) if series in by_series else event
            for event, series in zip(stored.definition["events"], task.calendars[stored.name].series, strict=True)
        ]
        return replace(stored, definition=stored.definition | {"events": events})


def _as_file(stored: StoredCalendar) -> tuple[str, bytes]:
    if stored.content is None:
        return f"{stored.name}.yaml", yaml.safe_dump(stored.definition, sort_keys=False, allow_unicode=True).encode()
    return stored.name + _SUFFIXES.get(kind_of("", stored.content) or "ics", ""), stored.content
