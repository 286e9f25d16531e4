"""The pages, in real Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import assert_accessible, enter, follow, press, remove
from tests.support.ics import DATA, GOOGLE, OUTLOOK, event, ics
from tests.support.jobs import CRONTAB
from tests.support.peers import LOOPBACK
from tests.support.server import eventually

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
OFFICE = {"events": [{"name": "Office", "cron": "0 9 * * 1-5", "duration": "8h"}]}


def test_from_the_first_visit_to_the_feed(serve, page):
    running = serve()
    enter(page, running)
    page.get_by_label("Drop calendar files").set_input_files([DATA / "google.ics", DATA / "outlook.ics"])
    expect(page.get_by_role("heading", name="What was read")).to_be_visible()
    expect(page.locator("main")).to_contain_text("3 events read, 2 of them recurring")
    follow(page, "Support handover and Planning")
    main = page.locator("main")
    expect(main).to_contain_text("Every Monday, 09:00 to 09:30 (America/New_York).")
    expect(main).to_contain_text("starting Mon 22 Mar 2027, 14:00 (Europe/Berlin). Clock changes are the cause")
    expect(page.get_by_role("img", name="November 2027: 1")).to_be_visible()
    expect(page.locator(".lane.both rect")).to_have_count(3)
    expect(page.locator(".slots li").first).to_contain_text("1 day later")
    press(page, "Acknowledge")
    expect(page.locator("h1")).to_contain_text("Acknowledged")
    assert running.api.read("/findings", state="acknowledged")["total"] == 1
    press(page, "Copy Calendar address")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert "DTSTART:20270322T130000Z" in running.api.get(page.evaluate("navigator.clipboard.readText()")).text
    expect(page.get_by_label("webcal address", exact=True)).to_have_value(re.compile(r"^webcal://127\.0\.0\.1"))


def test_dropped_files_show_progress_then_each_warning_and_refusal(serve, page):
    enter(page, serve())
    held = []
    page.route("**/upload", lambda route: held.append(route))
    files = {"odd.ics": ics(event("a", "20270104"), event("b", "soon")).decode(), "login.ics": "<html>"}
    transfer = page.evaluate_handle(
        "all => { const t = new DataTransfer(); for (const n in all) t.items.add(new File([all[n]], n)); return t }",
        files,
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    expect(page.get_by_role("progressbar")).to_be_visible()
    eventually(lambda: page.wait_for_timeout(20) or held)[0].continue_()
    expect(page.get_by_role("alert")).to_contain_text("Not added: login: it is a web page")
    expect(page.locator(".warnings")).to_contain_text("Prevents an all-clear where it counts, line 9")


def test_a_file_replaces_its_earlier_version_but_not_a_namesake(serve, page):
    running = serve()
    enter(page, running)
    for content in GOOGLE, OUTLOOK, OUTLOOK.replace(b"T09", b"T19"):
        page.goto(f"{running.url}/calendars")
        page.get_by_label("Drop calendar files").set_input_files(
            {"name": "basic.ics", "mimeType": "", "buffer": content}
        )
        expect(page.get_by_role("heading", name="What was read")).to_be_visible()
    expect(page.locator(".notice.done")).to_contain_text("Replaced the earlier version of basic (2). Fixed: ")
    assert running.api.get("/calendars/basic/source").content == GOOGLE


def test_markup_in_a_title_stays_text(serve, page):
    running = serve()
    events = (
        event(f"{MARKUP}{n}", "20270104T090000Z", "PT1H", "FREQ=DAILY", f"LOCATION:{MARKUP}", summary=MARKUP)
        for n in "12"
    )
    running.api.save("/calendars/a", ics(*events, event(MARKUP, MARKUP)))
    running.api.save("/rules/rooms", {"never": {"calendar": "a", "summary": MARKUP}, "per": "location"})
    running.api.save("/rules/none", {"at_most": 0, "of": "a"})
    enter(page, running)
    findings = [f"/findings/{each['id']}" for each in running.api.read("/findings")["findings"]]
    for path in "/", "/findings", "/rules/rooms", "/calendars/a", "/compare", f"/rules/x{MARKUP[:28]}", *findings:
        page.goto(running.url + path)
        assert "<img src=x onerror=alert(1)>" in page.locator("main").text_content(), path
        assert page.locator("main img, main script").count() == 0


def test_any_two_series_can_be_compared_and_a_never_shows_its_proof(serve, page):
    enter(page, serve())
    press(page, "Load the examples")
    follow(page, "Compare")
    page.get_by_label("Narrow the first list").fill("sprint")
    page.get_by_label("Narrow the second list").fill("berlin retro")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Second event").locator("option")).to_have_count(1)
    press(page, "Compare")
    expect(page.locator("h1")).to_contain_text("Never")
    expect(page.locator(".lead")).to_contain_text("They never overlap: in every cell of 14 days")
    assert_accessible(page)


def test_rules_and_gates_by_form(serve, page):
    running = serve(calendars={"office": OFFICE}, rules={"fixed": {"never": "office"}})
    enter(page, running)
    follow(page, "Rules")
    follow(page, "Time together")
    page.get_by_label("Name").fill("quiet time")
    first = page.get_by_role("group", name="Selection 1")
    first.get_by_label("office").check()
    first.get_by_text("Narrow it down").click()
    first.get_by_label("Mean the time outside").check()
    page.get_by_label("For at least").fill("a while")
    press(page, "Save")
    expect(page.get_by_label("For at least")).to_have_accessible_description(re.compile("'a while' is not a duration"))
    assert_accessible(page)
    page.keyboard.press("Control+a")
    page.keyboard.type("2d\n")
    expect(page.locator("h1")).to_contain_text("OK")
    follow(page, "Change")
    page.get_by_label("For at least").fill("3d")
    press(page, "Save")
    expect(page.locator("h1")).to_contain_text("Does not hold")
    assert running.api.rule("quiet time")["definition"] == {
        "together": [{"calendar": ["office"], "outside": True}],
        "for": "3d",
    }
    remove(page)
    follow(page, "A gate")
    page.get_by_label("Name").fill("deploys")
    page.get_by_role("group", name="Open during", exact=True).get_by_label("office").check()
    press(page, "Save")
    expect(page.locator(".lead")).to_contain_text("It next opens on Fri 1 Jan 2027, 09:00")
    remove(page)
    follow(page, "fixed")
    expect(page.get_by_text("From config.yaml, read-only")).to_be_visible()
    expect(page.get_by_role("link", name="Change")).to_have_count(0)
    assert [each["name"] for each in running.api.read("/rules")["rules"]] == ["conflicts", "fixed"]


@pytest.mark.parametrize(
    "rule",
    [
        {
            "never": [{"calendar": ["a", "b"], "summary": ["x", "y|z"]}, {"calendar": ["@added"], "free": True}],
            "per": "attendee",
        },
        {"each": {"calendar": ["a"]}, "inside": {"calendar": ["b"]}, "hide_titles": True, "schedule": "0 6 * * *"},
        {"covered": {"calendar": ["a"]}, "horizon": "60d", "warn_before": "2d"},
        {"at_most": 0, "of": [{"calendar": [name]} for name in "abcdefg"]},
    ],
)
def test_saving_a_form_unchanged_loses_nothing(serve, page, rule):
    running = serve()
    running.api.save("/rules/r", rule)
    enter(page, running)
    page.goto(f"{running.url}/rules/r/edit")
    press(page, "Save")
    expect(page.get_by_role("status")).to_have_text("Saved.")
    assert running.api.rule("r")["definition"] == rule


def test_calendars_by_form(serve, page, source):
    running, source.body = serve(server=LOOPBACK), b"<html>"
    enter(page, running)
    page.get_by_label("Or paste a calendar's address").fill(f"{source.url}/secret-path")
    press(page, "Add")
    expect(page.get_by_label("Address")).to_have_accessible_description(re.compile("web page"))
    source.body = OUTLOOK
    page.get_by_label("Name", exact=True).fill("team")
    press(page, "Save")
    follow(page, "team")
    follow(page, "Change")
    assert "secret-path" not in page.content()
    page.get_by_label("Fetch every").fill("2h")
    press(page, "Save")
    follow(page, "Calendars")
    assert (running.api.read("/calendars/team")["definition"], source.seen[-1].path) == (
        {"refresh": "2h"},
        "/secret-path",
    )
    follow(page, "Write a schedule")
    page.get_by_label("Name").fill("jobs")
    page.get_by_label("Schedule").fill("events:\n  - {name: Backup, cron: 0 1 * * *, duraton: 2h}")
    press(page, "Save")
    expect(page.get_by_label("Schedule")).to_have_accessible_description(re.compile("line 2.*Did you mean 'duration'"))
    page.get_by_label("Schedule").fill("events:\n  - {name: Backup, cron: 0 1 * * *, duration: 2h}")
    press(page, "Save")
    follow(page, "jobs")
    remove(page)
    expect(page.get_by_role("heading", name="1 calendar")).to_be_visible()


def test_alert_targets_and_tokens_by_form(serve, page, hook):
    running = serve(server=LOOPBACK)
    enter(page, running)
    follow(page, "Alerts")
    follow(page, "Add a webhook")
    page.get_by_label("Name").fill("pager")
    page.get_by_label("Address").fill(hook.url)
    press(page, "Save")
    follow(page, "Change")
    page.get_by_label("conflicts").check()
    press(page, "Save")
    press(page, "Send a test")
    expect(page.get_by_role("status")).to_have_text("The test reached pager.")
    hook.status = 500
    press(page, "Send a test")
    expect(page.get_by_role("alert")).to_contain_text("the server answered 500")
    remove(page)
    follow(page, "Tokens")
    page.get_by_label("Name").fill("viewer")
    press(page, "Make a token")
    token = page.get_by_label("New token", exact=True).input_value()
    remove(page, "Revoke")
    press(page, "Sign out")
    page.get_by_label("Token").fill(token)
    press(page, "Sign in")
    expect(page.get_by_label("Token")).to_have_accessible_description(re.compile("wrong or was revoked"))


def test_ten_thousand_findings_are_paged_filtered_and_searched(serve, page):
    running = serve()
    running.api.save("/calendars/a", ics(*(event(f"job-{n:03}", "20270104T090000Z") for n in range(142))))
    running.api.rule()
    enter(page, running)
    follow(page, "Search all findings (10,011 open)")
    follow(page, "Last")
    expect(page.locator(".rows li")).to_have_count(11)
    page.get_by_label("Search").fill("JOB-007 job-01")
    press(page, "Filter")
    expect(page.get_by_role("heading", name="10 findings")).to_be_visible()
    page.get_by_label("State").select_option("resolved")
    press(page, "Filter")
    expect(page.get_by_role("heading", name="0 findings")).to_be_visible()


def test_axe_finds_nothing_serious_on_any_page(serve, page, source, hook):
    source.status = hook.status = 500
    running = serve()
    page.goto(running.url)
    assert_accessible(page)
    enter(page, running)
    assert_accessible(page)
    running = serve(
        calendars={"office": OFFICE, "down": {"url": source.url}},
        rules={
            "cover": {"covered": "office"},
            "late": {"never": "down"},
            "rare": {"together": "office", "every": "1d"},
        },
        gates={"deploys": {"open": "office"}},
        alerts={"pager": hook.target},
    )
    running.api.save("/calendars/google", GOOGLE)
    eventually(lambda: running.api.read("/alerts/pager")["error"] and running.api.read("/findings")["total"] == 4)
    findings = [f"findings/{each['id']}" for each in running.api.read("/findings")["findings"]]
    paths = (
        "findings calendars calendars/down calendars/office calendars/google/edit added?name=google rules rules/cover"
    )
    forms = "new/calendar/caldav new/calendar/schedule new/rule/never new/gate new/alert/apprise gates/deploys"
    page.goto(running.url)
    expect(page.locator(".notice.problem")).to_have_text(
        [re.compile("The source down"), re.compile("not reaching pager")]
    )
    for path in "", "compare", "alerts", "tokens", *paths.split(), *forms.split(), *findings:
        assert page.goto(f"{running.url}/{path}").ok
        assert "could not be worked out" not in page.content()
        assert_accessible(page)


def test_a_pasted_crontab_shows_lines_and_no_commands(serve, page):
    enter(page, serve())
    page.get_by_text("Or paste a crontab").click()
    page.get_by_label("Text").fill(CRONTAB + "0 4 * * * root sync hunter2")
    page.get_by_label("A job takes").fill("5m")
    press(page, "Check it")
    expect(page.locator("main")).to_contain_text("See pasted:4 and pasted:7.")
    assert "hunter2" not in page.content()
