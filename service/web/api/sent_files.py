"""`coincide check`, `suggest` and `plan` on the files of a request. These run in a worker, and store nothing."""

import json
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Literal

from pydantic import Field

from calendars import Calendar, find_conflicts, suggest
from calendars.conflicts import warnings_in_check
from calendars.formats import File, unique_names
from calendars.model import Per
from calendars.time import scope_of
from service.config.base import Definition, Duration, Moment, PositiveDuration, Text, Texts, ZoneName
from service.config.calendar import CalendarOptions
from service.config.rule import rule_of_options
from service.errors import DefinitionError
from service.plans.asking import Hours, PlanOptions, Task
from service.plans.handover import Handover, PlanWithFilesJson
from service.scheduler.evaluate import MAX_FINDINGS
from service.sources.source import Source
from service.store.declared import Declared
from service.times import duration_doubts, parse_duration, parse_moment
from service.wire import input_json, report_text, result_json, suggestions_json, warnings_json
from service.wire_types import SuggestionsJson


@dataclass(frozen=True)
class Sent:
    """The files of a request by their names, and the clock, zone and places that the service reads them with."""

    files: list[tuple[str, bytes]]
    now: datetime
    default_tz: str
    declared: Declared

    def file_names(self) -> dict[str, str]:
        """Each file's name, in their order, by the name of its calendar. Two files may have one name."""
        names = [name for name, _ in self.files]
        return dict(zip(unique_names(names), names, strict=True))


class _Options(Definition):
    since: Moment | None = Field(default=None, alias="from")
    tz: ZoneName | None = None
    duration: PositiveDuration | None = None
    dialect: Literal["debian", "cronie"] | None = None
    ignore: Texts = Field(default=[])
    gap: Duration = "0"
    per: Per | None = None
    include_free: bool = False

    def read(self, sent: Sent) -> list[Calendar]:
        """A calendar for each file."""
        return [self._read_one(sent, name, [("", data)]) for name, data in sent.files]

    def _read_one(self, sent: Sent, name: str, files: list[File]) -> Calendar:
        options = CalendarOptions(timezone=self.tz, duration=self.duration, dialect=self.dialect, ignore=self.ignore)
        return sent.declared.applied_to(options.read(name, files, sent.default_tz))

    def sources(self, sent: Sent) -> dict[str, Source]:
        """A source for each file, in their order, under a name of its own."""
        sources = {}
        for name, (_, data) in zip(sent.file_names(), sent.files, strict=True):
            sources[name] = Source([("", data)], partial(self._read_one, sent, name))
        return sources

    def start(self, sent: Sent) -> datetime:
        """The time from which to check."""
        return parse_moment(self.since, self.tz or sent.default_tz) if self.since else sent.now


class CheckOptions(_Options):
    until: Moment | None = None
    between: bool = False
    at_most: int | None = Field(default=None, ge=0)

    def end(self, sent: Sent) -> datetime | None:
        """The time up to which to check, or None for forever."""
        return parse_moment(self.until, self.tz or sent.default_tz) if self.until else None

    def task(self, sent: Sent) -> Task:
        """The files as calendars, with the one rule that these options amount to."""
        calendars = {name: source.read(source.files) for name, source in self.sources(sent).items()}
        gap = self.gap if parse_duration(self.gap) else None
        rules = rule_of_options(list(calendars), gap, self.per, self.between, self.include_free, self.at_most)
        return Task(rules, calendars, self.start(sent), self.end(sent), self.tz)


class SuggestOptions(_Options):
    uid: Text
    step: PositiveDuration = "15m"
    within: Duration = "12h"
    hours: Hours = "any"


class FilePlanOptions(CheckOptions, PlanOptions):
    pass


def check_files(sent: Sent, options: CheckOptions) -> str:
    """The report as JSON text: it can be long, and the web server should not have to write it."""
    if options.between and len(sent.files) < 2:
        raise DefinitionError("this needs at least two files, sent as a form", ("between",))
    if options.at_most is not None:
        return _check_at_most(sent, options)
    calendars = options.read(sent)
    report = find_conflicts(
        calendars,
        since=options.start(sent),
        until=options.end(sent),
        tz=options.tz,
        gap=parse_duration(options.gap),
        per=options.per,
        between=options.between,
        include_free=options.include_free,
        max_conflicts=MAX_FINDINGS,
    )
    report.warnings.extend(duration_doubts("the request", {"gap": options.gap}))
    return "".join(report_text(report, calendars))


def _check_at_most(sent: Sent, options: CheckOptions) -> str:
    if options.between or parse_duration(options.gap):
        raise DefinitionError("cannot go with gap or between", ("at_most",))
    task = options.task(sent)
    [(name, rule)] = task.rules.items()
    result = rule.check(name, task.calendars, task.since, options.tz or sent.default_tz, until=task.until)
    answer = {"rules": [result_json(name, result)], "warnings": warnings_json(result.warnings)}
    return json.dumps({**answer, **input_json(list(task.calendars.values()))})


def suggest_in_files(sent: Sent, options: SuggestOptions) -> SuggestionsJson:
    """The free slots for one series, nearest first."""
    calendars = options.read(sent)
    found = suggest(
        calendars,
        options.uid,
        since=options.start(sent),
        step=parse_duration(options.step),
        within=parse_duration(options.within),
        tz=options.tz,
        gap=parse_duration(options.gap),
        per=options.per,
        include_free=options.include_free,
        hours=options.hours,
    )
    scope = scope_of(options.start(sent), None, None, parse_duration(options.gap))
    warnings = warnings_in_check(calendars, scope, options.per, include_free=options.include_free)
    return suggestions_json(found, warnings + duration_doubts("the request", {"gap": options.gap}))


def plan_for_files(sent: Sent, options: FilePlanOptions) -> PlanWithFilesJson:
    """The plan, with every changed file: whoever sent the files knows their secrets already."""
    handover = Handover(options.sources(sent), sent.file_names(), may_see_secrets=True)
    return handover.answer(options.task(sent), options, sent.now)
