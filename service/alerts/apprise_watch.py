"""Watches Apprise's connections, since it reports only that a message failed: not why, nor who did get it."""

import smtplib
from collections.abc import Mapping
from functools import partial, partialmethod
from typing import Any

import requests

from calendars.words import list_words
from service.alerts.answers import failure_of
from service.errors import DeliveryError
from service.net.tls import certificate_fault


class Watch:
    """Takes over the sending of mail and HTTP requests in this process, for good."""

    def __init__(self, delivered_to: set[str]) -> None:
        self._earlier, self._delivered = delivered_to, set(delivered_to)
        self._failure: DeliveryError | None = None
        self._sendmail, self._send = smtplib.SMTP.sendmail, requests.Session.send
        for owner, name, watched in (smtplib.SMTP, "sendmail", self._mail), (requests.Session, "send", self._request):
            setattr(owner, name, partialmethod(partial(watched)))

    def failure(self, service: str, is_mail: bool) -> DeliveryError:
        # Mail that was never handed over has failed for no fault of the message.
        seen = self._failure or DeliveryError(f"the {service} service could not be reached, or refused", not is_mail)
        return DeliveryError(seen.message, seen.refused, seen.pause, tuple(self._delivered))

    def _mail(self, client: smtplib.SMTP, sender: str, recipients: list[str], text: str) -> Mapping[str, object]:
        waiting = [each for each in recipients if each not in self._earlier]
        try:
            refused = self._sendmail(client, sender, waiting, text) if waiting else {}
        except smtplib.SMTPRecipientsRefused as error:
            refused = error.recipients
        except smtplib.SMTPResponseException as error:
            self._failure = DeliveryError(f"the mail server answered {error.smtp_code}", error.smtp_code >= 500)
            raise
        self._delivered.update(set(waiting) - set(refused))
        if refused:
            self._failure = DeliveryError(f"the mail server refused {list_words(sorted(refused))}", refused=True)
        return refused

    def _request(
        self, session: requests.Session, request: requests.PreparedRequest, **options: Any
    ) -> requests.Response:
        try:
            response = self._send(session, request, **options)
        except requests.RequestException as error:
            self._failure = DeliveryError(certificate_fault(error, "server") or "could not connect to the server")
            raise
        if not response.ok:
            self._failure = failure_of(response.status_code, response.headers)
        return response
