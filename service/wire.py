"""The JSON form of results, shared by the command line and the API."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from calendars.conflicts import first_as_iso
from calendars.model import job_place

if TYPE_CHECKING:
    from calendars import Conflict, GateState, Notice, Peak, Report, RuleResult, Series, Span, Suggestion, Undecided
    from calendars.model import Calendar, PassedOver
    from service.wire_types import (
        ConflictJson,
        GateJson,
        PassedOverJson,
        PeakJson,
        ReportJson,
        ResultJson,
        SeriesJson,
        SpanJson,
        SuggestionsJson,
        UndecidedJson,
        WarningJson,
    )

_CHUNK = 500


def iso(moment: datetime | None) -> str | None:
    """A time in ISO 8601, or null."""
    return None if moment is None else moment.isoformat()


def series_json(series: Series) -> SeriesJson:
    """What a series is known by. A job also has its file and line."""
    named: SeriesJson = {"calendar": series.calendar, "uid": series.uid, "summary": series.summary}
    place = job_place(series)
    if place:
        named["file"], named["line"] = place
    return named


def span_json(span: Span) -> SpanJson:
    """Both ends in ISO 8601, with their offsets."""
    return {"start": span.start.isoformat(), "end": span.end.isoformat()}


def conflict_json(conflict: Conflict) -> ConflictJson:
    """A pair, its first overlap and its reason."""
    start, end = first_as_iso(conflict)
    return {
        "a": series_json(conflict.a),
        "b": series_json(conflict.b),
        "first": {"start": start, "end": end},
        "shared": conflict.shared,
        "reason": conflict.reason,
    }


def undecided_json(pairs: list[Undecided]) -> list[UndecidedJson]:
    """The pairs that reached the work limit, each with the time up to which it is clear."""
    return [
        {"a": series_json(pair.a), "b": series_json(pair.b), "checked_until": pair.checked_until.isoformat()}
        for pair in pairs
    ]


def warnings_json(warnings: list[Notice] | tuple[Notice, ...]) -> list[WarningJson]:
    """Each warning with its place, and whether it blocks the all-clear."""
    return [
        {
            "calendar": warning.calendar,
            "uid": warning.uid,
            "line": warning.line,
            "message": warning.message,
            "blocks_all_clear": warning.blocks_all_clear,
        }
        for warning in warnings
    ]


def input_json(calendars: Iterable[Calendar]) -> dict[str, list[PassedOverJson]]:
    """The key that accounts for the input, for any result that was made from those calendars."""
    return {"passed_over": passed_over_json(item for calendar in calendars for item in calendar.passed_over)}


def passed_over_json(passed_over: Iterable[PassedOver]) -> list[PassedOverJson]:
    """What was left out of the input and cannot change an answer."""
    return [
        {
            "calendar": item.calendar,
            "file": item.file,
            "line": item.line,
            "name": item.name,
            "kind": item.kind,
            "reason": item.reason,
        }
        for item in passed_over
    ]


def report_text(report: Report, calendars: Iterable[Calendar]) -> Iterator[str]:
    """The JSON of a report, in pieces, so that a million conflicts are never in memory as mappings."""
    without_conflicts: ReportJson = {
        "conflicts": [],
        "undecided": undecided_json(report.undecided),
        "warnings": warnings_json(report.warnings),
        "passed_over": input_json(calendars)["passed_over"],
        "status": report.status,
    }
    opening, closing = json.dumps(without_conflicts).split("[", 1)
    yield f"{opening}["
    for start in range(0, len(report.conflicts), _CHUNK):
        chunk = [conflict_json(conflict) for conflict in report.conflicts[start : start + _CHUNK]]
        separator = ", " if start else ""
        yield separator + json.dumps(chunk, check_circular=False).removeprefix("[").removesuffix("]")
    yield f"{closing}\n"


def result_json(name: str, result: RuleResult) -> ResultJson:
    """The result of the rule that has this name."""
    return {
        "name": name,
        "status": result.status,
        "first": span_json(result.first) if result.first else None,
        "reason": result.reason,
        "conflicts": [conflict_json(conflict) for conflict in result.conflicts],
        "undecided": undecided_json(result.undecided),
        "checked_until": iso(result.checked_until),
        "offenders": [
            {"series": series_json(offender.series), "first": span_json(offender.first), "reason": offender.reason}
            for offender in result.offenders
        ],
        "peak": _peak_json(result.peak) if result.peak else None,
    }


def _peak_json(peak: Peak) -> PeakJson:
    return {
        "count": peak.count,
        "first": span_json(peak.first),
        "series": [series_json(series) for series in peak.series],
        "checked_until": iso(peak.checked_until),
    }


def gate_json(name: str, state: GateState) -> GateJson:
    """The state of the gate that has this name."""
    return {
        "gate": name,
        "open": state.open,
        "at": state.at.isoformat(),
        "next_open": iso(state.next_open),
        "closes": iso(state.closes),
        "reason": state.reason,
        "proved": state.proved,
    }


def suggestions_json(suggestions: list[Suggestion], warnings: list[Notice]) -> SuggestionsJson:
    """The answer of `suggest`."""
    return {
        "suggestions": [
            {"shift_minutes": minutes_json(suggestion.shift), "start": suggestion.start.isoformat()}
            for suggestion in suggestions
        ],
        "warnings": warnings_json(warnings),
    }


def minutes_json(shift: timedelta) -> int | float:
    """A shift in minutes, with no fraction if it has none."""
    minutes = shift.total_seconds() / 60
    return int(minutes) if minutes.is_integer() else minutes
