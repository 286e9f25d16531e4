"""A plan as JSON. Sentences, to-do lists and pages are all made from this, so they cannot disagree."""

from typing import Literal

from typing_extensions import TypedDict

from calendars import Clash, Move, Plan
from calendars.explain import describe
from calendars.model import Recurrence
from service.wire import minutes_json, series_json, span_json, warnings_json
from service.wire_types import SeriesJson, SpanJson, WarningJson


class ClashJson(TypedDict):
    rule: str
    series: list[SeriesJson]
    first: SpanJson | None
    # If they meet only once or twice: those times, which could be skipped instead.
    skip: list[SpanJson]
    reason: str


class MoveJson(TypedDict):
    calendar: str
    uid: str
    summary: str
    shift_minutes: int | float
    location: str | None
    old_location: str
    before: SpanJson
    after: SpanJson
    schedule: str | None
    old_schedule: str | None
    # How it recurs before the move, in words. None for an event that happens once.
    repeats: str | None
    # The zone whose clock it keeps to.
    timezone: str
    organizer: str | None
    file: str
    line: int | None
    ends: list[ClashJson]


class PlanJson(TypedDict):
    status: Literal["clear", "partial", "unknown"]
    optimal: bool
    moves: list[MoveJson]
    remaining: list[ClashJson]
    warnings: list[WarningJson]


def plan_json(plan: Plan) -> PlanJson:
    """The plan as `--format json` and the API give it."""
    return {
        "status": plan.status,
        "optimal": plan.optimal,
        "moves": [_move_json(move) for move in plan.moves],
        "remaining": [_clash_json(clash) for clash in plan.remaining],
        "warnings": warnings_json(plan.warnings),
    }


def _move_json(move: Move) -> MoveJson:
    series = move.series
    first_part = series.parts[0]
    repeats = len(series.parts) > 1 or isinstance(first_part, Recurrence)
    old_schedule, schedule = move.schedules or (None, None)
    origin = series.origin
    return {
        "calendar": series.calendar,
        "uid": series.uid,
        "summary": series.summary,
        "shift_minutes": minutes_json(move.shift),
        "location": move.location,
        "old_location": first_part.details.location,
        "before": span_json(move.before),
        "after": span_json(move.after),
        "schedule": schedule,
        "old_schedule": old_schedule,
        "repeats": describe(series) if repeats else None,
        "timezone": first_part.zone.name,
        "organizer": first_part.details.organizer or None,
        "file": origin.file if origin and origin.file else series.calendar,
        "line": origin.line if origin else None,
        "ends": [_clash_json(clash) for clash in move.ends],
    }


def _clash_json(clash: Clash) -> ClashJson:
    return {
        "rule": clash.rule,
        "series": [series_json(series) for series in clash.series],
        "first": span_json(clash.first) if clash.first else None,
        "skip": [span_json(span) for span in clash.skip],
        "reason": clash.reason,
    }
