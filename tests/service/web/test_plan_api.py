"""The files and the diff that come with a plan from the API."""

from base64 import b64decode

from tests.support.ics import event, ics, zipped
from tests.support.server import Api

CRONTAB = b"0 2 * * * dump --password hunter2 # duration: 30m\n0 2 * * * scan # duration: 30m\n"
MEETINGS = ics(*(event(title, "20270104T090000Z", "PT1H", "FREQ=WEEKLY") for title in ("Choir", "Chess")))
LESSONS = {"events": [{"name": name, "cron": "0 15 * * 2", "duration": "1h"} for name in ("Art", "Judo")]}


def files_of(plan):
    return {file["name"]: b64decode(file["content_base64"]) for file in plan["files"]}


def reader_of(running):
    return Api(running.url, running.api.post("/tokens", json={"name": "reader"}).json()["token"])


def test_whoever_sends_files_gets_them_back_repaired(serve):
    sent = {"host": CRONTAB, "team.zip": zipped({"a.ics": MEETINGS, "logo.png": b"\x89PNG\r\n\x1a\n"})}
    with reader_of(serve()) as reader:
        plan = reader.post("/plan", files=sent, params={"hours": "any", "keep": "scan", "tz": "UTC"})
        assert plan.status_code == 200, plan.text
        answer = plan.json()
        assert reader.post("/check", files=files_of(answer)).json()["status"] == "ok"
    assert (len(answer["files"]), answer["withheld"]) == (2, [])
    assert "-0 2 * * * dump --password hunter2" in answer["diff"]
    assert [item["file"] for item in answer["passed_over"]] == ["logo.png"]


def test_stored_files_that_are_not_ics_go_only_to_the_admin(serve):
    running = serve()
    for name, body in {"host": CRONTAB, "team": MEETINGS, "lessons": LESSONS}.items():
        running.api.save(f"/calendars/{name}", body)
    with reader_of(running) as reader:
        limited = reader.read("/plan", hours="any")
    assert list(files_of(limited)) == ["team.ics"]
    assert sorted(item["calendar"] for item in limited["withheld"]) == ["host", "lessons"]
    assert ("+++ team.ics" in limited["diff"], "hunter2" in str(limited)) == (True, False)

    whole = running.api.read("/plan", hours="any")
    files = files_of(whole)
    assert (sorted(files), "hunter2" in whole["diff"]) == (["host", "lessons.yaml", "team.ics"], True)
    running.api.save("/calendars/host", files["host"])
    running.api.save("/calendars/team", files["team.ics"])
    assert [conflict["a"]["calendar"] for conflict in running.api.rule()["conflicts"]] == ["lessons"]


def test_a_move_keeps_out_of_a_room_that_a_calendar_outside_the_rule_has_booked(serve):
    def booking(title, time):
        return event(title, f"20270104T{time}00Z", "PT1H", "FREQ=WEEKLY", "LOCATION:Hall")

    api = serve(rules={"own": {"never": "school"}, "conflicts": {"never": "club"}}).api
    api.save("/calendars/school", ics(booking("Choir", "0900"), booking("Chess", "0930")))
    api.save("/calendars/club", ics(booking("Judo", "1030")))
    [move] = api.read("/plan", rule="own", hours="any", keep="Choir")["moves"]
    assert move["after"]["start"] == "2027-01-04T08:00:00+00:00"
