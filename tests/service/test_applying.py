"""`coincide plan --apply` and `coincide undo`, against real CalDAV servers."""

import itertools
import json
import os
import pty
import shlex
import signal
import stat
import subprocess
from contextlib import closing
from datetime import UTC, datetime

import httpx
import pytest
import yaml
from defusedxml import ElementTree

from service.config.calendar import CalendarDefinition
from service.config.rule import RuleDefinition
from service.errors import DefinitionError, FetchError
from service.net.addresses import Guard
from service.net.http import Http
from service.plans.asking import PlanOptions, Task
from service.plans.caldav.applying import Planned, Remote, apply, require_writable, undo
from service.plans.caldav.same_event import is_same_event
from service.plans.changed_files import changes_of, repaired
from service.sources.fetch import fetch
from service.sources.source import Source
from tests.support.caldav import ICS_TYPE, LOGIN, Relay, running_radicale, running_xandikos
from tests.support.ics import event, ics
from tests.support.peers import reply
from tests.support.server import COMMAND

SINCE = datetime(2027, 1, 1, tzinfo=UTC)
FROM = "--from", "2027-01-01"
PLAN = "plan", "--config", "config.yaml", *FROM, "--hours", "any", "--keep", "kept*"
STAMP = "DTSTAMP:20260101T000000Z"
# The choir has begun, and so is split. With the yoga, that makes three writes.
EVENTS = {
    "kept.ics": event("kept", "20260105T090000Z", "PT1H", "FREQ=WEEKLY;BYDAY=MO,TU", STAMP),
    "choir.ics": event("choir", "20260105T090000Z", "PT90M", "FREQ=WEEKLY", STAMP, summary="Chör\\, all"),
    "yoga%20class.ics": event(
        "yoga", "20270105T093000Z", "PT1H", "FREQ=WEEKLY", STAMP, "ATTENDEE:mailto:a@example.org"
    ),
}
WRITES = 1, 2, 3
only_radicale = pytest.mark.parametrize("server", [running_radicale], indirect=True, ids=["radicale"])
_numbers = itertools.count()


class Collection:
    """A new calendar with `EVENTS`. The product reaches it through `relay`, and the test directly."""

    def __init__(self, server, relay):
        self.server, self.relay = server, relay
        self.url = server.base_url.join(f"../calendar{next(_numbers)}/")
        self.definition = {"caldav": relay.url + self.url.path, **LOGIN}
        server.request("MKCALENDAR", self.url).raise_for_status()
        for name, lines in EVENTS.items():
            self.put(name, ics(lines))

    def put(self, name, content):
        self.server.put(self.url.join(name), content=content, headers=ICS_TYPE).raise_for_status()

    def retitle(self, name):
        """As someone else would. Returns what the server then holds under that name."""
        self.put(name, self.server.get(self.url.join(name)).content.replace(b"SUMMARY:", b"SUMMARY:Edited "))
        return {name: self.contents()[name]}

    def contents(self):
        listing = ElementTree.fromstring(self.server.request("PROPFIND", self.url, headers={"Depth": "1"}).content)
        paths = [response.findtext("{DAV:}href") for response in listing]
        return {
            path.rpartition("/")[2]: self.server.get(self.url.join(path)).content
            for path in paths
            if not path.endswith("/")
        }

    def planned(self, name="rooms"):
        definition = CalendarDefinition.parse(self.definition)
        content = fetch(definition, Http(), None).content
        source = Source([("", content)], lambda files: definition.read(name, files, "UTC"))
        rules = {"apart": RuleDefinition.parse({"never": name})}
        task = Task(rules, {name: source.read(source.files)}, SINCE, None, "UTC")
        plan = task.plan(PlanOptions(hours="any", keep=["kept*"]))
        [changed] = repaired(task, {name: source}, changes_of(plan), SINCE)
        return Planned(Remote(name, definition, Http()), content, changed.new)


@pytest.fixture(scope="module", params=[running_radicale, running_xandikos], ids=["radicale", "xandikos"])
def server(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("caldav")) as client:
        yield client


@pytest.fixture
def relay(server):
    with closing(Relay(server)) as relay:
        yield relay


@pytest.fixture
def rooms(server, relay, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    collection = Collection(server, relay)
    write_config(tmp_path, collection.definition)
    return collection


def write_config(folder, definition):
    config = {"timezone": "UTC", "calendars": {"rooms": definition}, "rules": {"apart": {"never": "rooms"}}}
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def answering(status, headers=()):
    return lambda request: reply(request, status, headers=headers)


def test_an_applied_plan_is_all_clear_with_its_past_unchanged_and_can_be_undone(run, rooms, tmp_path):
    def past():
        _, out, _ = run(
            "expand", "--config", "config.yaml", "--from", "2026-01-01", "--until", "2027-01-01", "--format", "json"
        )
        return [(found["summary"], found["start"], found["end"]) for found in json.loads(out)["occurrences"]]

    before, past_before = rooms.contents(), past()
    status, out, err = run(*PLAN, "--apply", "--yes")
    assert (status, "may send updates to the attendees" in err) == (0, True), err
    assert run("check", "--config", "config.yaml", *FROM)[0] == 0
    assert (past(), len(past_before)) == (past_before, 3 * 52)
    conditions = [(write.headers["If-None-Match"], bool(write.headers["If-Match"])) for write in rooms.relay.writes]
    assert conditions == [("*", False), (None, True), (None, True)]
    assert rooms.contents()["kept.ics"] == before["kept.ics"]

    [folder] = (tmp_path / "state/coincide/undo").iterdir()
    assert {stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()} == {0o600}
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    _, *command = shlex.split(out.partition("To undo it, run: ")[2])
    assert run(*command, "--yes")[0] == 0
    assert rooms.contents() == before
    assert "nothing to undo" in run(*command, "--yes")[2]


@pytest.mark.parametrize("gives_etags", [True, False], ids=["etags", "no etags"])
def test_after_a_failure_at_any_write_the_calendar_is_as_it_was(rooms, relay, tmp_path, gives_etags):
    def fails_after_writing(request):
        relay.carry_out(request)
        reply(request, 500)

    before, relay.gives_etags = rooms.contents(), gives_etags
    planned = rooms.planned()
    faults = answering(403), answering(507), answering(204), relay.carry_out, fails_after_writing
    for number, fault in itertools.product(WRITES, faults):
        relay.writes, relay.on_write = [], {number: fault}
        outcome = apply([planned], tmp_path)
        assert (bool(outcome.failure), outcome.left, outcome.is_unanswered) == (True, [], False)
        assert rooms.contents() == before
    relay.on_write = {}
    assert apply([planned], tmp_path).failure is None


@pytest.mark.parametrize("name", ["kept.ics", "yoga%20class.ics", "new.ics"])
@pytest.mark.parametrize("number", WRITES)
def test_an_edit_in_between_is_kept_and_all_else_is_put_back(rooms, relay, tmp_path, name, number):
    expected = rooms.contents()

    def edit_first(request):
        if name == "new.ics":
            rooms.put(name, ics(event("new", "20270301T120000Z", "PT1H", None, STAMP)))
        expected.update(rooms.retitle(name))
        relay.pass_on(request)

    relay.on_write = {number: edit_first}
    outcome = apply([rooms.planned()], tmp_path)
    assert ("changed by someone else" in outcome.failure, outcome.left) == (True, [])
    assert rooms.contents() == expected


def test_an_edit_since_the_plan_stops_it_before_any_write(rooms, relay, tmp_path):
    planned = rooms.planned()
    rooms.retitle("kept.ics")
    with pytest.raises(DefinitionError, match="rooms has changed since the plan"):
        apply([planned], tmp_path)
    assert relay.writes == []


@pytest.mark.parametrize("gives_etags", [True, False], ids=["etags", "no etags"])
def test_an_edit_of_what_was_written_is_not_overwritten_and_its_series_stays_whole(rooms, relay, tmp_path, gives_etags):
    before, edited = rooms.contents(), {}

    def edit_first(request):
        edited.update(rooms.retitle("choir.ics"))
        relay.pass_on(request)

    relay.on_write, relay.gives_etags = {3: edit_first}, gives_etags
    outcome = apply([rooms.planned()], tmp_path)
    after = rooms.contents()
    [coming_part] = after.keys() - before.keys()
    assert after == before | edited | {coming_part: after[coming_part]}
    copy = outcome.folder / "2-before.ics"
    assert outcome.left[0].startswith("“Chör, all” in rooms could not be put back")
    assert (str(copy) in outcome.left[0], "was not removed" in outcome.left[1]) == (True, True)
    assert copy.read_bytes() == before["choir.ics"]


@only_radicale
def test_what_a_server_that_went_down_kept_is_named_and_undone_later(run, rooms, relay):
    before = rooms.contents()
    relay.on_write = dict.fromkeys(range(3, 20), answering(503))
    status, _, err = run(*PLAN, "--apply", "--yes")
    assert (status, "could not be put back: the server answered 503" in err) == (2, True)
    relay.on_write = {}
    _, *command = shlex.split(err.partition("run: ")[2])
    assert (run(*command, "--yes")[0], rooms.contents()) == (0, before)


@only_radicale
def test_all_calendars_of_a_plan_change_or_none(server, rooms, relay, tmp_path):
    halls = Collection(server, relay)
    before = rooms.contents(), halls.contents()
    relay.on_write = {6: answering(500)}
    assert apply([rooms.planned(), halls.planned("halls")], tmp_path).failure
    assert (rooms.contents(), halls.contents()) == before

    relay.writes, relay.on_write = [], {3: lambda request: (halls.retitle("kept.ics"), relay.pass_on(request))}
    outcome = apply([rooms.planned(), halls.planned("halls")._replace(repaired=None)], tmp_path)
    assert (outcome.failure, rooms.contents()) == (
        "“Edited kept” in halls was changed by someone else meanwhile",
        before[0],
    )


@only_radicale
def test_a_series_that_was_split_is_split_again(run, rooms):
    assert run(*PLAN, "--apply", "--yes")[0] == 0
    rooms.put("kept2.ics", ics(event("kept2", "20280103T100000Z", "PT1H", "FREQ=WEEKLY", STAMP)))
    rooms.put("kept3.ics", ics(event("kept3", "20280103T080000Z", "PT1H", "FREQ=WEEKLY", STAMP)))
    assert run(*PLAN, "--from", "2028-01-01", "--apply", "--yes")[0] == 0
    assert (run("check", "--config", "config.yaml", *FROM)[0], len(rooms.contents())) == (0, 7)


@only_radicale
def test_undoing_overwrites_no_later_edit(rooms, tmp_path):
    planned = rooms.planned()
    outcome = apply([planned], tmp_path)
    rooms.retitle("choir.ics")
    edited = rooms.contents()
    with pytest.raises(DefinitionError, match="was changed or deleted after the plan was applied"):
        undo(outcome.folder, [planned.remote])
    assert rooms.contents() == edited


@only_radicale
@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_puts_the_calendar_back(rooms, relay, tmp_path, signal_number):
    def interrupt(request):
        process.send_signal(signal_number)
        relay.pass_on(request)

    before, relay.on_write = rooms.contents(), {2: interrupt, 3: interrupt}
    # A shell has its background commands ignore Ctrl-C. A child inherits that, but not a handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([COMMAND, *PLAN, "--apply", "--yes"], cwd=tmp_path, stderr=subprocess.PIPE)
    signal.signal(signal.SIGINT, inherited)
    with process:
        assert b"it was interrupted" in process.stderr.read()
    assert (process.returncode, rooms.contents()) == (2, before)


@only_radicale
def test_it_asks_first_and_keeps_its_json_valid(run, rooms, relay, tmp_path):
    def answered(answer):
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answer)
        command = [COMMAND, *PLAN, "--apply", "--format", "json"]
        done = subprocess.run(command, cwd=tmp_path, stdin=terminal, capture_output=True, text=True)
        os.close(keyboard)
        os.close(terminal)
        assert done.stderr.index("Move “yoga”") < done.stderr.index("Make these changes in rooms?")
        return done.returncode, json.loads(done.stdout)["applied"]

    assert "Add --apply" in run(*PLAN)[1]
    status, _, err = run(*PLAN, "--apply", stdin=b"y\n")
    assert (status, "Add --yes" in err) == (2, True)
    assert (answered(b"\n"), relay.writes) == ((2, False), [])
    assert (answered(b"y\n"), len(relay.writes)) == ((0, True), 3)


@only_radicale
def test_what_cannot_be_written_says_so_before_any_write(run, rooms, relay, tmp_path):
    guest = rooms.definition | {"username": "guest"}
    with pytest.raises(DefinitionError, match="read-only"):
        require_writable(Remote("rooms", CalendarDefinition.parse(guest), Http()))
    (tmp_path / "rooms.ics").write_bytes(ics(*EVENTS.values()))
    for definition, words in (guest, "rooms is read-only"), ({"file": "rooms.ics"}, "not a CalDAV calendar"):
        write_config(tmp_path, definition)
        status, _, err = run(*PLAN, "--apply", "--yes")
        assert (status, words in err) == (2, True)
    assert relay.writes == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("plan", "rooms.ics", "--apply"), "--apply needs --config"),
        ((*PLAN, "--apply", "--write", "out"), "either --write or --apply"),
        ((*PLAN, "--yes"), "--yes goes only with --apply"),
    ],
)
def test_options_that_do_not_go_together(run, arguments, words):
    status, _, err = run(*arguments)
    assert (status, words in err) == (2, True)


def test_the_calendars_own_zone_is_not_written_into_its_events(rooms, relay, tmp_path):
    rules = ["BEGIN:STANDARD", "DTSTART:19700101T000000", "TZOFFSETFROM:+0900", "TZOFFSETTO:+0900", "END:STANDARD"]
    zone = ics(["BEGIN:VTIMEZONE", "TZID:Asia/Tokyo", *rules, "END:VTIMEZONE"]).decode()
    setting = f"<calendar-timezone xmlns='urn:ietf:params:xml:ns:caldav'>{zone}</calendar-timezone>"
    update = f"<propertyupdate xmlns='DAV:'><set><prop>{setting}</prop></set></propertyupdate>"
    rooms.server.request("PROPPATCH", rooms.url, content=update, headers={"Content-Type": "application/xml"})
    rooms.put("choir.ics", ics(event("choir", "20260105T180000", "PT1H", "FREQ=WEEKLY", STAMP)))
    assert apply([rooms.planned()], tmp_path).written == 3
    for write in relay.writes:
        assert (b"TIMEZONE" in write.body, write.body.count(b"\n")) == (False, write.body.count(b"\r\n"))


@only_radicale
def test_a_write_follows_a_redirect_only_on_its_own_server(rooms, relay, source, tmp_path):
    before, planned = rooms.contents(), rooms.planned()
    relay.on_write = {2: answering(307, {"Location": source.url})}
    assert "307" in apply([planned], tmp_path).failure
    assert (source.seen, rooms.contents()) == ([], before)
    relay.writes, relay.on_write = [], {2: answering(308, {"Location": f"{rooms.url.path}choir.ics"})}
    assert apply([planned], tmp_path).failure is None


@only_radicale
def test_a_login_in_the_address_is_used_and_is_not_saved(rooms, tmp_path):
    rooms.definition = {"caldav": str(httpx.URL(rooms.definition["caldav"], **LOGIN))}
    outcome = apply([rooms.planned()], tmp_path)
    assert outcome.failure is None
    assert not any(b"password" in path.read_bytes() for path in outcome.folder.iterdir())


def test_a_calendar_at_a_url_gets_a_list_of_things_to_do(run, source, tmp_path):
    source.body = ics(*EVENTS.values())
    write_config(tmp_path, {"url": source.url})
    assert "To do for whoever keeps rooms" in run(*PLAN)[1]
    _, out, err = run("plan", source.url, *FROM, "--hours", "any", "--write", "out")
    assert ("To do for" in out, "Do not import" in err) == (True, True)
    assert "To do for" not in run("plan", "-", *FROM, "--hours", "any", stdin=source.body)[1]


def test_a_write_keeps_to_the_address_guard(source):
    with pytest.raises(FetchError):
        Http(guard=Guard()).write("PUT", source.url, {}, b"")
    assert source.seen == []


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("PT90M", "PT1H30M", True),
        ("FREQ=WEEKLY;COUNT=9", "COUNT=9;FREQ=WEEKLY", True),
        ("ATTENDEE:mailto", "ATTENDEE;SCHEDULE-STATUS=1.2:MAIL\r\n TO", True),
        ("END:VEVENT", "STATUS:CONFIRMED\r\nLAST-MODIFIED:20270101T000000Z\r\nEND:VEVENT", True),
        ("END:VEVENT", "STATUS:CANCELLED\r\nEND:VEVENT", False),
        ("END:VEVENT", "DESCRIPTION:Bring a mat\r\nEND:VEVENT", False),
        ("Europe/Paris", "Europe/London", False),
        ("COUNT=9", "COUNT=8", False),
    ],
)
def test_a_servers_own_spelling_is_told_from_an_edit(old, new, is_same):
    lines = event(
        "a", "20270104T090000", "PT90M", "FREQ=WEEKLY;COUNT=9", "ATTENDEE:mailto:a@example.org", zone="Europe/Paris"
    )
    text = ics(lines).decode()
    assert old in text
    assert is_same_event(text, text.replace(old, new)) == is_same
