"""Sends what waits in the outbox. A message counts as sent only once its target has taken it."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from service.alerts import by_apprise, outbox
from service.alerts.webhook import send_webhook
from service.config.base import from_environment
from service.config.target import TargetDefinition
from service.errors import DeliveryError, cause_of
from service.scheduler.context import Context
from service.store.tables import TargetRow

_TIMEOUT = 20

log = logging.getLogger(__name__)


def deliver_if_due(context: Context, name: str) -> bool:
    with context.database.reading() as session:
        target, message = session.get(TargetRow, name), outbox.next_for(session, name, context.now())
        if target is None or message is None:
            return False
        payload = message.payload
    failure = None
    try:
        send(context, target, message.message_id, payload, message.delivered_to)
    except Exception as error:
        failure = error if isinstance(error, DeliveryError) else DeliveryError(cause_of(error))
        log.warning("An alert to %s failed: %s", name, failure)
    with context.database.writing() as session:
        outbox.note_attempt(session, message.message_id, failure, context.now())
    return True


def send(context: Context, target: TargetRow, message_id: str, payload: dict[str, Any], delivered_to: str = "") -> None:
    definition, http = TargetDefinition.parse(target.definition), context.http(trusted=target.from_config)
    filled: Callable[[str], str] = from_environment if target.from_config else str
    if definition.apprise:
        address, done = filled(definition.apprise), set(delivered_to.splitlines())
        context.workers.run(by_apprise.notify, address, payload, message_id, http.guard, done, timeout=_TIMEOUT)
    else:
        http = replace(http, timeout=min(http.timeout, _TIMEOUT))
        send_webhook(http, filled(definition.webhook or ""), filled(definition.secret or ""), message_id, payload)
