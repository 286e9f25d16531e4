"""Every count and rate in a reason, against the overlaps that plain listing finds."""

import re
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from dateutil.rrule import rrulestr

from calendars import find_conflicts
from tests.support.ics import SINCE, calendar, event
from tests.support.seeds import seeded

UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800, "year": 31_556_952}
ZONE_NAMES = ["UTC", "Europe/Berlin", "Europe/Berlin", "Europe/London", "America/New_York"]
RULES = [
    "FREQ=WEEKLY", "FREQ=WEEKLY;INTERVAL=2", "FREQ=WEEKLY;BYDAY=SU,MO", "FREQ=WEEKLY;INTERVAL=13",
    "FREQ=DAILY;INTERVAL=5", "FREQ=MONTHLY",
    "FREQ=MONTHLY;BYDAY=-1SU", "FREQ=YEARLY", "FREQ=WEEKLY;INTERVAL=52", "FREQ=HOURLY;INTERVAL=28",
]  # fmt: skip


class Drawn:
    def __init__(self, rng, uid):
        self.zone, self.minutes = rng.choice(ZONE_NAMES), rng.choice([30, 60, 60, 300, 2000])
        self.rule = rng.choice(RULES) + rng.choice(["", "", "", ";COUNT=3", ";COUNT=40", ";UNTIL=20700101T000000"])
        hour = {"UTC": 1, "Europe/London": 1, "America/New_York": -4}.get(self.zone, 2) + rng.choice([0, 0, 1, -1])
        near = datetime(2027, rng.choice([1, 3]), 28) + timedelta(hours=hour, minutes=rng.choice([0, 30]))
        self.start = rrulestr(self.rule, dtstart=near)[0]
        self.skipped = list(rrulestr(self.rule, dtstart=self.start)[1:3]) if rng.random() < 0.2 else []
        exdates = (f"EXDATE:{wall:%Y%m%dT%H%M%S}" for wall in self.skipped)
        self.lines = event(
            uid, f"{self.start:%Y%m%dT%H%M%S}", f"PT{self.minutes}M", self.rule, *exdates, zone=self.zone
        )

    def walls(self, year):
        return [
            wall
            for wall in rrulestr(self.rule, dtstart=self.start).between(self.start, datetime(year, 1, 1), True)
            if wall not in self.skipped
        ]

    def spans(self, year):
        zone = ZoneInfo(self.zone)
        starts = [wall.replace(tzinfo=zone).astimezone(UTC) for wall in self.walls(year)]
        return [(start, start + timedelta(minutes=self.minutes)) for start in starts]


def meetings(xs, ys):
    """(when an overlap begins, the position of each of its occurrences)"""
    starts, found = [start for start, _ in ys], []
    for index, (start, end) in enumerate(xs):
        near = range(bisect_left(starts, start - timedelta(2)), bisect_left(starts, end))
        found += [(max(start, ys[other][0]), index, other) for other in near if ys[other][1] > start]
    return sorted(found)


def number(words):
    return {None: 1, "once": 1, "twice": 2}.get(words) or int(words.split()[0].replace(",", ""))


def wait_in(words):
    """The seconds between two overlaps that the words claim."""
    times = r"(once|twice|[\d,]+ times)"
    if cycle := re.match(rf"(?:about )?(?:{times} )?every (?:([\d,]+) )?(\w+?)s?\b", words):
        return number(cycle[2]) * UNITS[cycle[3]] / number(cycle[1])
    if rate := re.match(rf"about {times} an? (\w+)", words):
        return UNITS[rate[2]] / number(rate[1])
    return number(re.match(r"about once in (.*) years", words)[1]) * UNITS["year"]


def clashing_pair(rng):
    while True:
        a, b = Drawn(rng, "a"), Drawn(rng, "b")
        report = find_conflicts([calendar(a.lines), calendar(b.lines)], since=SINCE, between=True, tz="UTC")
        if report.conflicts and report.conflicts[0].first.start.year < 2400:
            return a, b, report.conflicts[0]


@seeded(60)
def test_how_often_agrees_with_brute_force(rng):
    a, b, conflict = clashing_pair(rng)
    words = conflict.repeats

    def begins(year):
        return sorted({time for time, _, _ in meetings(a.spans(year), b.spans(year))})

    if "in all" in words or words == "only once":
        times = begins(2427)
        assert len(times) == number(words.removeprefix("only ").partition(" in all")[0])
        assert len(times) == 1 or words.endswith(f"{times[-1].day} {times[-1]:%b %Y}")
    elif words.startswith("again and again"):
        times = begins(2427)[:5]
        assert len(times) < 5 or wait_in(words.partition("first ")[2]) == pytest.approx(
            (times[4] - times[0]).total_seconds() / 4, rel=0.5
        )
    else:
        # A rate is over 28 years, or over 400 if it is too rare or uneven for that.
        ends = [min(year, 2070) if "until" in words else year for year in (2055, 2427)]
        claims = ((len(begins(year)), (year - 2027) * UNITS["year"] / wait_in(words)) for year in ends)
        slack = 0.5 if re.match(r"about (?!.*every)", words) else 0.1 if "about" in words else 0.01
        # A range of years cuts one cycle short, and a series may begin within its first year.
        edge = 1 + UNITS["year"] / wait_in(words)
        assert any(abs(count - claimed) <= slack * claimed + edge for count, claimed in claims), words
        assert "about" in words or not (a.skipped or b.skipped)
