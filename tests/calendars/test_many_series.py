"""The short cuts that only calendars of some size take, against plain expansion."""

from datetime import UTC, date, datetime, timedelta
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest
from dateutil.rrule import rrulestr

from calendars import Covered, Selector, check_rule, find_conflicts
from calendars.recurrence.gregorian import season_after
from tests.support.ics import SINCE, at, calendar, event
from tests.support.seeds import seeded

RULES = (
    "FREQ=YEARLY", "FREQ=YEARLY", "FREQ=YEARLY;BYMONTH=3,11;BYDAY=-1SU", "FREQ=MONTHLY;INTERVAL=5",
    "FREQ=WEEKLY;INTERVAL=52", "FREQ=WEEKLY;INTERVAL=26", "FREQ=DAILY;INTERVAL=364", "",
)  # fmt: skip
UNTIL = datetime(2070, 1, 1, tzinfo=UTC)


def random_series(rng, zones):
    # Crowded around New Year and the clock changes, where seasons have their edges.
    day = datetime(2027, *rng.choice([(12, 28), (3, 10), (3, 26), (10, 27), (2, 25)])) + timedelta(rng.randrange(9))
    return (
        day + timedelta(hours=rng.choice([0, 0, 9, 23])),
        rng.choice([1, 1, 2, 7]),
        rng.choice(RULES),
        rng.choice(zones),
    )


def spans_of(start, days, rule, zone):
    walls = {start, *(rrulestr(rule, dtstart=start).between(start, datetime(2070, 1, 3)) if rule else ())}
    return [
        tuple(each.replace(tzinfo=ZoneInfo(zone)).timestamp() for each in (wall, wall + timedelta(days)))
        for wall in sorted(walls)
    ]


def first_overlap(xs, ys):
    i = j = 0
    while i < len(xs) and j < len(ys):
        if (start := max(xs[i][0], ys[j][0])) < min(xs[i][1], ys[j][1]):
            return start
        i, j = (i + 1, j) if xs[i][1] < ys[j][1] else (i, j + 1)
    return UNTIL.timestamp()


@seeded(4)
def test_the_index_misses_no_pair(rng):
    zones = rng.choice([["America/New_York"], ["Europe/Berlin", "Australia/Sydney", "America/Los_Angeles", "UTC"]])
    series = [random_series(rng, zones) for _ in range(130)]
    events = (
        event(str(n), f"{start:%Y%m%dT%H%M%S}", f"P{days}D", rule or None, zone=zone)
        for n, (start, days, rule, zone) in enumerate(series)
    )
    report = find_conflicts([calendar(*events)], since=SINCE, until=UNTIL)
    found = {frozenset({int(each.a.uid), int(each.b.uid)}): each.first.start.timestamp() for each in report.conflicts}
    spans = [spans_of(*each) for each in series]
    expected = {frozenset({a, b}): first_overlap(spans[a], spans[b]) for a, b in combinations(range(len(spans)), 2)}
    assert {pair: start for pair, start in found.items() if len(pair) == 2} == {
        pair: start for pair, start in expected.items() if start < UNTIL.timestamp()
    }


@seeded(30)
def test_a_season_holds_every_day_that_can_follow(rng):
    day, first = date(rng.choice([2027, 2028]), 1, 1) + timedelta(rng.choice([0, 58, 59, 364, 365])), rng.randint(-9, 9)
    last = first + rng.choice([0, 1, 40, 370])
    season = season_after(1 << day.timetuple().tm_yday - 1, first, last)
    assert all(season >> (day + timedelta(lag)).timetuple().tm_yday - 1 & 1 for lag in range(first, last + 1))
    assert last - first > 300 or season.bit_count() <= last - first + 3


@pytest.mark.parametrize(("ending", "hole"), [("", None), (";UNTIL=21000101T000000Z", "2100-01-02T00:00")])
def test_a_few_series_stand_for_all_only_if_they_leave_no_hole(ending, hole):
    always = event("always", "20270101T000000Z", "P1D", f"FREQ=DAILY{ending}")
    others = [event(str(n), "20270615T090000Z", "PT1H", f"FREQ=MONTHLY;INTERVAL={n + 1}") for n in range(40)]
    result = check_rule(Covered(Selector(("all",))), {"all": calendar(always, *others)}, since=SINCE)
    assert (result.status, result.first and result.first.start) == ("violated" if hole else "ok", hole and at(hole))
