"""Signed webhooks, after the Standard Webhooks specification."""

import base64
import hmac
import json
import time
from typing import Any

from service.alerts.answers import failure_of
from service.config.target import signing_key
from service.errors import FetchError
from service.net.http import Http


def send_webhook(http: Http, address: str, secret: str, message_id: str, payload: dict[str, Any]) -> None:
    """Signs the payload and posts it. Raises `FetchError` unless the answer is a success."""
    body = json.dumps(payload).encode()
    timestamp = str(int(time.time()))
    try:
        key = signing_key(secret)
    except ValueError as error:
        raise FetchError(f"the secret is not valid: {error}") from None
    signature = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    reply = http.post(address, headers, body)
    if not 200 <= reply.status < 300:
        raise failure_of(reply.status, reply.headers)
