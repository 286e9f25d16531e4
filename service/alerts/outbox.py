"""Alerts wait here until they have arrived.

Each target gets its messages in order, with longer and longer waits after a failure. A message that has been refused
three times is set aside: it is tried once an hour, and no longer holds up those behind it.
"""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, delete, func, select
from sqlalchemy.orm import Session

from service.errors import DeliveryError
from service.store.definitions import all_of
from service.store.tables import MessageRow, TargetRow

_FIRST_RETRY = 2
_LONGEST_RETRY = 3600
_KEEP_SENT = 30 * 86_400
_MOST_REFUSALS = 3
_UNSENT = MessageRow.sent_at.is_(None)
_ASIDE = MessageRow.refusals >= _MOST_REFUSALS


@dataclass(frozen=True)
class Backlog:
    """How a target's deliveries stand. `waiting` includes those `set_aside`; `error` is the newest message's."""

    waiting: int = 0
    set_aside: int = 0
    oldest_at: int | None = None
    error: str | None = None
    last_sent_at: int | None = None


def new_message_id() -> str:
    """An id that stays the same through all attempts, so that a receiver can tell a repeat."""
    return f"msg_{uuid.uuid4().hex}"


def post(session: Session, rule: str, payload: dict[str, Any], now: int) -> None:
    """Queues the message for each target that listens to that rule. One that names no rules listens to all."""
    for target in all_of(session, TargetRow):
        if rule in target.definition.get("rules", [rule]):
            message = MessageRow(message_id=new_message_id(), target=target.name, payload=payload)
            message.created_at = message.next_attempt_at = now
            session.add(message)


def next_for(session: Session, target: str, now: int) -> MessageRow | None:
    """The message to try now. They go in order, so that "resolved" never overtakes "opened", unless set aside."""
    due = _due(now).where(MessageRow.target == target)
    return session.scalar(due.order_by(_ASIDE, MessageRow.id).limit(1))


def due_targets(session: Session, now: int) -> list[str]:
    """The names of the targets that have a message to try now."""
    return list(session.scalars(_due(now).with_only_columns(MessageRow.target).distinct()))


def _due(now: int) -> Select[MessageRow]:
    firsts = select(func.min(MessageRow.id)).where(_UNSENT, ~_ASIDE).group_by(MessageRow.target)
    listening = select(TargetRow.name).where(func.coalesce(TargetRow.paused_until, 0) <= now)
    is_next = MessageRow.id.in_(firsts) | _ASIDE
    return select(MessageRow).where(
        _UNSENT, is_next, MessageRow.next_attempt_at <= now, MessageRow.target.in_(listening)
    )


def note_attempt(session: Session, message_id: str, failure: DeliveryError | None, now: int) -> None:
    """Marks the message as sent, or, after a `failure`, sets the time of its next attempt."""
    message = session.scalar(select(MessageRow).where(MessageRow.message_id == message_id, _UNSENT))
    if message is None:
        return
    message.attempts += 1
    if failure is not None:
        _note_failure(session, message, failure, now)
        return
    message.error = None
    message.sent_at = now
    session.execute(delete(MessageRow).where(MessageRow.sent_at < now - _KEEP_SENT))


def _note_failure(session: Session, message: MessageRow, failure: DeliveryError, now: int) -> None:
    message.error = str(failure)
    if failure.refused:
        message.refusals += 1
    delivered_to = {*message.delivered_to.splitlines(), *failure.delivered_to}
    message.delivered_to = "\n".join(sorted(delivered_to))
    message.next_attempt_at = now + _seconds_to_wait(message)
    target = session.get(TargetRow, message.target)
    if target is not None and failure.pause:
        target.paused_until = now + failure.pause


def _seconds_to_wait(message: MessageRow) -> int:
    if message.refusals >= _MOST_REFUSALS:
        return _LONGEST_RETRY
    doublings = min(message.attempts - 1, 20)
    return min(_FIRST_RETRY << doublings, _LONGEST_RETRY)


def backlog(session: Session, target: str) -> Backlog:
    """How the deliveries to the target of that name stand."""
    own = MessageRow.target == target
    waiting, oldest_at = session.execute(
        select(func.count(), func.min(MessageRow.created_at)).where(own, _UNSENT)
    ).one()
    failed = select(MessageRow.error).where(own, _UNSENT, MessageRow.error.is_not(None))
    return Backlog(
        waiting=waiting,
        set_aside=session.scalar(select(func.count()).select_from(MessageRow).where(own, _UNSENT, _ASIDE)) or 0,
        oldest_at=oldest_at,
        error=session.scalar(failed.order_by(MessageRow.id.desc()).limit(1)),
        last_sent_at=session.scalar(select(func.max(MessageRow.sent_at)).where(own)),
    )


def set_aside(session: Session, target: str) -> Sequence[MessageRow]:
    """The latest few that have been refused too often to hold up the others."""
    own = select(MessageRow).where(MessageRow.target == target, _UNSENT, _ASIDE)
    return session.scalars(own.order_by(MessageRow.id.desc()).limit(10)).all()
