"""`coincide check` and `coincide suggest` on the body of a request."""

from datetime import datetime

from pydantic import Field

from calendars import Calendar, find_conflicts, suggest
from calendars.conflicts import warnings_in_check
from calendars.formats import read_calendar
from calendars.sharing import Per
from calendars.time import scope_of
from service.config.base import Definition, Duration, Moment, PositiveDuration, Text, ZoneName
from service.errors import DefinitionError
from service.jobs.evaluate import MAX_FINDINGS
from service.times import duration_doubts, parse_duration, parse_moment
from service.wire import SuggestionsJson, report_text, suggestions_json


class _Options(Definition):
    since: Moment | None = Field(default=None, alias="from")
    tz: ZoneName | None = None
    gap: Duration = "0"
    per: Per | None = None
    include_free: bool = False

    def read(self, files: list[tuple[str, bytes]], default_tz: str) -> list[Calendar]:
        return [read_calendar(data, name, tz=self.tz, default_tz=default_tz) for name, data in files]

    def start(self, now: datetime, default_tz: str) -> datetime:
        return parse_moment(self.since, self.tz or default_tz) if self.since else now


class CheckOptions(_Options):
    until: Moment | None = None
    between: bool = False


class SuggestOptions(_Options):
    uid: Text
    step: PositiveDuration = "15m"
    within: Duration = "12h"


def check_files(files: list[tuple[str, bytes]], options: CheckOptions, now: datetime, default_tz: str) -> str:
    """As JSON text: it can be long, and the web server should not have to write it."""
    if options.between and len(files) < 2:
        raise DefinitionError("this needs at least two files, sent as a form", ("between",))
    report = find_conflicts(
        options.read(files, default_tz),
        since=options.start(now, default_tz),
        until=parse_moment(options.until, options.tz or default_tz) if options.until else None,
        tz=options.tz,
        gap=parse_duration(options.gap),
        per=options.per,
        between=options.between,
        include_free=options.include_free,
        max_conflicts=MAX_FINDINGS,
    )
    report.warnings.extend(duration_doubts("the request", {"gap": options.gap}))
    return "".join(report_text(report))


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
    )
    scope = scope_of(options.start(now, default_tz), None, None, parse_duration(options.gap))
    warnings = warnings_in_check(calendars, scope, options.per, include_free=options.include_free)
    return suggestions_json(found, warnings + duration_doubts("the request", {"gap": options.gap}))
