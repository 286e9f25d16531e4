"""The state of what is stored, as the API gives it and the pages show it. No secret gets in."""

from typing import Any, Literal

from sqlalchemy import select
from sqlalchemy.orm import Session
from typing_extensions import TypedDict

from service.alerts import outbox
from service.alerts.messages import as_text
from service.config.calendar import CalendarDefinition, CalendarOptions
from service.findings import queries as findings
from service.findings.finding import CONFLICT, VIOLATION
from service.scheduler.overdue import why_overdue
from service.sources.account import ReasonJson
from service.sources.state import doubt_about
from service.store.tables import CalendarRow, FeedRow, RuleRow, RunRow, TargetRow
from service.times import from_unix
from service.web.current import current_service, public_address
from service.wire_types import (
    ConflictJson,
    OffenderJson,
    PassedOverJson,
    PeakJson,
    SpanJson,
    UndecidedJson,
    WarningJson,
)

_SECRET_KEYS = ("url", "caldav", "username", "password", "token")
_PENDING: dict[str, Any] = {
    "status": "unknown",
    "first": None,
    "reason": "It is being checked: the rule or one of its calendars has just changed.",
    "undecided": [],
    "checked_until": None,
    "pending": True,
}


class CalendarStatus(TypedDict):
    name: str
    kind: str
    from_config: bool
    # "stale": the last fetch failed and the copy before it is in use. "expired": no copy can be trusted.
    state: Literal["ok", "stale", "expired"]
    error: str | None
    definition: dict[str, Any]
    timezone: str | None
    timezone_assumed: bool
    series: int
    recurring: int
    free: int
    cancelled: int
    jobs: int
    # Jobs that are suspended, or have no calendar time.
    idle: int
    # One sentence on what became of the input.
    account: str
    # Up to 1,000 items, with some for each reason. The two keys after it have the true counts.
    passed_over: list[PassedOverJson]
    passed_over_count: int
    passed_over_reasons: list[ReasonJson]
    changed_at: str
    fetched_at: str | None
    warning_count: int
    warnings: list[WarningJson]


class FeedAddresses(TypedDict):
    ics: str
    atom: str
    json: str


class RuleSummary(TypedDict):
    name: str
    status: Literal["ok", "violated", "unknown"]
    first: SpanJson | None
    reason: str
    undecided: list[UndecidedJson]
    checked_until: str | None
    peak: PeakJson | None
    # Titles of events that are left out as free, and would clash.
    free_clashes: list[str]
    pending: bool
    checked_at: str | None
    next_run_at: str
    from_config: bool
    definition: dict[str, Any]
    feeds: FeedAddresses


class RuleStatus(RuleSummary):
    conflicts: list[ConflictJson]
    offenders: list[OffenderJson]


class RunStatus(TypedDict):
    started_at: str
    seconds: float
    trigger: str
    status: str
    reason: str


class RefusedMessage(TypedDict):
    id: str
    title: str
    created_at: str
    error: str | None


class TargetStatus(TypedDict):
    name: str
    kind: str
    from_config: bool
    rules: list[str]
    waiting: int
    # Of those: how many have stepped aside, and the latest of them.
    set_aside: int
    refused: list[RefusedMessage]
    error: str | None
    last_sent_at: str | None


def _iso(seconds: int | None, tz: str) -> str | None:
    return None if seconds is None else from_unix(seconds, tz).isoformat()


def calendar_kind(row: CalendarRow) -> str:
    """The key that names the calendar's source, such as "url" or "events", or "upload" if it has only options."""
    if row.definition.keys() <= CalendarOptions.model_fields.keys():
        return "upload"
    return CalendarDefinition.parse(row.definition).kind


def _calendar_state(row: CalendarRow, now: int, tz: str) -> Literal["ok", "stale", "expired"]:
    if doubt_about(row, now, tz):
        return "expired"
    return "stale" if row.error else "ok"


def calendar_status(row: CalendarRow, now: int, tz: str) -> CalendarStatus:
    """A calendar's state, and the summary that was made when it was last read."""
    reading = row.reading
    return {
        "name": row.name,
        "kind": calendar_kind(row),
        "from_config": row.from_config,
        "state": _calendar_state(row, now, tz),
        "error": row.error,
        "definition": {key: value for key, value in row.definition.items() if key not in _SECRET_KEYS},
        "timezone": reading.get("timezone"),
        "timezone_assumed": reading.get("timezone_assumed", False),
        "series": reading.get("series", 0),
        "recurring": reading.get("recurring", 0),
        "free": reading.get("free", 0),
        "cancelled": reading.get("cancelled", 0),
        "jobs": reading.get("jobs", 0),
        "idle": reading.get("idle", 0),
        "account": reading.get("account", ""),
        "passed_over": reading.get("passed_over", []),
        "passed_over_count": reading.get("passed_over_count", 0),
        "passed_over_reasons": reading.get("passed_over_reasons", []),
        "changed_at": from_unix(row.changed_at, tz).isoformat(),
        "fetched_at": _iso(row.fetched_at, tz),
        "warning_count": reading.get("warning_count", 0),
        "warnings": reading.get("warnings", []),
    }


def current_result(session: Session, row: RuleRow) -> dict[str, Any]:
    """The result of the rule's last check, if that still counts, and else an unknown one.

    A result from before the last change, or one that is overdue, proves nothing and must not pass for "ok".
    """
    overdue = why_overdue(current_service.context, session, row)
    if overdue:
        return _PENDING | {"reason": overdue}
    if row.pending:
        return _PENDING
    return row.result | {"pending": False}


def feed_addresses(session: Session, rule: str, shared: str | None = None) -> FeedAddresses:
    """Where a rule's feeds are. With `shared`, those of one room or person."""
    secret = session.get_one(FeedRow, rule).secret

    def address(feed_format: str) -> str:
        return public_address("feeds.feed", secret=secret, feed_format=feed_format, shared=shared)

    return {"ics": address("ics"), "atom": address("atom"), "json": address("json")}


def rule_summary(session: Session, row: RuleRow) -> RuleSummary:
    """A rule's result, schedule and feeds, without its findings."""
    result = current_result(session, row)
    tz = current_service.context.tz
    return {
        "name": row.name,
        "status": result["status"],
        "first": result["first"],
        "reason": result["reason"],
        "undecided": result["undecided"],
        "checked_until": result["checked_until"],
        "peak": result.get("peak"),
        "free_clashes": result.get("free_clashes", []),
        "pending": result["pending"],
        "checked_at": _iso(row.checked_at, tz),
        "next_run_at": from_unix(row.next_run_at, tz).isoformat(),
        "from_config": row.from_config,
        "definition": row.definition,
        "feeds": feed_addresses(session, row.name),
    }


def rule_status(session: Session, row: RuleRow) -> RuleStatus:
    """A rule's summary, with the conflicts and offenders that are not resolved."""
    tz = current_service.context.tz
    known = findings.matching(session, findings.Filter(row.name))
    conflicts = [finding.conflict_json(tz) for finding in known if finding.kind == CONFLICT]
    offenders = [finding.offender_json(tz) for finding in known if finding.kind == VIOLATION and finding.series]
    return {**rule_summary(session, row), "conflicts": conflicts, "offenders": offenders}


def runs_of(session: Session, rule: str, tz: str) -> list[RunStatus]:
    """The checks of a rule that are on record, latest first."""
    return [
        {
            "started_at": from_unix(run.started_at, tz).isoformat(),
            "seconds": run.milliseconds / 1000,
            "trigger": run.trigger,
            "status": run.status,
            "reason": run.reason,
        }
        for run in session.scalars(select(RunRow).where(RunRow.rule == rule).order_by(RunRow.id.desc()))
    ]


def target_status(session: Session, row: TargetRow, tz: str) -> TargetStatus:
    """An alert target without its address, and what has not reached it yet."""
    backlog = outbox.backlog(session, row.name)
    return {
        "name": row.name,
        "kind": "webhook" if "webhook" in row.definition else "apprise",
        "from_config": row.from_config,
        "rules": row.definition.get("rules", []),
        "waiting": backlog.waiting,
        "set_aside": backlog.set_aside,
        "refused": [
            {
                "id": message.message_id,
                "title": as_text(message.payload, message.message_id, 0)[0],
                "created_at": from_unix(message.created_at, tz).isoformat(),
                "error": message.error,
            }
            for message in outbox.set_aside(session, row.name)
        ],
        "error": backlog.error,
        "last_sent_at": _iso(backlog.last_sent_at, tz),
    }
