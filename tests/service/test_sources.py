import base64
import re
from contextlib import nullcontext

import pytest

from service.errors import FetchError
from service.net.http import Http
from service.sources.caldav import CalDavCalendar
from tests.support.caldav import running_radicale
from tests.support.ics import GOOGLE, OUTLOOK, event, ics
from tests.support.peers import LOOPBACK, reply
from tests.support.server import eventually

CLEAR = ics(event("a", "20280104T090000Z"))


def test_requests_are_conditional_and_content_is_compared_not_sequence(serve, source):
    source.body, source.headers = ics(event("a", "20270104T090000Z"), event("b", "20270105T090000Z")), {"ETag": '"1"'}
    running = serve(server=LOOPBACK)
    running.api.save("/calendars/team", {"url": source.url, "refresh": "10m", "username": "ops", "password": "pä:ss"})
    running.clock.set("2027-01-01T00:10")
    eventually(lambda: running.api.read("/calendars/team")["fetched_at"] == "2027-01-01T00:10:00+00:00")
    assert [seen.status for seen in source.seen] == [200, 304]
    assert base64.b64decode(source.seen[1].headers["authorization"].removeprefix("Basic ")).decode() == "ops:pä:ss"
    source.body, source.headers = source.body.replace(b"0105", b"0104"), {"ETag": '"2"'}
    running.api.post("/calendars/team/refresh")
    assert running.api.rule()["status"] == "violated"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"status": 500}, "the server answered 500 Internal Server Error"),
        ({"body": b"<html>Sign in</html>"}, "web page"),
        ({"body": CLEAR[:-20]}, "cut short"),
        ({"script": "hang"}, "within 1 seconds"),
    ],
)
def test_a_failing_source_goes_stale_then_unknown_and_comes_back(serve, source, hook, fault, cause):
    source.body = CLEAR
    running = serve(
        calendars={"team": {"url": source.url, "stale_after": "5h"}},
        rules={"r": {"never": "team"}},
        gates={"g": {"closed": "team"}},
        alerts={"a": hook.target},
        server={"fetch_timeout": "1s"},
    )
    api = running.api
    assert api.rule("r")["status"] == "ok"
    for key, value in fault.items():
        setattr(source, key, source.hang if key == "script" else value)
    running.clock.set("2027-01-01T01:00")
    assert cause in eventually(lambda: api.read("/calendars/team")["error"])
    assert (api.read("/calendars/team")["state"], api.get("/calendars/team/source").content) == ("stale", CLEAR)
    assert (api.rule("r")["status"], api.read("/gates/g")["open"]) == ("ok", True)
    running.clock.set("2027-01-01T06:00")
    gate = api.read("/gates/g")
    assert (gate["open"], "team is stale" in gate["reason"], cause in gate["reason"]) == (False, True, True)
    assert eventually(lambda: hook.events) == [("opened", "r cannot be decided")]
    assert api.rule("r")["status"] == "unknown"
    source.status, source.body, source.script = 200, CLEAR, None
    running.clock.set("2027-01-01T06:10")
    assert eventually(lambda: hook.events[1:]) == [("resolved", "r cannot be decided")]
    assert (api.rule("r")["status"], api.read("/gates/g")["open"]) == ("ok", True)


def test_long_downtime_raises_no_alarm_if_the_source_still_answers(serve, source, clock):
    source.body = CLEAR
    config = {"calendars": {"team": {"url": source.url}}, "rules": {"r": {"never": "team"}}}
    running = serve(**config)
    running.api.rule("r")
    running.stop()
    clock.set("2027-02-01")
    api = serve(**config).api
    eventually(lambda: api.rule("r")["checked_at"].startswith("2027-02"))
    assert {run["status"] for run in api.read("/rules/r/runs")["runs"]} == {"ok"}


def test_after_long_downtime_a_rule_is_not_ok_while_its_source_hangs(serve, source, clock):
    source.body = CLEAR
    config = {"calendars": {"team": {"url": source.url}}, "rules": {"r": {"never": "team"}}}
    running = serve(**config)
    running.api.rule("r")
    running.stop()
    clock.set("2027-02-01")
    source.script = source.hang
    assert serve(**config).api.read("/rules/r")["status"] == "unknown"
    source.closing.set()


def test_one_failed_fetch_and_new_options_leave_the_copy_in_use(serve, source, clock):
    source.body, rules = CLEAR, {"r": {"never": "team"}}
    running = serve(calendars={"team": {"url": source.url, "refresh": "1d"}}, rules=rules)
    running.api.rule("r")
    source.status = 500
    clock.set("2027-01-02")
    assert eventually(lambda: running.api.read("/calendars/team")["error"])
    assert running.api.read("/calendars/team")["state"] == "stale"
    running.stop()
    clock.set("2027-01-05")
    api = serve(calendars={"team": {"url": source.url, "refresh": "1d", "stale_after": "7d"}}, rules=rules).api
    assert (api.rule("r")["status"], api.get("/calendars/team/source").content) == ("ok", CLEAR)


def test_a_source_that_expires_is_news_even_if_its_rule_was_unknown_already(serve, source, hook):
    source.body = ics(event("a", "20280104T090000Z"), event("b", "soon"))
    running = serve(calendars={"team": {"url": source.url}}, rules={"r": {"never": "team"}}, alerts={"a": hook.target})
    eventually(lambda: hook.events)
    source.status = 500
    running.clock.set("2027-01-03")
    assert eventually(lambda: hook.events[1:]) == [("changed", "r cannot be decided")]


def test_files_and_folders_are_watched(serve, tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/a.ics").write_bytes(OUTLOOK)
    running = serve(
        calendars={"team": {"file": "folder"}, "gone": {"file": "gone.ics"}},
        rules={"r": {"never": "team"}, "s": {"never": "gone"}},
    )
    assert running.api.rule("r")["status"] == "ok"
    assert "gone has not been fetched yet: cannot read" in running.api.rule("s")["reason"]
    (tmp_path / "folder/b.ics").write_bytes(GOOGLE)
    running.clock.set("2027-01-01T00:01")
    eventually(lambda: running.api.rule("r")["status"] == "violated")


def test_an_address_from_the_api_may_not_reach_loopback_or_the_environment(serve, source, monkeypatch):
    source.body = CLEAR
    response = serve().api.put("/calendars/a", json={"url": source.url})
    assert (response.status_code, "allow_networks" in response.json()["detail"], source.seen) == (422, True, [])
    monkeypatch.setenv("PRIVATE", "hidden")
    serve(server=LOOPBACK).api.save("/calendars/a", {"url": source.url, "token": "${PRIVATE}"})
    assert source.seen[0].headers["authorization"] == "Bearer ${PRIVATE}"


def test_secrets_come_from_the_environment_and_show_nowhere(spawn, source, hook, tmp_path):
    source.status = hook.status = 500
    config = {
        "calendars": {"team": {"url": "${ADDRESS}", "token": "${KEY}"}},
        "rules": {"r": {"never": "team"}},
        "alerts": {"a": hook.target},
    }
    server = spawn(config, ADDRESS=f"{source.url}/secret-path", KEY="secret-key")
    eventually(lambda: server.api.read("/alerts/a")["error"])
    assert (source.seen[0].path, source.seen[0].headers["authorization"]) == ("/secret-path", "Bearer secret-key")
    paths = "/calendars", "/rules", "/rules/r/runs", "/alerts", "/findings", f"{server.url}/metrics"
    shown = [
        server.log,
        hook.seen[0].body.decode(),
        server.api.feed("r").text,
        *(server.api.get(path).text for path in paths),
    ]
    assert not [text for text in shown if "secret-" in text or "whsec_" in text]
    assert not any(b"secret-key" in path.read_bytes() for path in (tmp_path / "data").iterdir())


@pytest.fixture
def radicale(tmp_path):
    with running_radicale(tmp_path) as client:
        yield client


def test_a_caldav_collection(serve, radicale):
    api = serve(server=LOOPBACK).api
    definition = {"caldav": str(radicale.base_url), "username": "ops", "password": "password"}
    assert "401" in api.put("/calendars/rooms", json={**definition, "password": "wrong"}).json()["detail"]
    assert api.save("/calendars/rooms", definition)["series"] == 0
    for uid in "ab":
        radicale.put(
            f"{uid}.ics", content=ics(event(uid, "20270104T090000Z", "PT1H", "FREQ=WEEKLY"))
        ).raise_for_status()
    assert api.post("/calendars/rooms/refresh").json()["series"] == 2
    assert api.rule()["status"] == "violated"
    radicale.delete("b.ics")
    api.post("/calendars/rooms/refresh")
    assert api.rule()["status"] == "ok"


def test_a_caldav_address_that_is_no_calendar_is_refused_with_the_calendars_that_are_there(serve, radicale):
    api = serve(server=LOOPBACK).api
    for path in "/ops/", "/", "/.well-known/caldav":
        definition = {"caldav": str(radicale.base_url.join(path)), "username": "ops", "password": "password"}
        assert re.search(
            "not that of a calendar.* at /ops/rooms/", api.put("/calendars/a", json=definition).json()["detail"]
        )


def test_a_caldav_calendars_own_zone_is_that_of_its_floating_times(serve, radicale):
    zone = ics("BEGIN:VTIMEZONE", "TZID:Asia/Tokyo", "END:VTIMEZONE").decode()
    update = (
        f"<set><prop><calendar-timezone xmlns='urn:ietf:params:xml:ns:caldav'>{zone}</calendar-timezone></prop></set>"
    )
    radicale.request(
        "PROPPATCH", "", content=f"<propertyupdate xmlns='DAV:'>{update}</propertyupdate>"
    ).raise_for_status()
    for uid, start in ("a", "20270104T090000"), ("b", "20270104T000000Z"):
        radicale.put(f"{uid}.ics", content=ics(event(uid, start))).raise_for_status()
    api = serve(server=LOOPBACK).api
    api.save("/calendars/a", {"caldav": str(radicale.base_url), "username": "ops", "password": "password"})
    assert api.rule()["status"] == "violated"


def multistatus(inside):
    namespaces = 'xmlns="DAV:" xmlns:c="urn:ietf:params:xml:ns:caldav"'
    return f"<multistatus {namespaces}><response><href>/rooms/</href>{inside}</response></multistatus>".encode()


def propstat(status, properties="<c:calendar-data/>"):
    return f"<propstat><prop>{properties}</prop><status>HTTP/1.1 {status} X</status></propstat>"


@pytest.mark.parametrize(
    ("listing", "fault"),
    [
        *((f"<status>HTTP/1.1 {code} X</status>", code) for code in (403, 404, 500, 507)),
        (propstat(507), 507),
        (propstat(404), None),
    ],
)
def test_a_fault_inside_a_multistatus_is_no_empty_calendar(source, listing, fault):
    own = propstat(200, "<resourcetype><collection/><c:calendar/></resourcetype>")
    source.script = lambda request: reply(request, 207, multistatus(own if request.command == "PROPFIND" else listing))
    with pytest.raises(FetchError, match=str(fault)) if fault else nullcontext():
        assert [name for name, _ in CalDavCalendar(Http(), f"{source.url}/rooms", {}).listing().files()] == [
            "empty.ics"
        ]


def test_a_proxy_of_a_kind_that_cannot_be_used_is_a_failed_fetch(spawn, source):
    config = {"calendars": {"team": {"url": source.url}}, "rules": {"r": {"never": "team"}}}
    server = spawn(config, ALL_PROXY="socks5://127.0.0.1:9", http_proxy="", no_proxy="", NO_PROXY="")
    assert "the proxy in the environment is not" in server.api.rule("r")["reason"]


def test_any_exception_is_a_failed_fetch(serve, source, monkeypatch):
    monkeypatch.setattr("service.scheduler.refresh.fetch", lambda *_: 1 / 0)
    api = serve(calendars={"team": {"url": source.url}}, rules={"r": {"never": "team"}}).api
    assert "an internal error (ZeroDivisionError)" in api.rule("r")["reason"]
