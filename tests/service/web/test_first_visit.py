"""Someone with rooms and someone with jobs, from the first visit to a plan, the corrected upload and a feed."""

import icalendar
import pytest
from playwright.sync_api import expect

from calendars import InvalidValueError
from service.times import parse_datetime
from tests.support.browser import assert_accessible, downloaded, drop, enter, follow, press
from tests.support.ics import event, ics, zipped
from tests.support.server import eventually


def booking(uid, room, time, *more):
    lines = f"LOCATION:{room}", "ORGANIZER:mailto:office@example.org", *more
    return event(uid, f"20270104T{time}00", "PT1H", "FREQ=WEEKLY", *lines, zone="Europe/Berlin")


SCHOOL = ics(
    *(booking(f"Class {n}", f"Room {n}", "0900") for n in (1, 2, 131)),
    *(booking(f"Art {n}", f"Room {n}", "1400") for n in (1, 2, 131)),
    booking("Choir", "Room 1", "0930"),
    booking("Chess", "Room 131", "0930"),
    booking("Drama", "Room 131", "1430"),
    booking("Open door", "Room 2", "1400", "TRANSP:TRANSPARENT"),
)


def test_rooms(serve, page):
    running, main = serve(), page.locator("main")
    enter(page, running)
    drop(page, "School rooms.ics", SCHOOL)
    expect(page.get_by_role("button", name="Bookings of several rooms")).to_have_attribute("aria-pressed", "true")
    expect(main).to_contain_text("rules have 3 findings")
    expect(main).to_contain_text("would clash: Open door.")
    expect(page.locator("ul.chips a")).to_have_text(["Room 131 · 2", "Room 1 · 1"])
    expect(page.get_by_role("link", name="office@example.org").first).to_have_attribute(
        "href", "mailto:office@example.org"
    )
    assert_accessible(page)
    press(page, "One person's diary")
    expect(main).to_contain_text("rules have 16 findings")
    press(page, "Bookings of several rooms")
    follow(page, "See the week")
    expect(page.locator("h1")).to_have_text("The week of Room 131")
    expect(page.locator(".booking.clash")).to_have_count(4)
    assert_accessible(page)
    page.goto(f"{running.url}/findings?q=room+1")
    expect(main).to_contain_text("1 finding for room 1")
    assert_accessible(page)
    address = page.get_by_label("Calendar address", exact=True).input_value()
    press(page, "Acknowledge all 1")
    eventually(lambda: b"acknowledged" in running.api.get(address).content)
    events = icalendar.Calendar.from_ical(running.api.get(address).content).walk("VEVENT")
    assert {(str(each["LOCATION"]), str(each["URL"])[: len(running.url)]) for each in events} == {
        ("Room 1", running.url)
    }
    assert (len(events) > 50, running.api.read("/findings", shared=" ROOM 131")["total"]) == (True, 2)
    follow(page, "Plan a repair")
    expect(page.locator(".lead")).to_contain_text("All clear forever after 3 moves")
    pinned = page.get_by_role("button", name="Pin it and plan again").first.get_attribute("value")
    page.get_by_role("button", name="Pin it and plan again").first.click()
    expect(page.get_by_label(f"Pinned: {pinned}")).to_be_checked()
    expect(page.locator(".moves")).not_to_contain_text(f"Move “{pinned}”")
    assert_accessible(page)
    repaired = downloaded(page)
    follow(page, "Overview")
    drop(page, "School rooms (1).ics", repaired)
    press(page, "Replace School rooms")
    expect(page.locator(".notice.done")).to_contain_text("Fixed: 3 (")
    expect(page.locator(".notice.done")).to_contain_text("New: 0.")
    assert [each["name"] for each in running.api.read("/calendars")["calendars"]] == ["School rooms"]
    assert running.api.rule("Room bookings")["status"] == "ok"
    press(page, "Count them")
    expect(main).to_contain_text("Open door")
    assert running.api.rule("Room bookings")["status"] == "violated"


def test_jobs_with_a_window_and_a_freeze(serve, page):
    running, main = serve(), page.locator("main")
    enter(page, running)
    drop(
        page,
        "host",
        b"0 22 * * 6 dump # duration: 1h\n30 22 * * 6 patch # duration: 1h\n0 19 * * 6 scan # duration: 30m\n",
    )
    drop(page, "Saturday window.ics", ics(event("w", "20261226T200000Z", "PT6H", "FREQ=WEEKLY")))
    drop(page, "Closed.ics", ics(event("Stocktaking", "20270601", "P2D", None, "TRANSP:TRANSPARENT")))
    press(page, "A freeze")
    expect(main).to_contain_text("Outside the freeze")
    titles = sorted(each["title"] for each in running.api.read("/findings")["findings"])
    assert titles == ["dump and patch", "scan violates Inside the window"]
    page.goto(f"{running.url}/week?calendar=host")
    expect(main).to_contain_text("at most 2 this week")
    assert_accessible(page)
    follow(page, "Findings")
    follow(page, "Plan a repair")
    expect(main).to_contain_text("Change 0 19 * * 6 to 0 20 * * 6")
    repaired = downloaded(page)
    follow(page, "Calendars")
    drop(page, "host", repaired)
    expect(page.locator(".notice.done")).to_contain_text("Fixed: 2")
    assert running.api.read("/findings")["total"] == 0
    assert b"BEGIN:VEVENT" not in running.api.feed("Jobs apart").content
    running.api.delete("/calendars/host")
    assert [each["name"] for each in running.api.read("/rules")["rules"]] == ["conflicts"]
    running.api.save("/calendars/host", b"0 1 * * * a\n0 1 * * * b\n")
    assert len(running.api.rule()["conflicts"]) == 1


def test_a_zip_with_a_calendar_for_each_room(serve, page):
    running = serve()
    enter(page, running)
    rooms = {
        f"{name}.ics": ics([f"X-WR-CALNAME:{name}"], *(booking(name + n, "", "0900") for n in own))
        for name, own in (("Oak", "12"), ("Elm", "1"))
    }
    drop(page, "takeout.zip", zipped(rooms))
    assert [(each["rule"], each["title"]) for each in running.api.read("/findings")["findings"]] == [
        ("Oak alone", "Oak1 and Oak2")
    ]
    assert_accessible(page)


def test_a_schedule_is_previewed_and_not_saved(serve, page):
    running = serve()
    enter(page, running)
    page.goto(f"{running.url}/new/calendar/schedule")
    page.get_by_label("Schedule").fill(
        "events: [{name: Patch, start: 4 Jan 2027 22:00, rrule: FREQ=WEEKLY, duration: 1h}]"
    )
    press(page, "Preview")
    expect(page.get_by_role("status")).to_contain_text(
        "Every Monday, 22:00 to 23:00 (UTC).Next: Mon 4 Jan 2027, 22:00 (UTC);"
    )
    assert running.api.read("/calendars")["calendars"] == []


@pytest.mark.parametrize(
    "text", ["13 Jan 2027 22:00", "Wed, January 13 2027 10pm", "13/1/2027 22:00", "2027/01/13 22:00"]
)
def test_dates_as_people_type_them(text):
    assert parse_datetime(text).isoformat() == "2027-01-13T22:00:00"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4/1/2027", "could be 4 Jan 2027 or 1 Apr 2027"),
        ("4 Jan 2027 22:00 CST", "ambiguous"),
        ("4 Jan 2027 22:00 UTC+1", "ambiguous"),
        ("Tue 4 Jan 2027", "another weekday"),
        *((text, "not a date") for text in ("4 Jan", "Jan 2027", "2027-13-01", "22:00", "4 Jan 2027 22.30", "9" * 30)),
    ],
)
def test_dates_that_are_refused(text, cause):
    with pytest.raises(InvalidValueError, match=cause):
        parse_datetime(text)
