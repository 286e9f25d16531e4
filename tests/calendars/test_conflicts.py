"""What counts as a conflict, and what is said about it."""

from datetime import datetime, timedelta

import pytest

from calendars import InvalidValueError, LimitError, find_conflicts, suggest
from calendars.explain.description import describe
from calendars.explain.explanation import explain
from tests.support.ics import SINCE, at, calendar, conflicts, event, starts
from tests.support.oracle import Plan, first_overlaps
from tests.support.seeds import seeded

MONDAY = "20270104T090000Z"
WEEKLY = "FREQ=WEEKLY"


def pairs(found):
    return [(each.a.uid, each.b.uid, each.first.start.isoformat()) for each in found]


def test_touching_is_no_conflict_until_a_gap_is_asked_for():
    events = event("a", MONDAY, "PT1H", WEEKLY), event("b", "20270104T100000Z", "PT1H", WEEKLY)
    assert conflicts(*events) == []
    [found] = conflicts(*events, gap=timedelta(minutes=10))
    assert found.first == (at("2027-01-04T10:00"), at("2027-01-04T10:10"))


def test_an_occurrence_of_no_length_takes_no_time():
    assert conflicts(event("a", MONDAY, "PT1H", WEEKLY), event("b", "20270104T093000Z", None, WEEKLY)) == []


def test_an_overlap_under_way_counts_from_the_start_of_the_check():
    [found] = conflicts(event("a", MONDAY, "PT1H", WEEKLY), event("b", MONDAY), since=at("2027-01-04T09:20"))
    assert found.first == (at("2027-01-04T09:20"), at("2027-01-04T10:00"))
    assert [span.start for span in found.overlaps()] == [at("2027-01-04T09:00")]


def test_one_uid_in_two_calendars_is_one_meeting():
    shared, other = event("a", MONDAY, "PT1H", WEEKLY), event("b", MONDAY)
    report = find_conflicts([calendar(shared, name="x"), calendar(shared, other, name="y")], since=SINCE)
    assert pairs(report.conflicts) == [("a", "b", "2027-01-04T09:00:00+00:00")]


def test_between_leaves_out_pairs_from_one_calendar():
    one, two = calendar(event("a", MONDAY), event("b", MONDAY, "P8D", WEEKLY), name="x"), calendar(event("c", MONDAY))
    found = find_conflicts([one, two], since=SINCE, between=True).conflicts
    assert [pair[:2] for pair in pairs(found)] == [("a", "c"), ("b", "c")]


def test_per_attendee_leaves_out_who_declined():
    def meeting(uid, *attendees):
        return event(uid, MONDAY, "PT1H", None, *attendees)

    [found] = conflicts(
        meeting("a", "ATTENDEE:mailto:Desk@example.org", "ATTENDEE:mailto:lab@example.org"),
        meeting("b", 'ATTENDEE;CN="Desk: front":MAILTO:desk@example.org', "ATTENDEE:mailto:lab@example.org"),
        meeting("c", "ATTENDEE;PARTSTAT=DECLINED:mailto:desk@example.org"),
        per="attendee",
    )
    assert (found.a.uid, found.b.uid, found.shared, found.repeats) == ("a", "b", "Desk@example.org", "only once")


def test_an_edit_takes_its_occurrence_to_another_room():
    master = event("a", MONDAY, "PT1H", WEEKLY, "LOCATION:Oak")
    moved = event("a", "20270118T090000Z", "PT1H", None, "RECURRENCE-ID:20270118T090000Z", "LOCATION:Elm")
    [found] = conflicts(master, moved, event("b", MONDAY, "PT1H", WEEKLY, "LOCATION: elm "), per="location")
    assert found.reason == (
        "They overlap only once, on Mon 18 Jan 2027, 09:00 (UTC). An edit to that occurrence of “a” is involved."
    )


@pytest.mark.parametrize(
    ("rule", "repeats"),
    [
        ("FREQ=WEEKLY;INTERVAL=2", "every 2 weeks"),
        ("FREQ=DAILY;INTERVAL=3", "every 3 weeks"),
        ("FREQ=HOURLY;INTERVAL=16", "every 2 weeks"),
        ("FREQ=MINUTELY;INTERVAL=20", "3 times every week"),
        ("FREQ=MONTHLY;BYDAY=1MO", "about 12 times a year"),
        ("FREQ=WEEKLY;COUNT=5", "5 times in all, up to Mon 1 Feb 2027"),
        ("FREQ=WEEKLY;UNTIL=21000301T000000Z", "every week until one of them ends in Feb 2100"),
    ],
)
def test_how_often(rule, repeats):
    [found] = conflicts(event("a", MONDAY, "PT1H", WEEKLY), event("b", MONDAY, "PT10M", rule))
    assert found.repeats == repeats


def test_meetings_that_meet_only_while_europe_and_america_are_out_of_step():
    berlin = event("a", "20270104T140000", "PT1H", WEEKLY, zone="Europe/Berlin")
    [found] = conflicts(berlin, event("b", "20270104T090000", "PT1H", WEEKLY, zone="America/New_York"))
    assert found.first.start.isoformat() == "2027-03-15T14:00:00+01:00"
    assert "Europe/Berlin is 5 hours ahead of America/New_York then, and at 6 hours" in found.cause


def test_a_clock_change_in_one_zone_is_named_as_the_cause():
    night = event("a", "20270103T013000", "PT1H", WEEKLY, zone="Europe/Berlin")
    [found] = conflicts(night, event("b", "20270103T030000", "PT1H", WEEKLY, zone="Europe/Berlin"))
    assert found.first.start.isoformat() == "2027-03-28T03:00:00+02:00"
    assert found.cause.startswith("A clock change in Europe/Berlin is the cause")
    assert found.repeats == "about once a year"


def test_a_first_conflict_after_the_year_3000():
    [found] = conflicts(
        event("a", "20270601T090000Z", "PT1H", "FREQ=YEARLY;INTERVAL=37"),
        event("b", "20280601T090000Z", "PT1H", "FREQ=YEARLY;INTERVAL=41"),
    )
    assert found.first.start.year == next(y for y in range(2027, 9999) if (y - 2027) % 37 == 0 == (y - 2028) % 41)
    [late] = conflicts(
        event("a", "20270601T090000Z", "PT1H", "FREQ=YEARLY;INTERVAL=1000"),
        event("b", "20280601T090000Z", "PT1H", "FREQ=YEARLY"),
    )
    assert late.first.start == at("3027-06-01T09:00")


@pytest.mark.parametrize(
    ("rule", "step"), [("FREQ=SECONDLY;INTERVAL=7", 7), ("FREQ=MINUTELY;BYSECOND=0,20,40", 20), ("FREQ=MINUTELY", 60)]
)
def test_a_count_in_the_hundreds_of_millions_ends_on_the_right_second(rule, step):
    last = at("2027-01-04T09:00") + timedelta(seconds=step * 299_999_999)
    source = calendar(event("a", MONDAY, "PT1S", f"{rule};COUNT=300000000"))
    assert starts(source, last.isoformat(), "9999-01-01") == [last.isoformat()]


@pytest.mark.parametrize(
    "rule", ["FREQ=SECONDLY;BYMONTH=2;BYMONTHDAY=30;COUNT=5", "FREQ=HOURLY;INTERVAL=7;BYDAY=MO;BYHOUR=3"]
)
def test_a_rule_that_never_matches_has_only_its_start(rule):
    source = calendar(event("a", MONDAY, "PT1S", rule))
    assert starts(source, "2027-01-01", "9999-12-31") == ["2027-01-04T09:00:00+00:00"]


def test_hundreds_of_exceptions_on_hourly_rules_stay_below_the_work_limit():
    def hourly(uid, minute, first_kept):
        struck = (at("2027-01-04") + timedelta(hours=hours, minutes=minute) for hours in range(first_kept, 4000, 7))
        return event(
            uid, f"20270104T00{minute}00Z", "PT30M", "FREQ=HOURLY", *(f"EXDATE:{t:%Y%m%dT%H%M%SZ}" for t in struck)
        )

    assert find_conflicts([calendar(hourly("a", 10, 1), hourly("b", 40, 3))], since=SINCE).status == "ok"


@seeded(10)
def test_courses_of_many_terms_meet_only_those_that_they_overlap(rng):
    plans = [
        Plan(
            f"s{index}",
            datetime(2027, 1, 4, rng.choice([9, 23])) + timedelta(rng.randrange(14_000)),
            "UTC",
            rng.choice([0, 0, 70]),
            7200,
            [{"FREQ": "WEEKLY", "COUNT": rng.choice([1, 9, 10, 70, 80, 600])}][: rng.randint(0, 5)],
        )
        for index in range(60)
    ]
    expected = first_overlaps({plan.uid: plan.occurrences(at("2080-01-01")) for plan in plans}, SINCE)
    found = conflicts(*(plan.lines() for plan in plans))
    assert {tuple(sorted((each.a.uid, each.b.uid))): each.first.start for each in found} == expected


def test_a_count_that_outlasts_9999_never_ends():
    source = calendar(event("a", "99000601T090000Z", "PT1H", "FREQ=YEARLY;COUNT=102"))
    assert starts(source, "9999-01-01", "9999-12-31") == ["9999-06-01T09:00:00+00:00"]


def test_a_rule_with_many_starts_a_day_and_occurrences_of_centuries():
    long = event("a", MONDAY, "P30000W", "FREQ=MINUTELY;INTERVAL=77;BYHOUR=3;COUNT=50")
    found = conflicts(long, event("b", "25000101T000000Z"), event("c", "27000101T000000Z"))
    assert [pair[:2] for pair in pairs(found)] == [("a", "a"), ("a", "b")]


def test_the_work_limit_gives_unknown_and_never_clear(monkeypatch):
    monkeypatch.setattr("calendars.solver.frequent.MAX_PAIR_STEPS", 1)
    source = calendar(
        event("a", MONDAY, "PT1M", "FREQ=MINUTELY;INTERVAL=7;BYMONTH=1"),
        event("b", "20270201T090000Z", "PT1M", "FREQ=MINUTELY;INTERVAL=11;BYMONTH=2"),
    )
    report = find_conflicts([source], since=SINCE)
    assert (report.status, report.conflicts) == ("unknown", [])
    assert ("b", "a", SINCE) in [(each.a.uid, each.b.uid, each.checked_until) for each in report.undecided]


def test_a_rule_that_is_too_intricate_is_undecided():
    source = calendar(event("a", MONDAY, "PT1S", "FREQ=SECONDLY;INTERVAL=7", "EXRULE:FREQ=SECONDLY;INTERVAL=10007"))
    assert find_conflicts([source], since=SINCE).status == "unknown"


def test_too_many_conflicts_are_refused():
    with pytest.raises(LimitError, match="more than 5 conflicts"):
        conflicts(*(event(uid, MONDAY) for uid in "abcd"), max_conflicts=5)


def test_a_time_without_a_zone_is_refused():
    with pytest.raises(InvalidValueError, match="no time zone"):
        conflicts(event("a", MONDAY), since=SINCE.replace(tzinfo=None))


@pytest.mark.parametrize(
    ("b", "why"),
    [
        (event("b", "20270104T100000Z", "PT1H", "FREQ=DAILY"), "in every cell of 1 day, “a” keeps to 09:00 to 10:00"),
        (event("b", "20270111T090000Z", "PT1H", "FREQ=WEEKLY;INTERVAL=4"), "in every cell of 14 days"),
        (event("b", "20270105T090000Z", "PT1H", "FREQ=MONTHLY;BYDAY=1TU"), "“b” to Tue 09:00 to 10:00"),
        (event("b", "20270111T090000Z", "PT1H", "FREQ=DAILY;COUNT=5"), "one of them ends before"),
        (event("b", "20270111T090000Z", "PT1H", "FREQ=WEEKLY;COUNT=3", "EXDATE:20270118T090000Z"), "excluded"),
        (event("b", "20270111T090000Z", None, "FREQ=DAILY"), "“b” takes no time"),
        (
            event("b", "20270111T090000Z", "PT1H", "FREQ=DAILY;COUNT=5", "RDATE:20300101T120000Z"),
            "each rule and single",
        ),
        (event("b", "20270111T090000Z"), "“b” has only single dates left"),
        (event("b", "20200111T090000Z"), "“b” has no occurrence still to come"),
    ],
)
def test_why_never(b, why):
    result = explain(
        *calendar(event("a", MONDAY, "PT1H", "FREQ=WEEKLY;INTERVAL=2"), b).series, [], since=SINCE, tz=None
    )
    assert result.status == "ok"
    assert why in result.reason


@pytest.mark.parametrize(
    ("start", "duration", "rule", "unit", "period", "phases"),
    [
        ("20270104", "P5D", "FREQ=DAILY;INTERVAL=8", "day", 8, [("on", 5), ("off", 3)]),
        (
            MONDAY,
            "PT1H",
            "FREQ=WEEKLY;BYDAY=MO,TU",
            "minute",
            10_080,
            [("on", 60), ("off", 1380), ("on", 60), ("off", 8580)],
        ),
        (MONDAY, "PT10S", "FREQ=SECONDLY;INTERVAL=30", "second", 30, [("on", 10), ("off", 20)]),
    ],
)
def test_a_series_as_a_sequence_in_the_coarsest_exact_unit(start, duration, rule, unit, period, phases):
    [series] = calendar(event("a", start, duration, rule)).series
    [sequence] = explain(series, series, [], since=SINCE, tz=None).series[0].sequences
    assert (sequence.unit, sequence.period, list(sequence.phases), sequence.more) == (unit, period, phases, False)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("FREQ=WEEKLY;INTERVAL=2", "every 2 weeks on Monday"),
        ("FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR", "every weekday"),
        ("FREQ=MONTHLY;BYDAY=1MO,-1FR", "every month on the first Monday and the last Friday"),
        ("FREQ=MONTHLY;BYMONTHDAY=4,-1", "every month on the 4th and last day"),
        ("FREQ=YEARLY", "every year on the 4th of January"),
    ],
)
def test_plain_words(rule, words):
    [series] = calendar(event("a", "20270104T090000", "PT1H", rule, zone="Europe/Berlin")).series
    assert describe(series) == f"{words}, 09:00 to 10:00 (Europe/Berlin)"


def test_a_suggestion_is_clear_of_a_leap_day_that_is_17_years_away():
    source = calendar(
        event("a", MONDAY, "PT1H", WEEKLY),
        event("b", "20270104T093000Z", "PT1H", WEEKLY),
        event("c", "20280229T080000Z", "PT45M", "FREQ=YEARLY"),
    )
    assert [each.shift.total_seconds() / 60 for each in suggest([source], "a", since=SINCE, most=3)] == [90, 105, 120]
    with pytest.raises(InvalidValueError, match="no event has the UID 'x'"):
        suggest([source], "x", since=SINCE)


def test_a_suggestion_moves_nothing_into_the_past_and_nothing_out_of_it():
    source = calendar(event("a", MONDAY, "PT1H", WEEKLY), event("b", "20270104T080000Z", "PT12H"))
    assert suggest([source], "a", since=at("2027-01-04T08:00"))[0].shift == timedelta(hours=11)
    assert {each.start.day for each in suggest([source], "a", since=at("2027-01-04T10:00"))} == {11}


@pytest.mark.parametrize("since", [SINCE, at("2030-01-01")])
@pytest.mark.parametrize(
    ("allowed", "error", "cause"),
    [
        ({"step": timedelta(0)}, InvalidValueError, "above 0"),
        ({"within": -timedelta(hours=1)}, InvalidValueError, "cannot be negative"),
        ({"hours": "18-8"}, InvalidValueError, "not hours of one day"),
        ({"step": timedelta(seconds=1)}, LimitError, "shifts to try"),
    ],
)
def test_a_bad_leeway_is_refused_whether_or_not_the_event_is_still_to_come(since, allowed, error, cause):
    with pytest.raises(error, match=cause):
        suggest([calendar(event("a", MONDAY, "PT1H"))], "a", since=since, **allowed)


def test_a_clash_that_the_range_cuts_off_is_not_called_weekly_or_a_one_off():
    events = (event(uid, MONDAY, "PT1H", WEEKLY) for uid in "ab")
    assert conflicts(*events, until=at("2027-01-06"))[0].repeats == "once in the range checked"


def test_a_one_off_in_another_zone_is_not_blamed_on_clock_changes():
    weekly = event("a", "20270104T100000", "PT1H", WEEKLY, zone="Europe/Berlin")
    assert [
        each.cause for each in conflicts(weekly, event("b", "20270111T090000Z"), event("c", "20270712T080000Z"))
    ] == [None, None]


@pytest.mark.timeout(30)
def test_an_occurrence_of_thousands_of_years_is_not_gone_through_day_by_day():
    [found] = conflicts(event("a", MONDAY, "P400000W", "FREQ=WEEKLY;INTERVAL=235960"))
    assert found.first.start == datetime(2027, 1, 4, 9, tzinfo=SINCE.tzinfo) + timedelta(weeks=235_960)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
@pytest.mark.parametrize("day", range(-1, 12))
def test_a_late_series_meets_a_long_occurrence_on_any_of_its_days_and_on_no_other(day, zone):
    start, rule = datetime(2027, 1, 4, 12) + timedelta(weeks=2300, days=day), "FREQ=WEEKLY;INTERVAL=10"
    found = conflicts(
        event("tour", "20270104T090000", "P10D", rule, zone=zone),
        event("visit", f"{start:%Y%m%dT%H%M%S}", "PT1H", rule, zone=zone),
    )
    assert [each.first.start.replace(tzinfo=None) for each in found] == ([start] if 0 <= day < 10 else [])
