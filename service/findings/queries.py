"""Reads and writes findings."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, delete, func, insert, select, update
from sqlalchemy.orm import Session

from calendars.words import comparable
from service.errors import DefinitionError, NotFoundError
from service.findings.finding import ACKNOWLEDGED, CONFLICT, OPEN, RESOLVED, Change, Finding
from service.findings.groups import GroupName
from service.store.places import known_places
from service.store.tables import FindingRow, RuleRow

_COLUMNS = [getattr(FindingRow, field.name) for field in fields(Finding)]
# The JSON text of the list, which either database can compare.
_GROUPS = FindingRow.pair["groups"].as_string()
# The rooms that both events need. A finding from an earlier release has only its groups, until it is checked again.
_CONTESTED_ROOMS = func.coalesce(FindingRow.traits["contested_rooms"].as_string(), _GROUPS)
_KEEP_RESOLVED = 90 * 86_400
_BATCH = 500
_SOONEST = 8


@dataclass(frozen=True)
class Filter:
    """With no `state`, all but the resolved."""

    rule: str | None = None
    state: str | None = None
    search: str | None = None
    # A room, person or job. See `GroupName`.
    shared: str | None = None
    # A room that both events need. With `shared`, it is enough that one of them is there.
    room: str | None = None


class RoomClashes(NamedTuple):
    """A number of findings of one rule whose events compete for the same rooms."""

    rule: str
    rooms: list[str]
    findings: int


def _select(session: Session, wanted: Filter) -> Select[*tuple[Any, ...]]:
    query = select(*_COLUMNS).join(RuleRow, RuleRow.name == FindingRow.rule)
    query = query.where(FindingRow.state == wanted.state if wanted.state else FindingRow.state != RESOLVED)
    if wanted.rule:
        query = query.where(FindingRow.rule == wanted.rule)
    if wanted.shared:
        query = _naming(session, query, _GROUPS, wanted.shared)
    if wanted.room:
        query = _naming(session, query, _CONTESTED_ROOMS, wanted.room)
    for word in (wanted.search or "").casefold().split()[:20]:
        query = query.where(FindingRow.search_text.contains(word, autoescape=True))
    return query


def _naming(
    session: Session, query: Select[*tuple[Any, ...]], names: ColumnElement[str], name: str
) -> Select[*tuple[Any, ...]]:
    """Keeps the findings that have the name in that list.

    A name is looked up when it is asked for, so that it also finds what was stored under an earlier reading.
    """
    means = cache(GroupName(name, known_places(session)).means)
    stored = session.scalars(query.with_only_columns(names).distinct())
    return query.where(names.in_([text for text in stored if text and any(map(means, json.loads(text)))]))


def room_clashes(session: Session, rules: Sequence[str]) -> list[RoomClashes]:
    """The unresolved conflicts of those rules, counted by the rooms that both events need."""
    query = select(FindingRow.rule, _CONTESTED_ROOMS.label("rooms"), func.count())
    query = query.where(FindingRow.rule.in_(rules), FindingRow.kind == CONFLICT, FindingRow.state != RESOLVED)
    rows = session.execute(query.group_by(FindingRow.rule, "rooms"))
    return [RoomClashes(rule, json.loads(text), count) for rule, text, count in rows if text]


def matching(session: Session, wanted: Filter, offset: int = 0, limit: int | None = None) -> list[Finding]:
    """Soonest first, after those that have no date."""
    query = _select(session, wanted).order_by(FindingRow.start.nulls_first(), FindingRow.id).offset(offset).limit(limit)
    return [Finding(*row) for row in session.execute(query)]


def without_series(session: Session, rule: str) -> list[Finding]:
    """Those that are about the whole rule."""
    rows = session.execute(_select(session, Filter(rule)).where(FindingRow.kind != CONFLICT))
    return [finding for row in rows if not (finding := Finding(*row)).series]


def soonest(session: Session, wanted: Filter) -> tuple[list[Finding], int]:
    """The first few, and how many there are in all."""
    return matching(session, wanted, 0, _SOONEST), count(session, wanted)


def count(session: Session, wanted: Filter) -> int:
    return session.scalar(_select(session, wanted).with_only_columns(func.count(FindingRow.id))) or 0


def worst_groups(session: Session, wanted: Filter) -> list[tuple[str, int]]:
    """Each room, person or job with the number of its findings, most first."""
    spellings: dict[str, str] = {}
    rows = session.scalars(_select(session, wanted).with_only_columns(FindingRow.pair["groups"]))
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
