"""Sends what waits in the outbox. A message counts as sent only once its target has taken it."""

import logging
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
    """Tries to send that target its next message. Returns whether one was due."""
    with context.database.reading() as session:
        target = session.get(TargetRow, name)
        message = outbox.next_for(session, name, context.now())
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
    """Sends one message, or raises. `delivered_to` has a line for each mail address that has it already."""
    definition = TargetDefinition.parse(target.definition)
    http = context.http(trusted=target.from_config)
    if definition.apprise:
        address = _filled_in(definition.apprise, target)
        skipped = set(delivered_to.splitlines())
        context.workers.run(by_apprise.notify, address, payload, message_id, http.guard, skipped, timeout=_TIMEOUT)
    else:
        address = _filled_in(definition.webhook or "", target)
        secret = _filled_in(definition.secret or "", target)
        send_webhook(replace(http, timeout=min(http.timeout, _TIMEOUT)), address, secret, message_id, payload)


def _filled_in(text: str, target: TargetRow) -> str:
    """Only config.yaml may refer to the environment, which holds secrets."""
    return from_environment(text) if target.from_config else text
