"""Reads and writes findings."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Executable, Select, delete, func, insert, select, update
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
    """Which findings are wanted. With no `state`, all but the resolved."""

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
    stored_lists = [text for text in session.scalars(query.with_only_columns(names).distinct()) if text]
    matching_lists = [text for text in stored_lists if any(means(group) for group in json.loads(text))]
    return query.where(names.in_(matching_lists))


def room_clashes(session: Session, rules: Sequence[str]) -> list[RoomClashes]:
    """The unresolved conflicts of those rules, counted by the rooms that both events need."""
    query = select(FindingRow.rule, _CONTESTED_ROOMS.label("rooms"), func.count())
    query = query.where(FindingRow.rule.in_(rules), FindingRow.kind == CONFLICT, FindingRow.state != RESOLVED)
    rows = session.execute(query.group_by(FindingRow.rule, "rooms"))
    return [RoomClashes(rule, json.loads(text), count) for rule, text, count in rows if text]


def matching(session: Session, wanted: Filter, offset: int = 0, limit: int | None = None) -> list[Finding]:
    """The wanted findings: first those that have no date, then the others, soonest first."""
    query = _select(session, wanted).order_by(FindingRow.start.nulls_first(), FindingRow.id).offset(offset).limit(limit)
    return [Finding(*row) for row in session.execute(query)]


def without_series(session: Session, rule: str) -> list[Finding]:
    """The unresolved findings that are about the whole rule."""
    rows = session.execute(_select(session, Filter(rule)).where(FindingRow.kind != CONFLICT))
    findings = [Finding(*row) for row in rows]
    return [finding for finding in findings if not finding.series]


def soonest(session: Session, wanted: Filter) -> tuple[list[Finding], int]:
    """The first few of the wanted findings, and how many there are in all."""
    return matching(session, wanted, 0, _SOONEST), count(session, wanted)


def count(session: Session, wanted: Filter) -> int:
    """How many findings `matching` would give with no limit."""
    return session.scalar(_select(session, wanted).with_only_columns(func.count(FindingRow.id))) or 0


def worst_groups(session: Session, wanted: Filter) -> list[tuple[str, int]]:
    """Each room, person or job with the number of its findings, most first."""
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    rows = session.scalars(_select(session, wanted).with_only_columns(FindingRow.pair["groups"]))
    for groups in rows:
        for group in groups or ():
            first_spelling = spellings.setdefault(comparable(group), group)
            counts[first_spelling] += 1
    return sorted(counts.items(), key=lambda row: (-row[1], row[0]))


def counts_by_rule(session: Session) -> dict[tuple[str, str], int]:
    """The number of findings for each pair of a rule's name and a state."""
    query = select(FindingRow.rule, FindingRow.state, func.count()).group_by(FindingRow.rule, FindingRow.state)
    return {(rule, state): number for rule, state, number in session.execute(query)}


def with_id(session: Session, finding_id: str) -> Finding:
    """The finding, resolved or not. Raises `NotFoundError`, also if its rule is gone."""
    query = select(*_COLUMNS).join(RuleRow, RuleRow.name == FindingRow.rule).where(FindingRow.id == finding_id)
    row = session.execute(query).first()
    if row is None:
        raise NotFoundError("there is no such finding")
    return Finding(*row)


def acknowledge(session: Session, finding_id: str, *, accepted: bool) -> Finding:
    """Marks the finding as acknowledged, or as open again if it is not `accepted`, and returns it."""
    if with_id(session, finding_id).state == RESOLVED:
        raise DefinitionError("the finding is resolved already")
    state = ACKNOWLEDGED if accepted else OPEN
    session.execute(update(FindingRow).where(FindingRow.id == finding_id).values(state=state))
    return with_id(session, finding_id)


def apply(session: Session, rule: str, changes: Sequence[Change], now: int) -> list[Change]:
    """Stores the changes of one check, and returns those that people should hear of."""
    states = dict(session.execute(select(FindingRow.id, FindingRow.state).where(FindingRow.rule == rule)).all())
    new_rows: list[dict[str, Any]] = []
    known_rows: list[dict[str, Any]] = []
    for event, finding in changes:
        row = {**vars(finding), "search_text": finding.search_text}
        if finding.id not in states:
            new_rows.append(row)
            continue
        if event in (None, "reminder"):
            # Someone may have acknowledged it while the check ran.
            row["state"] = states[finding.id]
        known_rows.append(row)
    _execute_in_batches(session, insert(FindingRow), new_rows)
    _execute_in_batches(session, update(FindingRow), known_rows)
    long_resolved = (FindingRow.state == RESOLVED) & (FindingRow.changed_at < now - _KEEP_RESOLVED)
    session.execute(delete(FindingRow).where(FindingRow.rule == rule, long_resolved))
    return [change for change in changes if _is_news(change, states.get(change.finding.id))]


def _execute_in_batches(session: Session, statement: Executable, rows: list[dict[str, Any]]) -> None:
    for start in range(0, len(rows), _BATCH):
        session.execute(statement, rows[start : start + _BATCH])


def _is_news(change: Change, stored_state: str | None) -> bool:
    if change.event == "reminder":
        return stored_state == OPEN
    return change.event is not None
