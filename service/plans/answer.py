"""A plan as JSON, and the sentences that the command line and the pages make of that."""

from datetime import datetime
from typing import Literal

from typing_extensions import TypedDict

from calendars import Clash, Move, Plan
from calendars.explain import describe
from calendars.model import Recurrence
from calendars.time import DAY, wall_of
from calendars.words import day_words, list_words, plural, shift_words
from service.wire import series_json, span_json, warnings_json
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
    return {
        "status": plan.status,
        "optimal": plan.optimal,
        "moves": [_move_json(move) for move in plan.moves],
        "remaining": [_clash_json(clash) for clash in plan.remaining],
        "warnings": warnings_json(plan.warnings),
    }


def _move_json(move: Move) -> MoveJson:
    series, minutes = move.series, move.shift.total_seconds() / 60
    details, origin = series.parts[0].details, series.origin
    repeats = len(series.parts) > 1 or isinstance(series.parts[0], Recurrence)
    old_schedule, schedule = move.schedules or (None, None)
    return {
        "calendar": series.calendar,
        "uid": series.uid,
        "summary": series.summary,
        "shift_minutes": int(minutes) if minutes.is_integer() else minutes,
        "location": move.location,
        "old_location": details.location,
        "before": span_json(move.before),
        "after": span_json(move.after),
        "schedule": schedule,
        "old_schedule": old_schedule,
        "repeats": describe(series) if repeats else None,
        "timezone": series.parts[0].zone.name,
        "organizer": details.organizer or None,
        "file": (origin and origin.file) or series.calendar,
        "line": origin.line if origin else None,
        "ends": [_clash_json(clash) for clash in move.ends],
    }


def _clash_json(clash: Clash) -> ClashJson:
    return {
        "rule": clash.rule,
        "series": [series_json(each) for each in clash.series],
        "first": span_json(clash.first) if clash.first else None,
        "skip": [span_json(each) for each in clash.skip],
        "reason": clash.reason,
    }


def move_words(move: MoveJson) -> str:
    """Such as "30 minutes later"."""
    return (
        f"from {move['old_location']} to {move['location']}"
        if move["location"]
        else shift_words(round(move["shift_minutes"] * 60))
    )


def ends_words(move: MoveJson) -> str:
    if not move["ends"]:
        return "Makes room for another move."
    others = [each for clash in move["ends"] for each in clash["series"] if each["uid"] != move["uid"]]
    titles = list(dict.fromkeys(f"“{each['summary'] or each['uid']}”" for each in others))
    rules = list(dict.fromkeys(clash["rule"] for clash in move["ends"] if not clash["series"][1:]))
    pairs = f"Ends the clash with {list_words(titles)}." if titles else ""
    words = " ".join(filter(None, [pairs, f"Helps to keep {list_words(rules)}." if rules else ""]))
    return (
        f"{words} Or leave it, and {skip}."
        if all(each["skip"] for each in move["ends"]) and (skip := skip_words(*move["ends"]))
        else words
    )


def clash_words(clash: ClashJson) -> str:
    who = list_words([f"“{each['summary'] or each['uid']}”" for each in clash["series"]]) or clash["rule"]
    return f"{who}: {clash['reason'].rstrip('.')}." + (f" Or {skip_words(clash)}." if clash["skip"] else "")


def skip_words(*clashes: ClashJson) -> str:
    """Nothing if that is more than a date or two."""
    days = sorted(
        {wall_of(datetime.fromisoformat(span["start"])) // DAY for clash in clashes for span in clash["skip"]}
    )
    return f"skip {list_words([day_words(day) for day in days])}" if len(days) <= 2 else ""


def verdict_words(plan: PlanJson, reach: str = "forever") -> str:
    moves = plural(len(plan["moves"]), "move")
    best = (
        "No plan is better."
        if plan["optimal"]
        else "It is the best that was found in time, and not proved to be the best."
    )
    if plan["status"] == "partial":
        return f"{moves}, and {len(plan['remaining']):,} left. {best}"
    if plan["status"] == "unknown":
        return f"{moves}. No clash is left among what could be read, but that is not proved clear."
    return f"All clear {reach} after {moves}. {best}" if plan["moves"] else f"All clear {reach}: nothing needs to move."
