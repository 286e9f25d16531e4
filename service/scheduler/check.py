"""Runs the checks that are due, and stores each outcome, with its alerts, in one transaction."""

import logging
import time
from dataclasses import replace

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from service.alerts import outbox
from service.alerts.messages import payload_of
from service.config.rule import RuleDefinition
from service.errors import cause_of
from service.feeds.web_feeds import Site
from service.findings import queries as findings
from service.findings.finding import short_hash
from service.scheduler.context import Context
from service.scheduler.evaluate import Job, Outcome, evaluate, failed
from service.scheduler.next_run import next_run
from service.sources.state import doubts_about, is_awaited, stored_calendars
from service.store.definitions import added_calendars
from service.store.tables import SESSION_KEY, CalendarRow, FeedBodyRow, FeedRow, RuleRow, RunRow, SettingRow

KEPT_RUNS = 100
_RETRY_FAILED = 900
_STUCK = "it is overdue, since a fetch or other work does not end; see the service's log"

log = logging.getLogger(__name__)


def due_rules(session: Session, now: int) -> list[str]:
    is_due = RuleRow.pending | (RuleRow.next_run_at <= now)
    return list(session.scalars(select(RuleRow.name).where(is_due).order_by(RuleRow.next_run_at)))


def check_if_due(context: Context, name: str) -> bool:
    with context.database.reading() as session:
        rule = session.get(RuleRow, name)
        if rule is None or not (rule.pending or rule.next_run_at <= context.now()):
            return False
        job = job_for(context, session, rule)
        names = job.definition.calendar_names(job.added)
        sources = session.scalars(select(CalendarRow).where(CalendarRow.name.in_(names)))
        if any(is_awaited(row, job.now) for row in sources):
            return False
        job = replace(job, calendars=stored_calendars(session, names))
    started = time.monotonic()
    next_at = next_run(job.definition.schedule or context.settings.check_every, job.now, job.tz)
    try:
        outcome = context.workers.run(evaluate, job)
    except Exception as error:
        if context.workers.stopped:
            return False
        log.warning("The check of %s failed: %s", name, cause := cause_of(error))
        outcome, next_at = failed(job, cause), min(next_at, job.now + _RETRY_FAILED)
    with context.database.writing() as session:
        if current := _store(session, rule, job, outcome):
            current.checked, current.checked_at = rule.wanted, job.now
            current.next_run_at = min(next_at, outcome.wake_at or next_at)
            _record_run(session, job, outcome, time.monotonic() - started)
    return True


def report_stuck(context: Context, name: str) -> bool:
    """Raises the alert for a rule whose check does not come. The check stays due."""
    with context.database.reading() as session:
        rule = session.get(RuleRow, name)
        job = rule and job_for(context, session, rule)
    if rule and job and (outcome := failed(job, _STUCK)).result != rule.result:
        log.error("The check of %s is overdue", name)
        with context.database.writing() as session:
            _store(session, rule, job, outcome)
    return False


def job_for(context: Context, session: Session, rule: RuleRow) -> Job:
    """Without its calendars, which only a check needs."""
    definition, added, now = RuleDefinition.parse(rule.definition), added_calendars(session), context.now()
    return Job(
        name=rule.name,
        definition=definition,
        added=added,
        calendars=[],
        doubt=doubts_about(session, definition.calendar_names(added), now, context.tz),
        known=findings.matching(session, findings.Filter(rule.name)),
        versions=session.get_one(FeedRow, rule.name).versions,
        same_inputs=not rule.pending,
        now=now,
        tz=context.tz,
        site=site_of(context, session),
    )


def site_of(context: Context, session: Session) -> Site:
    return Site(
        context.settings.public_url, short_hash(session.get_one(SettingRow, SESSION_KEY).value), context.listening_at
    )


def _store(session: Session, rule: RuleRow, job: Job, outcome: Outcome) -> RuleRow | None:
    """None if `rule` has been changed or checked since it was read, and nothing was stored."""
    current = session.get(RuleRow, rule.name)
    if current is None or (current.definition, current.revision) != (rule.definition, rule.revision):
        return None
    current.result, current.revision = outcome.result, rule.revision + 1
    news = findings.apply(session, job.name, outcome.changes, job.now)
    if news:
        payload = payload_of(job.name, outcome.result["status"], news, job.now, job.tz, job.site.url)
        outbox.post(session, job.name, payload, job.now)
    session.get_one(FeedRow, job.name).versions = outcome.publication.versions
    for feed_format, (etag, body) in outcome.publication.bodies.items():
        row = session.get(FeedBodyRow, (job.name, feed_format)) or FeedBodyRow(rule=job.name, format=feed_format)
        if row.etag != etag:
            row.etag, row.body = etag, body
            session.add(row)
    return current


def _record_run(session: Session, job: Job, outcome: Outcome, seconds: float) -> None:
    run = RunRow(rule=job.name, started_at=job.now, milliseconds=round(seconds * 1000))
    run.trigger = "schedule" if job.same_inputs else "change"
    run.status, run.reason = outcome.result["status"], outcome.result["reason"]
    session.add(run)
    latest = select(RunRow.id).where(RunRow.rule == job.name).order_by(RunRow.id.desc()).limit(KEPT_RUNS)
    session.execute(delete(RunRow).where(RunRow.rule == job.name, RunRow.id.not_in(latest)))
