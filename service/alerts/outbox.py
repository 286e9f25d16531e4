"""Alerts wait here until they have arrived."""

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
    waiting: int = 0
    set_aside: int = 0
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


def next_for(session: Session, target: str, now: int) -> MessageRow | None:
    """Messages go out in order, so that "resolved" never overtakes "opened", unless one has stepped aside."""
    due = _due(now).where(MessageRow.target == target)
    return session.scalar(due.order_by(_ASIDE, MessageRow.id).limit(1))


def due_targets(session: Session, now: int) -> list[str]:
    return list(session.scalars(_due(now).with_only_columns(MessageRow.target).distinct()))


def _due(now: int) -> Select[MessageRow]:
    firsts = select(func.min(MessageRow.id)).where(_UNSENT, ~_ASIDE).group_by(MessageRow.target)
    listening = select(TargetRow.name).where(func.coalesce(TargetRow.paused_until, 0) <= now)
    is_next = MessageRow.id.in_(firsts) | _ASIDE
    return select(MessageRow).where(
        _UNSENT, is_next, MessageRow.next_attempt_at <= now, MessageRow.target.in_(listening)
    )


def note_attempt(session: Session, message_id: str, failure: DeliveryError | None, now: int) -> None:
    message = session.scalar(select(MessageRow).where(MessageRow.message_id == message_id, _UNSENT))
    if message is None:
        return
    message.attempts, message.error = message.attempts + 1, str(failure) if failure else None
    if failure is None:
        message.sent_at = now
        session.execute(delete(MessageRow).where(MessageRow.sent_at < now - _KEEP_SENT))
        return
    message.refusals += failure.refused
    message.delivered_to = "\n".join(sorted({*message.delivered_to.splitlines(), *failure.delivered_to}))
    wait = min(_FIRST_RETRY * 2 ** min(message.attempts - 1, 20), _LONGEST_RETRY)
    message.next_attempt_at = now + (_LONGEST_RETRY if message.refusals >= _MOST_REFUSALS else wait)
    if failure.pause and (target := session.get(TargetRow, message.target)):
        target.paused_until = now + failure.pause


def backlog(session: Session, target: str) -> Backlog:
    own = MessageRow.target == target
    waiting, oldest_at = session.execute(
        select(func.count(), func.min(MessageRow.created_at)).where(own, _UNSENT)
    ).one()
    failed = select(MessageRow.error).where(own, _UNSENT, MessageRow.error.is_not(None))
    return Backlog(
        waiting,
        session.scalar(select(func.count()).select_from(MessageRow).where(own, _UNSENT, _ASIDE)) or 0,
        oldest_at,
        session.scalar(failed.order_by(MessageRow.id.desc()).limit(1)),
        session.scalar(select(func.max(MessageRow.sent_at)).where(own)),
    )


def set_aside(session: Session, target: str) -> Sequence[MessageRow]:
    """The latest few that have been refused too often to hold up the others."""
    own = select(MessageRow).where(MessageRow.target == target, _UNSENT, _ASIDE)
    return session.scalars(own.order_by(MessageRow.id.desc()).limit(10)).all()
