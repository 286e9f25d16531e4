"""Targets that refuse, limit, ask for a pause, or would take a title for a call to everyone."""

import json
import re
import time
from email.utils import formatdate

import pytest

from service.alerts.answers import failure_of
from service.alerts.messages import as_text
from tests.support.ics import event, ics
from tests.support.peers import LOOPBACK, reply
from tests.support.server import eventually


def clashes(*titles):
    return ics(*(event(title[:20], "20270104T090000Z", summary=title) for title in titles))


def attempts_after(running, peer, seconds, count):
    running.clock.now += seconds
    running.service.context.wake()
    eventually(lambda: len(peer.seen) >= count)
    running.api.post("/rules/conflicts/runs")
    assert len(peer.seen) == count


def test_a_refused_message_steps_aside_is_shown_and_is_tried_again_slowly(serve, hook):
    hook.script = lambda request: reply(request, 400 if b"finding.opened" in hook.seen[-1].body else 200)
    running = serve(alerts={"a": hook.target})
    running.api.save("/calendars/a", clashes("a", "b"))
    running.api.save("/calendars/a", clashes("a"))
    for seconds, count in (0, 1), (2, 2), (4, 4), (3000, 4):
        attempts_after(running, hook, seconds, count)
    target = running.api.read("/alerts/a")
    assert (target["waiting"], target["set_aside"], b"finding.resolved" in hook.seen[-1].body) == (1, 1, True)
    assert [(each["title"], "400" in each["error"]) for each in target["refused"]] == [
        ("Coincide: conflicts: 1 new", True)
    ]
    hook.script = None
    attempts_after(running, hook, 600, 5)
    eventually(lambda: running.api.read("/alerts/a")["waiting"] == 0)


@pytest.mark.parametrize("kind", ["webhook", "apprise"])
def test_retry_after_and_410_pause_the_whole_target(serve, hook, kind):
    target = hook.target if kind == "webhook" else {"apprise": hook.url.replace("http", "json")}
    hook.status, hook.headers = 429, {"Retry-After": "120"}
    running = serve(server=LOOPBACK)
    running.api.save("/alerts/a", target)
    running.api.save("/calendars/a", clashes("a", "b"))
    eventually(lambda: running.api.read("/alerts/a")["error"])
    attempts_after(running, hook, 119, 1)
    hook.status, hook.headers = 410, {}
    attempts_after(running, hook, 1, 2)
    eventually(lambda: "410" in running.api.read("/alerts/a")["error"])
    running.api.save("/calendars/a", clashes("a"))
    attempts_after(running, hook, 90_000, 2)
    hook.status = 200
    running.api.save("/alerts/a", target)
    eventually(lambda: running.api.read("/alerts/a")["waiting"] == 0)


def test_retry_after_may_be_a_date():
    assert failure_of(503, {"retry-after": formatdate(time.time() + 600, usegmt=True)}).pause == pytest.approx(
        600, abs=30
    )
    assert failure_of(503, {"retry-after": "soon"}).pause is None


def test_success_with_a_large_body_is_success(serve, hook):
    hook.body = b"x" * 3_000_000
    assert serve(alerts={"a": hook.target}).api.post("/alerts/a/test").status_code == 204


def test_a_digest_fits_the_service_and_calls_nobody(serve, hook):
    """Mattermost takes 4,000 characters, and acts on @channel."""
    running = serve(alerts={"a": {"apprise": f"{hook.url.replace('http', 'mmost')}/{'t' * 26}"}})
    calls = "@everyone x@here @channel @ops <!channel> <@U1> <users/all>"
    running.api.save("/calendars/a", clashes(*(f"{index} {calls} {'long ' * 9}" for index in range(12))))
    [request] = eventually(lambda: hook.seen)
    text = json.loads(request.body)["text"]
    assert 2000 < len(text) <= 4000
    assert re.search(r"and \d+ more.*msg", text, re.DOTALL)
    assert ("everyone" in text, re.findall(r"@\w|<[!@u]", text)) == (True, [])


@pytest.mark.parametrize("room", [160, 300, 1800])
def test_the_text_keeps_its_count_and_its_id_in_any_room(room):
    change = {"event": "opened", "finding": {"title": "t" * 240, "reason": "r" * 200}}
    payload = {"data": {"rule": "rooms", "counts": {"opened": 30}, "changes": [change] * 30, "url": None}}
    title, body = as_text(payload, "msg_1", room)
    shown = body.count("New: ")
    assert (len(title + body) <= room, shown > 0, body.endswith(f"and {30 - shown} more.\n\nmsg_1")) == (
        True,
        True,
        True,
    )


@pytest.mark.parametrize("others", [",gone@example.org,desk@example.org", "&cc=gone@example.org,desk@example.org"])
def test_one_bad_recipient_gets_the_others_no_copies(serve, mailbox, others):
    mailbox.unknown = {"gone@example.org"}
    running = serve(alerts={"a": {"apprise": mailbox.address + others}})
    running.api.save("/calendars/a", clashes("a", "b"))
    assert "refused gone@example.org" in eventually(lambda: running.api.read("/alerts/a")["error"])
    mailbox.unknown, running.clock.now = set(), running.clock.now + 2
    eventually(lambda: running.api.read("/alerts/a")["waiting"] == 0)
    assert sorted(mailbox.recipients) == ["desk@example.org", "gone@example.org", "ops@example.org"]


def test_saving_a_target_that_the_address_rule_will_refuse_says_so(serve, hook, mailbox):
    targets = hook.target, {"apprise": mailbox.address}, {"apprise": hook.url.replace("http", "json")}
    api = serve().api
    assert all("server.allow_networks" in api.save("/alerts/a", target)["warning"] for target in targets)
    api = serve(server=LOOPBACK).api
    assert [api.save("/alerts/a", target)["warning"] for target in targets] == [None] * 3
