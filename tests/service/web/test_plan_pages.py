"""What becomes of a plan: to-do lists, repaired files that are dropped again, and writing to CalDAV."""

import io
import zipfile

import icalendar
import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, downloaded, drop, enter, follow, press, remove
from tests.support.caldav import LOGIN, running_radicale
from tests.support.ics import event, ics, zipped
from tests.support.peers import LOOPBACK

CRONTAB = b"0 2 * * * dump # duration: 30m\n0 2 * * * scan # duration: 30m\n"


def weekly(title, start, *lines):
    """It began before the tests' today, so a plan splits it."""
    return event(title, f"202612{start}00", "PT1H", "FREQ=WEEKLY", *lines, zone="Europe/Berlin")


def clashing(title, day):
    """Two series that clash, and one that leaves room in the day."""
    return [weekly(f"{title} {number}", f"{day}T{time}") for number, time in enumerate(["0900", "0930", "1500"])]


def open_plan(page, running, query=""):
    running.api.rule()
    page.goto(f"{running.url}/plan?go=1{query}")


def series_counts(running):
    return {calendar["name"]: calendar["series"] for calendar in running.api.read("/calendars")["calendars"]}


def test_each_organiser_gets_a_list_to_copy_or_print(serve, page, source):
    running = serve(server=LOOPBACK)
    source.body = ics(
        weekly("Fixed", "07T0900", "LOCATION:Hall"),
        weekly("<b>Choir</b>", "07T0930", "LOCATION:Hall", "ORGANIZER:mailto:music@example.org"),
        event("Talk", "20270111T073000Z", "PT1H", None, "ORGANIZER:mailto:office@example.org"),
    )
    running.api.save("/calendars/school", {"url": source.url})
    enter(page, running)
    open_plan(page, running, "&keep=Fixed&hours=any")
    expect(page.locator("main")).to_contain_text("Do not import a repaired file")
    expect(page.get_by_role("button", name="Apply")).to_have_count(0)
    expect(page.locator(".todo h3")).to_have_text(["To do for music@example.org", "To do for office@example.org"])
    expect(page.locator(".todo").last).not_to_contain_text("this and following")
    press(page, "Copy To do for music@example.org")
    assert page.evaluate("navigator.clipboard.readText()").splitlines()[:8] == [
        "To do for music@example.org",
        "",
        "1. Move “<b>Choir</b>” 30 minutes later",
        "   Calendar: school",
        "   From: Mon 4 Jan 2027, 09:30 to 10:30 (Europe/Berlin), in Hall",
        "   To: Mon 4 Jan 2027, 10:00 to 11:00 (Europe/Berlin), in Hall",
        "   As it repeats now: every Monday, 09:30 to 10:30 (Europe/Berlin)",
        "   Open it on Mon 4 Jan 2027, make the change, and save it for “this and following” events.",
    ]
    assert_accessible(page)
    page.evaluate("window.print = () => {}; null")
    press(page, "Print To do for office@example.org")
    page.emulate_media(media="print")
    printed = page.locator("body").inner_text()
    assert printed.startswith("To do for office@example.org")
    assert "Choir" not in printed


def test_a_repaired_zip_replaces_each_of_its_calendars(serve, page, source):
    running = serve(server=LOOPBACK)
    source.body = ics(*clashing("Remote", "10"))
    running.api.save("/calendars/remote", {"url": source.url})
    running.api.save("/calendars/file", ics(*clashing("File", "07")))
    folder = {f"{number}.ics": ics(series) for number, series in enumerate(clashing("Folder", "08"))}
    running.api.save("/calendars/folder", zipped(folder))
    running.api.save("/calendars/web01.prod", CRONTAB)
    enter(page, running)
    open_plan(page, running)
    repaired = downloaded(page)
    names = zipfile.ZipFile(io.BytesIO(repaired)).namelist()
    assert sorted(names) == ["file.ics", "folder.zip", "remote.ics", "web01.prod"]
    follow(page, "Overview")
    drop(page, "renamed (1).zip", repaired)
    expect(page.locator(".notice.problem")).to_contain_text("Not added: remote.ics")
    assert series_counts(running) == {"file": 4, "folder": 4, "remote": 3, "web01.prod": 2}
    assert [conflict["a"]["calendar"] for conflict in running.api.rule()["conflicts"]] == ["remote"]


NAMED_CALENDARS = {
    f"{number}.ics": ics(f"X-WR-CALNAME:Room {number}", series) for number, series in enumerate(clashing("Class", "07"))
}


@pytest.mark.parametrize(
    ("filename", "original"),
    [("school.zip", zipped(NAMED_CALENDARS)), ("school.ics", ics(*clashing("Class", "07")[:2]))],
    ids=["zip", "file"],
)
def test_a_repaired_calendar_and_its_original_replace_each_other(serve, page, filename, original):
    running = serve()
    running.api.save("/calendars/school", original)
    before = series_counts(running)["school"]
    enter(page, running)
    open_plan(page, running, "&hours=any")
    repaired = downloaded(page)
    follow(page, "Overview")
    drop(page, filename, repaired)
    assert (series_counts(running), running.api.rule()["status"]) == ({"school": before + 1}, "ok")
    drop(page, filename, original)
    assert (series_counts(running), running.api.rule()["status"]) == ({"school": before}, "violated")


def test_the_repaired_file_of_a_subscription_doubles_nothing(serve, page, source):
    running = serve(server=LOOPBACK)
    source.body = ics(*clashing("Class", "07"))
    running.api.save("/calendars/school", {"url": source.url})
    enter(page, running)
    open_plan(page, running)
    repaired = downloaded(page)
    follow(page, "Overview")
    drop(page, "school.ics", repaired)
    expect(page.locator("main")).to_contain_text("It is not checked yet")
    assert len(running.api.rule()["conflicts"]) == 1


def test_a_plan_for_jobs_shows_its_warning_and_no_to_do_list(serve, page):
    running = serve()
    running.api.save("/calendars/host", CRONTAB)
    [warning] = running.api.read("/plan")["warnings"]
    enter(page, running)
    open_plan(page, running)
    expect(page.locator(".notice.unsure")).to_contain_text(warning["message"][1:])
    expect(page.locator("#todo")).to_have_count(0)


@pytest.fixture
def radicale(tmp_path):
    with running_radicale(tmp_path) as client:
        for number, series in enumerate(clashing("Class", "07")):
            client.put(f"{number}.ics", content=ics(series)).raise_for_status()
        yield client


def connect(serve, radicale, **login):
    running = serve(server=LOOPBACK)
    running.api.save("/calendars/rooms", {"caldav": str(radicale.base_url), **LOGIN, **login})
    return running


def events_on(radicale):
    events = icalendar.Calendar.from_ical(radicale.get("").content).walk("VEVENT")
    return sorted((str(event["UID"]), event["DTSTART"].to_ical(), event["RRULE"].to_ical()) for event in events)


def test_a_plan_is_shown_then_applied_and_undone(serve, page, radicale):
    running, main, before = connect(serve, radicale), page.locator("main"), events_on(radicale)
    enter(page, running)
    open_plan(page, running)
    press(page, "Apply to rooms…")
    for words in "To: Mon 4 Jan 2027, 10:00 to 11:00", "may send updates to the attendees":
        expect(main).to_contain_text(words)
    page.get_by_text("The exact changes").click()
    expect(page.locator("pre")).to_contain_text("+DTSTART;TZID=Europe/Berlin:20270104T100000")
    assert_accessible(page)
    assert events_on(radicale) == before

    press(page, "Apply these changes")
    expect(main).to_contain_text("Wrote 2 events to rooms")
    assert_accessible(page)
    assert (series_counts(running), running.api.rule()["status"]) == ({"rooms": 4}, "ok")
    assert len(list((running.folder / "data/undo").iterdir())) == 1

    remove(page, "Undo")
    expect(main).to_contain_text("The plan is undone")
    assert (events_on(radicale), running.api.rule()["status"]) == (before, "violated")


@pytest.mark.parametrize("is_fetched", [False, True])
def test_a_plan_for_an_older_version_is_refused(serve, page, radicale, is_fetched):
    running = connect(serve, radicale)
    enter(page, running)
    open_plan(page, running)
    press(page, "Apply to rooms…")
    expect(page.locator("h1")).to_have_text("Apply the plan to rooms")
    radicale.put("new.ics", content=ics(weekly("New", "08T0900"))).raise_for_status()
    edited = events_on(radicale)
    if is_fetched:
        running.api.post("/calendars/rooms/refresh")
    press(page, "Apply these changes")
    expect(page.get_by_role("alert")).to_contain_text("has changed since the plan was made")
    assert_accessible(page)
    assert events_on(radicale) == edited
    follow(page, "Plan again")
    press(page, "Apply to rooms…")
    expect(page.locator("h1")).to_have_text("Apply the plan to rooms")


def test_moves_in_other_calendars_are_shown_apart(serve, page, radicale):
    running = connect(serve, radicale)
    running.api.save("/calendars/host", CRONTAB)
    enter(page, running)
    open_plan(page, running)
    press(page, "Apply to rooms…")
    expect(page.locator(".todo h2")).to_have_text(["1 move", "Left for you to change"])
    expect(page.locator(".todo li")).to_contain_text(["Calendar: rooms", "File: host"])


def test_a_calendar_that_can_only_be_read_says_so_first(serve, page, radicale):
    running = connect(serve, radicale, username="guest")
    enter(page, running)
    open_plan(page, running)
    press(page, "Apply to rooms…")
    expect(page.get_by_role("alert")).to_contain_text("rooms is read-only")
    expect(page.get_by_role("button", name="Apply")).to_have_count(0)


def test_only_the_admin_may_apply(serve, page, radicale):
    running = connect(serve, radicale)
    page.goto(f"{running.url}/sign-in")
    page.wait_for_load_state("networkidle")
    page.get_by_label("Token").fill(running.api.post("/tokens", json={"name": "reader"}).json()["token"])
    press(page, "Sign in")
    expect(page.locator("footer")).to_contain_text("You can only read")
    open_plan(page, running)
    expect(page.locator(".todo")).to_have_count(1)
    expect(page.get_by_role("button", name="Apply")).to_have_count(0)
    answers = [page.request.post(f"{running.url}/plan/{path}") for path in ("changes", "apply", "applied/a/undo")]
    answers.append(page.request.get(f"{running.url}/plan/applied/a"))
    assert [(answer.status, "can only read" in answer.text()) for answer in answers] == [(403, True)] * 4
