"""The shapes of the JSON results, from which the API's description is made."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict


class SeriesJson(TypedDict):
    """What a series is known by."""

    calendar: str
    uid: str
    summary: str
    # Of a job.
    file: NotRequired[str]
    line: NotRequired[int]


class SpanJson(TypedDict):
    """A stretch of time. The end is not part of it."""

    start: str
    end: str


class ConflictJson(TypedDict):
    """Two series that overlap. With `per`, `shared` is the room, person or resource that both take."""

    a: SeriesJson
    b: SeriesJson
    first: SpanJson
    shared: str | None
    reason: str


class UndecidedJson(TypedDict):
    """Two series that reached the work limit. They are clear up to `checked_until`."""

    a: SeriesJson
    b: SeriesJson
    checked_until: str


class WarningJson(TypedDict):
    """A remark on the input. One that blocks the all-clear means that events may be missing or misplaced."""

    calendar: str
    uid: str | None
    line: int | None
    message: str
    blocks_all_clear: bool


class PassedOverJson(TypedDict):
    """A file, document, line or event that was left out, for a reason that cannot change the answer."""

    calendar: str
    file: str
    line: int | None
    name: str
    kind: str
    reason: str


class ReportJson(TypedDict):
    """The answer to a check for conflicts."""

    status: Literal["ok", "violated", "unknown"]
    conflicts: list[ConflictJson]
    undecided: list[UndecidedJson]
    warnings: list[WarningJson]
    passed_over: list[PassedOverJson]


class OffenderJson(TypedDict):
    """A series that is at some time outside the window of an `inside` rule."""

    series: SeriesJson
    first: SpanJson
    reason: str


class PeakJson(TypedDict):
    """The most that are ever in progress at once, and which those are the first time."""

    count: int
    first: SpanJson
    series: list[SeriesJson]
    checked_until: str | None


class ResultJson(TypedDict):
    """Whether a rule holds, and if not, where it first fails."""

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
    """Whether a gate is open. If that is not `proved`, it is closed because of a doubt."""

    gate: str
    open: bool
    at: str
    next_open: str | None
    closes: str | None
    reason: str
    proved: bool


class SuggestionJson(TypedDict):
    """A shift that clears a series, and its next start after that shift."""

    shift_minutes: int | float
    start: str


class SuggestionsJson(TypedDict):
    """The shifts that clear a series, nearest first."""

    suggestions: list[SuggestionJson]
    warnings: list[WarningJson]
