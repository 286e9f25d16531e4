"""Runs the checks that are due, and stores each outcome, with its alerts, in one transaction."""

import logging
import time

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from calendars.errors import CoincideError
from service.alerts import outbox
from service.alerts.messages import payload_of
from service.config.rule import RuleDefinition
from service.findings import queries as findings
from service.jobs.context import Context
from service.jobs.evaluate import Job, Outcome, evaluate, failed
from service.jobs.next_run import next_run
from service.sources.state import doubts_about, is_awaited, stored_calendars
from service.store.definitions import added_calendars
from service.store.tables import CalendarRow, FeedBodyRow, FeedRow, RuleRow, RunRow

KEPT_RUNS = 100
_RETRY_FAILED = 900

log = logging.getLogger(__name__)


def due_rules(session: Session, now: int) -> list[str]:
    is_due = RuleRow.pending | (RuleRow.next_run_at <= now)
    return list(session.scalars(select(RuleRow.name).where(is_due).order_by(RuleRow.next_run_at)))


def check_if_due(context: Context, name: str) -> bool:
    with context.database.reading() as session:
        rule = session.get(RuleRow, name)
        job = _job(context, session, rule) if rule and (rule.pending or rule.next_run_at <= context.now()) else None
    if rule is None or job is None:
        return False
    started = time.monotonic()
    next_at = next_run(job.definition.schedule or context.settings.check_every, job.now, job.tz)
    try:
        outcome = context.workers.run(evaluate, job)
    except CoincideError as error:
        if context.workers.stopped:
            return False
        log.warning("The check of %s failed: %s", name, error)
        outcome, next_at = failed(job, str(error)), min(next_at, job.now + _RETRY_FAILED)
    with context.database.writing() as session:
        current = session.get(RuleRow, name)
        if current and (current.definition, current.revision) == (rule.definition, rule.revision):
            current.checked, current.checked_at, current.revision = rule.wanted, job.now, rule.revision + 1
            current.result, current.next_run_at = outcome.result, min(next_at, outcome.wake_at or next_at)
            _store(session, job, outcome)
            _record_run(session, job, outcome, time.monotonic() - started)
    return True


def _job(context: Context, session: Session, rule: RuleRow) -> Job | None:
    """None while one of its sources has still to be tried."""
    definition, added, now = RuleDefinition.parse(rule.definition), added_calendars(session), context.now()
    names = definition.calendar_names(added)
    rows = session.scalars(select(CalendarRow).where(CalendarRow.name.in_(names))).all()
    if any(is_awaited(row, now) for row in rows):
        return None
    return Job(
        name=rule.name,
        definition=definition,
        added=added,
        calendars=stored_calendars(session, names),
        doubt=doubts_about(session, names, now, context.tz),
        known=findings.matching(session, findings.Filter(rule.name)),
        versions=session.get_one(FeedRow, rule.name).versions,
        same_inputs=not rule.pending,
        now=now,
        tz=context.tz,
        public_url=context.settings.public_url,
    )


def _store(session: Session, job: Job, outcome: Outcome) -> None:
    news = findings.apply(session, job.name, outcome.changes, job.now)
    if news:
        payload = payload_of(job.name, outcome.result["status"], news, job.now, job.tz, job.public_url)
        outbox.post(session, job.name, payload, job.now)
    session.get_one(FeedRow, job.name).versions = outcome.publication.versions
    for feed_format, (etag, body) in outcome.publication.bodies.items():
        row = session.get(FeedBodyRow, (job.name, feed_format)) or FeedBodyRow(rule=job.name, format=feed_format)
        if row.etag != etag:
            row.etag, row.body = etag, body
            session.add(row)


def _record_run(session: Session, job: Job, outcome: Outcome, seconds: float) -> None:
    run = RunRow(rule=job.name, started_at=job.now, milliseconds=round(seconds * 1000))
    run.trigger = "schedule" if job.same_inputs else "change"
    run.status, run.reason = outcome.result["status"], outcome.result["reason"]
    session.add(run)
    latest = select(RunRow.id).where(RunRow.rule == job.name).order_by(RunRow.id.desc()).limit(KEPT_RUNS)
    session.execute(delete(RunRow).where(RunRow.rule == job.name, RunRow.id.not_in(latest)))
