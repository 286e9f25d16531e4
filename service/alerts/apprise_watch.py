"""Learns why Apprise could not send a message, and who did get it.

Apprise reports only that a message failed. Its log says more, but in free text that differs by service and can hold the
secret address. So this module wraps the two methods through which Apprise sends: `smtplib.SMTP.sendmail` and
`requests.Session.send`. That is safe only in a worker, where nothing else sends.

It assumes that Apprise uses those two methods. pyproject.toml bounds the versions, and
tests/service/test_apprise_watch.py fails if the assumption stops holding.
"""

import smtplib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import requests

from calendars.words import list_words
from service.alerts.answers import failure_of
from service.errors import DeliveryError
from service.net.tls import certificate_fault

_REAL_SENDMAIL = smtplib.SMTP.sendmail
_REAL_SEND = requests.Session.send


class Watch:
    """What became of one attempt to send a message. Mail is not sent again to those in `delivered_earlier`."""

    def __init__(self, delivered_earlier: set[str]) -> None:
        self._delivered_earlier = delivered_earlier
        self._delivered = set(delivered_earlier)
        self._failure: DeliveryError | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Within this block, all mail and all that `requests` sends, in any thread, passes through the watch."""

        def sendmail(client: smtplib.SMTP, sender: str, recipients: list[str], text: str) -> Mapping[str, object]:
            return self._send_mail(client, sender, recipients, text)

        def send(session: requests.Session, request: requests.PreparedRequest, **options: Any) -> requests.Response:
            return self._send_request(session, request, options)

        smtplib.SMTP.sendmail = sendmail  # type: ignore[method-assign,assignment]
        requests.Session.send = send  # type: ignore[method-assign,assignment]
        try:
            yield
        finally:
            smtplib.SMTP.sendmail = _REAL_SENDMAIL  # type: ignore[method-assign]
            requests.Session.send = _REAL_SEND  # type: ignore[method-assign]

    def failure(self, service: str, is_mail: bool) -> DeliveryError:
        """The error to raise once Apprise has said that it failed: the last cause seen, and who has the message."""
        failure = self._failure
        if failure is None:
            # Mail that was never handed over has failed for no fault of the message.
            failure = DeliveryError(f"the {service} service could not be reached, or refused", refused=not is_mail)
        return DeliveryError(failure.message, failure.refused, failure.pause, tuple(self._delivered))

    def _send_mail(self, client: smtplib.SMTP, sender: str, recipients: list[str], text: str) -> Mapping[str, object]:
        """Returns the recipients that were refused, as `sendmail` does."""
        waiting = [recipient for recipient in recipients if recipient not in self._delivered_earlier]
        if not waiting:
            return {}
        try:
            refused = _REAL_SENDMAIL(client, sender, waiting, text)
        except smtplib.SMTPRecipientsRefused as error:
            refused = error.recipients
        except smtplib.SMTPResponseException as error:
            is_permanent = error.smtp_code >= 500
            self._failure = DeliveryError(f"the mail server answered {error.smtp_code}", refused=is_permanent)
            raise
        self._delivered.update(set(waiting) - set(refused))
        if refused:
            self._failure = DeliveryError(f"the mail server refused {list_words(sorted(refused))}", refused=True)
        return refused

    def _send_request(
        self, session: requests.Session, request: requests.PreparedRequest, options: dict[str, Any]
    ) -> requests.Response:
        try:
            response = _REAL_SEND(session, request, **options)
        except requests.RequestException as error:
            self._failure = DeliveryError(certificate_fault(error, "server") or "could not connect to the server")
            raise
        if not response.ok:
            self._failure = failure_of(response.status_code, response.headers)
        return response
