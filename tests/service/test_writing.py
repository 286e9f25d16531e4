"""`coincide plan --write` and `--diff`: links, file attributes, a kill half-way, and control characters."""

import json
import os
import pty
import shutil
import subprocess
import sys

import pytest

from tests.support.ics import event, ics
from tests.support.server import COMMAND

FLAGS = "--from", "2027-01-01", "--tz", "UTC", "--duration", "30m"
CRONTAB = "0 2 * * * a\n15 2 * * * b\n"


@pytest.fixture
def tree(tmp_path):
    for name in "jobs", "elsewhere", "out":
        (tmp_path / name).mkdir()
    (tmp_path / "elsewhere/real").write_text(CRONTAB)
    return tmp_path


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("link", "leads_to", "given", "into"),
    [
        ("jobs/link", "../elsewhere/real", "jobs/link", "jobs"),
        ("jobs/link", "../elsewhere/real", "jobs", "jobs"),
        ("jobs/link", "../elsewhere/real", "jobs", "."),
        ("jobs/sub", "../elsewhere", "jobs", "jobs"),
        ("out/elsewhere", "../jobs", "elsewhere", "out"),
        ("out/real", "../jobs/not-there", "elsewhere/real", "out"),
        ("out/real", "../elsewhere/real", "elsewhere/real", "out"),
    ],
)
def test_a_link_never_leads_a_write_out_of_the_folder(tree, run, link, leads_to, given, into):
    (tree / link).symlink_to(leads_to)
    before = contents(tree)
    status, _, err = run("plan", given, *FLAGS, "--write", into)
    if into == ".":
        assert (status, contents(tree).keys(), (tree / link).is_symlink()) == (0, before.keys(), True)
        assert run("check", "elsewhere/real", *FLAGS)[0] == 0
    else:
        assert (status, "nothing was written" in err, contents(tree)) == (2, True, before)


@pytest.mark.parametrize("link", ["elsewhere/link", "jobs/link"])
def test_a_link_to_a_file_in_the_folder_stays_a_link_and_makes_no_second_copy(tree, run, link):
    (tree / link).symlink_to(tree / "elsewhere/real")
    names = contents(tree).keys()
    assert run("plan", link, *FLAGS, "--write", "elsewhere")[0] == 0
    assert (contents(tree).keys(), (tree / link).is_symlink(), run("check", link, *FLAGS)[0]) == (names, True, 0)


def test_a_copy_has_the_name_that_the_input_was_given_by(tree, run):
    (tree / "jobs/link").symlink_to("../elsewhere/real")
    assert run("plan", "jobs/link", *FLAGS, "--write", "out")[0] == 0
    assert (list(contents(tree / "out")), (tree / "elsewhere/real").read_text()) == (["link"], CRONTAB)


def test_two_names_of_one_file_are_not_planned_apart(tree, run):
    (tree / "jobs/a").write_text("0 2 * * * a\n")
    (tree / "jobs/b").symlink_to("a")
    status, _, err = run("plan", "jobs", *FLAGS, "--write", "jobs")
    assert (status, "are one file" in err, (tree / "jobs/a").read_text()) == (2, True, "0 2 * * * a\n")


def test_mode_group_and_extended_attributes_stay(tree, run):
    file = tree / "elsewhere/real"
    group = 4321 if os.geteuid() == 0 else max(os.getgroups())
    os.chown(file, -1, group)
    file.chmod(0o2750)
    try:
        os.setxattr(file, "user.note", b"kept")
    except (OSError, AttributeError):
        pytest.skip("this file system has no extended attributes")
    assert run("plan", file, *FLAGS, "--write", file.parent)[0] == 0
    kept = file.stat().st_gid, file.stat().st_mode & 0o7777, os.getxattr(file, "user.note")
    assert (kept, file.read_text() == CRONTAB) == ((group, 0o2750, b"kept"), False)


KILLED_AT_STEP = """
import os, signal, sys
from service.cli import run
left = int(sys.argv.pop())

def kill_in_time(name, arguments):
    global left
    if name in ("os.rename", "os.chmod", "tempfile.mkstemp") and ".coincide-" in str(arguments[0]):
        left -= 1
        if left < 0:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill_in_time)
run()
"""


def test_a_kill_at_any_step_leaves_each_file_old_or_new(tree, run):
    old = {"one": CRONTAB.encode(), "two": CRONTAB.replace(" 2 ", " 9 ").encode()}
    states = []
    for step in range(7):
        shutil.rmtree(tree / "jobs")
        (tree / "jobs").mkdir()
        for name, content in old.items():
            (tree / "jobs" / name).write_bytes(content)
        command = [sys.executable, "-c", KILLED_AT_STEP, "plan", "jobs", *FLAGS, "--write", "jobs", str(step)]
        status = subprocess.run(command, cwd=tree, capture_output=True).returncode
        states.append({name: (tree / "jobs" / name).read_bytes() for name in old})
        assert status == (0 if step == 6 else -9)
        if step == 5:
            assert "Read 3 files: 4 schedules; passed over 1 tool file." in run("check", "jobs", *FLAGS)[1]
    new = states[-1]
    assert states == [old] * 5 + [{"one": new["one"], "two": old["two"]}, new]
    assert run("check", "jobs", *FLAGS)[0] == 0


def test_what_blocks_the_all_clear_is_in_the_copy_too(tree, run):
    (tree / "elsewhere/rooms.csv").write_text("a,b,c\n")
    assert run("plan", "elsewhere", *FLAGS, "--write", "out")[0] == 3
    assert run("check", "out/elsewhere", *FLAGS)[0] == 3


def test_control_characters_stay_text_on_a_terminal_and_exact_in_a_pipe(tree, run):
    name = "x\x1b[2J\n+++ y"
    (tree / name).write_text(CRONTAB + "# \x1b]0;title\x07\n")
    diff = json.loads(run("plan", name, *FLAGS, "--diff", "--format", "json")[1])["diff"]
    assert diff.splitlines()[:2] == [r'--- "x\033[2J\012+++ y"', r'+++ "x\033[2J\012+++ y"']
    assert run("plan", name, *FLAGS, "--diff")[1].startswith(diff)
    screen, terminal = pty.openpty()
    command = [COMMAND, "plan", name, *FLAGS, "--diff"]
    subprocess.run(command, cwd=tree, stdout=terminal, stderr=subprocess.DEVNULL, check=True)
    shown = os.read(screen, 10_000).decode()
    os.close(screen)
    os.close(terminal)
    assert (r"# \x1b]0;title\x07" in shown, "\x1b]" in shown, "\x1b[2J" in shown) == (True, False, False)
    subprocess.run(["git", "apply", "-p0"], input=diff.encode(), cwd=tree, check=True)
    assert run("check", name, *FLAGS)[0] == 0


def test_a_plan_makes_no_clash_with_a_calendar_that_no_rule_names(tree, run):
    def booking(uid, hour, room):
        return event(uid, f"20270104T{hour}0000Z", "PT1H", "FREQ=WEEKLY", f"LOCATION:{room}")

    (tree / "a.ics").write_bytes(ics(booking("fixed", 10, "Oak"), booking("mover", 10, "Oak")))
    (tree / "b.ics").write_bytes(ics(booking("before", "09", "Oak"), booking("after", 11, "Oak")))
    calendars = "calendars: {a: {file: a.ics}, b: {file: b.ics}, gone: {file: gone.ics}}"
    (tree / "config.yaml").write_text(f"timezone: UTC\n{calendars}\nrules: {{rooms: {{never: a}}}}\n")
    asked = "--step", "1h", "--hours", "any", "--keep", "fixed", "--format", "json"
    plan = json.loads(run("plan", "--config", "config.yaml", *FLAGS[:2], *asked)[1])
    assert [abs(move["shift_minutes"]) for move in plan["moves"]] == [120]
    assert [warning["calendar"] for warning in plan["warnings"]] == ["gone"]
