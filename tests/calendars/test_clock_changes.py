"""What each kind of scheduler makes of a skipped and a repeated hour."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from zoneinfo import ZoneInfo

import pytest
from cronsim import CronSim

from calendars import expand, find_conflicts
from calendars.formats.dialects import parse_schedule
from calendars.formats.schedules import Entry, calendar_of_entries
from calendars.model import ClockPolicy
from calendars.time.durations import parse_length
from calendars.time.iana import zone_named
from tests.support.ics import SINCE, starts
from tests.support.plans import ZONES
from tests.support.seeds import seeded

BERLIN = zone_named("Europe/Berlin")
SPRING, AUTUMN = ("2027-03-28T00:45", "2027-03-28T01:45"), ("2027-10-30T23:45", "2027-10-31T02:15")


def cron(line, zone=BERLIN, duration="1s"):
    return calendar_of_entries("a", [Entry("job", parse_length(duration), zone, schedule=parse_schedule(line))], zone)


def with_policy(source, policy):
    [series] = source.series
    return replace(source, series=(replace(series, parts=tuple(part._replace(clock=policy) for part in series.parts)),))


def times(source, night):
    return " ".join(start[11:16] + start[19:22] for start in starts(source, *night))


@pytest.mark.parametrize(
    ("policy", "spring", "autumn"),
    [
        (ClockPolicy("moved", "first"), "03:30+02", "02:30+02"),
        (ClockPolicy("at_end", "first"), "03:00+02", "02:30+02"),
        (ClockPolicy("dropped", "both"), "", "02:30+02 02:30+01"),
        (ClockPolicy("dropped", "second"), "", "02:30+01"),
    ],
)
def test_half_past_two(policy, spring, autumn):
    source = with_policy(cron("30 2 * * *"), policy)
    assert (times(source, SPRING), times(source, AUTUMN)) == (spring, autumn)


@pytest.mark.parametrize(
    ("line", "spring", "autumn"),
    [
        ("30 2 * * *", "03:00+02", "02:30+02"),
        ("30 0-23 * * *", "03:00+02 03:30+02", "02:30+02"),
        ("30 * * * *", "03:30+02", "02:30+02 02:30+01"),
        ("*/30 2 * * *", "", "02:00+02 02:30+02 02:00+01 02:30+01"),
    ],
)
def test_debians_cron(line, spring, autumn):
    assert (times(cron(line), SPRING), times(cron(line), AUTUMN)) == (spring, autumn)


def test_two_jobs_that_cron_makes_up_at_three_clash_that_night():
    jobs = [
        Entry(line, parse_length("20m"), BERLIN, schedule=parse_schedule(line)) for line in ("30 2 * * *", "0 3 * * *")
    ]
    [found] = find_conflicts([calendar_of_entries("a", jobs, BERLIN)], since=SINCE).conflicts
    assert found.first.start.isoformat() == "2027-03-28T03:00:00+02:00"


def instants(wall, zone, policy):
    """By trying every minute near it."""
    guess = wall.replace(tzinfo=zone).astimezone(UTC)
    near = [guess + timedelta(minutes=minutes) for minutes in range(-130, 131, 5)]
    shown = [each for each in near if each.astimezone(zone).replace(tzinfo=None) == wall]
    if shown:
        return {"first": shown[:1], "second": shown[-1:], "both": shown}[policy.repeated]
    after = [each for each in near if each.astimezone(zone).replace(tzinfo=None) > wall]
    return {"moved": [guess], "at_end": after[:1], "dropped": []}[policy.skipped]


@seeded(60)
def test_every_policy_agrees_with_trying_the_clock(rng):
    name, year = rng.choice([*ZONES[1:], "Antarctica/Troll"]), rng.choice([2027, 2031, 2440, 9000])
    zone, noons = ZoneInfo(name), [datetime(year, 1, 1, 12, tzinfo=UTC) + timedelta(day) for day in range(365)]
    eves = [
        noon
        for noon in noons
        if noon.astimezone(zone).utcoffset() != (noon + timedelta(1)).astimezone(zone).utcoffset()
    ]
    since = rng.choice(eves or noons) - timedelta(1)
    until = since + timedelta(3)
    line = f"{rng.choice(['0', '30', '45', '*/15', '0,10,50'])} {rng.choice(['*', '2', '0-3', '23', '1,3'])} * * *"
    policy = ClockPolicy(rng.choice(["moved", "at_end", "dropped"]), rng.choice(["first", "second", "both"]))
    walls = takewhile(
        lambda wall: wall < until.replace(tzinfo=None) + timedelta(1),
        CronSim(line, since.replace(tzinfo=None) - timedelta(1)),
    )
    expected = sorted({each for wall in walls for each in instants(wall, zone, policy) if since <= each < until})
    listed = expand([with_policy(cron(line, zone_named(name)), policy)], since=since, until=until)
    assert [each.start for each in listed] == expected
