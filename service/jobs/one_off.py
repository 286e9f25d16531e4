"""`coincide check`, `suggest` and `plan` on the body of a request."""

import json
from datetime import datetime
from typing import Literal

from pydantic import Field

from calendars import Calendar, find_conflicts, suggest
from calendars.conflicts import warnings_in_check
from calendars.formats import unique_names
from calendars.sharing import Per
from calendars.time import scope_of
from service.config.base import Definition, Duration, Moment, PositiveDuration, Text, Texts, ZoneName
from service.config.calendar import CalendarOptions
from service.config.rule import rule_of_options
from service.errors import DefinitionError
from service.jobs.evaluate import MAX_FINDINGS
from service.plans.answer import PlanJson, plan_json
from service.plans.asking import Hours, PlanOptions, Task
from service.times import duration_doubts, parse_duration, parse_moment
from service.wire import passed_over_json, report_text, result_json, suggestions_json, warnings_json
from service.wire_types import SuggestionsJson


class _Options(Definition):
    since: Moment | None = Field(default=None, alias="from")
    tz: ZoneName | None = None
    duration: PositiveDuration | None = None
    dialect: Literal["debian", "cronie"] | None = None
    ignore: Texts = Field(default=[])
    gap: Duration = "0"
    per: Per | None = None
    include_free: bool = False

    def read(self, files: list[tuple[str, bytes]], default_tz: str) -> list[Calendar]:
        options = CalendarOptions(timezone=self.tz, duration=self.duration, dialect=self.dialect, ignore=self.ignore)
        return [options.read(name, [("", data)], default_tz) for name, data in files]

    def by_name(self, files: list[tuple[str, bytes]], default_tz: str) -> dict[str, Calendar]:
        named = zip(unique_names([name for name, _ in files]), files, strict=True)
        return {each.name: each for each in self.read([(name, data) for name, (_, data) in named], default_tz)}

    def start(self, now: datetime, default_tz: str) -> datetime:
        return parse_moment(self.since, self.tz or default_tz) if self.since else now


class CheckOptions(_Options):
    until: Moment | None = None
    between: bool = False
    at_most: int | None = Field(default=None, ge=0)

    def end(self, default_tz: str) -> datetime | None:
        return parse_moment(self.until, self.tz or default_tz) if self.until else None


class SuggestOptions(_Options):
    uid: Text
    step: PositiveDuration = "15m"
    within: Duration = "12h"
    hours: Hours = "any"


class FilePlanOptions(CheckOptions, PlanOptions):
    pass


def check_files(files: list[tuple[str, bytes]], options: CheckOptions, now: datetime, default_tz: str) -> str:
    """As JSON text: it can be long, and the web server should not have to write it."""
    if options.between and len(files) < 2:
        raise DefinitionError("this needs at least two files, sent as a form", ("between",))
    if options.at_most is not None:
        return _check_at_most(files, options, now, default_tz)
    report = find_conflicts(
        options.read(files, default_tz),
        since=options.start(now, default_tz),
        until=options.end(default_tz),
        tz=options.tz,
        gap=parse_duration(options.gap),
        per=options.per,
        between=options.between,
        include_free=options.include_free,
        max_conflicts=MAX_FINDINGS,
    )
    report.warnings.extend(duration_doubts("the request", {"gap": options.gap}))
    return "".join(report_text(report))


def _check_at_most(files: list[tuple[str, bytes]], options: CheckOptions, now: datetime, default_tz: str) -> str:
    if options.between or parse_duration(options.gap):
        raise DefinitionError("cannot go with gap or between", ("at_most",))
    calendars, tz = options.by_name(files, default_tz), options.tz or default_tz
    [(name, rule)] = rule_of_options(
        list(calendars), None, options.per, False, options.include_free, options.at_most
    ).items()
    result = rule.check(name, calendars, options.start(now, default_tz), tz, until=options.end(default_tz))
    passed_over = passed_over_json(item for calendar in calendars.values() for item in calendar.passed_over)
    return json.dumps(
        {"rules": [result_json(name, result)], "warnings": warnings_json(result.warnings), "passed_over": passed_over}
    )


def suggest_in_files(
    files: list[tuple[str, bytes]], options: SuggestOptions, now: datetime, default_tz: str
) -> SuggestionsJson:
    calendars = options.read(files, default_tz)
    found = suggest(
        calendars,
        options.uid,
        since=options.start(now, default_tz),
        step=parse_duration(options.step),
        within=parse_duration(options.within),
        tz=options.tz,
        gap=parse_duration(options.gap),
        per=options.per,
        include_free=options.include_free,
        hours=options.hours,
    )
    scope = scope_of(options.start(now, default_tz), None, None, parse_duration(options.gap))
    warnings = warnings_in_check(calendars, scope, options.per, include_free=options.include_free)
    return suggestions_json(found, warnings + duration_doubts("the request", {"gap": options.gap}))


def plan_for_files(
    files: list[tuple[str, bytes]], options: FilePlanOptions, now: datetime, default_tz: str
) -> PlanJson:
    calendars, gap = options.by_name(files, default_tz), options.gap if parse_duration(options.gap) else None
    rules = rule_of_options(list(calendars), gap, options.per, options.between, options.include_free, options.at_most)
    task = Task(rules, calendars, options.start(now, default_tz), options.end(default_tz), options.tz)
    return plan_json(task.plan(options))
