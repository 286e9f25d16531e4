"""A moved job starts exactly as before, shifted, or the move is not offered."""

from datetime import datetime, timedelta
from itertools import takewhile

import pytest
from cronsim import CronSim
from oncalendar import BaseIterator

from calendars.formats.dialects import parse_schedule
from calendars.formats.dialects.shifting import shifted_schedule
from calendars.formats.schedules import Entry, calendar_of_entries
from calendars.repair.rescheduling import rescheduled
from calendars.time import UTC_ZONE, Length, zone_named
from tests.support.jobs import MINUTE, cron_job, read, runs
from tests.support.seeds import seeded

BERLIN = zone_named("Europe/Berlin")
FIRST, LAST = datetime(2027, 1, 20), datetime(2027, 3, 10)
SHIFTS = [-1440, -120, -60, -15, 5, 10, 20, 60, 75, 180, 1440]


@pytest.mark.parametrize(
    ("dialect", "before", "minutes", "after"),
    [
        ("debian", "*/20 2 * * *", 5, None),
        ("debian", "0 */6 * * *", 120, None),
        ("debian", "0 */6 * * *", 180, "0 3-23/6 * * *"),
        ("debian", "*/20 2 * * *", -45, "15-59/20 1 * * *"),
        ("debian", "0 */6 * * *", 5, "5 */6 * * *"),
        ("debian", "*/20 2 * * *", 60, "*/20 3 * * *"),
        ("debian", "*/20 * * * *", 5, "5-59/20 * * * *"),
        ("debian", "50 23 */16 * 0-6", 15, None),
        ("debian", "50 23 1-31 * */2", 15, None),
        ("debian", "50 23 */16 * *", 15, "5 0 2,18 * *"),
        ("kubernetes", "*/20 2 * * *", 5, "5-59/20 2 * * *"),
        ("kubernetes", "50 23 ? * 1-3", 15, "5 0 ? * 2-4"),
        ("quartz", "30 50 23 ? * 7", 15, "30 5 0 ? * SUN"),
        ("aws", "cron(50 23 1 * ? *)", 15, "cron(5 0 2 * ? *)"),
        ("systemd", "*-01,07-01 23:50 UTC", 15, "*-01,07-02 00:05 UTC"),
    ],
)
def test_a_star_keeps_its_meaning(dialect, before, minutes, after):
    shifted = shifted_schedule(parse_schedule(before, dialect), minutes * 60, [BERLIN])
    assert (shifted and shifted.text) == after


def random_expression(rng, dialect):
    if dialect == "systemd":
        days = rng.choice(["", "Mon,Sun ", "*-*-1,15 ", "*-02-28 ", "Fri *-*-1..7 ", "*-*~1 ", "2027-*-* "])
        return days + rng.choice(["23", "0", "0/6", "9..11"]) + rng.choice([":00", ":50", ":0/20", ":10,40:30"])
    time = rng.choice(["0", "50", "*/20", "10,40"]) + " " + rng.choice(["23", "0", "2", "*/6", "9-11", "*"])
    day = rng.choice(["*", "*", "*/16", "1,15", "28", "1-31"])
    month = rng.choice(["*", "*", "2"])
    if dialect in ("debian", "kubernetes"):
        return f"{time} {day} {month} {rng.choice(['*', '*', '0-6', '*/2', '0', '1-5'])}"
    days = rng.choice([f"{day} {month} ?", f"? {month} {rng.choice(['*', '1', '2-6', '6L'])}", f"LW {month} ?"])
    return f"0 {time} {days}" if dialect == "quartz" else f"cron({time} {days} *)"


def starts(text, dialect, first, last):
    """By cronsim and oncalendar for their dialects. The others are tested against their schedulers elsewhere."""
    oracle = {"debian": CronSim, "systemd": BaseIterator}.get(dialect)
    if oracle:
        return list(takewhile(lambda start: start < last, oracle(text, first - timedelta(seconds=1))))
    entry = Entry("job", Length(0, 1), UTC_ZONE, schedule=parse_schedule(text, dialect))
    calendar = calendar_of_entries("jobs", [entry], UTC_ZONE)
    return [datetime.fromisoformat(start) for start, _ in runs(calendar, first.isoformat(), last.isoformat())]


def follows_the_clock(text):
    """As cron(8) has it."""
    minute, hour, *_ = text.split()
    return minute.startswith("*") or hour.startswith("*")


@pytest.mark.parametrize("dialect", ["debian", "kubernetes", "quartz", "aws", "systemd"])
@seeded(8)
def test_a_shifted_expression_gives_the_old_starts_shifted(rng, dialect):
    checked = 0
    while checked < 4:
        text, shift = random_expression(rng, dialect), rng.choice(SHIFTS) * MINUTE
        shifted = shifted_schedule(parse_schedule(text, dialect), int(shift.total_seconds()), [BERLIN])
        if shifted is None:
            continue
        checked += 1
        expected = [start + shift for start in starts(text, dialect, FIRST, LAST)]
        assert starts(shifted.text, dialect, FIRST + shift, LAST + shift) == expected, text
        assert shifted.days == parse_schedule(shifted.text, dialect).days
        if dialect == "debian" and 2 in CronSim(shifted.text, FIRST).hours:
            assert follows_the_clock(shifted.text) == follows_the_clock(text)


@pytest.mark.parametrize("dialect", [None, "debian", "cronie"])
@pytest.mark.parametrize("settings", ["", "CRON_TZ=Asia/Tokyo", "RANDOM_DELAY=5"])
@pytest.mark.parametrize("command", ["job", "sleep 10m; job", r"[ $(date +\%u) = 1 ] && job"])
def test_a_moved_line_is_read_as_the_move_said(dialect, settings, command):
    def job(schedule):
        [series] = read(f"{settings}\n{schedule} {command}\n", tz="Europe/Berlin", dialect=dialect).series
        return series

    assert rescheduled(job("*/20 12 1-7 * *"), 3600, None).parts == job("*/20 13 1-7 * *").parts
    assert rescheduled(job("0 12 1-7 * *"), 300, None).parts == job("5 12 1-7 * *").parts
    assert rescheduled(job("*/20 12 1-7 * *"), 300, None).parts == job("5-59/20 12 1-7 * *").parts
    is_never_in_berlin = dialect == "cronie" and "Tokyo" in settings
    assert bool(rescheduled(job("*/20 2 1-7 * *"), 300, None)) == is_never_in_berlin


@pytest.mark.parametrize(
    ("command", "stays"),
    [
        ("dump && [ $(date +%u) = 7 ] && full", True),
        ("dump; if test `date +%d` = 01; then full; fi", True),
        ("dump; day=$(date +%u); same=$day; [ $same = 1 ] && full", True),
        ("case $(date +%u) in 1) full;; esac", True),
        ("cal | awk 'NF {exit 1}' && full", True),
        ("perl -e 'exit((localtime)[6])' && full", True),
        ("file=dump-$(date +%H%M); dump > $file; [ -s $file ] || alert", True),
        ("dump > /srv/dump-$(date +%FT%H)", False),
        ("test -x /opt/update && /opt/update --date 1", False),
    ],
)
def test_a_job_that_tests_the_date_anywhere_stays_on_its_day(command, stays):
    template = {"spec": {"template": {"spec": {"containers": [{"command": ["sh", "-c"], "args": [command]}]}}}}
    line = "0 23 * * * " + command.replace("%", r"\%") + "\n"
    for text in line, cron_job("job", "0 23 * * *", jobTemplate=template):
        [series] = read(text, duration=10 * MINUTE).series
        assert series.origin.tests_date == stays
        assert rescheduled(series, 30 * 60, None)
        assert (rescheduled(series, 60 * 60, None) is None) == stays


def test_a_job_that_compares_the_hour_after_its_work_is_not_moved():
    [series] = read("0 * * * * dump; [ $(date +\\%H) -eq 3 ] && full\n").series
    assert rescheduled(series, 15 * 60, None) is None


def test_a_test_after_the_work_must_still_come_before_midnight():
    [series] = read("0 23 * * * dump && [ $(date +\\%u) = 7 ] && full\n", duration=40 * MINUTE).series
    assert rescheduled(series, 15 * 60, None)
    assert rescheduled(series, 30 * 60, None) is None
