"""Declared places in the running service."""

import uuid
from urllib.parse import quote

import pytest

from service.errors import SetupError
from tests.support.ics import event, ics
from tests.support.server import Api, bookings, eventually, install_database, write_config

ROOMS = {"never": "bookings", "per": "location"}
HALLS = ics(
    event("Choir", "20270104T090000Z", "PT1H", "FREQ=YEARLY", "LOCATION:Main Hall"),
    event("Dance", "20270104T090000Z", "PT1H", "FREQ=YEARLY", "LOCATION:Great Hall"),
    event("Tea", "20270105T090000Z", "PT1H", "FREQ=YEARLY", "LOCATION:Yew"),
)


def titles(api, **params):
    return sorted(finding["title"] for finding in api.read("/findings", rule="rooms", **params)["findings"])


def feed_titles(running, shared, rule="rooms"):
    running.api.rule(rule)
    feed = running.api.get(f"{running.url}/feeds/release-{rule}.json", params={"shared": shared}).json()
    return sorted(item["title"].split()[1] for item in feed["items"])


def states(api):
    for rule in "rooms", "conflicts":
        api.rule(rule)
    return {finding["id"]: finding["state"] for finding in api.read("/findings")["findings"]}


@pytest.mark.usefixtures("each_database")
def test_a_change_reaches_rules_gates_plans_and_one_off_checks(serve):
    api = serve().api
    api.save("/calendars/bookings", HALLS)
    api.save("/rules/rooms", ROOMS)
    api.save("/gates/hall", {"closed": {"calendar": "bookings", "summary": ["Dance", "x"], "location": "Main Hall"}})

    def answers():
        gate = api.read("/gates/hall", at="2027-01-04T09:30Z")
        one_off = api.post("/check?per=location", content=HALLS).json()
        return api.rule("rooms")["status"], one_off["status"], "Dance" in gate["reason"] and gate["proved"]

    assert answers() == ("ok", "ok", False)
    assert api.put("/places/Main Hall", json={"aliases": "Great Hall"}).status_code == 201
    assert answers() == ("violated", "violated", True)
    assert titles(api, shared="great hall") == ["Choir and Dance"]
    api.delete("/rules/conflicts")
    assert [move["location"] for move in api.read("/plan", rooms="true", within="0")["moves"]] == ["Yew"]
    api.save("/places/Yew", {"offer": False})
    assert api.read("/plan", rooms="true", within="0")["moves"] == []
    api.save("/places/Ash", {})
    assert [move["location"] for move in api.read("/plan", rooms="true", within="0")["moves"]] == ["Ash"]
    assert api.delete("/places/Main Hall").status_code == 204
    assert answers() == ("ok", "ok", False)


@pytest.mark.parametrize("name", ['Head\'s "Office"', "Room 1/2, Annex", "会議室 3?#%"])
def test_a_name_is_any_text(serve, name):
    api, path = serve().api, f"/places/{quote(name, safe='')}"
    stored = {"name": name, "from_config": False, "definition": {"seats": 12}}
    assert (api.save(path, {"seats": 12}), api.read("/places")) == (stored, {"places": [stored]})
    assert [api.delete(path).status_code for _ in range(2)] == [204, 404]


def test_what_contradicts_or_is_malformed_is_refused_and_changes_nothing(serve):
    running = serve()
    api = running.api
    api.save("/places/Hall", {"aliases": ["Aula"], "parts": ["Stage"]})
    before = api.read("/places")
    refused = {"Gym": {"aliases": ["aula"]}, "Stage": {"parts": ["Hall"]}, "HALL": {}, "Elm": {"seats": -1}, "%0A": {}}
    for name, body in refused.items():
        assert api.put(f"/places/{name}", json=body).is_client_error, name
    with Api(running.url, api.post("/tokens", json={"name": "viewer"}).json()["token"]) as reader:
        assert (reader.put("/places/Elm", json={}).status_code, reader.read("/places")) == (403, before)


def test_places_of_the_config_are_read_only_and_follow_its_edits(serve, tmp_path):
    config = {"rules": {"rooms": ROOMS}, "places": {"Main Hall": {"aliases": ["Great Hall"]}}}
    api = serve(**config).api
    api.save("/calendars/bookings", HALLS)
    assert api.rule("rooms")["status"] == "violated"
    assert {api.put("/places/Main Hall", json={}).status_code, api.delete("/places/Main Hall").status_code} == {409}
    write_config(tmp_path, config | {"places": {"Yew": {}}})
    eventually(lambda: api.rule("rooms")["status"] == "ok")
    assert api.read("/places")["places"] == [{"name": "Yew", "from_config": True, "definition": {}}]
    api.save("/places/Elm", {"aliases": ["Ulme"]})
    with pytest.raises(SetupError, match="'Ulme' already stands for"):
        serve(places={"Ulme": {}})


def test_an_address_that_is_no_person_follows_the_config(serve):
    lines = "FREQ=YEARLY", "ATTENDEE:mailto:desk@example.org"
    events = (event(uid, "20270104T090000Z", "PT1H", *lines, f"ATTENDEE:mailto:{uid}@example.org") for uid in "ab")
    rules = {"people": {"never": "bookings", "per": "attendee"}}
    api = serve(rules=rules).api
    api.save("/calendars/bookings", ics(*events))
    assert api.rule("people")["status"] == "violated"
    assert serve(rules=rules, ignore_attendees=["desk@example.org"]).api.rule("people")["status"] == "ok"


def test_a_clash_with_a_whole_building_is_in_the_room_and_not_in_its_neighbour(serve):
    api = serve(rules={"rooms": ROOMS}).api
    api.save("/calendars/bookings", bookings(Fair="Annex", Four="Room 4, Annex", Five="Annex, Room 5"))
    api.rule("rooms")
    assert titles(api, shared="annex") == ["Fair and Five", "Fair and Four"]
    assert titles(api, shared="Room 5, Annex") == ["Fair and Five"]


def test_what_the_last_release_handed_out_and_acknowledged_outlasts_every_new_reading(serve, tmp_path):
    """The fixture was written by that release, and must never be made again."""
    install_database(tmp_path, "schema-0002-rooms.sql")
    running = serve()
    api = running.api
    accepted = states(api)
    assert list(accepted.values()) == ["acknowledged"] * 18
    handed_out = {
        "A 101": ["Spaced", "Tight"], "a101": ["Spaced", "Tight"], "Lab 1": ["Labs"], "Room 4": ["Annex"],
        "Science Building": ["Science"], "Great Hall": ["Great"], "Birch": ["Birch"], "Oak": ["Trees"], "Yew": [],
    }  # fmt: skip

    def assert_unchanged(expected):
        assert (states(api), api.read("/alerts/pager")["waiting"]) == (accepted, 0)
        for shared, found in expected.items():
            assert feed_titles(running, shared) == feed_titles(running, shared, "conflicts") == found, shared
            assert [title.split()[0] for title in titles(api, shared=shared)] == found

    assert_unchanged(handed_out)
    api.save("/places/Main Hall", {"aliases": ["Great Hall"]})
    api.save("/places/Blue Room", {"aliases": ["Room 4, Annex"]})
    assert_unchanged(handed_out | {"Great Hall": ["Great", "Main"], "Blue Room": ["Annex"]})
    for name in "Main Hall", "Blue Room":
        api.delete(f"/places/{name}")
    assert_unchanged(handed_out)


def test_places_declared_at_the_upgrade_reopen_nothing(serve, tmp_path):
    install_database(tmp_path, "schema-0002-rooms.sql")
    running = serve(places={"Blue Room": {"aliases": ["Room 4, Annex"]}, "Aula": {"aliases": ["Great Hall"]}})
    assert list(states(running.api).values()) == ["acknowledged"] * 18
    assert feed_titles(running, "Room 4") == ["Annex"]


def test_an_accepted_clash_opens_again_in_another_room_but_not_in_another_spelling(serve):
    def upload(location):
        content = bookings(Choir=location, Dance=location).replace(b"UID:", f"UID:{uuid.uuid4()}".encode())
        api.save("/calendars/bookings", content)
        api.rule("rooms")
        return api.read("/findings", rule="rooms")["findings"]

    api = serve(rules={"rooms": ROOMS}).api
    [first] = upload("A 101")
    api.put(f"/findings/{first['id']}/acknowledgement")
    assert [(finding["id"], finding["state"]) for finding in upload("a101")] == [(first["id"], "acknowledged")]
    assert [finding["state"] for finding in upload("A 102")] == ["open"]
