"""Timers in folders and listings: what is merged, what is left apart, and what blocks the all-clear."""

import pytest

from calendars.errors import LimitError
from calendars.formats.jobs.job import Job
from calendars.formats.jobs.systemd import timers
from calendars.formats.outcomes import Passed, Remark, Unread

ETC, LIB = "etc/systemd/system", "usr/lib/systemd/system"
DELAY = "[Timer]\nRandomizedDelaySec=1h\n"
LISTING = """\
$ systemctl cat dump.timer dump.service db@a.timer
# /usr/lib/systemd/system/dump.timer
# /etc/systemd/system/old-name.timer
[Timer]
OnCalendar=01:00

# /etc/systemd/system/dump.timer.d/override.conf
[Timer]
OnCalendar=
OnCalendar=02:00

# /usr/lib/systemd/system/dump.service
[Service]
ExecStart=/bin/dump --password hunter2

# /usr/lib/systemd/system/service.d/all.conf
[Service]
Nice=5

# /usr/lib/systemd/system/db@.timer
[Timer]
OnCalendar=03:00

# /etc/systemd/system/db@a.timer.d/spread.conf
[Timer]
RandomizedDelaySec=1h
"""


def at(*times):
    return "[Timer]\n" + "".join(f"OnCalendar={time}\n" for time in times)


def outcomes(files, kind):
    found = list(timers.read_timers(files, "timers"))
    assert {file for file, outcome in found if not isinstance(outcome, Remark)} == set(files)
    return [(file, outcome) for file, outcome in found if isinstance(outcome, kind)]


def times(files):
    jobs = [job for _, job in outcomes(files, Job)]
    return sorted((job.name, *(written.schedule.text for written in job.schedules), job.delay) for job in jobs)


def blocking(files):
    return [(file, unread.line) for file, unread in outcomes(files, Unread)]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({f"{ETC}/x.timer": at("1:00"), f"{LIB}/x.timer": at("2:00")}, [("x", "1:00", 0)]),
        ({f"{ETC}/x.timer": "/dev/null", f"{LIB}/x.timer": at("2:00"), f"{LIB}/x.timer.d/a.conf": DELAY}, []),
        ({f"{LIB}/x.timer": at("2:00"), "lib/systemd/system/x.timer": at("2:00")}, [("x", "2:00", 0)]),
        ({f"{ETC}/timers.target.wants/x.timer": at("2:00")}, [("x", "2:00", 0)]),
        ({"x@.timer": at("2:00"), "x@a.timer": ""}, [("x@", "2:00", 0)]),
        ({"x@.timer": at("%I"), r"a.wants/x@Mon\x202:00.timer": ""}, [(r"x@Mon\x202:00", "Mon 2:00", 0)]),
        ({"timer.d/x.timer": at("2:00")}, [("x", "2:00", 0)]),
        ({"hosts/a/x.timer": "", "hosts/b/x.timer": at("2:00")}, [("x", "2:00", 0)]),
        (
            {
                "a/x.timer": at("1:00"),
                "a/x.timer.d/o.conf": at("", "3:00"),
                "b/x.timer": at("2:00"),
                "b/x.timer.d/o.conf": DELAY,
            },
            [("x", "2:00", 3600), ("x", "3:00", 0)],
        ),
        (
            {f"a/{ETC}/x.timer": at("1:00"), f"a/{ETC}/timer.d/o.conf": DELAY, f"b/{LIB}/x.timer": at("2:00")},
            [("x", "1:00", 3600), ("x", "2:00", 0)],
        ),
        (
            {f"{ETC}/x.timer": at("1:00"), f"{ETC}/timer.d/o.conf": DELAY, "usr/lib/systemd/user/x.timer": at("2:00")},
            [("x", "1:00", 3600), ("x", "2:00", 0)],
        ),
        (
            {"home/ops/.config/systemd/user/x.timer.d/o.conf": DELAY, "usr/lib/systemd/user/x.timer": at("2:00")},
            [("x", "2:00", 3600)],
        ),
    ],
)
def test_layouts_that_leave_no_doubt(files, expected):
    assert (times(files), blocking(files)) == (expected, [])


@pytest.mark.parametrize(
    ("doubted", "text", "others"),
    [
        ("site/x.timer.d/o.conf", at("", "3:00"), {"vendor/x.timer": at("2:00")}),
        ("site/timer.d/o.conf", DELAY, {"site/y.timer": "", "vendor/x.timer": at("2:00")}),
        ("a/x.timer.d/o.conf", DELAY, {"a/x.timer": "", "b/x.timer": at("2:00")}),
        ("site/x.timer.d/o.conf", "", {"vendor/x.timer": at("1:00"), "vendor/x.timer.d/o.conf": at("", "2:00")}),
        (f"{LIB}/x.timer", at("1:00"), {"lib/systemd/system/x.timer": at("2:00")}),
        ("y.timer.d/o.conf", DELAY, {"x.timer": at("2:00")}),
        ("timers.target.wants/y.timer", "", {"x.timer": at("2:00")}),
        ("x.timer.d/o.conf.j2", DELAY, {"x.timer": at("2:00")}),
        ("x.timer.d/o.conf", "../../shared/o.conf", {"x.timer": at("2:00")}),
        ("y@.timer", at("2:%i"), {"x.timer": at("2:00")}),
    ],
)
def test_what_cannot_be_placed_changes_nothing_and_blocks(doubted, text, others):
    files = {doubted: text, **others}
    assert times(files) == [("x", "2:00", 0)]
    assert [file for file, _ in blocking(files)] == [doubted]


@pytest.mark.parametrize(
    "lines",
    [
        "OnCalender=3:00",
        "oncalendar=3:00",
        "OnCalendar 3:00",
        "OnCalendar=3:%H",
        "OnUnitActiveSec=1h",
        "TimeZone=Europe/Berlin",
        "[timer]\nOnCalendar=3:00",
        "[Install]\nRandomizedDelaySec=1h",
        "[Install]\n0 3 * * * dump hunter2",
        "[Install] # hunter2",
    ],
)
def test_a_line_that_may_be_meant_as_a_time_blocks(lines):
    text = at("2:00") + lines
    [(_, unread)] = outcomes({"x.timer": text}, Unread)
    assert unread.line == text.count("\n") + 1
    assert "hunter2" not in unread.message


def test_starts_at_no_calendar_time_are_listed_and_harmless_lines_do_not_block():
    files = {"x.timer": at("2:00") + "OnBootSec=5\nPersistent=true\nOnClockChange=no\nWantedBy=a\nX-Mine=1\nUnit=a"}
    assert [passed.line for _, passed in outcomes(files, Passed)] == [3, 4]
    assert [(remark.line, remark.blocks_all_clear) for _, remark in outcomes(files, Remark)] == [(6, False)]
    assert blocking(files) == []


@pytest.mark.parametrize(
    ("lines", "delay", "fixed_delay"),
    [
        ("RandomizedDelaySec=60\nAccuracySec=5\nRandomizedOffsetSec=600", 65, 600),
        ("RandomizedDelaySec=60\nAccuracySec=5\nRandomizedOffsetSec=600\nFixedRandomDelay=on", 5, 660),
        ("RandomizedDelaySec=60\nFixedRandomDelay=maybe", 60, 0),
        ("RandomizedDelaySec=60\nRandomizedDelaySec=", 60, 0),
    ],
)
def test_delays(lines, delay, fixed_delay):
    [(_, job)] = outcomes({"x.timer": at("2:00") + lines}, Job)
    assert (job.delay, job.fixed_delay) == (delay, fixed_delay)


@pytest.mark.parametrize("file", ["", "units.txt", "all.timer"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_listing_is_read_with_its_own_line_numbers(file, line_end):
    files = {file: LISTING.replace("\n", line_end)}
    assert times(files) == [("db@a", "03:00", 3600), ("dump", "02:00", 0)]
    assert [job.line for _, job in outcomes(files, Job)] == [10, 22]
    assert [(passed.name, passed.line) for _, passed in outcomes(files, Passed)] == [
        ("dump.service", 12),
        ("all.conf", 16),
    ]
    assert blocking(files) == []


def test_nothing_hides_in_a_listing():
    assert blocking({"": "0 3 * * * dump\n" + LISTING}) == [("", 1)]
    assert blocking({"": LISTING.replace("Nice=5", "OnCalendar=4:00")}) == [("", 18)]
    assert blocking({"": LISTING.replace("db@a.timer.d", "other.timer.d")}) == [("", 24)]


def test_a_path_in_a_units_own_comment_is_no_heading():
    files = {"x.timer": f"# /{ETC}/y.timer\n" + at("2:00"), "x.timer.d/o.conf": f"# /{ETC}/y.timer.d/o.conf\n{DELAY}"}
    assert times(files) == [("x", "2:00", 3600)]


@pytest.mark.parametrize(
    ("files", "file", "lines"),
    [
        ({"x.timer": at("1:00"), "x.timer.d/o.conf": at("", "2:00")}, "x.timer.d/o.conf", [3]),
        ({"x.timer": at("1:00"), "x.timer.d/o.conf": at("2:00")}, "x.timer", [2, 0]),
        ({"x.timer": DELAY, "timer.d/o.conf": at("2:00")}, "timer.d/o.conf", [0]),
        ({"x@.timer": at("1:00"), "a.wants/x@a.timer": at("1:00")}, "x@.timer", [0]),
        ({"x@a.timer": at("1:00", "Mon \\\n2:00")}, "x@a.timer", [2, 0]),
        ({"x@5.timer": at("1:%i")}, "x@5.timer", [0]),
    ],
)
def test_a_plan_gets_the_line_only_of_a_schedule_that_it_can_change_for_this_timer_alone(files, file, lines):
    [(found_in, job)] = outcomes(files, Job)
    assert (found_in, [written.line for written in job.schedules]) == (file, lines)


@pytest.mark.parametrize(
    ("drop_ins", "cause"),
    [
        ({"timer.d/a.conf": at(*["2:00"] * 50)}, "more than 50,000 schedules"),
        ({f"timer.d/{number}.conf": DELAY for number in range(1001)}, "more than 1,000,000 pairs"),
    ],
)
def test_drop_ins_that_multiply_are_refused_before_anything_is_parsed(drop_ins, cause, monkeypatch):
    monkeypatch.delattr(timers, "parse")
    with pytest.raises(LimitError, match=cause):
        outcomes({f"{number}.timer": at("1:00") for number in range(1000)} | drop_ins, Job)
