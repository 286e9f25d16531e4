"""A finding stays the same finding, and different ones stay apart."""

import contextlib
import sqlite3
import uuid

import pytest

from tests.support.ics import DATA, event, ics
from tests.support.server import eventually

JOBS = [
    {"name": "Backup", "cron": "30 1 * * *", "duration": "90m"},
    {"name": "Patch", "cron": "0 23 * * 6", "duration": "2h"},
    {"name": "Vacuum", "cron": "30 3 * * 0", "duration": "1h"},
]
WINDOW = {"events": [{"name": "Window", "cron": "0 22 * * 6", "duration": "6h"}]}


def states(api):
    return {each["title"]: each["state"] for each in api.read("/findings")["findings"]}


def alerts(api, hook):
    eventually(lambda: not api.read("/alerts/a")["waiting"])
    events = sorted(hook.events)
    hook.seen.clear()
    return events


def weekly(uid, title, time="0900"):
    return event(uid, f"20270104T{time}00Z", "PT1H", "FREQ=WEEKLY", summary=title)


def test_each_offender_has_its_own_finding_alert_and_feed_events(serve, hook):
    api = serve(alerts={"a": hook.target}, calendars={"window": WINDOW}).api
    api.save("/calendars/jobs", {"events": JOBS})
    rule = api.save("/rules/kept", {"each": "jobs", "inside": "window"})
    assert [(each["series"]["summary"], each["first"]["end"][11:16]) for each in rule["offenders"]] == [
        ("Backup", "03:00"),
        ("Vacuum", "04:30"),
    ]
    assert alerts(api, hook) == [("opened", "Backup violates kept"), ("opened", "Vacuum violates kept")]
    assert api.feed("kept").text.count("SUMMARY:Vacuum") == 52
    api.save("/calendars/jobs", {"events": JOBS[1:]})
    assert alerts(api, hook) == [("resolved", "Backup violates kept")]
    api.save("/rules/kept", {"each": "jobs", "inside": "window", "hide_titles": True})
    assert not any("Vacuum" in api.feed("kept", kind).text for kind in ("ics", "atom", "json"))


def test_what_the_first_release_acknowledged_carries_over_and_raises_no_alert(serve, tmp_path):
    """The fixture was written by that release, and must never be made again."""
    (tmp_path / "data").mkdir()
    with contextlib.closing(sqlite3.connect(tmp_path / "data/coincide.db")) as connection:
        connection.executescript((DATA / "schema-0001-acknowledged.sql").read_text(encoding="utf-8"))
        ids = {key for (key,) in connection.execute("SELECT id FROM findings")}
    api = serve().api
    assert [api.rule(name)["status"] for name in ("in-window", "rooms")] == ["violated", "violated"]
    titles = [f"{name} violates in-window" for name in ("Backup", "Vacuum", "Audit")] + ["Interview and Review"]
    assert states(api) == dict.fromkeys(titles, "acknowledged")
    assert ids < {each["id"] for each in api.read("/findings")["findings"]}
    assert api.read("/alerts/pager")["waiting"] == 0
    api.save("/calendars/jobs", {"events": [*JOBS, {"name": "New", "cron": "0 12 * * *", "duration": "5m"}]})
    assert [title for title, state in states(api).items() if state == "open"] == ["New violates in-window"]


def test_clashes_between_events_with_numbered_uids_are_findings_of_their_own(serve):
    api = serve().api
    for name, time in ("x", "0900"), ("y", "0930"):
        api.save(f"/calendars/{name}", ics(weekly("1", f"{name}1", time), weekly("2", f"{name}2", time)))
    assert sorted(states(api)) == ["x1 and x2", "x1 and y1", "x1 and y2", "x2 and y2", "y1 and x2", "y1 and y2"]


def test_an_accepted_clash_of_two_talks_does_not_pass_to_others_with_their_uid(serve):
    def programme(*times):
        return ics(*(weekly("conference", title, time) for title, time in zip("ABC", times, strict=True)))

    api = serve().api
    api.save("/calendars/talks", programme("0900", "0900", "1400"))
    [accepted] = api.read("/findings")["findings"]
    api.put(f"/findings/{accepted['id']}/acknowledgement")
    api.save("/calendars/talks", programme("0900", "1400", "0900"))
    api.rule()
    assert states(api) == {"A and C": "open"}


@pytest.mark.parametrize("renumbered", [False, True])
def test_a_series_that_differs_only_in_its_uid_is_the_same_series(serve, hook, clock, renumbered):
    def export(turn):
        uids = [str((n + turn) % 4) if renumbered else str(uuid.uuid4()) for n in range(4)]
        return ics(*map(weekly, uids, "abcd", ["0900", "0930", "1400", "1430"]))

    api = serve(alerts={"a": hook.target}).api
    api.save("/calendars/feed", export(0))
    assert len(alerts(api, hook)) == 2
    api.put(f"/findings/{api.read('/findings')['findings'][0]['id']}/acknowledgement")
    before = [(each["id"], each["state"]) for each in api.read("/findings")["findings"]]
    for turn, day in enumerate(["2027-01-02", "2027-01-03", "2027-01-20", "2027-02-03"], 1):
        clock.set(day)
        api.save("/calendars/feed", export(turn))
        assert [(each["id"], each["state"]) for each in api.read("/findings")["findings"]] == before
    assert alerts(api, hook) == []


@pytest.mark.parametrize(
    ("calendar", "options"),
    [
        ({"events": [{"name": "Freeze", "start": "2027-02-01", "duration": "1M"}]}, {}),
        ({"cycle": {"start": "2027-02-01", "phases": [{"name": "on", "duration": "1M"}]}}, {}),
        (WINDOW, {"horizon": "1M"}),
        (WINDOW, {"gap": "1M"}),
    ],
)
def test_a_duration_that_may_be_months_blocks_the_all_clear(serve, calendar, options):
    api = serve(calendars={"a": calendar}, rules={"apart": {"never": "a", **options}}, gates={"g": {"closed": "a"}}).api
    assert (api.rule("apart")["status"], "1M could mean" in api.rule("apart")["reason"]) == ("unknown", True)
    assert api.read("/gates/g", **{"for": "1M"})["proved"] is False
