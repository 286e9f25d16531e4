"""Runs the checks that are due, and stores each outcome, with its alerts, in one transaction."""

import logging
import time
from dataclasses import replace

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from service.alerts import outbox
from service.alerts.messages import Digest, payload_of
from service.config.rule import RuleDefinition
from service.errors import cause_of
from service.feeds.publish import Publication
from service.feeds.web_feeds import Site
from service.findings import queries as findings
from service.findings.finding import short_hash
from service.scheduler.context import Context
from service.scheduler.evaluate import CheckInputs, Outcome, evaluate, failed
from service.scheduler.next_run import next_run
from service.sources.state import doubts_about, is_awaited, stored_calendars
from service.store.definitions import added_calendars
from service.store.tables import SESSION_KEY, CalendarRow, FeedBodyRow, FeedRow, RuleRow, RunRow, SettingRow

KEPT_RUNS = 100
_RETRY_FAILED = 900
_STUCK = "it is overdue, since a fetch or other work does not end; see the service's log"

log = logging.getLogger(__name__)


def due_rules(session: Session, now: int) -> list[str]:
    """The names of the rules whose inputs have changed or whose time has come, longest due first."""
    is_due = RuleRow.pending | (RuleRow.next_run_at <= now)
    return list(session.scalars(select(RuleRow.name).where(is_due).order_by(RuleRow.next_run_at)))


def check_if_due(context: Context, name: str) -> bool:
    """Returns whether the rule was checked. It is not while one of its sources is still awaited."""
    with context.database.reading() as session:
        rule = session.get(RuleRow, name)
        if rule is None or not (rule.pending or rule.next_run_at <= context.now()):
            return False
        inputs = check_inputs_for(context, session, rule)
        names = inputs.definition.calendar_names(inputs.added)
        sources = session.scalars(select(CalendarRow).where(CalendarRow.name.in_(names)))
        if any(is_awaited(row, inputs.now) for row in sources):
            return False
        inputs = replace(inputs, calendars=stored_calendars(session, names))
    started = time.monotonic()
    next_at = next_run(inputs.definition.schedule or context.settings.check_every, inputs.now, inputs.tz)
    try:
        outcome = context.workers.run(evaluate, inputs)
    except Exception as error:
        if context.workers.stopped:
            return False
        cause = cause_of(error)
        log.warning("The check of %s failed: %s", name, cause)
        outcome = failed(inputs, cause)
        next_at = min(next_at, inputs.now + _RETRY_FAILED)
    with context.database.writing() as session:
        current = _store(session, rule, inputs, outcome)
        if current is not None:
            current.checked = rule.wanted
            current.checked_at = inputs.now
            current.next_run_at = min(next_at, outcome.wake_at or next_at)
            _record_run(session, inputs, outcome, time.monotonic() - started)
    return True


def report_stuck(context: Context, name: str) -> bool:
    """Raises the alert for a rule whose check does not come. Returns False, since the check stays due."""
    with context.database.reading() as session:
        rule = session.get(RuleRow, name)
        if rule is None:
            return False
        inputs = check_inputs_for(context, session, rule)
    outcome = failed(inputs, _STUCK)
    if outcome.result != rule.result:
        log.error("The check of %s is overdue", name)
        with context.database.writing() as session:
            _store(session, rule, inputs, outcome)
    return False


def check_inputs_for(context: Context, session: Session, rule: RuleRow) -> CheckInputs:
    """The inputs of a check of that rule. They lack its calendars, which are large and not always needed."""
    definition = RuleDefinition.parse(rule.definition)
    added = added_calendars(session)
    now = context.now()
    return CheckInputs(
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
    """What feeds need to know of this installation."""
    mark = short_hash(session.get_one(SettingRow, SESSION_KEY).value)
    return Site(context.settings.public_url, mark, context.listening_at)


def _store(session: Session, rule: RuleRow, inputs: CheckInputs, outcome: Outcome) -> RuleRow | None:
    """Stores the result, findings, alert and feeds, and returns the rule's row.

    If `rule` has been changed or checked since it was read, it stores nothing and returns None.
    """
    current = session.get(RuleRow, rule.name)
    if current is None or (current.definition, current.revision) != (rule.definition, rule.revision):
        return None
    current.result = outcome.result
    current.revision = rule.revision + 1
    news = findings.apply(session, inputs.name, outcome.changes, inputs.now)
    if news:
        digest = Digest(inputs.name, outcome.result["status"], news)
        payload = payload_of(digest, inputs.now, inputs.tz, inputs.site.url)
        outbox.post(session, inputs.name, payload, inputs.now)
    _store_feeds(session, inputs.name, outcome.publication)
    return current


def _store_feeds(session: Session, rule: str, publication: Publication) -> None:
    session.get_one(FeedRow, rule).versions = publication.versions
    for feed_format, feed in publication.bodies.items():
        row = session.get(FeedBodyRow, (rule, feed_format)) or FeedBodyRow(rule=rule, format=feed_format)
        if row.etag != feed.etag:
            row.etag = feed.etag
            row.body = feed.body
            session.add(row)


def _record_run(session: Session, inputs: CheckInputs, outcome: Outcome, seconds: float) -> None:
    run = RunRow(
        rule=inputs.name,
        started_at=inputs.now,
        milliseconds=round(seconds * 1000),
        trigger="schedule" if inputs.same_inputs else "change",
        status=outcome.result["status"],
        reason=outcome.result["reason"],
    )
    session.add(run)
    latest = select(RunRow.id).where(RunRow.rule == inputs.name).order_by(RunRow.id.desc()).limit(KEPT_RUNS)
    session.execute(delete(RunRow).where(RunRow.rule == inputs.name, RunRow.id.not_in(latest)))
