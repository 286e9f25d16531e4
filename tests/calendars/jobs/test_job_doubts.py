"""What a file of jobs leaves open: which cron reads it, a fixed delay, an anacrontab, a length that was measured."""

import json

import pytest

from calendars import AtMost, Gate, Never, Selector, check_gate, check_rule, find_conflicts
from calendars.model import meeting_named
from tests.support.ics import at, zipped
from tests.support.jobs import MINUTE, cron_job, doubts, read, runs

SINCE = at("2027-01-01")
JOBS = Selector(("jobs",))
WHICH_CRON = "0 12 * * * compact\nCRON_TZ=America/Los_Angeles\n0 {} * * * publish\n"
ANACRONTAB = "START_HOURS_RANGE=6-20\n1\t5\tcron.daily\trun-parts /etc/hunter2\n@monthly 15 cron.monthly nice job\n"


def jobs(text, name="jobs", minutes=5, **options):
    return read(text, name, tz="UTC", duration=minutes * MINUTE, **options)


def statuses(calendar):
    """Of a check, a `never` rule and an `at_most` rule, which should all agree."""
    rules = Never((JOBS,)), AtMost(1, (JOBS,))
    results = [check_rule(rule, {"jobs": calendar}, since=SINCE) for rule in rules]
    return {find_conflicts([calendar], since=SINCE).status, *(result.status for result in results)}


@pytest.mark.parametrize(
    ("hour", "dialect", "status"),
    [
        (12, None, "unknown"),
        (12, "cronie", "ok"),
        (12, "debian", "violated"),
        (13, None, "ok"),
        (4, None, "violated"),
        (4, "debian", "ok"),
    ],
)
def test_cron_tz_is_a_doubt_only_where_it_would_undo_an_all_clear(hour, dialect, status):
    assert statuses(jobs(WHICH_CRON.format(hour), dialect=dialect)) == {status}


def test_the_doubt_names_its_line_and_how_to_settle_it():
    [warning] = find_conflicts([jobs(WHICH_CRON.format(12))], since=SINCE).warnings
    assert (warning.line, "CRON_TZ" in warning.message, "--dialect" in warning.message) == (3, True, True)


def test_two_calendars_may_be_read_by_different_crons():
    # They meet only if the first is read by cronie, at 03:00 UTC, and the second by Debian's cron.
    first, second = jobs("CRON_TZ=Asia/Tokyo\n0 12 * * * a\n", "a"), jobs("CRON_TZ=Asia/Tokyo\n0 3 * * * b\n", "b")
    report = find_conflicts([first, second], since=SINCE)
    assert (report.status, [warning.calendar for warning in report.warnings]) == ("unknown", ["b"])


@pytest.mark.parametrize(("time", "is_open", "proved"), [("12:01", False, False), ("13:01", True, True)])
def test_a_gate_is_open_only_if_it_is_under_both_crons(time, is_open, proved):
    calendars = {"jobs": jobs("CRON_TZ=Asia/Tokyo\n0 12 * * * a\n")}
    state = check_gate(Gate(closed=(JOBS,)), calendars, at=at(f"2027-01-01T{time}"))
    assert (state.open, state.proved) == (is_open, proved)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
@pytest.mark.parametrize(
    ("settings", "minutes", "status"),
    [
        ("OnCalendar=hourly\nRandomizedOffsetSec=59m", 5, "ok"),
        ("OnCalendar=hourly\nRandomizedOffsetSec=3h", 60, "ok"),
        ("OnCalendar=hourly\nRandomizedOffsetSec=59m", 61, "violated"),
        ("OnCalendar=hourly\nRandomizedDelaySec=59m", 5, "violated"),
        ("OnCalendar=hourly\nRandomizedDelaySec=59m\nFixedRandomDelay=true", 5, "ok"),
        ("OnCalendar=hourly\nRandomizedOffsetSec=59m\nRandomizedDelaySec=56m", 5, "violated"),
        ("OnCalendar=Mon 23:50\nOnCalendar=Tue 00:10\nRandomizedOffsetSec=1h", 20, "ok"),
        ("OnCalendar=Mon 23:50\nOnCalendar=Tue 00:10\nRandomizedOffsetSec=1h", 21, "violated"),
        ("OnCalendar=daily\nRandomizedOffsetSec=2d", 5, "ok"),
    ],
)
def test_a_fixed_delay_never_makes_a_job_meet_itself(zone, settings, minutes, status):
    assert statuses(read(f"[Timer]\n{settings}\n", tz=zone, duration=minutes * MINUTE)) == {status}


@pytest.mark.parametrize(("time", "status"), [("29 1 * * 2", "violated"), ("30 1 * * 2", "ok"), ("20 1 * * 1", "ok")])
def test_a_fixed_delay_still_counts_against_other_jobs(time, status):
    timer = "[Timer]\nOnCalendar=Mon 23:50\nOnCalendar=Tue 00:10\nRandomizedOffsetSec=75m\n"
    assert statuses(jobs(zipped({"a.timer": timer, "crontab": f"{time} other\n"}))) == {status}


@pytest.mark.parametrize("file", ["anacrontab", "table"])
def test_an_anacrontab_has_no_series_and_blocks_the_all_clear(file):
    calendar = jobs(zipped({file: ANACRONTAB, "crontab": "0 0 * * * rotate\n"}))
    assert [series.summary for series in calendar.series] == ["rotate"]
    assert [(line, "anacrontab" in text, "hunter2" in text) for line, text in doubts(calendar)] == [
        (2, True, False),
        (3, True, False),
    ]


def test_an_anacrontab_by_itself_is_unknown():
    assert find_conflicts([jobs("1 5 daily /opt/daily\n")], since=SINCE).status == "unknown"


def test_every_line_of_a_crontab_has_one_outcome():
    lines = ["# Backups", "#0 1 * * * old", "TZ=UTC", "CRON_TZ=Nowhere", "@reboot a", "0 1 * * * b", "0 25 * * * c"]
    calendar = jobs("\n".join(lines))
    outcomes = [(item.line, item.kind) for item in calendar.passed_over]
    outcomes += [(series.origin.line, "series") for series in calendar.series]
    outcomes += [(line, "doubt") for line, _ in doubts(calendar)]
    kinds = ["comment", "disabled job", "setting", "doubt", "unscheduled job", "series", "doubt"]
    assert sorted(outcomes) == list(enumerate(kinds, 1))


def kubernetes_job(status, owner="report", namespace=None):
    metadata = {"name": "run", "namespace": namespace, "ownerReferences": [{"kind": "CronJob", "name": owner}]}
    keys = {"apiVersion": "batch/v1", "kind": "Job", "metadata": metadata}
    return f"---\n{json.dumps({**keys, 'status': {'startTime': '2026-12-01T03:00:00Z', **status}})}\n"


def completed(minute):
    return {"completionTime": f"2026-12-01T03:{minute:02}:00Z"}


FAILED = {"conditions": [{"type": "Failed", "status": "True", "lastTransitionTime": "2026-12-01T03:20:00Z"}]}
REPORT = cron_job("report", "0 3 * * *", jobTemplate={"spec": {"activeDeadlineSeconds": 3600}})


@pytest.mark.parametrize(
    ("others", "options", "minutes"),
    [
        ([kubernetes_job(completed(7)), kubernetes_job(completed(12)), kubernetes_job({})], {}, 12),
        ([kubernetes_job(completed(7)), kubernetes_job(FAILED)], {}, 20),
        ([kubernetes_job(completed(7))], {"duration": 9 * MINUTE}, 9),
        ([kubernetes_job(completed(7), owner="other"), kubernetes_job(completed(7), namespace="other")], {}, 60),
    ],
)
@pytest.mark.parametrize("is_one_file", [True, False])
def test_a_cron_job_takes_as_long_as_its_longest_finished_run(others, options, minutes, is_one_file):
    text = "".join(others)
    calendar = read(text + REPORT if is_one_file else zipped({"a.yaml": text, "b.yaml": REPORT}), **options)
    assert (runs(calendar, "2027-01-01", "2027-01-02"), doubts(calendar)) == ([("2027-01-01T03:00", minutes)], [])
    assert any("finished run" in warning.message for warning in calendar.warnings) == (minutes in (12, 20))


LINE, MANIFEST = "0 1 * * * backup\n", cron_job("backup", "0 1 * * *")


def in_namespace(name):
    return MANIFEST.replace('"name"', f'"namespace": "{name}", "name"')


@pytest.mark.parametrize(
    "data",
    [
        LINE * 2,
        MANIFEST * 2,
        in_namespace("a") + in_namespace("b"),
        zipped({"a/crontab": LINE, "b/crontab": LINE}),
        zipped({"a.yaml": MANIFEST, "b.yaml": MANIFEST}),
        zipped({"a.yaml": MANIFEST, "backup.timer": "[Timer]\nOnCalendar=01:00\n"}),
    ],
    ids=["lines", "documents", "namespaces", "crontabs", "files", "formats"],
)
def test_two_jobs_with_one_title_stay_two(data):
    calendar = jobs(data)
    [conflict] = find_conflicts([calendar], since=SINCE).conflicts
    assert (conflict.a.summary, conflict.a.uid != conflict.b.uid) == (conflict.b.summary, True)
    assert statuses(calendar) == {"violated"}
    assert [meeting_named([calendar], series.uid)[0][0] for series in calendar.series] == list(calendar.series)


def test_namesakes_in_two_calendars_of_one_name_stay_two():
    assert find_conflicts([jobs(LINE), jobs(LINE)], since=SINCE).status == "violated"
