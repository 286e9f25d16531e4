"""The shapes of the JSON results, from which the API's description is made."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict


class SeriesJson(TypedDict):
    calendar: str
    uid: str
    summary: str
    # Of a job.
    file: NotRequired[str]
    line: NotRequired[int]


class SpanJson(TypedDict):
    start: str
    end: str


class ConflictJson(TypedDict):
    a: SeriesJson
    b: SeriesJson
    first: SpanJson
    shared: str | None
    reason: str


class UndecidedJson(TypedDict):
    a: SeriesJson
    b: SeriesJson
    checked_until: str


class WarningJson(TypedDict):
    calendar: str
    uid: str | None
    line: int | None
    message: str
    blocks_all_clear: bool


class PassedOverJson(TypedDict):
    calendar: str
    file: str
    line: int | None
    name: str
    kind: str
    reason: str


class ReportJson(TypedDict):
    status: Literal["ok", "violated", "unknown"]
    conflicts: list[ConflictJson]
    undecided: list[UndecidedJson]
    warnings: list[WarningJson]
    passed_over: list[PassedOverJson]


class OffenderJson(TypedDict):
    series: SeriesJson
    first: SpanJson
    reason: str


class PeakJson(TypedDict):
    count: int
    first: SpanJson
    series: list[SeriesJson]
    checked_until: str | None


class ResultJson(TypedDict):
    name: str
    status: Literal["ok", "violated", "unknown"]
    first: SpanJson | None
    reason: str
    conflicts: list[ConflictJson]
    undecided: list[UndecidedJson]
    checked_until: str | None
    offenders: list[OffenderJson]
    peak: PeakJson | None


class GateJson(TypedDict):
    gate: str
    open: bool
    at: str
    next_open: str | None
    closes: str | None
    reason: str
    proved: bool


class SuggestionJson(TypedDict):
    shift_minutes: int | float
    start: str


class SuggestionsJson(TypedDict):
    suggestions: list[SuggestionJson]
    warnings: list[WarningJson]
