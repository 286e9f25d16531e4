"""Sends what waits in the outbox. A message counts as sent only once its target has taken it."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from calendars.errors import CoincideError
from calendars.limits import MEGABYTE
from service.alerts import by_apprise, outbox
from service.alerts.messages import as_text
from service.alerts.webhook import send_webhook
from service.config.base import from_environment
from service.config.target import TargetDefinition
from service.jobs.context import Context
from service.store.tables import TargetRow

_TIMEOUT = 20

log = logging.getLogger(__name__)


def deliver_if_due(context: Context, name: str) -> bool:
    with context.database.reading() as session:
        target, message = session.get(TargetRow, name), outbox.next_for(session, name)
        if target is None or message is None or message.next_attempt_at > context.now():
            return False
        payload = message.payload
    error = None
    try:
        send(context, target, message.message_id, payload)
    except CoincideError as failure:
        error = str(failure)
        log.warning("An alert to %s failed and will be tried again: %s", name, error)
    with context.database.writing() as session:
        outbox.note_attempt(session, message.message_id, name, error, context.now())
    return True


def send(context: Context, target: TargetRow, message_id: str, payload: dict[str, Any]) -> None:
    definition, http = TargetDefinition.parse(target.definition), context.http(trusted=target.from_config)
    filled: Callable[[str], str] = from_environment if target.from_config else str
    if definition.apprise:
        title, body = as_text(payload, message_id)
        context.workers.run(by_apprise.notify, filled(definition.apprise), title, body, http.guard, timeout=_TIMEOUT)
    else:
        http = replace(http, timeout=min(http.timeout, _TIMEOUT), max_bytes=MEGABYTE)
        send_webhook(http, filled(definition.webhook or ""), filled(definition.secret or ""), message_id, payload)
