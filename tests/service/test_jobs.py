"""Operators' schedules on the command line, in a config and in the service."""

import json
import socket

import pytest

from tests.support.jobs import CRON_JOBS, CRONTAB, PROJECT, TIMER
from tests.support.server import TOKEN, Api, write_config

FROM = "--from", "2027-01-01", "--tz", "UTC"


def test_folders_and_standard_input_with_files_and_lines(run, tmp_path):
    (tmp_path / "etc/cron.d").mkdir(parents=True)
    (tmp_path / "etc/cron.d/db").write_text(CRONTAB)
    (tmp_path / "etc/clean.timer").write_text(TIMER)
    (tmp_path / "etc/gone").symlink_to("nowhere")
    status, out, err = run("check", "etc", "-", *FROM, stdin=CRON_JOBS.encode())
    assert status == 1
    assert "“dump” (cron.d/db:4) clashes with “clean” (clean.timer:6)" in out
    assert "1 unscheduled job" in out
    assert "hunter2" not in out + err + run("check", "etc", *FROM, "--format", "ics")[1]
    first = json.loads(run("check", "etc", *FROM, "--format", "json")[1])["conflicts"][0]["a"]
    assert first == {"calendar": "etc", "uid": "etc/cron.d/db/dump", "summary": "dump", "file": "cron.d/db", "line": 4}


def test_known_conflicts_do_not_fail_but_new_ones_and_doubts_do(run, tmp_path):
    def check(lines, *options):
        return run("check", "-", *FROM, "--duration", "10m", *options, stdin="\n".join(lines).encode())[:2]

    old = ["0 1 * * * a", "5 1 * * * b"]
    for options in (), ("--at-most", "1"):
        (tmp_path / "known.json").write_text(check(old, *options, "--format", "json")[1], encoding="utf-16")
        options += "--known", "known.json"
        status, out = check(["7 1 * * * b", "0 1 * * * a", "0 5 * * * c"], *options)
        assert (status, "known" in out, "All clear" in out) == (0, True, False)
        assert check([*old, "6 1 * * * c"], *options)[0] == 1
        assert check([*old, "0 99 * * * c"], *options)[0] == 3
    (tmp_path / "known.json").write_text("[1]")
    assert check(old, "--known", "known.json")[0] == 2


def test_github_annotations_are_on_the_lines_and_escaped(run, tmp_path):
    name = json.dumps("50%\n::stop-commands::x")
    (tmp_path / "a,b.yaml").write_text(CRON_JOBS.replace("report", name))
    (tmp_path / "cron").write_text("0 3 * * * a\nbroken\n")
    status, out, _ = run("check", "a,b.yaml", "cron", *FROM, "--duration", "1m", "--format", "github")
    assert status == 1
    assert [line.split("::")[1] for line in out.splitlines()] == [
        "error file=a%2Cb.yaml,line=12,title=Conflict",
        "error file=cron,line=1,title=Conflict",
        "error file=cron,line=2,title=Not proved clear",
    ]
    assert "“50%25 ::stop-commands::x” clashes with “a”" in out


@pytest.mark.parametrize(
    ("event", "start", "end"),
    [
        ({"window": "Sun:23:30-Mon:00:30"}, "2027-01-03T23:30", "2027-01-04T00:30"),
        ({"window": "23:00-01:00", "timezone": "Asia/Tokyo"}, "2027-01-01T14:00", "2027-01-01T16:00"),
        ({"oncalendar": "weekly"}, "2027-01-03T23:00", "2027-01-03T23:05"),
        ({"cron": "0 9 ? * 1 *", "dialect": "aws"}, "2027-01-03T08:00", "2027-01-03T08:05"),
        ({"cron": "cron(0 9 ? * 1 *)"}, "2027-01-03T09:00", "2027-01-03T09:05"),
        ({"cron": "cron(0 9 ? * 1 *)", "timezone": "Asia/Tokyo"}, "2027-01-03T00:00", "2027-01-03T00:05"),
        ({"cron": "rate(2 days)", "start": "2026-07-01T12:00"}, "2027-01-01T10:00", "2027-01-01T10:05"),
        ({"start": "2027-03-28T01:00", "end": "2027-03-28T04:00"}, "2027-03-28T00:00", "2027-03-28T02:00"),
    ],
)
def test_events_of_a_config(run, tmp_path, event, start, end):
    calendars = {"a": {"events": [{"name": "x", **event}], "duration": "5m", "timezone": "Europe/Berlin"}}
    path = write_config(tmp_path, {"calendars": calendars})
    first = json.loads(run("expand", "--config", path, *FROM, "--until", "2027-04-01", "--format", "json")[1])[
        "occurrences"
    ][0]
    assert (first["start"][:16], first["end"][:16]) == (start, end)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"window": "03:00-04:00", "duration": "1h"}, "duration: cannot go with window"),
        ({"cron": "0 0 * * *"}, "events.0.duration: this is required"),
        ({"cron": "0 0 * * *", "end": "2027-01-01"}, "end: cannot go with cron"),
        ({"start": "2027-01-02", "end": "2027-01-01"}, "end: this must be after start"),
        ({"oncalendar": "daily", "dialect": "aws", "duration": "1h"}, "dialect: goes only with cron"),
    ],
)
def test_events_that_make_no_sense(run, tmp_path, event, cause):
    path = write_config(tmp_path, {"calendars": {"a": {"events": [{"name": "x", **event}]}}})
    status, _, err = run("check", "--config", path)
    assert (status, cause in err) == (2, True)


def test_a_window_that_ends_before_it_begins_on_one_weekday_is_a_slip(run, tmp_path):
    events = [{"name": "x", "window": "Wed:23:30-Wed:00:00"}, {"name": "y", "window": "fri:10:00-fri:11:00"}]
    path = write_config(tmp_path, {"calendars": {"a": {"events": events}}, "rules": {"apart": {"never": ["a"]}}})
    status, out, _ = run("check", "--config", path, *FROM, "--format", "json")
    [warning] = json.loads(out)["warnings"]
    assert status == 3
    assert "wed:23:30-wed:00:00 ends before it begins" in warning["message"]
    assert "write wed:23:30-thu:00:00" in warning["message"]


def test_a_config_keeps_two_events_of_one_name_apart_and_takes_a_dialect(run, tmp_path):
    (tmp_path / "cron").write_text("CRON_TZ=Asia/Tokyo\n0 12 * * * job\n")
    event = {"name": "job", "cron": "0 12 * * *"}
    calendars = {
        "a": {"events": [event, event], "duration": "5m"},
        "b": {"file": "cron", "duration": "5m", "dialect": "debian"},
    }
    path = write_config(
        tmp_path, {"calendars": calendars, "rules": {"load": {"at_most": 2, "of": {"calendar": ["a", "b"]}}}}
    )
    [result] = json.loads(run("check", "--config", path, *FROM, "--format", "json")[1])["rules"]
    assert (result["status"], result["peak"]["count"]) == ("violated", 3)


def test_a_known_conflict_does_not_excuse_a_namesake(run, tmp_path):
    def check(times, *options):
        text = "0 1 * * * other\n" + "".join(f"{time} * * * backup\n" for time in times)
        return run("check", "-", *FROM, "--duration", "10m", *options, stdin=text.encode())[:2]

    (tmp_path / "known.json").write_text(check(["0 1", "0 5"], "--format", "json")[1])
    assert check(["0 1", "0 5"], "--known", "known.json")[0] == 0
    assert check(["0 1", "55 0"], "--known", "known.json")[0] == 1


def test_uploads_keep_their_secrets(serve):
    running = serve()
    api, both = running.api, CRONTAB + "0 4 * * * root sync hunter2\n"
    assert api.put("/calendars/db", content=both, params={"duration": "5m"}).json()["jobs"] == 3
    assert api.save("/calendars/db", both.encode() + b"\n")["definition"] == {"duration": "5m"}
    assert api.save("/calendars/k8s", {"kind": "List", "items": []})["kind"] == "upload"
    assert api.rule()["conflicts"][0]["a"]["line"] == 4
    shown = [api.get(path).text for path in ("/calendars", "/rules", "/findings")]
    assert "hunter2" not in "".join(shown + [api.feed(kind=kind).text for kind in ("ics", "atom", "json")])
    with Api(running.url, api.post("/tokens", json={"name": "ci"}).json()["token"]) as reader:
        assert reader.get("/calendars/db/source").status_code == 403
    assert api.get("/calendars/db/source").text == both + "\n"
    assert api.save("/rules/load", {"at_most": 1, "of": "db"})["peak"]["count"] == 2


def test_a_gate_asked_over_http(serve, source, run):
    source.body = PROJECT.encode()
    argo = {"url": source.url, "application": "web-1"}
    gates = {"sync": {"open": {"calendar": "argo", "category": "allow"}}}
    running = serve(calendars={"argo": argo}, gates=gates)
    running.api.post("/calendars/argo/refresh")

    def ask(name, at, server=running.url, token=TOKEN):
        return run("gate", name, "--server", server, "--at", at, "--for", "1h", COINCIDE_TOKEN=token, no_proxy="*")[0]

    assert [ask("sync", "2027-01-04T10:00+01:00"), ask("sync", "2027-01-04T16:30+01:00")] == [0, 1]
    assert [ask("other", "2027-01-04T10:00"), ask("sync", "2027-01-04T10:00", token="wrong")] == [3, 3]
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert ask("sync", "2027-01-04T10:00", f"http://127.0.0.1:{unused.getsockname()[1]}") == 3
    codes = [
        running.api.get("/gates/sync", params={"at": at, "strict": True}).status_code
        for at in ("2027-01-04T10:00", "2027-01-04")
    ]
    assert codes == [200, 423]
