"""Feeds, read back with parsers that did not write them."""

from collections import Counter
from datetime import timedelta

import feedparser
import pytest
import vobject

from tests.support.ics import GOOGLE, OUTLOOK, at, event, ics

WEEKLY_CLASH = (
    event("a", "20270104T090000Z", "PT1H", "FREQ=WEEKLY"),
    event("b", "20270104T093000Z", "PT1H", "FREQ=WEEKLY"),
)


def events_of(response):
    feed = vobject.readOne(response.raise_for_status().text)
    assert feed.validate(raiseException=True)
    return feed.contents.get("vevent", [])


def test_from_upload_to_feeds_through_a_restart(spawn):
    server = spawn()
    api = server.api
    api.save("/calendars/google", GOOGLE.replace(b"2027011", b"2127011"))
    api.save("/calendars/outlook", OUTLOOK)
    assert api.put("/calendars/google", content=GOOGLE[:900]).status_code == 422
    rule = api.rule()
    assert sorted(sorted(each[side]["summary"][:8] for side in "ab") for each in rule["conflicts"]) == [
        ["Fire dri", "Planning"],
        ["Planning", "Support "],
    ]
    events = events_of(api.feed())
    assert {each.dtstart.value for each in events} >= {at(each["first"]["start"]) for each in rule["conflicts"]}
    assert all(
        each.transp.value == "TRANSPARENT"
        and each.dtstart.value.utcoffset() == timedelta(0)
        and "rrule" not in each.contents
        for each in events
    )
    atom, items = feedparser.parse(api.feed(kind="atom").content), api.feed(kind="json").json()["items"]
    assert (atom.bozo, atom.version) == (False, "atom10")
    assert [(each.id, each.title) for each in atom.entries] == [(each["id"], each["title"]) for each in items]
    assert [each["content_text"] for each in items] == [each["reason"] for each in rule["conflicts"]]
    before = api.feed().content, api.get("/calendars/google/source").content, api.read("/findings")
    assert server.stop() == 0
    api = spawn().api
    assert (api.feed().content, api.get("/calendars/google/source").content, api.read("/findings")) == before
    assert api.rule()["feeds"]["ics"].rpartition("/")[2] == rule["feeds"]["ics"].rpartition("/")[2]


def test_with_nothing_to_report_the_feeds_are_valid(serve):
    api = serve().api
    assert events_of(api.feed()) == []
    assert b"REFRESH-INTERVAL;VALUE=DURATION:PT1H\r\n" in api.feed().content
    assert b"X-PUBLISHED-TTL:PT1H\r\n" in api.feed().content
    assert not feedparser.parse(api.feed(kind="atom").content).bozo
    assert api.feed(kind="json").json()["items"] == []


@pytest.mark.parametrize(
    "rule", [{"never": "a"}, {"covered": "a"}, {"covered": "a", "horizon": "9d"}, {"together": "a"}]
)
@pytest.mark.parametrize(
    "moments", [("2027-01-04T09:31", "2027-01-04T09:55"), ("2027-01-05T01:00", "2027-01-05T20:00")]
)
def test_unchanged_content_gives_the_same_bytes_and_a_304(serve, rule, moments):
    running = serve(rules={"r": rule})
    running.clock.set(moments[0])
    running.api.save("/calendars/a", ics(*WEEKLY_CLASH))
    before = {kind: running.api.feed("r", kind) for kind in ("ics", "atom", "json")}
    running.pass_to(moments[1], "r")
    for kind, earlier in before.items():
        assert running.api.feed("r", kind).content == earlier.content
        assert running.api.feed("r", kind, **{"If-None-Match": earlier.headers["ETag"]}).status_code == 304


def test_a_hole_that_the_horizon_cuts_off_keeps_its_bytes_and_a_long_one_its_uid(serve):
    running = serve(rules={"r": {"covered": "a", "horizon": "30d"}})
    running.api.save("/calendars/a", ics(event("rota", "20270101", "P19D")))
    before = running.api.feed("r").content
    running.pass_to("2027-01-01T12:00", "r")
    assert running.api.feed("r").content == before
    uids = []
    for moment in "2027-06-01", "2027-06-02":
        running.pass_to(moment, "r")
        uids += [each.uid.value for each in events_of(running.api.feed("r"))]
    assert uids == [uids[0]] * 2


def test_feeds_move_on_in_time_with_stable_uids_and_a_rising_sequence(serve):
    running = serve()
    running.api.save("/calendars/a", ics(*WEEKLY_CLASH))
    first = events_of(running.api.feed())
    assert (len(first), {each.sequence.value for each in first}) == (52, {"0"})
    running.api.save("/calendars/a", ics(*WEEKLY_CLASH).replace(b"SUMMARY:a", b"SUMMARY:Renamed"))
    renamed = events_of(running.api.feed())
    assert [(each.uid.value, each.sequence.value) for each in renamed] == [(each.uid.value, "1") for each in first]
    running.pass_to("2027-01-12")
    later = events_of(running.api.feed())
    assert [each.uid.value for each in later[:50]] == [each.uid.value for each in first[2:]]
    assert later[-1].dtstart.value == at("2028-01-10T09:30")


def test_the_room_is_shared_fairly_and_the_feed_says_what_it_left_out(serve):
    api = serve().api
    daily = [
        event(f"d{index}", "20270101T090000Z", "PT1H", "FREQ=DAILY", summary=f"{index} {'é' * 500}")
        for index in range(8)
    ]
    api.save("/calendars/a", ics(*daily, event("far", "20900101T120000Z"), event("away", "20900101T120000Z")))
    response = api.feed()
    counts = Counter(each.summary.value for each in events_of(response))
    assert 900_000 < len(response.content) < 1_000_000
    assert (counts.pop("Conflict: away and far"), counts.pop("conflicts: some entries are left out")) == (1, 1)
    assert (len(counts), max(counts.values()) - min(counts.values())) == (28, 1)


def test_a_title_stays_text(serve):
    api = serve().api
    title = "<b>&amp;]]>\\nEND:VEVENT\\nBEGIN:VEVENT\\;\\,"
    api.save("/calendars/a", ics(event("a", "20270104T090000Z", summary=title), event("b", "20270104T090000Z")))
    expected = "Conflict: <b>&amp;]]> END:VEVENT BEGIN:VEVENT;, and b"
    assert [each.summary.value for each in events_of(api.feed())] == [expected]
    [entry] = feedparser.parse(api.feed(kind="atom").content).entries
    assert (entry.title, entry.title_detail.type) == (expected, "text/plain")


@pytest.mark.parametrize(
    "rule",
    [{"never": "a", "per": "location"}, {"at_most": 0, "of": "a"}, {"never": {"calendar": "a", "summary": "Secre"}}],
)
def test_a_rule_can_hide_titles(serve, rule):
    api = serve().api
    api.save(
        "/calendars/a",
        ics(*(event(f"Secret {n}", "20270104T090000Z", "PT1H", None, "LOCATION:Secret room") for n in "12")),
    )
    for hidden in False, True:
        api.save("/rules/r", {**rule, "hide_titles": hidden})
        assert len(events_of(api.feed("r"))) == 1
        assert [b"Secre" in api.feed("r", kind).content for kind in ("ics", "atom", "json")] == [not hidden] * 3


def test_a_together_rule_publishes_its_stretches(serve):
    phases = [{"name": "working", "duration": "5d"}, {"name": "resting", "duration": "3d"}]
    calendars = {
        "factory": {"cycle": {"start": "2027-01-04", "phases": phases}},
        "leave": {"events": [{"name": "Away", "start": "2027-01-06", "rrule": "FREQ=WEEKLY", "duration": "1d"}]},
    }
    rule = {
        "together": [{"calendar": "factory", "summary": "resting"}, {"calendar": "leave", "outside": True}],
        "for": "3d",
    }
    api = serve(calendars=calendars, rules={"repair": rule}).api
    spans = [(f"{each.dtstart.value:%m-%d}", f"{each.dtend.value:%m-%d}") for each in events_of(api.feed("repair"))]
    assert spans[:3] == [("01-09", "01-12"), ("01-17", "01-20"), ("02-18", "02-21")]
    assert api.feed("repair", "json").json()["items"][0]["title"].startswith("repair: possible Sat 9 Jan 2027")


def test_a_feed_does_not_look_clear_while_its_rule_is_unknown(serve):
    api = serve().api
    api.save("/calendars/a", ics(event("a", "20270104T090000Z"), event("b", "soon")))
    assert [each.summary.value for each in events_of(api.feed())] == ["conflicts cannot be decided"]


def test_a_feeds_secret_can_be_rotated_and_outlives_a_start_without_its_config(serve):
    config = {"rules": {"r": {"never": "a"}}}
    api = serve(**config).api
    old, new = api.rule("r")["feeds"]["ics"], api.post("/rules/r/feed-secret").json()["feeds"]["ics"]
    assert (api.get(old).status_code, api.get(new).status_code) == (404, 200)
    assert serve().api.get("/rules/r").status_code == 404
    assert serve(**config).api.rule("r")["feeds"]["ics"].rpartition("/")[2] == new.rpartition("/")[2]
