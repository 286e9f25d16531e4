"""Reads and writes findings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import Select, delete, func, insert, select, update
from sqlalchemy.orm import Session

from calendars.words import comparable
from service.errors import DefinitionError, NotFoundError
from service.findings.finding import ACKNOWLEDGED, CONFLICT, OPEN, RESOLVED, Change, Finding, group_mark
from service.store.tables import FindingRow, RuleRow

_COLUMNS = [getattr(FindingRow, field.name) for field in fields(Finding)]
_KEEP_RESOLVED = 90 * 86_400
_BATCH = 500
_SOONEST = 8


@dataclass(frozen=True)
class Filter:
    """With no `state`, all but the resolved."""

    rule: str | None = None
    state: str | None = None
    search: str | None = None
    # A room, person or job, exactly.
    shared: str | None = None


def _select(wanted: Filter) -> Select[*tuple[Any, ...]]:
    query = select(*_COLUMNS).join(RuleRow, RuleRow.name == FindingRow.rule)
    query = query.where(FindingRow.state == wanted.state if wanted.state else FindingRow.state != RESOLVED)
    if wanted.rule:
        query = query.where(FindingRow.rule == wanted.rule)
    if wanted.shared:
        query = query.where(FindingRow.search_text.contains(group_mark(wanted.shared)))
    for word in (wanted.search or "").casefold().split()[:20]:
        query = query.where(FindingRow.search_text.contains(word, autoescape=True))
    return query


def matching(session: Session, wanted: Filter, offset: int = 0, limit: int | None = None) -> list[Finding]:
    """Soonest first, after those that have no date."""
    query = _select(wanted).order_by(FindingRow.start.nulls_first(), FindingRow.id).offset(offset).limit(limit)
    return [Finding(*row) for row in session.execute(query)]


def without_series(session: Session, rule: str) -> list[Finding]:
    """Those that are about the whole rule."""
    rows = session.execute(_select(Filter(rule)).where(FindingRow.kind != CONFLICT))
    return [finding for row in rows if not (finding := Finding(*row)).series]


def soonest(session: Session, wanted: Filter) -> tuple[list[Finding], int]:
    """The first few, and how many there are in all."""
    return matching(session, wanted, 0, _SOONEST), count(session, wanted)


def count(session: Session, wanted: Filter) -> int:
    return session.scalar(_select(wanted).with_only_columns(func.count(FindingRow.id))) or 0


def worst_groups(session: Session, wanted: Filter) -> list[tuple[str, int]]:
    """Each room, person or job with the number of its findings, most first."""
    spellings: dict[str, str] = {}
    rows = session.scalars(_select(wanted).with_only_columns(FindingRow.pair["groups"]))
    counts = Counter(spellings.setdefault(comparable(each), each) for groups in rows for each in groups or ())
    return sorted(counts.items(), key=lambda row: (-row[1], row[0]))


def counts_by_rule(session: Session) -> dict[tuple[str, str], int]:
    query = select(FindingRow.rule, FindingRow.state, func.count()).group_by(FindingRow.rule, FindingRow.state)
    return {(rule, state): number for rule, state, number in session.execute(query)}


def with_id(session: Session, finding_id: str) -> Finding:
    query = select(*_COLUMNS).join(RuleRow, RuleRow.name == FindingRow.rule).where(FindingRow.id == finding_id)
    row = session.execute(query).first()
    if row is None:
        raise NotFoundError("there is no such finding")
    return Finding(*row)


def acknowledge(session: Session, finding_id: str, *, accepted: bool) -> Finding:
    if with_id(session, finding_id).state == RESOLVED:
        raise DefinitionError("the finding is resolved already")
    state = ACKNOWLEDGED if accepted else OPEN
    session.execute(update(FindingRow).where(FindingRow.id == finding_id).values(state=state))
    return with_id(session, finding_id)


def apply(session: Session, rule: str, changes: Sequence[Change], now: int) -> list[Change]:
    """Returns the changes that people should hear of."""
    states = dict(session.execute(select(FindingRow.id, FindingRow.state).where(FindingRow.rule == rule)).all())
    new: list[dict[str, Any]] = []
    known: list[dict[str, Any]] = []
    for change in changes:
        row = {**vars(change.finding), "search_text": change.finding.search_text}
        if change.event in (None, "reminder"):
            # Someone may have acknowledged it while the check ran.
            row["state"] = states.get(change.finding.id, change.finding.state)
        (known if change.finding.id in states else new).append(row)
    for statement, rows in (insert(FindingRow), new), (update(FindingRow), known):
        for start in range(0, len(rows), _BATCH):
            session.execute(statement, rows[start : start + _BATCH])
    long_resolved = (FindingRow.state == RESOLVED) & (FindingRow.changed_at < now - _KEEP_RESOLVED)
    session.execute(delete(FindingRow).where(FindingRow.rule == rule, long_resolved))
    return [
        each for each in changes if each.event and (each.event != "reminder" or states.get(each.finding.id) == OPEN)
    ]
