"""The installed command, as a whole process."""

import json
import os
import pty
import subprocess
import sys

import pytest
import vobject

from tests.support.ics import DATA, GOOGLE, OUTLOOK, event, ics, zipped
from tests.support.server import COMMAND

FROM = "--from", "2027-01-01"
BOTH = DATA / "google.ics", DATA / "outlook.ics"


def test_text_is_for_people(run):
    status, out, _ = run("check", *BOTH, *FROM)
    assert status == 1
    assert out.splitlines()[:6] == [
        "“Planning – Zürich” clashes with “Fire drill”",  # noqa: RUF001
        "  first    Tue 12 Jan 2027, 10:30 to 11:00 (Europe/Berlin)",
        "  comes    only once",
        "  cause    An edit to that occurrence of “Planning – Zürich” is involved.",  # noqa: RUF001
        "",
        "“Planning – Zürich” (google.ics) clashes with “Support handover” (outlook.ics)",  # noqa: RUF001
    ]
    assert "2 conflicts among 3 series" in out
    assert "2 events marked free left out" in out


def test_json_and_ics(run):
    report = json.loads(run("check", *BOTH, *FROM, "--between", "--tz", "UTC", "--format", "json")[1])
    [conflict] = report["conflicts"]
    assert conflict["first"] == {"start": "2027-03-22T13:00:00+00:00", "end": "2027-03-22T13:30:00+00:00"}
    assert conflict["b"]["summary"] == "Support handover"
    feed = vobject.readOne(run("check", *BOTH, *FROM, "--format", "ics")[1])
    assert [each.dtstart.value.isoformat()[:16] for each in feed.vevent_list] == [
        "2027-01-12T09:30",
        "2027-03-22T13:00",
        "2027-11-01T13:00",
    ]


@pytest.mark.parametrize(
    ("events", "status", "summary"),
    [
        ([event("a", "20270104T090000Z")], 0, "All clear"),
        ([event("a", "20270104T090000Z"), event("b", "soon")], 3, "Not proved clear"),
        ([event("a", "20270104T090000Z"), event("b", "20270104T090000Z"), event("c", "soon")], 1, "1 conflict"),
    ],
)
def test_exit_status(run, events, status, summary):
    code, out, _ = run("check", "-", *FROM, stdin=ics(*events))
    assert (code, summary in out) == (status, True)


def test_long_lists_are_cut_unless_all_are_asked_for(run):
    data = ics(*(event(f"e{index}", "20270104T090000Z") for index in range(10)))
    cut, whole = (run("check", "-", *FROM, *flag, stdin=data)[1] for flag in ((), ("--all",)))
    assert (cut.count("clashes with"), "... and 25 more conflicts. Add --all" in cut) == (20, True)
    assert whole.count("clashes with") == 45


def test_a_title_cannot_drive_the_terminal(run):
    events = (event(uid, "20270104T090000Z", summary="x\x1b[2J\\nAll clear\u202e") for uid in "ab")
    out = run("check", "-", *FROM, stdin=ics(*events), PYTHONIOENCODING="latin-1")[1]
    assert out.splitlines()[0] == "?x [2J All clear ? clashes with ?x [2J All clear ?"


def test_the_machines_zone_is_used_last_and_named(run):
    data = ics(event("a", "20270104T090000"))
    _, out, err = run("expand", "-", *FROM, "--until", "2028-01-01", stdin=data, TZ="Asia/Tokyo")
    assert "Mon 4 Jan 2027, 09:00 to 10:00 (UTC+09:00)" in out
    assert "this machine's zone, Asia/Tokyo" in err


def test_folders_zips_and_addresses(run, tmp_path, source):
    (tmp_path / "folder/inner").mkdir(parents=True)
    (tmp_path / "folder/a.ics").write_bytes(GOOGLE)
    (tmp_path / "folder/inner/b.ics").write_bytes(OUTLOOK)
    source.body = zipped({"a.ics": GOOGLE, "b.ics": OUTLOOK})
    (tmp_path / "export.zip").write_bytes(source.body)
    for given in "folder", "export.zip", f"{source.url}/secret-path":
        for flags, count in ((), 2), (("--between",), 1):
            out = run("check", given, *FROM, *flags, "--format", "json")[1]
            assert (len(json.loads(out)["conflicts"]), "secret-path" in out) == (count, False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["check"], "Give either FILE"),
        (["check", "missing.ics"], "cannot read missing.ics: No such file"),
        (["check", "."], "holds no .ics file"),
        (["check", BOTH[0], "--between"], "at least two files"),
        (["check", BOTH[0], "--tz", "Berlin"], "unknown time zone 'Berlin'"),
        (["check", BOTH[0], "--from", "1/2/2027"], "could be 1 Feb 2027 or 2 Jan 2027"),
        (["check", BOTH[0], *FROM, "--until", "2026-01-01"], "not after the start"),
        (["check", BOTH[0], "--gap", "15"], "not a duration"),
        (["check", "--config", "missing.yaml"], "cannot read missing.yaml"),
        (["explain", BOTH[0], "--uid", "Fire drill"], "The UID of “Fire drill” is '8s3m5t1q6b0@google.com'"),
        (["suggest", BOTH[0], "--uid", "8s3m5t1q6b0@google.com", "--step", "0"], "above 0"),
        (["solve", "a:1", "b:2", "--pair", "a,c"], "no phase is called 'c'"),
        (["backup", "copy.db"], "there is no database at"),
    ],
)
def test_bad_input_names_its_cause(run, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert cause in err


def test_explain_draws_the_partition(run):
    data = ics(
        event("a", "20270104T000000Z", "PT6H", "FREQ=DAILY"), event("b", "20270104T120000Z", "PT6H", "FREQ=WEEKLY")
    )
    status, out, _ = run("explain", "-", "--uid", "a", "--uid", "b", *FROM, stdin=data)
    assert status == 0
    assert "   unit: minute; period: 1440 (1 day)\n   phases: on:360, off:1080" in out
    assert f"  A    |{'#' * 18}{'.' * 54}|  00:00 to 06:00\n  B    |{'.' * 36}{'#' * 18}{'.' * 18}|" in out
    as_json = json.loads(run("explain", "-", "--uid", "a", "--uid", "b", *FROM, "--format", "json", stdin=data)[1])
    assert (as_json["reason"], as_json["partitions"][0]["shared"]) == (out.splitlines()[-1], [])


def test_suggest_exits_1_when_there_is_no_slot(run):
    data = ics(
        event("a", "20270104T090000Z", "PT1H", "FREQ=DAILY"), event("b", "20270101T000000Z", "PT1M", "FREQ=HOURLY")
    )
    assert run("suggest", "-", "--uid", "a", *FROM, stdin=data)[0] == 1


def test_a_command_imports_only_what_it_uses():
    def imported(*arguments):
        done = subprocess.run([sys.executable, "-X", "importtime", COMMAND, *arguments], capture_output=True, text=True)
        return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}

    heavy = {"numpy", "flask", "sqlalchemy", "pydantic", "icalendar", "httpx", "rich"}
    assert imported("--help") & {*heavy, "calendars.formats.ics", "click"} == {"click"}
    assert imported("check", BOTH[0]) & {*heavy, "calendars.formats.ics"} == {"calendars.formats.ics"}


def test_long_work_shows_progress_on_a_terminal(source):
    source.script = source.hang
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([COMMAND, "check", source.url], stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        while b"Working" not in shown:
            shown += os.read(ours, 1000)
        source.closing.set()
    os.close(ours)
    assert process.returncode == 2


def test_a_long_report_is_whole_and_in_order(run):
    events = [event(f"e{n:02}", f"20270104T09{n:02}00Z", "PT1H", summary=f"Café {n}") for n in range(60)]
    _, out, _ = run("check", "-", *FROM, "--format", "json", stdin=ics(*events))
    found = [(each["a"]["summary"], each["b"]["summary"]) for each in json.loads(out)["conflicts"]]
    assert found == [(f"Café {a}", f"Café {b}") for b in range(60) for a in range(b)]


def test_bookings_are_recognised_and_grouped_by_room_worst_first(run):
    rooms = "Oak", "Oak", "Elm", "Elm", "Elm"
    data = ics(
        *(event(str(n), "20270104T090000Z", "PT1H", "FREQ=WEEKLY", f"LOCATION:{room}") for n, room in enumerate(rooms))
    )
    assert "Add --per location" in run("check", "-", *FROM, stdin=data)[1]
    lines = run("check", "-", *FROM, "--per", "location", stdin=data)[1].splitlines()
    assert [line for line in lines[:-1] if line[:1].isalpha()] == ["Elm: 3 conflicts", "Oak: 1 conflict"]


def test_a_known_clash_does_not_cover_another_talk_with_the_same_uid(run, tmp_path):
    uid = "9f1c2d3e-4b5a-4c6d-8e7f-0a1b2c3d4e5f"
    talks = [event(uid, "20270104T090000Z", summary=title) for title in "ABC"]
    (tmp_path / "known.json").write_text(run("check", "-", *FROM, "--format", "json", stdin=ics(*talks[:2]))[1])
    status, out, _ = run("check", "-", *FROM, "--known", "known.json", stdin=ics(*talks))
    assert (status, "2 new conflicts, and 1 known" in out) == (1, True)


def test_a_booking_system_is_named_once_and_can_be_left_out(run):
    def booking(number):
        people = "ORGANIZER:mailto:desk@example.org", f"ATTENDEE:mailto:teacher{number}@example.org"
        return event(f"class-{number}", "20270104T090000Z", "PT1H", "FREQ=WEEKLY", *people)

    check, data = ("check", "-", *FROM, "--per", "attendee"), ics(*map(booking, range(30)))
    status, _, err = run(*check, stdin=data)
    assert (status, err.count("--ignore-attendee desk@example.org")) == (1, 1)
    assert run(*check, "--ignore-attendee", "Desk@example.org", stdin=data)[0] == 0


def test_a_span_over_a_clock_change_has_both_offsets(run):
    data = ics(event("night", "20270328T015500", "PT5M", zone="Europe/Berlin"))
    out = run("expand", "-", *FROM, "--until", "2028-01-01", stdin=data)[1]
    assert out.startswith("Sun 28 Mar 2027, 01:55 to 03:00 (UTC+01:00 to UTC+02:00)")
