"""What the watch assumes of the installed Apprise: that it sends through the two methods that are wrapped."""

import smtplib

import apprise
import pytest
import requests

from service.alerts.apprise_watch import Watch

# Apprise imports it.
pytestmark = pytest.mark.filterwarnings("ignore:'imghdr' is deprecated")


def send_watched(address, watch):
    with watch.watching():
        return bool(apprise.Apprise(address).notify(body="Hello"))


def test_apprise_sends_mail_through_sendmail(mailbox):
    mailbox.unknown = {"gone@example.org"}
    watch = Watch(delivered_earlier={"ops@example.org"})
    assert not send_watched([f"{mailbox.address}&cc=gone@example.org,desk@example.org"], watch)
    failure = watch.failure("mail", is_mail=True)
    assert failure.message == "the mail server refused gone@example.org"
    assert sorted(failure.delivered_to) == ["desk@example.org", "ops@example.org"]
    assert mailbox.recipients == ["desk@example.org"]


def test_apprise_sends_http_through_a_session_of_requests(hook):
    hook.status, hook.headers = 429, {"Retry-After": "120"}
    watch = Watch(delivered_earlier=set())
    assert not send_watched(hook.url.replace("http", "json"), watch)
    failure = watch.failure("JSON", is_mail=False)
    assert failure.message == "the server answered 429 Too Many Requests"
    assert failure.pause == 120


def test_the_libraries_are_left_as_they_were():
    before = smtplib.SMTP.sendmail, requests.Session.send
    with Watch(delivered_earlier=set()).watching():
        assert smtplib.SMTP.sendmail is not before[0]
    assert (smtplib.SMTP.sendmail, requests.Session.send) == before
