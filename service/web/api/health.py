"""What monitoring asks for."""

from collections.abc import Iterator
from datetime import datetime

from flask import Blueprint, Response, abort
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import select
from sqlalchemy.orm import Session
from typing_extensions import TypedDict

from service.alerts import outbox
from service.findings import queries as findings
from service.findings.finding import ACKNOWLEDGED, OPEN
from service.store.definitions import all_of
from service.store.tables import CalendarRow, RuleRow, SettingRow, TargetRow
from service.times import unix_of
from service.web.access.bearer import require_token
from service.web.api.openapi import documented
from service.web.current import current_service
from service.web.stored.status import current_result

blueprint = Blueprint("health", __name__)


class Health(TypedDict):
    status: str


@blueprint.get("/healthz")
@documented(Health, public=True)
def healthz() -> Health:
    """200 while the database answers and checks are being done, else 503."""
    with current_service.reading() as session:
        session.scalar(select(SettingRow.key))
    if not current_service.scheduler.alive:
        abort(503, "the scheduler is not running, so nothing is being checked")
    if current_service.scheduler.stuck:
        abort(503, "a check is overdue")
    return {"status": "ok"}


@blueprint.get("/metrics")
@documented(media=["text/plain"])
def metrics() -> Response:
    """Metrics for Prometheus."""
    require_token()
    registry = CollectorRegistry()
    registry.register(_Stored())
    return Response(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


class _Stored(Collector):
    """All but the scheduler and the config come from the database, so every instance gives the same figures."""

    def collect(self) -> Iterator[Metric]:
        now = current_service.context.now()
        yield GaugeMetricFamily(
            "coincide_scheduler_up", "Whether this instance's scheduler runs.", current_service.scheduler.alive
        )
        reloader = current_service.reloader
        yield GaugeMetricFamily("coincide_config_ok", "0 while the file's last edit is refused.", not reloader.error)
        yield GaugeMetricFamily(
            "coincide_config_needs_restart", "Changed keys that wait for one.", len(reloader.waiting_keys)
        )
        with current_service.reading() as session:
            yield from _rule_metrics(session, now)
            yield from _source_metrics(session, now)
            yield from _delivery_metrics(session, now)


def _gauge(name: str, text: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"coincide_{name}", text, labels=labels)


def _rule_metrics(session: Session, now: int) -> list[Metric]:
    status = _gauge("rule_status", "1 for the status that the rule has.", "rule", "status")
    next_violation = _gauge("rule_next_violation_seconds", "Time to the next violation; 0 if it is under way.", "rule")
    age = _gauge("rule_check_age_seconds", "Time since the last check.", "rule")
    found = _gauge("findings", "Findings that are not resolved.", "rule", "state")
    counts = findings.counts_by_rule(session)
    for rule in all_of(session, RuleRow):
        result = current_result(session, rule)
        for possible in "ok", "violated", "unknown":
            status.add_metric([rule.name, possible], result["status"] == possible)
        if result["status"] == "violated":
            start = unix_of(datetime.fromisoformat(result["first"]["start"])) if result["first"] else now
            next_violation.add_metric([rule.name], max(start - now, 0))
        if rule.checked_at is not None:
            age.add_metric([rule.name], now - rule.checked_at)
        for state in OPEN, ACKNOWLEDGED:
            found.add_metric([rule.name, state], counts.get((rule.name, state), 0))
    return [status, next_violation, age, found]


def _source_metrics(session: Session, now: int) -> list[Metric]:
    age = _gauge("source_age_seconds", "Time since the last good fetch.", "calendar")
    stale = _gauge("source_stale", "1 if the last fetch failed.", "calendar")
    for row in all_of(session, CalendarRow):
        if row.next_fetch_at is not None:
            stale.add_metric([row.name], row.error is not None)
        if row.fetched_at is not None:
            age.add_metric([row.name], now - row.fetched_at)
    return [age, stale]


def _delivery_metrics(session: Session, now: int) -> list[Metric]:
    waiting = _gauge("delivery_backlog", "Alerts that have not arrived yet.", "target")
    age = _gauge("delivery_backlog_age_seconds", "How long the oldest of them has waited.", "target")
    aside = _gauge("delivery_set_aside", "Those of them that were refused three times.", "target")
    for target in all_of(session, TargetRow):
        backlog = outbox.backlog(session, target.name)
        waiting.add_metric([target.name], backlog.waiting)
        age.add_metric([target.name], now - (backlog.oldest_at or now))
        aside.add_metric([target.name], backlog.set_aside)
    return [waiting, age, aside]
