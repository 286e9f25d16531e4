"""The Rooms page, in real Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, enter, follow, press
from tests.support.ics import event, ics
from tests.support.server import bookings

RULES = {"rooms": {"never": "bookings", "per": "location"}}
ODD = '<img src=x onerror=alert(1)> "Head\'s" 1/2, 会議室 #5&6?7%'


@pytest.fixture
def plain_page(browser):
    """With no JavaScript, on a phone."""
    with browser.new_context(java_script_enabled=False, viewport={"width": 360, "height": 800}) as context:
        yield context.new_page()


def start(serve, page, content, **config):
    running = serve(rules=RULES, **config)
    running.api.save("/calendars/bookings", content)
    running.api.rule("rooms")
    page.goto(f"{running.url}/sign-in?code={running.service.access.new_link_code()}")
    follow(page, "Rooms")
    return running


def row(page, name):
    return page.locator(".rows li").filter(has=page.get_by_role("link", name=name, exact=True))


def open_room(page, name):
    page.get_by_role("link", name="Rooms", exact=True).click()
    page.get_by_role("link", name=name, exact=True).click()


def declared(running):
    return {place["name"]: place["definition"] for place in running.api.read("/places")["places"]}


def undo(page):
    page.get_by_role("button", name="Undo").first.click()


def test_each_room_has_its_spellings_bookings_clashes_and_feed(serve, plain_page):
    page = plain_page
    running = start(serve, page, bookings(Choir="A 101", Dance="a101", Judo="Gym", Talk="TBA"))
    for words in "1 clash", "2 bookings", "Also written a101":
        expect(row(page, "A 101")).to_contain_text(words)
    expect(row(page, "Gym")).to_contain_text("No clash found")
    expect(page.locator("main")).to_contain_text("1 booking with no room, where the location is TBA")
    addresses = [row(page, name).get_by_label("Calendar address").input_value() for name in ("A 101", "Gym")]
    feeds = [running.api.get(address) for address in addresses]
    assert [(feed.status_code, "Choir and Dance" in feed.text) for feed in feeds] == [(200, True), (200, False)]
    open_room(page, "A 101")
    expect(page.locator(".warnings li")).to_contain_text(["Choir: Every year", "Dance: Every year"])
    follow(page, "Choir and Dance")
    expect(page.locator(".lane.both rect")).not_to_have_count(0)


def test_a_merge_keeps_what_was_declared_and_can_be_undone_or_separated(serve, plain_page):
    page = plain_page
    running = start(serve, page, bookings(Choir="Main Hall", Dance=ODD))

    def merge(into):
        page.get_by_label("It is the same room as").fill(into)
        press(page, "Merge")

    open_room(page, ODD)
    page.get_by_label("Seats").fill("80")
    page.get_by_label("Plans may move").uncheck()
    press(page, "Save")
    before = {ODD: {"seats": 80, "offer": False}}
    merge("Mian Hall")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was changed. There is no room called 'Mian Hall'")
    assert (declared(running), page.locator("main img").count()) == (before, 0)
    merge("main hall")
    assert declared(running) == {"Main Hall": {"aliases": [ODD], "seats": 80, "offer": False}}
    assert running.api.rule("rooms")["status"] == "violated"
    undo(page)
    assert (declared(running), running.api.rule("rooms")["status"]) == (before, "ok")
    open_room(page, ODD)
    merge("Main Hall")
    press(page, f"Separate {ODD}")
    assert running.api.rule("rooms")["status"] == "ok"
    page.get_by_text("Earlier changes").click()
    page.get_by_role("button", name="Undo Merged").click()
    expect(page.get_by_role("alert")).to_contain_text("undo the later change first")


def test_a_room_can_be_split_or_be_no_room_and_each_is_undone(serve, plain_page):
    page = plain_page
    running = start(serve, page, bookings(Fair="Hall", Play="Stage", Tea="Elm, Oak", Trip="Off site", Walk="Off site"))
    expect(row(page, "Elm, Oak")).to_contain_text("Is this one room, or several?")
    open_room(page, "Elm, Oak")
    press(page, "Split")
    open_room(page, "Hall")
    page.get_by_label("The rooms that it is made of").fill("Stage\nGarden End")
    press(page, "Split")
    open_room(page, "Off site")
    press(page, "Mark as no room")
    running.api.rule("rooms")
    page.reload()
    expect(page.locator(".rows .name")).to_have_text(["Hall", "Stage", "Elm", "Garden End", "Oak"])
    assert [finding["title"] for finding in running.api.read("/findings", rule="rooms")["findings"]] == [
        "Fair and Play"
    ]
    press(page, "It is a room (Off site)")
    page.get_by_label("Its name").fill("Yew")
    press(page, "Add")
    expect(page.get_by_label("Calendar address")).to_be_visible()
    assert declared(running) == {"Elm": {}, "Oak": {}, "Yew": {}, "Hall": {"parts": ["Stage", "Garden End"]}}
    for _ in range(5):
        undo(page)
    assert declared(running) == {}


def test_the_week_of_a_building_marks_only_what_clashes(serve, plain_page):
    page = plain_page
    content = bookings(Four="Room 4, Annex", Also="annex, room4", Five="Room 5, Annex", Far="Gym")
    running = start(serve, page, content)
    page.goto(f"{running.url}/week?rule=rooms&shared=Annex")
    expect(page.locator(".booking text")).to_have_text(["✕ Also", "Five", "✕ Four"])


def test_no_room_is_shown_as_clear_while_something_was_not_read(serve, plain_page):
    broken = ics(
        event("a", "20270104T090000Z", "PT1H", None, "LOCATION:Gym"), event("b", "soon", "PT1H", None, "LOCATION:Gym")
    )
    running = start(serve, plain_page, broken)
    expect(row(plain_page, "Gym")).to_contain_text("Unknown")
    running.api.delete("/rules/conflicts")
    running.api.save("/calendars/other", bookings(Swim="Pool"))
    plain_page.reload()
    expect(row(plain_page, "Pool")).to_contain_text("Not checked")


def test_only_the_admin_changes_rooms_and_nobody_those_of_the_config(serve, plain_page):
    page = plain_page
    running = start(serve, page, bookings(Choir="Hall", Judo="Gym"), places={"Hall": {"seats": 9}})
    open_room(page, "Hall")
    expect(page.get_by_text("From config.yaml, read-only")).to_be_visible()
    expect(page.get_by_role("button", name="Merge")).to_have_count(0)
    open_room(page, "Gym")
    page.get_by_label("It is the same room as").fill("Hall")
    press(page, "Merge")
    expect(page.get_by_role("alert")).to_contain_text("comes from config.yaml")
    press(page, "Sign out")
    page.get_by_label("Token").fill(running.api.post("/tokens", json={"name": "viewer"}).json()["token"])
    press(page, "Sign in")
    open_room(page, "Gym")
    expect(page.locator("main form")).to_have_count(0)
    form = {"csrf_token": page.locator("[name=csrf_token]").input_value()}
    assert page.request.post(f"{running.url}/rooms/ignore?name=Gym", form=form).status == 403
    assert declared(running) == {"Hall": {"seats": 9}}


def test_hundreds_of_rooms_are_paged_searched_and_accessible(serve, page):
    running = serve(rules=RULES)
    running.api.delete("/rules/conflicts")
    rooms = {f"Class{number}": f"Room {number}" for number in range(1, 401)}
    running.api.save("/calendars/bookings", bookings(**rooms, Odd=ODD, Twin=ODD, Talk="TBA"))
    running.api.save("/places/Off site", {"ignore": True})
    running.api.save("/places/Room 7", {"aliases": ["Seven" * 40]})
    running.api.rule("rooms")
    enter(page, running)
    follow(page, "Rooms")
    expect(page.locator(".rows .name")).to_contain_text([ODD, "Room 1", "Room 2", "Room 3"])
    assert_accessible(page)
    follow(page, "Last")
    expect(page.locator(".rows .name")).to_have_text(["Room 400"])
    page.get_by_label("Find a room").fill("SEVEN")
    press(page, "Find")
    follow(page, "Room 7")
    assert_accessible(page)
    open_room(page, ODD)
    assert_accessible(page)


@pytest.mark.usefixtures("each_database")
def test_an_overlap_with_an_event_elsewhere_is_no_clash_of_the_room(serve, plain_page):
    page, running = plain_page, serve()
    running.api.save("/calendars/all", bookings(Choir="A 101", Dance="a101", Judo="Gym", Talk="TBA"))
    assert len(running.api.rule()["conflicts"]) == 6
    page.goto(f"{running.url}/sign-in?code={running.service.access.new_link_code()}")
    follow(page, "Rooms")
    expect(row(page, "A 101")).to_contain_text("1 clash")
    expect(row(page, "Gym")).to_contain_text("No clash found")
    assert "Choir and Judo" in running.api.get(row(page, "Gym").get_by_label("Calendar address").input_value()).text
    open_room(page, "A 101")
    expect(page.locator(".rows .name")).to_have_text(["Choir and Dance"])
