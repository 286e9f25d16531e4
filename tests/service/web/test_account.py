"""The service accounts for all that it is given."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, enter, follow, press
from tests.support.ics import event, ics, zipped
from tests.support.peers import LOOPBACK
from tests.support.server import install_database

PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(200)
CRON = b"0 1 * * * backup # duration: 5m\n@reboot warm\n"
OPTIONS = {"dialect": "cronie", "ignore": ["docs/*", "old, unused.txt"]}


def cancelled(uid):
    return event(uid, "20270104T090000Z", "PT1H", None, "STATUS:CANCELLED")


def own(name):
    return ics(f"X-WR-CALNAME:{name}", event(name, "20270104T090000Z"))


def drop(page, files):
    chosen = [{"name": name, "mimeType": "", "buffer": content} for name, content in files.items()]
    page.get_by_label("Drop calendar files").set_input_files(chosen)
    expect(page.get_by_role("heading", name="What was read")).to_be_visible()


def test_a_long_list_is_cut_but_has_true_counts_and_some_for_each_reason(serve, page):
    running = serve()
    many = ics(event("kept", "20270104T090000Z"), *(cancelled(f"<b>{number}") for number in range(1500)))
    state = running.api.save("/calendars/mixed", zipped({"a.ics": many, "z/crontab": CRON}))
    assert (state["cancelled"], state["idle"], state["passed_over_count"]) == (1500, 1, 1501)
    assert [group["count"] for group in state["passed_over_reasons"]] == [1500, 1]
    assert len(state["passed_over"]) == 1000
    assert ("z/crontab", 2) in [(item["file"], item["line"]) for item in state["passed_over"]]
    enter(page, running)
    page.goto(f"{running.url}/added?name=mixed")
    follow(page, "See what was passed over")
    account = page.locator("#account")
    expect(account).to_contain_text("Read 2 files: 2 schedules; passed over 1,500 cancelled")
    expect(account).to_contain_text("z/crontab, line 2")
    expect(account).to_contain_text("and 501 more")
    assert account.locator("b").count() == 0
    assert_accessible(page)


def test_calendars_that_the_last_release_stored_get_a_true_account(serve, tmp_path):
    install_database(tmp_path, "schema-0002-rooms.sql")
    bookings, jobs = serve().api.read("/calendars")["calendars"]
    assert bookings["account"] == "Read 1 file: 18 schedules; passed over 1 cancelled or declined event."
    assert [item["kind"] for item in bookings["passed_over"]] == ["cancelled or declined event"]
    assert jobs["account"] == "Read 1 schedule."


def test_the_options_of_an_upload_outlast_a_new_version_until_they_are_taken_away(serve):
    api = serve().api
    assert api.put("/calendars/jobs", params=OPTIONS, content=CRON).json()["definition"] == OPTIONS
    assert api.save("/calendars/jobs", CRON + b"# edited\n")["definition"] == OPTIONS
    assert api.put("/calendars/jobs?ignore=", content=CRON).json()["definition"] == {"dialect": "cronie"}
    assert api.put("/calendars/jobs?dialect=vixie", content=CRON).json()["field"] == "dialect"


@pytest.mark.parametrize("kind", ["upload", "url"])
def test_the_form_sets_the_options_and_keeps_those_that_it_does_not_show(serve, page, source, kind):
    running, source.body = serve(server=LOOPBACK), CRON
    hidden = {"durations": {"backup": "9m"}} if kind == "url" else {}
    running.api.save("/calendars/jobs", {"url": source.url, **hidden} if kind == "url" else CRON)
    enter(page, running)
    page.goto(f"{running.url}/calendars/jobs/edit")
    page.get_by_text("If it holds jobs").click()
    page.get_by_label("Its crontabs are run by").select_option("cronie")
    page.get_by_text("If a warning is about").click()
    page.get_by_label("Ignore", exact=True).fill("docs/*\n\n old, unused.txt\n")
    for _ in "once", "and again unchanged":
        press(page, "Save")
        expect(page.get_by_role("status").first).to_have_text("Saved.")
        assert running.api.read("/calendars/jobs")["definition"] == OPTIONS | hidden
        page.goto(f"{running.url}/calendars/jobs/edit")


def test_a_one_off_check_takes_the_options(serve):
    api = serve().api
    files = zipped({"crontab": CRON, "docs/broken.ics": b"BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\n"})
    assert api.post("/check", content=files).json()["status"] == "unknown"
    report = api.post("/check", params=OPTIONS, content=files).json()
    assert report["status"] == "ok"
    assert "docs/broken.ics" in [item["file"] for item in report["passed_over"]]


def test_a_calendar_in_a_text_field_of_a_form_is_refused(serve):
    answer = serve().api.post("/check", files={"a": ("a.ics", own("a"))}, data={"b": own("b").decode()})
    assert (answer.status_code, "send it as a file" in answer.json()["detail"]) == (400, True)


def test_a_bundle_is_taken_apart_only_if_its_other_files_hold_nothing(serve, page):
    running = serve()
    enter(page, running)
    drop(page, {"export.zip": zipped({"1.ics": own("Elm"), "2.ics": own("Oak"), "logo.png": PICTURE})})
    expect(page.locator("main")).to_contain_text("Passed over 1 file with no schedule in export.zip: logo.png.")
    page.goto(f"{running.url}/calendars")
    drop(page, {"term.zip": zipped({"1.ics": own("Ash"), "2.ics": own("Yew"), "rooms.xls": b"\xd0\xcf\x11\xe0" * 9})})
    expect(page.locator(".warnings")).to_contain_text("rooms.xls")
    assert [state["name"] for state in running.api.read("/calendars")["calendars"]] == ["Elm", "Oak", "term"]


def test_every_dropped_file_is_added_or_named(serve, page):
    running = serve()
    enter(page, running)
    pictures = {f"picture{number}.png": PICTURE for number in range(8)}
    drop(page, {"team.ics": own("a"), "team.ical": own("b"), **pictures})
    for name in pictures:
        expect(page.locator("main")).to_contain_text(name.removesuffix(".png"))
    assert [state["name"] for state in running.api.read("/calendars")["calendars"]] == ["team", "team (2)"]
