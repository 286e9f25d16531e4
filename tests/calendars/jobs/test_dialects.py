"""When each scheduler runs an expression."""

import json
from datetime import UTC, datetime, timedelta
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest
from cronsim import CronSim

from calendars import AtMost, InvalidValueError, Selector, check_rule, expand, find_conflicts
from calendars.formats.dialects import parse_schedule
from calendars.formats.schedules import Entry, calendar_of_entries
from calendars.time.durations import Length
from calendars.time.iana import zone_named
from tests.support.ics import SINCE, at
from tests.support.jobs import MINUTE, cron_job, doubts, read, runs
from tests.support.seeds import seeded

SPRING, AUTUMN = ("2027-03-27T22:00", "2027-03-28T04:00"), ("2027-10-30T22:00", "2027-10-31T04:00")


def job(text, dialect, zone="UTC"):
    entry = Entry("job", Length(0, 1), zone_named(zone), schedule=parse_schedule(text, dialect))
    return calendar_of_entries("jobs", [entry], zone_named(zone))


@pytest.mark.parametrize(
    ("dialect", "text", "spring", "autumn", "warnings"),
    [
        ("debian", "30 2 * * *", ["01:00"], ["00:30"], []),
        ("debian", "*/60 2 * * *", [], ["00:00", "01:00"], ["02:00 is dropped", "02:00 comes twice"]),
        ("kubernetes", "30 2 * * *", [], ["00:30", "01:30"], ["02:30 is dropped", "02:30 comes twice"]),
        ("systemd", "02:30", [], ["00:30"], ["02:30 is dropped"]),
        ("quartz", "0 30 2 * * ?", [], ["01:30"], ["02:30 is dropped"]),
        ("aws", "cron(30 2 * * ? *)", [], ["00:30", "01:30"], ["02:30 is dropped", "AWS does not say which"]),
        ("kubernetes", "30 2 * * mon", [], [], []),
    ],
)
def test_the_nights_of_a_clock_change_in_berlin(dialect, text, spring, autumn, warnings):
    calendar = job(text, dialect, "Europe/Berlin")
    assert [[start[-5:] for start, _ in runs(calendar, *night)] for night in (SPRING, AUTUMN)] == [spring, autumn]
    assert len(calendar.warnings) == len(warnings)
    assert all(each.message.endswith(end) for each, end in zip(calendar.warnings, warnings, strict=True))
    assert bool(doubts(calendar)) == (dialect == "aws")


@pytest.mark.parametrize(
    ("dialect", "text", "days"),
    [
        ("debian", "0 0 */2 1 mon", "01-11 01-25"),
        ("kubernetes", "0 0 */14 1 mon", "01-01 01-04 01-11 01-15 01-18 01-25 01-29"),
        ("kubernetes", "0 0 1,* 1 mon", "01-04 01-11 01-18 01-25"),
        ("kubernetes", "0 0 5/20 1 ?", "01-05 01-25"),
        ("quartz", "0 0 0 ? 1 1", "01-03 01-10 01-17 01-24 01-31"),
        ("quartz", "0 0 0 ? 1,2 6L", "01-29 02-26"),
        ("quartz", "0 0 0 L-2 NOV-JAN ?", "01-29 11-28 12-29"),
        ("quartz", "0 0 0 LW 1,7 ?", "01-29 07-30"),
        ("quartz", "0 0 0 1W 5,8 ?", "05-03 08-02"),
        ("quartz", "0 0 0 28W 2,3 ?", "02-26 03-29"),
        ("quartz", "0 0 0 31W 4,10 ?", "04-30 10-29"),
        ("quartz", "0 0 0 1 1 ? */2", ""),
        ("aws", "cron(0 0 ? 1 3#2 2027)", "01-12"),
        ("systemd", "Mon *-05~07/1", "05-31"),
        ("systemd", "*-01~1..6/2", "01-27 01-29 01-31"),
        ("systemd", "Fri *-*-13", "08-13"),
    ],
)
def test_the_days_of_2027(dialect, text, days):
    assert " ".join(start[5:10] for start, _ in runs(job(text, dialect), "2027-01-01", "2028-01-01")) == days


@pytest.mark.parametrize(
    ("dialect", "text", "cause"),
    [
        ("kubernetes", "0 0 * * 7", "day of the week"),
        ("kubernetes", "0 22-2 * * *", "backwards"),
        ("kubernetes", "0 0 L * *", "day of the month"),
        ("quartz", "0 0 0 1 * 2", "exactly one"),
        ("quartz", "0 0 * * *", "six or seven"),
        ("aws", "at(2027-01-01T00:00:00)", "AWS needs"),
        ("systemd", "*:0/90", "bad minute"),
        ("systemd", "*:*/15", "bad minute"),
        ("systemd", "daily Mars/Olympus", "unknown zone"),
    ],
)
def test_what_its_scheduler_refuses(dialect, text, cause):
    with pytest.raises(InvalidValueError, match=cause):
        parse_schedule(text, dialect)


@seeded(25)
def test_a_window_is_open_whenever_the_clock_shows_its_times(rng):
    zone, night = rng.choice(
        [("Europe/Berlin", SPRING[0]), ("Europe/Berlin", AUTUMN[0]), ("Australia/Lord_Howe", "2027-04-03T10:00")]
    )
    start, length = rng.randrange(0, 240, 15), rng.choice([15, 30, 60, 90, 150, 1380, 1440])
    window = {
        "kind": "deny",
        "schedule": f"{start % 60} {start // 60} * * *",
        "duration": f"{length}m",
        "timeZone": zone,
        "applications": ["*"],
    }
    calendar = read(json.dumps({"kind": "AppProject", "spec": {"syncWindows": [window]}}))
    minutes = [at(night) + 5 * n * MINUTE for n in range(-300, 400)]
    spans = [(each.start, each.end) for each in expand([calendar], since=minutes[0], until=minutes[-1] + MINUTE)]
    walls = (minute.astimezone(ZoneInfo(zone)) for minute in minutes)
    assert [sum(begin <= minute < end for begin, end in spans) > 0 for minute in minutes] == [
        (wall.hour * 60 + wall.minute - start) % 1440 < length for wall in walls
    ]


def random_line(rng):
    minute, hour = rng.choice(["*/20", "*/45", "5", "10,40", "0-10/5"]), rng.choice(["*", "*", "*/5", "1-3", "23", "2"])
    return f"{minute} {hour} {rng.choice(['* * *', '* * *', '* * 0', '28-31 * *', '1 */2 6'])}"


@seeded(12)
def test_many_jobs_agree_with_cronsim_on_first_overlaps_and_the_peak(rng):
    zones = [rng.choice(["UTC", "Europe/Berlin", "America/New_York", "Asia/Kolkata"]) for _ in range(7)]
    jobs = [(random_line(rng), rng.choice([1, 4, 12]), zone) for zone in zones]
    since = at(rng.choice([SPRING[0], AUTUMN[0]])) + timedelta(seconds=rng.choice([0, 330, 7300]))
    until = since + timedelta(days=9)
    spans = []
    for line, minutes, zone in jobs:
        # With a field for seconds, cronsim follows the clock as Kubernetes does.
        starts = (
            each.astimezone(UTC) for each in CronSim(f"0 {line}", (since - 20 * MINUTE).astimezone(ZoneInfo(zone)))
        )
        spans.append([])
        while (start := next(starts)) < until:
            spans[-1] += [(max(start, since), start + minutes * MINUTE)] * (start + minutes * MINUTE > since)
    calendar = read(
        "".join(cron_job(f"j{n}", line, timeZone=zone) for n, (line, _, zone) in enumerate(jobs)),
        durations={f"j{n}": minutes * MINUTE for n, (_, minutes, _) in enumerate(jobs)},
    )
    running = {}
    for number, own in enumerate(spans):
        for start, end in own:
            for minute in range((end - start + MINUTE - timedelta(seconds=1)) // MINUTE):
                running.setdefault(max(since, end - (minute + 1) * MINUTE), []).append(f"j{number}")
    expected = {pair: time for time in sorted(running, reverse=True) for pair in combinations(running[time], 2)}
    found = find_conflicts([calendar], since=since, until=until).conflicts
    assert {(each.a.summary, each.b.summary): each.first.start for each in found} == expected
    first = min(running, key=lambda time: (-len(running[time]), time))
    peak = check_rule(AtMost(1, (Selector(("jobs",)),)), {"jobs": calendar}, since=since, until=until).peak
    assert (peak.count, peak.first.start) == (len(running[first]), first)
    assert {each.summary for each in peak.series} == set(running[first])


def test_a_conflict_and_a_peak_that_lie_decades_away():
    calendar = read(cron_job("leap", "*/20 9 29 2 *") + cron_job("monday", "*/30 9 * * 1"), duration=MINUTE)
    first = datetime(2044, 2, 29, 9, tzinfo=UTC)
    assert find_conflicts([calendar], since=SINCE).conflicts[0].first.start == first
    result = check_rule(AtMost(2, (Selector(("jobs",)),)), {"jobs": calendar}, since=SINCE)
    assert (result.status, result.peak.count, result.peak.first.start) == ("ok", 2, first)
    late = read(cron_job("leap", "*/20 9 29 2 *") + cron_job("sunday", "*/30 9 * * 0"), duration=MINUTE)
    assert find_conflicts([late], since=at("2090-01-01")).conflicts[0].first.start == first.replace(year=2128)
