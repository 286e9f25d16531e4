"""`--format github` keeps within what GitHub shows, and loses nothing."""

import json
import re
import subprocess

import pytest

from service.cli.github_summary import MAX_SUMMARY_BYTES
from tests.support.jobs import cron_job
from tests.support.server import COMMAND

OPTIONS = "--from", "2027-01-01", "--tz", "UTC", "--duration", "1m", "--format", "github"
# A line that cannot be read, and then 15 pairs that clash, the latest first.
PAIRS = "broken\n" + "".join(f"0 {hour} * * * a{hour}\n0 {hour} * * * b{hour}\n" for hour in range(15, 0, -1))


@pytest.fixture(autouse=True)
def outside_actions(monkeypatch):
    for name in "GITHUB_STEP_SUMMARY", "GITHUB_WORKSPACE":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def summary(tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary.md"))
    return tmp_path / "summary.md"


def annotations(out, level):
    return re.findall(rf"(?m)^::{level} (.*?)::(.*)$", out)


def hours_in(text):
    return [int(hour) for hour in re.findall(r"“a(\d+)”", text)]


def test_the_soonest_clashes_are_annotated_and_the_rest_is_in_the_summary(run, tmp_path, summary):
    (tmp_path / "cron").write_text(PAIRS)
    status, out, _ = run("check", "cron", *OPTIONS)
    assert (status, len(annotations(out, "error")), hours_in(out)) == (1, 10, [*range(1, 11)])
    assert hours_in(summary.read_text()) == [*range(1, 16)]
    assert "(cron, line 2; cron, line 3)" in summary.read_text()
    assert "Not proved clear" in summary.read_text().splitlines()[-1]
    assert "the job summary lists 16 problems" in annotations(out, "notice")[0][1]


def test_warnings_have_ten_of_their_own(run, tmp_path, summary):
    (tmp_path / "a.timer").write_text("[Timer]\nOnCalendar=daily\n" + "".join(f"Key{n}=1\n" for n in range(12)))
    status, out, _ = run("check", "a.timer", *OPTIONS)
    assert (status, len(annotations(out, "warning"))) == (0, 10)
    assert re.findall(r"line (\d+)", summary.read_text()) == ["13", "14"]


def test_a_few_problems_are_annotated_on_all_their_lines_and_need_no_summary(run, tmp_path, summary):
    (tmp_path / "cron").write_text("0 1 * * * a\n0 1 * * * b\n")
    assert len(run("check", "cron", *OPTIONS)[1].splitlines()) == 2
    assert not summary.exists()


def test_rules_are_merged_by_time_and_a_large_peak_does_not_take_all_annotations(run, tmp_path):
    (tmp_path / "many").write_text("".join(f"0 1 * * * job{number}\n" for number in range(20)))
    (tmp_path / "two").write_text("0 2 * * * a\n0 2 * * * b\n")
    config = {
        "calendars": {name: {"file": name, "duration": "1m"} for name in ("many", "two")},
        "rules": {"later": {"never": ["two"]}, "sooner": {"at_most": 3, "of": ["many"]}},
    }
    (tmp_path / "config.yaml").write_text(json.dumps(config))
    out = run("check", "--config", "config.yaml", *OPTIONS[:4], "--format", "github")[1]
    assert [where.rpartition("=")[2] for where, _ in annotations(out, "error")] == ["sooner"] * 9 + ["later"]
    assert "many, line 20" in out


@pytest.mark.parametrize("room", [None, "no folder", 0, 1000])
def test_what_the_summary_cannot_take_is_in_the_log(run, tmp_path, summary, monkeypatch, room):
    (tmp_path / "cron").write_text(PAIRS)
    summary.write_text("x" * (MAX_SUMMARY_BYTES - room) if isinstance(room, int) else "")
    if not isinstance(room, int):
        monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / room / "summary.md") if room else "")
    out = run("check", "cron", *OPTIONS)[1]
    logged = "\n".join(line for line in out.splitlines() if line.startswith("- "))
    assert hours_in(summary.read_text() + logged) == [*range(1, 16)]
    assert ("goes on in the log" in summary.read_text()) == (room == 1000)
    assert summary.stat().st_size <= MAX_SUMMARY_BYTES
    assert "the log of this step lists" in annotations(out, "notice")[0][1]


def test_titles_stay_text(run, tmp_path, summary, monkeypatch):
    title = "`` <b>[a](b)\n::warning::c ##[group]d"
    (tmp_path / "jobs.yaml").write_text("".join(cron_job(f"{title}{number}", "0 1 * * *") for number in range(6)))
    run("check", "jobs.yaml", *OPTIONS)
    items = [line for line in summary.read_text().splitlines() if "<b>" in line]
    assert len(items) == 15
    assert all(re.fullmatch(r"- ``` (?:(?!```).)* ```", item) for item in items)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY")
    lines = run("check", "jobs.yaml", *OPTIONS)[1].splitlines()
    logged = [line for line in lines if not line.startswith(("::error ", "::notice "))]
    assert len(logged) == 15
    assert all(line.startswith("- ") and "##[" not in line for line in logged)


@pytest.mark.parametrize(
    ("repositories", "workspace", "here", "argument", "expected"),
    [
        (["repo"], None, "repo/ops", "jobs/cron", "ops/jobs/cron"),
        (["repo"], None, "repo/ops/jobs", "../jobs", "ops/jobs/cron"),
        (["repo"], None, "repo", "{top}/repo/ops", "ops/jobs/cron"),
        (["repo"], ".", ".", "repo/ops", "ops/jobs/cron"),
        (["repo", "repo/ops"], "repo", "repo/ops", "jobs", "ops/jobs/cron"),
        ([], "repo", "repo/ops", "jobs", "ops/jobs/cron"),
        (["other"], "other", "other", "../repo/ops/jobs/cron", None),
    ],
)
def test_paths_are_from_the_root_of_the_repository(
    tmp_path, monkeypatch, repositories, workspace, here, argument, expected
):
    (tmp_path / "repo/ops/jobs").mkdir(parents=True)
    (tmp_path / "repo/ops/jobs/cron").write_text("0 1 * * * a\n0 1 * * * b\n")
    for repository in repositories:
        (tmp_path / repository / ".git").mkdir(parents=True)
    if workspace:
        monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path / workspace))
    command = [COMMAND, "check", argument.format(top=tmp_path), *OPTIONS]
    out = subprocess.run(command, cwd=tmp_path / here, capture_output=True, encoding="utf-8").stdout
    where, message = annotations(out, "error")[0]
    assert where == (f"file={expected},line=1,title=Conflict" if expected else "title=Conflict")
    assert message.startswith("“a”" if expected else "cron, line 1: ")
