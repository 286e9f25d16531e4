"""The solver against plain expansion, over random rules, zones and exceptions."""

import re
from datetime import datetime, timedelta
from itertools import islice, product

from dateutil.rrule import rrulestr

from calendars import expand, find_conflicts, suggest
from calendars.explain.explanation import explain
from calendars.model import Recurrence
from calendars.recurrence.rrule import Freq
from calendars.sequences.occurrences import occurrence_starts
from calendars.time.clock import END_OF_TIME, instant_of
from tests.support.ics import SINCE, calendar
from tests.support.oracle import WEEKDAYS, Plan, first_overlaps, instant, rule_starts, rule_text
from tests.support.plans import ANY, COARSE, ZONES, edge_day, random_plan, random_rule
from tests.support.seeds import seeded


def window(rng):
    frequencies, days = rng.choice([(ANY, 30), (COARSE, 500)])
    near = edge_day(rng)
    return frequencies, near, near + timedelta(minutes=rng.choice([0, 95, 130, 1430])), near + timedelta(days, 4000)


def read(plans):
    result = calendar(*(plan.lines() for plan in plans))
    assert not any(warning.blocks_all_clear for warning in result.warnings)
    return result


def pair(found):
    return tuple(sorted((found.a.uid, found.b.uid)))


def firsts(report):
    return {pair(each): each.first.start for each in report.conflicts}


def may_reach_the_work_limit(series):
    """Only a step of odd seconds with filters on top, or an EXRULE on a rule with many starts a day."""
    return any(
        (
            recurrence.rule.freq == Freq.SECONDLY
            and any(value for name, value in recurrence.rule._asdict().items() if name.startswith("by_"))
        )
        or any(min(recurrence.rule.freq, exrule.rule.freq) < Freq.DAILY for exrule in recurrence.exrules)
        for recurrence in series.parts
        if isinstance(recurrence, Recurrence)
    )


def assert_agrees(report, expected, until):
    """An undecided pair must be clear for as long as it says, and every other pair must be exact."""
    for each in report.undecided:
        assert may_reach_the_work_limit(each.a) or may_reach_the_work_limit(each.b)
        assert expected.get(pair(each), each.checked_until) >= each.checked_until
    open_uids = {
        series.uid for each in report.undecided for series in (each.a, each.b) if may_reach_the_work_limit(series)
    }
    found = {key: start for key, start in firsts(report).items() if start < until and open_uids.isdisjoint(key)}
    assert found == {key: start for key, start in expected.items() if open_uids.isdisjoint(key)}


@seeded(300)
def test_expansion_agrees_with_the_day_by_day_predicate(rng):
    frequencies, near, since, until = window(rng)
    plan = random_plan(rng, "a", near, frequencies)
    listed = [(each.start, each.end) for each in expand([read([plan])], since=since, until=until)]
    assert listed == [(start, end) for start, end in plan.occurrences(until) if end > since or start >= since]


@seeded(60)
def test_the_predicate_agrees_with_dateutil_where_dateutil_is_right(rng):
    start = edge_day(rng, [2027, 2099]).replace(tzinfo=None, hour=9)
    while True:
        rule = random_rule(rng, COARSE)
        numbered = {len(day) > 2 for day in rule.get("BYDAY", [])}
        quirky = (
            "BYWEEKNO" in rule
            or len(numbered) > 1
            or (rule["FREQ"], "BYSETPOS" in rule) == ("WEEKLY", True)
            or (rule["FREQ"], "BYMONTHDAY" in rule) == ("YEARLY", True)
        )
        # dateutil spins on a rule that never matches.
        expected = rule_starts(rule, start, start + timedelta(1200), with_start=False)
        if expected and not quirky:
            break
    assert list(islice(rrulestr(rule_text(rule), dtstart=start), len(expected))) == expected


@seeded(150)
def test_conflicts_agree_with_sorting_every_occurrence(rng):
    frequencies, near, since, until = window(rng)
    plans = [random_plan(rng, f"s{index}", near, frequencies) for index in range(6)]
    gap = timedelta(minutes=rng.choice([0, 0, 0, 15]))
    expected = first_overlaps({plan.uid: plan.occurrences(until) for plan in plans}, since, gap)
    source = read(plans)
    assert_agrees(find_conflicts([source], since=since, until=until, gap=gap), expected, until)
    forever = find_conflicts([source], since=since, gap=gap)
    assert_agrees(forever, expected, until)
    assert all(each.first.start < each.first.end and each.reason.endswith(".") for each in forever.conflicts)


@seeded(60)
def test_every_later_overlap_is_listed_and_counted(rng):
    frequencies, near, since, until = window(rng)
    a, b = (random_plan(rng, uid, near, frequencies) for uid in "ab")
    until = min(until, since + timedelta(3 if frequencies is ANY else 200))
    pairs = product(a.occurrences(until), b.occurrences(until))
    begins = sorted({max(x[0], y[0]) for x, y in pairs if min(x[1], y[1]) > max(x[0], y[0], since)})
    found = find_conflicts([read([a]), read([b])], since=since, until=until, between=True).conflicts
    listed = [span.start for conflict in found for span in conflict.overlaps()]
    assert [start for start in listed if start > since] == [start for start in begins if start > since]
    assert bool(listed) == bool(begins)
    for conflict in found:
        if conflict.repeats == "only once":
            assert len(listed) == 1
        if re.search(r"times in (all|the range)", conflict.repeats):
            assert conflict.repeats.startswith(f"{len(listed):,} times")


def sparse_plan(rng, uid):
    month = rng.choice([3, 3, 10])
    rule = rng.choice([
        {"FREQ": "YEARLY", "INTERVAL": rng.choice([1, 3, 7]), "BYMONTH": [month], "BYMONTHDAY": [rng.choice([25, 31])]},
        {"FREQ": "YEARLY", "INTERVAL": rng.choice([1, 4, 11]), "BYMONTH": [month], "BYDAY": ["-1SU"]},
        {"FREQ": "MONTHLY", "INTERVAL": rng.choice([5, 18, 25]), "BYDAY": [f"-1{rng.choice(WEEKDAYS[5:])}"]},
        {"FREQ": "WEEKLY", "INTERVAL": rng.choice([26, 52, 53]), "BYDAY": ["SU"]},
        {"FREQ": "DAILY", "INTERVAL": rng.choice([365, 366, 773, 1461])},
        {"FREQ": "HOURLY", "INTERVAL": rng.choice([4369, 8766])},
        {"FREQ": "MINUTELY", "INTERVAL": 300_007, "BYDAY": ["SA", "SU"]},
    ])  # fmt: skip
    start = datetime(2026, month, rng.randint(24, 31), rng.choice([0, 1, 2, 3]), rng.choice([0, 30]))
    return Plan(uid, start, rng.choice(ZONES[:6]), 0, rng.choice([1800, 3600, 14_400]), [rule])


@seeded(8)
def test_forever_agrees_with_listing_every_occurrence_to_9999(rng):
    source = read([sparse_plan(rng, f"s{index}") for index in range(10)])
    since = instant_of(SINCE)
    spans = {
        series.uid: [
            (start, start + sequence.length) for start, sequence in occurrence_starts(series, since, END_OF_TIME)
        ]
        for series in source.series
    }
    report = find_conflicts([source], since=SINCE)
    assert not report.undecided
    assert {key: instant_of(start) for key, start in firsts(report).items()} == first_overlaps(spans, since, 0)


@seeded(60)
def test_an_explanation_has_the_verdict_of_the_check_and_a_picture_to_match(rng):
    frequencies, near, since, _ = window(rng)
    source = read([random_plan(rng, uid, near, frequencies) for uid in "ab"])
    found = firsts(find_conflicts([source], since=since))
    for a in source.series:
        for b in source.series:
            result = explain(a, b, [], since=since, tz=None)
            assert (result.conflict and result.conflict.first.start) == found.get(tuple(sorted((a.uid, b.uid))))
            if result.conflict and not result.conflict.cause:
                assert all(picture.shared for picture in result.partitions)


@seeded(40)
def test_suggestions_are_the_nearest_shifts_that_brute_force_finds_clear(rng):
    near = edge_day(rng, [2027])
    plans = [random_plan(rng, f"s{index}", near, ["DAILY", "WEEKLY", "HOURLY"], exceptions=False) for index in range(4)]
    for plan in plans:
        plan.until, plan.days, plan.seconds = near + timedelta(20), 0, rng.choice([900, 3600])
    end = near + timedelta(30)
    others = [span for plan in plans[1:] for span in plan.occurrences(end)]
    expected = []
    for minutes in sorted(range(-180, 181, 30), key=lambda minutes: (abs(minutes), -minutes)):
        moved = plans[0].occurrences(end, timedelta(minutes=minutes), near)
        coming = [start for start, _ in moved if start >= near]
        walls = [wall for wall in plans[0].walls(end.replace(tzinfo=None)) if instant(wall, plans[0].zone) >= near]
        stays_to_come = walls and instant(walls[0] + timedelta(minutes=minutes), plans[0].zone) >= near
        if stays_to_come and ("moved", "others") not in first_overlaps({"moved": moved, "others": others}, near):
            expected.append((timedelta(minutes=minutes), coming[0]))
    found = suggest([read(plans)], "s0", since=near, step=timedelta(minutes=30), within=timedelta(hours=3), most=13)
    assert [(each.shift, each.start) for each in found] == expected
