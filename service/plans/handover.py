"""A plan with its changed files and their diff, as the API gives it."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath

from typing_extensions import TypedDict

from calendars.errors import CoincideError
from calendars.formats import is_only_ics
from service.plans.answer import PlanJson, plan_json
from service.plans.asking import PlanOptions, Task
from service.plans.changed_files import ChangedFile, changes_of, repaired
from service.plans.diff import diff_of
from service.sources.source import Source
from service.wire import input_json
from service.wire_types import PassedOverJson


class FileJson(TypedDict):
    """A calendar after the moves. It is in base64, since it may be a zip, or text in any code page."""

    calendar: str
    name: str
    content_base64: str


class WithheldJson(TypedDict):
    """A calendar that the plan changes, and why its file and its diff are not given."""

    calendar: str
    reason: str


class PlanWithFilesJson(PlanJson):
    files: list[FileJson]
    diff: str
    withheld: list[WithheldJson]
    passed_over: list[PassedOverJson]


@dataclass(frozen=True)
class Handover:
    """Makes the API's answer. Each calendar's source is one file or zip, and is given back under its file name."""

    sources: Mapping[str, Source]
    file_names: Mapping[str, str]
    may_see_secrets: bool

    def answer(self, task: Task, options: PlanOptions, now: datetime) -> PlanWithFilesJson:
        """Makes the plan. If its files cannot be written as planned, the moves are still given, to be made by hand."""
        plan = task.plan(options)
        changes = changes_of(plan)
        try:
            changed = repaired(task, self.sources, changes, now)
        except CoincideError as error:
            changed = []
            reasons = {change.before.calendar: str(error) for change in changes}
        else:
            secret = "it is not ICS and may hold secrets, so it needs the admin token"
            reasons = {file.calendar: secret for file in changed if not self._may_give(file)}
        given = [file for file in changed if file.calendar not in reasons]
        return {
            **plan_json(plan),
            "files": [self._file_json(file) for file in given],
            "diff": diff_of(given, {name: PurePath(file_name) for name, file_name in self.file_names.items()}),
            "withheld": [{"calendar": calendar, "reason": reason} for calendar, reason in reasons.items()],
            "passed_over": input_json(task.calendars.values())["passed_over"],
        }

    def _may_give(self, file: ChangedFile) -> bool:
        return self.may_see_secrets or (not self.sources[file.calendar].is_config and is_only_ics(file.new))

    def _file_json(self, file: ChangedFile) -> FileJson:
        content = b64encode(file.new).decode()
        return {"calendar": file.calendar, "name": self.file_names[file.calendar], "content_base64": content}
