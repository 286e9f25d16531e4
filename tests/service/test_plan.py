"""`coincide plan` and its route."""

import json
import shutil
import subprocess

import pytest

from tests.support.ics import event, ics, zipped

FROM = "--from", "2027-01-01", "--tz", "UTC"
CRONTAB = "# duration: 30m\n0 2 * * * a hunter2\n15 2 * * * b # duration: 30m\n"
CONFIG = """\
timezone: UTC  # stays
calendars:
  rooms: {file: ../rooms.zip}
  ops:
    events:
      - {name: Kept, cron: "0 2 * * *", duration: 1h}
      - {name: Cron, cron: 45 2 * * *, duration: 30m}
      - name: Rule
        start: 2027-01-12T01:45
        rrule: FREQ=MONTHLY;BYDAY=2TU;UNTIL=20300101
        duration: 30m
      - {name: Once, start: "2027-02-01T04:00Z", end: "2027-02-01T05:00Z"}
      - {name: Kept too, oncalendar: "03:45", duration: 30m}
rules:
  apart: {never: ops}
  booked: {never: rooms}
"""


def test_a_config_is_written_with_its_files_and_its_comments(run, tmp_path):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/config.yaml").write_text(CONFIG)
    clash = ics(*(event(uid, "20270104T090000Z", "PT1H", "FREQ=WEEKLY") for uid in "ab"))
    (tmp_path / "rooms.zip").write_bytes(zipped({"a.ics": clash, "note.md": b"x"}))
    status, out, err = run(
        "plan", "--config", "etc/config.yaml", *FROM, "--hours", "any", "--keep", "kept*", "--write", "out"
    )
    assert (status, "All clear forever after 4 moves" in out) == (0, True), err
    changes = {
        "../rooms.zip": "rooms.zip",
        "45 2": "0 3",
        "        duration: 30m": '        offset: "-15m"\n        duration: 30m',
        "T04:00Z": "T04:15Z",
        "T05:00Z": "T05:15Z",
    }
    expected = CONFIG
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert (tmp_path / "out/config.yaml").read_text() == expected
    assert run("check", "--config", "out/config.yaml", *FROM)[0] == 0
    status, out, _ = run("suggest", "--config", "etc/config.yaml", *FROM, "--uid", "ops/Cron", "--format", "json")
    assert json.loads(out)["suggestions"][0]["shift_minutes"] == 15


def test_only_an_input_itself_is_overwritten(run, tmp_path):
    for name in "cron.d", "other":
        (tmp_path / name).mkdir()
        (tmp_path / name / "jobs").write_text(CRONTAB.replace(" a ", " root a ").replace(" b ", " root b "))
    (tmp_path / "cron.d/jobs").chmod(0o640)
    status, _, err = run("plan", "cron.d/jobs", *FROM, "--write", "other")
    assert (status, "nothing was written" in err) == (2, True)
    status, out, _ = run("plan", "cron.d", *FROM, "--write", "cron.d")
    assert (status, "hunter2" in out, run("check", "cron.d", *FROM)[0]) == (0, False, 0)
    assert [(path.name, path.stat().st_mode & 0o777) for path in (tmp_path / "cron.d").iterdir()] == [("jobs", 0o640)]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_the_diff_applies(run, tmp_path):
    (tmp_path / "jobs").write_text(CRONTAB.rstrip())
    diff = json.loads(run("plan", "jobs", *FROM, "--diff", "--format", "json")[1])["diff"]
    assert run("check", "jobs", *FROM)[0] == 1
    subprocess.run(["git", "apply", "-p0"], input=diff.encode(), cwd=tmp_path, check=True)
    assert run("check", "jobs", *FROM)[0] == 0


def test_plans_over_http(serve):
    api = serve().api
    assert "no rule with a calendar" in api.get("/plan").json()["detail"]
    sent = api.post("/plan", content=CRONTAB, params={"keep": ["a"], "step": "5m"}).json()
    assert [(each["summary"], each["schedule"], each["line"]) for each in sent["moves"]] == [("b", "30 2 * * *", 3)]
    api.save("/calendars/host", CRONTAB.encode())
    stored = api.get("/plan", params={"rule": "conflicts", "keep": ["a", "b"]})
    assert (stored.json()["status"], "hunter2" in stored.text) == ("partial", False)
    assert api.get("/plan", params={"hours": "late"}).status_code in (400, 422)
