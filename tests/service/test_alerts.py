import json

import pytest
from standardwebhooks import Webhook

from tests.support.ics import event, ics
from tests.support.peers import LOOPBACK, WEBHOOK_SECRET
from tests.support.server import eventually


def clash(start="20270111T093000Z", *lines, summary="b"):
    return ics(
        event("a", "20270104T090000Z", "PT1H", "FREQ=WEEKLY"),
        event("b", start, "PT1H", "FREQ=WEEKLY", *lines, summary=summary),
    )


def settled(running, moment=None):
    """Once the check for that moment is stored and all its alerts are out."""
    if moment:
        running.pass_to(moment)
    running.up_to_date()
    eventually(lambda: not any(each["waiting"] for each in running.api.read("/alerts")["alerts"]))


def told(running, hook, moment=None):
    settled(running, moment)
    events = [event for event, _ in hook.events]
    hook.seen.clear()
    return events


@pytest.mark.usefixtures("each_database")
def test_a_finding_is_opened_acknowledged_changed_and_resolved(serve, hook):
    config = {"alerts": {"a": hook.target}}
    running = serve(**config)
    running.api.save("/calendars/a", clash())
    assert told(running, hook) == ["opened"]
    [finding] = running.api.read("/findings")["findings"]
    path = f"/findings/{finding['id']}"
    running.api.put(f"{path}/acknowledgement")
    running = serve(**config)
    running.api.save("/calendars/a", clash("20270118T093000Z", "EXDATE:20270301", summary="Renamed"))
    assert told(running, hook, "2027-02-01") == []
    assert [running.api.read(path)[key] for key in ("state", "title")] == ["acknowledged", "a and Renamed"]
    running.api.save("/calendars/a", clash("20270111T091500Z"))
    assert (told(running, hook), running.api.read(path)["state"]) == (["changed"], "open")
    running.api.save("/calendars/a", clash("20270111T100000Z"))
    assert (told(running, hook), running.api.read(path)["state"]) == (["resolved"], "resolved")
    running.api.save("/calendars/a", clash())
    assert (told(running, hook), running.api.read(path)["state"]) == (["opened"], "open")


def cover(*holes):
    return ics(event("rota", "20261201", "P1D", "FREQ=DAILY", *(f"EXDATE:{day}" for day in holes)))


def acknowledged(serve, hook, rule, **calendars):
    running = serve(alerts={"a": hook.target})
    running.api.delete("/rules/conflicts")
    for name, content in calendars.items():
        running.api.save(f"/calendars/{name}", content)
    running.api.save("/rules/conflicts", rule)
    settled(running)
    hook.seen.clear()
    running.api.put(f"/findings/{running.api.read('/findings')['findings'][0]['id']}/acknowledgement")
    return running


@pytest.mark.parametrize(
    ("rule", "before", "after", "events"),
    [
        ({"covered": "a"}, cover(20270110), cover(20270110, 20270301), ["changed"]),
        ({"covered": "a"}, cover(20270110), cover(20270215), ["changed"]),
        ({"covered": "a"}, cover(20270110), cover(20310215), ["changed"]),
        ({"covered": "a"}, cover(20270101), cover(20270101, 20270102), ["changed"]),
        ({"covered": "a"}, cover(20270110, 20270301), cover(20270301), []),
        ({"never": "a"}, clash().replace(b"WEEKLY", b"WEEKLY;COUNT=2"), clash(), ["changed"]),
        (
            {"never": "a"},
            clash("20270111T120000Z", "RDATE:20270118T090000Z"),
            clash("20270111T120000Z", "RDATE:20270607T090000Z"),
            ["changed"],
        ),
        (
            {"never": "a", "per": "location"},
            *(clash().replace(b"DURATION", b"LOCATION:%s\r\nDURATION" % room) for room in (b"Oak", b"Elm")),
            ["changed"],
        ),
    ],
    ids=["added", "moved", "moved far", "longer", "fewer", "endless", "other date", "other room"],
)
def test_an_acknowledgement_covers_only_what_was_known(serve, hook, rule, before, after, events):
    running = acknowledged(serve, hook, rule, a=before)
    running.api.save("/calendars/a", after)
    assert told(running, hook) == events


def test_a_violation_that_was_beyond_view_is_news_when_its_turn_comes(serve, hook):
    running = acknowledged(serve, hook, {"covered": "a"}, a=cover(20270110, 20300110))
    assert told(running, hook, "2027-01-12") == ["changed"]


@pytest.mark.parametrize("horizon", [{}, {"horizon": "10d"}])
def test_an_accepted_violation_stays_quiet_as_its_holes_take_turns(serve, hook, horizon):
    weekdays = {"events": [{"name": "Desk", "cron": "0 9 * * mon-fri", "duration": "23h"}]}
    running = acknowledged(serve, hook, {"covered": "a", **horizon}, a=weekdays)
    for day in range(2, 12):
        assert told(running, hook, f"2027-01-{day:02}T12:00") == []


def test_an_emptied_calendar_resolves_nothing(serve, hook):
    a, b = (ics(event(uid, "20270104T090000Z")) for uid in "ab")
    running = acknowledged(serve, hook, {"never": ["a", "b"]}, a=a, b=b)
    for content in ics(), b:
        running.api.save("/calendars/b", content)
    settled(running)
    assert {title for _, title in hook.events} == {"conflicts cannot be decided"}
    assert running.api.read("/findings", state="acknowledged")["total"] == 1


def test_an_event_that_can_no_longer_be_read_does_not_resolve_its_finding(serve, hook):
    running = serve(alerts={"a": hook.target})
    running.api.save("/calendars/a", clash())
    running.api.save("/calendars/a", clash("soon"))
    settled(running)
    assert hook.events == [("opened", "a and b"), ("opened", "conflicts cannot be decided")]


def test_a_reminder_comes_before_each_clash_however_slow_the_schedule_until_it_is_acknowledged(serve, hook):
    running = serve(
        alerts={"a": hook.target}, rules={"conflicts": {"never": "a", "warn_before": "2d", "schedule": "100d"}}
    )
    running.api.rule()
    running.api.save("/calendars/a", clash())
    told(running, hook)
    assert running.api.rule()["next_run_at"] == "2027-01-09T09:30:00+00:00"
    assert told(running, hook, "2027-01-09T09:30") == ["reminder"]
    running.api.post("/rules/conflicts/runs")
    assert told(running, hook, "2027-01-11T10:00") == []
    assert told(running, hook, "2027-01-16T09:30") == ["reminder"]
    running.api.put(f"/findings/{running.api.read('/findings')['findings'][0]['id']}/acknowledgement")
    assert running.up_to_date()["next_run_at"] == "2027-04-26T09:30:00+00:00"
    running.clock.set("2027-01-24")
    running.api.post("/rules/conflicts/runs")
    assert told(running, hook) == []


def test_a_hundred_findings_make_one_signed_digest(serve, hook):
    running = serve(alerts={"a": hook.target, "other": {**hook.target, "rules": ["another"]}})
    running.api.save("/calendars/a", ics(*(event(f"e{index}", "20270104T090000Z") for index in range(16))))
    settled(running)
    [request] = hook.seen
    payload = Webhook(WEBHOOK_SECRET).verify(request.body, request.headers)
    assert (payload["type"], payload["data"]["counts"], len(payload["data"]["changes"])) == (
        "findings.digest",
        {"opened": 120},
        100,
    )


def test_a_webhook_that_is_down_gets_everything_in_order_when_it_comes_back(serve, hook):
    hook.status = 503
    running = serve(alerts={"a": hook.target})
    running.api.save("/calendars/a", clash())
    running.api.save("/calendars/a", clash("20270111T100000Z"))
    for seconds, attempts in (0, 1), (2, 2), (2, 2), (2, 3):
        running.clock.now += seconds
        running.api.post("/rules/conflicts/runs")
        eventually(lambda attempts=attempts: len(hook.seen) >= attempts)
        running.api.post("/rules/conflicts/runs")
        assert len(hook.seen) == attempts
    assert [running.api.read("/alerts/a")[key] for key in ("waiting", "error")] == [
        2,
        "the server answered 503 Service Unavailable",
    ]
    hook.status = 200
    running.clock.now += 8
    settled(running)
    assert hook.events == [("opened", "a and b"), ("resolved", "a and b")]
    ids = [seen.headers["webhook-id"] for seen in hook.seen]
    assert ids[:4] == [ids[0]] * 4 != ids[1:]


def test_mail(serve, mailbox):
    running = serve(server=LOOPBACK)
    running.api.save("/alerts/mail", {"apprise": mailbox.address})
    running.api.save("/calendars/a", clash(summary="<b>Zürich</b>\\nBcc: all@example.org"))
    [mail] = eventually(lambda: mailbox.mails)
    assert (mail["Subject"], mail["Bcc"]) == ("Coincide: conflicts: 1 new", None)
    assert "New: a and <b>Zürich</b> Bcc: all@example.org" in mail.get_body(["plain"]).get_content()
    assert all("<b>" not in part.get_content() for part in mail.walk() if part.get_content_type() == "text/html")


def test_targets_from_the_api_may_not_reach_loopback_unless_the_config_allows_it(serve, hook, mailbox):
    targets = {
        "hook": hook.target,
        "mail": {"apprise": mailbox.address},
        "json": {"apprise": hook.url.replace("http", "json")},
    }
    api = serve().api
    for name, target in targets.items():
        api.save(f"/alerts/{name}", target)
        assert "private or loopback" in api.post(f"/alerts/{name}/test").json()["detail"]
    assert (hook.seen, mailbox.mails) == ([], [])
    api = serve(server=LOOPBACK).api
    assert [api.post(f"/alerts/{name}/test").status_code for name in targets] == [204] * 3
    assert (json.loads(hook.seen[0].body)["type"], len(hook.seen), len(mailbox.mails)) == ("test", 2, 1)
    assert (api.delete("/alerts/json").status_code, len(api.read("/alerts")["alerts"])) == (204, 2)


@pytest.mark.parametrize(
    ("target", "field"),
    [
        ({"apprise": "pigeon://roof"}, "apprise"),
        ({"apprise": "syslog://"}, "apprise"),
        ({"apprise": "json://example.org", "rules": ["conflict"]}, "rules"),
        ({"apprise": "discord://1234567890/abcdefgh?template=/some/file"}, "apprise"),
        ({"webhook": "https://example.org"}, "secret"),
        ({"webhook": "https://example.org", "secret": "short"}, "secret"),
    ],
)
def test_a_bad_target_is_refused(serve, target, field):
    assert serve().api.put("/alerts/a", json=target).json()["field"] == field
