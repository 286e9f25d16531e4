"""Stores calendars, rules, gates and targets, and marks the rules that a change makes out of date."""

import hashlib
import json
import secrets
from collections.abc import Sequence
from typing import Any, TypeVar

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from calendars.words import nearest_words
from service.config.rule import RuleDefinition
from service.errors import NotFoundError, ReadOnlyError
from service.store.tables import (
    CalendarRow,
    FeedBodyRow,
    FeedRow,
    FindingRow,
    GateRow,
    MessageRow,
    Named,
    RuleRow,
    RunRow,
    TargetRow,
)

Row = TypeVar("Row", bound=Named)


def all_of(session: Session, table: type[Row]) -> Sequence[Row]:
    return session.scalars(select(table).order_by(table.name)).all()


def named(session: Session, table: type[Row], name: str) -> Row:
    row = session.get(table, name)
    if row is None:
        hint = nearest_words(name, session.scalars(select(table.name)))
        raise NotFoundError(f"there is no {table.noun} called {name!r}.{hint}")
    return row


def changeable(session: Session, table: type[Row], name: str) -> Row | None:
    row = session.get(table, name)
    if row is not None and row.from_config:
        raise ReadOnlyError(f"the {table.noun} {name!r} comes from config.yaml, and can be changed only there")
    return row


def added_calendars(session: Session) -> list[str]:
    return list(session.scalars(select(CalendarRow.name).where(~CalendarRow.from_config).order_by(CalendarRow.name)))


def digest_of(definition: dict[str, Any], content: bytes | None) -> str:
    digest = hashlib.sha256(json.dumps(definition, sort_keys=True).encode())
    digest.update(content or b"")
    return digest.hexdigest()


def want_check(rule: RuleRow) -> None:
    rule.wanted = secrets.token_hex(8)


def rules_using(session: Session, calendar: CalendarRow) -> list[RuleRow]:
    added = [] if calendar.from_config else [calendar.name]
    rules = all_of(session, RuleRow)
    return [rule for rule in rules if calendar.name in RuleDefinition.parse(rule.definition).calendar_names(added)]


def calendar_changed(session: Session, calendar: CalendarRow) -> list[str]:
    """Returns the rules that must now be checked again."""
    rules = rules_using(session, calendar)
    for rule in rules:
        want_check(rule)
    return [rule.name for rule in rules]


def save_rule(session: Session, name: str, definition: dict[str, Any], now: int, *, from_config: bool = False) -> None:
    rule = session.get(RuleRow, name) or RuleRow(name=name, next_run_at=now, result={})
    if rule.definition != definition:
        want_check(rule)
        # What was published under the old definition may show titles that the new one hides.
        session.execute(delete(FeedBodyRow).where(FeedBodyRow.rule == name))
    rule.definition, rule.from_config = definition, from_config
    feed = session.get(FeedRow, name) or FeedRow(rule=name, secret=new_feed_secret(), versions={})
    session.add_all([rule, feed])


def new_feed_secret() -> str:
    return secrets.token_urlsafe(24)


def save_gate(session: Session, name: str, definition: dict[str, Any], *, from_config: bool = False) -> None:
    session.merge(GateRow(name=name, definition=definition, from_config=from_config))


def save_target(
    session: Session, name: str, definition: dict[str, Any], now: int, *, from_config: bool = False
) -> None:
    session.merge(TargetRow(name=name, definition=definition, from_config=from_config, paused_until=None))
    # It may have just been mended, so do not sit out the backoff.
    waiting = update(MessageRow).where(MessageRow.target == name, MessageRow.sent_at.is_(None))
    session.execute(waiting.values(next_attempt_at=now))


def remove(session: Session, row: Named) -> list[str]:
    """Returns the rules that must now be checked again.

    What drops out of the config may be back at the next start, so its feed address, its findings and its
    unsent alerts are kept.
    """
    affected = calendar_changed(session, row) if isinstance(row, CalendarRow) else []
    if isinstance(row, RuleRow):
        for table in (FeedBodyRow,) if row.from_config else (FeedBodyRow, FeedRow, FindingRow, RunRow):
            session.execute(delete(table).where(table.rule == row.name))
    if isinstance(row, TargetRow) and not row.from_config:
        session.execute(delete(MessageRow).where(MessageRow.target == row.name))
    session.delete(row)
    return affected
