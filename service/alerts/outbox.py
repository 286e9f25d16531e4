"""Alerts wait here until they have arrived."""

import uuid
from dataclasses import dataclass
from typing import Any

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from service.store.definitions import all_of
from service.store.tables import MessageRow, TargetRow

_FIRST_RETRY = 2
_LONGEST_RETRY = 3600
_KEEP_SENT = 30 * 86_400
_UNSENT = MessageRow.sent_at.is_(None)


@dataclass(frozen=True)
class Backlog:
    waiting: int = 0
    oldest_at: int | None = None
    error: str | None = None
    last_sent_at: int | None = None


def new_message_id() -> str:
    return f"msg_{uuid.uuid4().hex}"


def post(session: Session, rule: str, payload: dict[str, Any], now: int) -> None:
    for target in all_of(session, TargetRow):
        if rule in target.definition.get("rules", [rule]):
            message = MessageRow(message_id=new_message_id(), target=target.name, payload=payload)
            message.created_at = message.next_attempt_at = now
            session.add(message)


def next_for(session: Session, target: str) -> MessageRow | None:
    """Messages go out in order, so that "resolved" never overtakes "opened"."""
    return session.scalar(
        select(MessageRow).where(MessageRow.target == target, _UNSENT).order_by(MessageRow.id).limit(1)
    )


def due_targets(session: Session, now: int) -> list[str]:
    firsts = select(func.min(MessageRow.id)).where(_UNSENT).group_by(MessageRow.target)
    query = select(TargetRow.name).join(MessageRow, MessageRow.target == TargetRow.name)
    return list(session.scalars(query.where(MessageRow.id.in_(firsts), MessageRow.next_attempt_at <= now)))


def note_attempt(session: Session, message_id: str, target: str, error: str | None, now: int) -> None:
    message = next_for(session, target)
    if message is None or message.message_id != message_id:
        return
    message.attempts, message.error = message.attempts + 1, error
    if error is None:
        message.sent_at = now
        session.execute(delete(MessageRow).where(MessageRow.sent_at < now - _KEEP_SENT))
    else:
        message.next_attempt_at = now + min(_FIRST_RETRY * 2 ** min(message.attempts - 1, 20), _LONGEST_RETRY)


def backlog(session: Session, target: str) -> Backlog:
    own = MessageRow.target == target
    waiting = session.scalar(select(func.count()).select_from(MessageRow).where(own, _UNSENT)) or 0
    last_sent_at = session.scalar(select(func.max(MessageRow.sent_at)).where(own))
    first = next_for(session, target)
    return Backlog(waiting, first.created_at if first else None, first.error if first else None, last_sent_at)
