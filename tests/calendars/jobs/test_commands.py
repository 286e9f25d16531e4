"""What a crontab's commands do to their jobs: sleeps, tests, and the plans that move such jobs."""

from datetime import timedelta

import pytest

from calendars import Never, Selector, expand, find_conflicts, plan
from calendars.repair.rescheduling import rescheduled
from tests.support.ics import at
from tests.support.jobs import MINUTE, doubts, read, runs

SINCE = at("2027-01-01")


def crontab(text, tz="UTC", **options):
    return read(text + "\n", tz=tz, duration=MINUTE, **options)


def days_in_january(calendar):
    return [int(start[8:10]) for start, _ in runs(calendar, "2027-01-01", "2027-02-01")]


@pytest.mark.parametrize(
    ("sleep", "shortest", "longest"),
    [
        ("sleep 30m;", 1800, 1800),
        ("cd /srv && nice /bin/sleep 1.5m &&", 90, 90),
        (r"sleep $((RANDOM \% 600)) &&", 0, 599),
        (r"sleep $(( ( $RANDOM \% 60 ) + 10 ))m ;", 600, 4140),
        (r'sleep "$[RANDOM\%90]"s;', 0, 89),
        ("sleep $((RANDOM*3600/32768));", 0, 3599),
        ("sleep ${RANDOM:0:2}m;", 0, 5940),
        (r"sleep $(expr $RANDOM \% 90);", 0, 89),
        (r"sleep $((0x$(hostid) \% 600));", 0, 599),
        ("sleep $(shuf -i 60-3600 -n 1) &&", 60, 3600),
        ("sleep `shuf -n1 -i0-59`m &&", 0, 3540),
        ("sleep $(awk 'BEGIN{srand(); print int(rand()*60)}') &&", 0, 60),
        ("perl -e 'sleep int(rand(43200))' &&", 0, 43200),
        ("perl -le 'sleep rand 9000' &&", 0, 9000),
        ("python -c 'import random; import time; time.sleep(random.random() * 3600)' &&", 0, 3600),
        ('python3 -c "import time,random; time.sleep(random.randint(60,120))";', 60, 120),
    ],
)
def test_a_leading_sleep_delays_or_lengthens_a_job(sleep, shortest, longest):
    calendar = crontab(f"0 0 * * * {sleep} /opt/renew -q")
    [run] = expand([calendar], since=SINCE, until=at("2027-01-02"), tz="UTC")
    assert (run.start - SINCE, run.end - SINCE - MINUTE) == (timedelta(seconds=shortest), timedelta(seconds=longest))
    assert (calendar.series[0].summary, calendar.warnings) == ("renew", ())


@pytest.mark.parametrize(
    "sleep",
    [
        "sleep $HUNTER2;",
        "sleep $(cat /etc/hunter2);",
        "sleep $((RANDOM % 600));",
        "sleep infinity;",
        "sleep $((1/0));",
        "sleep 99999999999999999999d;",
        "D=$(shuf -i 1-9 -n 1); sleep $D;",
        "python3 -c 'import time; hunter2=5; time.sleep(hunter2)' &&",
    ],
)
def test_a_sleep_that_cannot_be_told_blocks_the_all_clear(sleep):
    [(line, message)] = doubts(crontab(f"0 0 * * * {sleep} /opt/renew"))
    assert (line, message.startswith("renew: it begins with a sleep"), "hunter2" in message.lower()) == (1, True, False)


@pytest.mark.parametrize("command", ["sleep 600", "job; sleep 600; other", "out=$(job) || echo $out", "true || job"])
def test_work_that_comes_first_starts_on_time(command):
    assert runs(crontab(f"0 0 * * * {command}"), "2027-01-01", "2027-01-02") == [("2027-01-01T00:00", 1)]


def test_a_sleep_inside_a_shell_counts():
    calendar = crontab("0 0 * * * root flock /run/lock bash -c 'sleep 5m; /opt/renew hunter2'")
    assert (calendar.series[0].summary, runs(calendar, "2027-01-01", "2027-01-02")) == (
        "renew",
        [("2027-01-01T00:05", 1)],
    )


@pytest.mark.parametrize(
    ("text", "days"),
    [
        (r"15 4 1-7 * * [ $(date +\%u) = 1 ] && job", [4]),
        (r"15 4 * * 1 [ $(date +\%d) -le 7 ] && job", [4]),
        (r"15 4 1-7 * 1 [ $(date +\%u) = 1 ] && job", [4, 11, 18, 25]),
        (r"15 4 28-31 * * [ $(date -d tomorrow +\%d) = 01 ] && job", [31]),
        (r"15 4 1-7 2 * [ $(date +\%u) = 1 ] && job", []),
        (r"15 4 1-7 * * [[ $(date +\%a) == Mon ]] && job", [4]),
        (r"15 4 1-7 * * bash -c '[[ $(date +\%u) != 1 ]] || job'", [4]),
        ("TZ=America/New_York\n" + r"15 1 1-7 * * [ $(date +\%u) = 1 ] && job", [5]),
    ],
)
def test_a_test_of_the_date_narrows_the_days_of_its_line(text, days):
    calendar = crontab(text)
    [series] = calendar.series
    assert (days_in_january(calendar), series.caveat, series.origin.tests_date) == (days, "", True)


@pytest.mark.parametrize(
    ("settings", "command", "tests_date"),
    [
        ("", "test -x /opt/job && job", False),
        ("", r"[ $(expr $(date +\%W) \% 2) = 1 ] && job", True),
        ("", r"date +\%d | grep -q 01 && job", True),
        ("", r"day=$(date +\%u); [ $day = 1 ] && job", True),
        ("", r"[ $(date +%u) = 1 ] && job", True),
        ("", r"[ $(date +\%a) = Mo ] && job", True),
        ("", r"[[ $(date +\%u) != 1 ]] || job", True),
        ("", r". /etc/profile; [ $(date +\%u) = 1 ] && job", True),
        ("LANG=de_DE.UTF-8", r"[ $(date +\%a) != Mon ] && job", True),
    ],
)
def test_any_other_test_keeps_every_day_and_a_finding_says_so(settings, command, tests_date):
    calendar = crontab(f"{settings}\n0 4 1-7 * * {command}\n0 4 * * * other")
    [conflict] = find_conflicts([calendar], since=SINCE).conflicts
    assert len(days_in_january(calendar)) == 7 + 31
    assert "“job” may run less often" in conflict.reason
    assert calendar.series[0].origin.tests_date == tests_date


def test_a_random_sleep_that_may_pass_midnight_leaves_both_days():
    calendar = crontab(r"30 23 1-7 * * sleep $(shuf -i 0-3600 -n 1); [ $(date +\%u) = 1 ] && job")
    assert (days_in_january(calendar), "less often" in calendar.series[0].caveat) == ([3, 4], True)


def test_an_unescaped_percent_sign_is_warned_of():
    [warning] = crontab("0 0 * * * job > /var/log/hunter2-$(date +%F)").warnings
    assert (warning.blocks_all_clear, r"write \%" in warning.message, "hunter2" in warning.message) == (
        False,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("command", "minutes", "is_offered"),
    [
        (r"[ $(date +\%u) = 1 ] && job", 30, True),
        (r"[ $(date +\%u) = 1 ] && job", 120, False),
        (r"sleep 1h; [ $(date +\%u) = 1 ] && job", 30, True),
        (r"sleep 1h; [ $(date +\%u) = 1 ] && job", 60, False),
        (r"[ $(date +\%W) = 01 ] && job", 120, False),
        (r"[ $(date +\%H) = 22 ] && job", 30, False),
        ("sleep 1h; job", 120, True),
    ],
)
def test_a_moved_job_runs_as_its_new_line_says(command, minutes, is_offered):
    [series] = crontab(f"0 22 8-14 * * {command}").series
    moved = rescheduled(series, minutes * 60, None)
    assert (moved is not None) == is_offered
    if moved:
        [written] = moved.origin.schedules
        assert moved.parts == crontab(f"{written.schedule.text} {command}").series[0].parts


def test_a_plan_moves_a_job_by_the_time_at_which_it_really_runs():
    calendars = {"jobs": crontab("0 0 * * * sleep 30m; renew\n30 0 * * * reload")}
    result = plan({"apart": Never((Selector(("jobs",)),))}, calendars, since=SINCE, keep=["reload"])
    assert (result.status, [abs(move.shift) for move in result.moves]) == ("clear", [15 * MINUTE])
