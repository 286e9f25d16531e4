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
    """The rows of that table, in the order of their names."""
    return session.scalars(select(table).order_by(table.name)).all()


def named(session: Session, table: type[Row], name: str) -> Row:
    """The row of that name. Raises `NotFoundError`, with a hint at a name that is like it."""
    row = session.get(table, name)
    if row is None:
        hint = nearest_words(name, session.scalars(select(table.name)))
        raise NotFoundError(f"there is no {table.noun} called {name!r}.{hint}")
    return row


def changeable(session: Session, table: type[Row], name: str) -> Row | None:
    """The row of that name, or None. Raises `ReadOnlyError` if it comes from config.yaml."""
    row = session.get(table, name)
    if row is not None and row.from_config:
        raise ReadOnlyError(f"the {table.noun} {name!r} comes from config.yaml, and can be changed only there")
    return row


def added_calendars(session: Session) -> list[str]:
    """The names of the calendars that came through the pages or the API."""
    return list(session.scalars(select(CalendarRow.name).where(~CalendarRow.from_config).order_by(CalendarRow.name)))


def digest_of(definition: dict[str, Any], content: bytes | None) -> str:
    """A calendar's hash, which changes whenever its definition or its content does."""
    digest = hashlib.sha256(json.dumps(definition, sort_keys=True).encode())
    digest.update(content or b"")
    return digest.hexdigest()


def want_check(rule: RuleRow) -> None:
    """Makes a check of the rule due, even if one is running just now."""
    rule.wanted = secrets.token_hex(8)


def rules_using(session: Session, calendar: CalendarRow) -> list[RuleRow]:
    """The rules that name the calendar, or take it as one of all that were added."""
    added = [] if calendar.from_config else [calendar.name]
    rules = all_of(session, RuleRow)
    return [rule for rule in rules if calendar.name in RuleDefinition.parse(rule.definition).calendar_names(added)]


def calendar_changed(session: Session, calendar: CalendarRow) -> list[str]:
    """Makes a check due for each rule that uses the calendar, and returns their names."""
    rules = rules_using(session, calendar)
    for rule in rules:
        want_check(rule)
    return [rule.name for rule in rules]


def save_rule(session: Session, name: str, definition: dict[str, Any], now: int, *, from_config: bool = False) -> None:
    """Adds or replaces a rule. A changed one is checked again, and keeps the address of its feeds."""
    rule = session.get(RuleRow, name) or RuleRow(name=name, next_run_at=now, result={})
    if rule.definition != definition:
        want_check(rule)
        # What was published under the old definition may show titles that the new one hides.
        session.execute(delete(FeedBodyRow).where(FeedBodyRow.rule == name))
    rule.definition = definition
    rule.from_config = from_config
    feed = session.get(FeedRow, name) or FeedRow(rule=name, secret=new_feed_secret(), versions={})
    session.add_all([rule, feed])


def new_feed_secret() -> str:
    """The part of a feed's address that cannot be guessed."""
    return secrets.token_urlsafe(24)


def save_gate(session: Session, name: str, definition: dict[str, Any], *, from_config: bool = False) -> None:
    """Adds or replaces a gate."""
    session.merge(GateRow(name=name, definition=definition, from_config=from_config))


def save_target(
    session: Session, name: str, definition: dict[str, Any], now: int, *, from_config: bool = False
) -> None:
    """Adds or replaces an alert target. It ends any pause, and what waits for the target is tried at once."""
    session.merge(TargetRow(name=name, definition=definition, from_config=from_config, paused_until=None))
    # It may have just been mended, so do not sit out the backoff.
    waiting = update(MessageRow).where(MessageRow.target == name, MessageRow.sent_at.is_(None))
    session.execute(waiting.values(next_attempt_at=now))


def remove(session: Session, row: Named) -> list[str]:
    """Deletes the row and what belongs to it. Returns the rules that must now be checked again.

    What drops out of the config may be back at the next start, so its feed address, its findings and its
    unsent alerts are kept.
    """
    affected = calendar_changed(session, row) if isinstance(row, CalendarRow) else []
    if isinstance(row, RuleRow):
        session.execute(delete(FeedBodyRow).where(FeedBodyRow.rule == row.name))
    if isinstance(row, RuleRow) and not row.from_config:
        for table in FeedRow, FindingRow, RunRow:
            session.execute(delete(table).where(table.rule == row.name))
    if isinstance(row, TargetRow) and not row.from_config:
        session.execute(delete(MessageRow).where(MessageRow.target == row.name))
    session.delete(row)
    return affected
