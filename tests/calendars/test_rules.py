"""Selectors, schedules, and the reasons that rules give."""

from datetime import datetime, timedelta
from itertools import islice

import pytest
from cronsim import CronSim

from calendars import (
    AtMost,
    Covered,
    Gate,
    Inside,
    InvalidValueError,
    Never,
    Selector,
    Together,
    check_gate,
    check_rule,
)
from calendars.formats.dialects import parse_schedule
from calendars.formats.schedules import Entry, calendar_of_cycle, calendar_of_entries
from calendars.rules.selection import Selection
from calendars.time.durations import parse_length
from calendars.time.iana import zone_named
from tests.support.ics import SINCE, at, calendar, event, starts
from tests.support.seeds import seeded

A, B = Selector(("a",)), Selector(("b",))
BERLIN = zone_named("Europe/Berlin")


def check(rule, **events):
    return check_rule(rule, {name: calendar(*lines, name=name) for name, lines in events.items()}, since=SINCE)


def cron(line, duration, zone="UTC"):
    return calendar_of_entries(
        "a", [Entry("job", parse_length(duration), zone_named(zone), schedule=parse_schedule(line))], BERLIN
    )


@pytest.mark.parametrize(
    ("narrowing", "uids"),
    [
        ({"summary": ("PATCH*",)}, ["patch"]),
        ({"summary": ("Patch",)}, []),
        ({"summary": ("*a*c*",)}, ["patch", "backup"]),
        ({"summary": ("b?ckup",)}, []),
        ({"category": ("night", "none")}, ["backup"]),
        ({"location": (" hall  2",), "uid": ("p*",)}, ["patch"]),
        ({"attendee": ("mailto:OPS@example.org",)}, ["backup"]),
        ({"summary": ("holiday",)}, []),
        ({"summary": ("holiday",), "free": True}, ["holiday"]),
    ],
)
def test_selectors(narrowing, uids):
    source = calendar(
        event("patch", "20270104T090000Z", "PT1H", None, "LOCATION:Hall 2", summary="Patching"),
        event("backup", "20270104T090000Z", "PT1H", None, "CATEGORIES:Data,Night", "ATTENDEE:mailto:ops@example.org"),
        event("holiday", "20270104", "P1D", None, "TRANSP:TRANSPARENT"),
    )
    assert [series.uid for series, _ in Selection(Selector(("a",), **narrowing), {"a": source}).parts] == uids


@pytest.mark.parametrize(
    ("selector", "reason"),
    [
        (Selector(("a",), summary=("Pathcing",)), "No event matches “Pathcing” in a. Did you mean 'Patching'?"),
        (Selector(("a",), summary=("Rest",), outside=True), "Only free events match “Rest” in a."),
        (Selector(("aa",)), "There is no calendar called 'aa'. Did you mean 'a'?"),
    ],
)
def test_a_selector_that_matches_nothing_makes_its_rule_unknown(selector, reason):
    events = [event("Patching", "20270104T090000Z"), event("Rest", "20270104", "P1D", None, "TRANSP:TRANSPARENT")]
    result = check(Never((selector, A)), a=events)
    assert result.status == "unknown"
    assert result.reason.startswith(reason)


def test_a_rule_does_not_hold_on_a_calendar_that_was_read_in_part():
    result = check(Never((A,)), a=[event("x", "20270104T090000Z"), event("y", "2027")])
    assert result.status == "unknown"
    assert "the event was skipped" in result.reason


def test_per_with_nothing_to_compare_is_not_ok():
    assert check(Never((A,), per="location"), a=[event(uid, "20270104T090000Z") for uid in "xy"]).status == "unknown"


def test_an_event_in_both_selections_does_not_clash_with_itself():
    events = [event("x", "20270104T090000Z", "PT1H", "FREQ=DAILY"), event("y", "20270104T120000Z")]
    assert check(Never((A, Selector(("a",), uid=("x",)))), a=events).status == "ok"


@pytest.mark.parametrize(
    "rule",
    [
        Covered(B),
        Inside(A, B),
        Together((B,), every=timedelta(7)),
        Together((B,), every=timedelta(7), total=timedelta(1)),
    ],
)
def test_a_source_that_ends_is_named_as_the_only_cause(rule):
    events = {
        "a": [event("x", "20270104T090000Z", "PT1H", "FREQ=DAILY")],
        "b": [event("y", "20270101", "P1D", "FREQ=DAILY;COUNT=90")],
    }
    result = check(rule, **events)
    assert result.status == "violated"
    assert "b has no events after Thu 1 Apr 2027, 00:00 (UTC)" in result.reason
    assert "`horizon`" in result.reason
    assert check(type(rule)(**{**vars(rule), "horizon": timedelta(60)}), **events).status == "ok"


def test_a_source_is_not_blamed_for_a_rule_that_fails_from_the_outset():
    window, job = (
        event("w", "20270101T000000Z", "PT8H", "FREQ=DAILY;COUNT=5"),
        event("j", "20270101T220000Z", "PT1H", "FREQ=DAILY"),
    )
    assert "source" not in check(Together((A, B), every=timedelta(7)), a=[window], b=[job]).reason
    assert "a has no events to come" in check(Covered(A), a=[event("w", "20260101")]).reason


def test_a_rule_that_holds_says_how_many_free_events_it_left_out():
    events = [event("x", "20270104T090000Z"), event("y", "20270104T090000Z", "PT1H", None, "TRANSP:TRANSPARENT")]
    assert check(Never((A,)), a=events).reason.endswith("That leaves out 1 event marked free.")


def test_a_range_of_weekdays_may_end_on_sunday():
    assert starts(cron("0 9 * * fri-sun", "1h")) == starts(cron("0 9 * * 5,6,0", "1h"))


def test_a_real_hole_does_not_blame_the_source():
    result = check(Covered(A), a=[event("x", "20270101", "P1D", "FREQ=DAILY;COUNT=90", "EXDATE:20270110")])
    assert result.first == (at("2027-01-10"), at("2027-01-11"))
    assert "horizon" not in result.reason


def test_a_hole_centuries_away_is_found():
    result = check(Covered(A), a=[event("x", "20270101", "P1D", "FREQ=DAILY", "EXDATE:34000310")])
    assert result.first == (at("3400-03-10"), at("3400-03-11"))


def test_three_rare_rules_first_meet_long_after_any_two():
    events = {
        name: [event(name, f"{2027 + i}0601T090000Z", "PT1H", f"FREQ=YEARLY;INTERVAL={n}")]
        for i, (name, n) in enumerate(zip("abc", (11, 13, 17), strict=True))
    }
    year = next(y for y in range(2029, 9999) if (y - 2027) % 11 == (y - 2028) % 13 == (y - 2029) % 17 == 0)
    result = check(AtMost(2, (A, B, Selector(("c",)))), **events)
    assert result.first.start == at(f"{year}-06-01T09:00")
    assert (
        "“a”, “b” and “c”. That is 3, and at most 2 may be. The peak is 3, first on Mon 1 Jun 2522, 09:00 (UTC)."
        in result.reason
    )


def test_a_job_every_minute_in_a_zone_with_clock_changes_is_decided_forever():
    calendars = {"a": cron("* 9-16 * * 1-5", "30s", "Europe/Berlin"), "b": cron("0 3 * * *", "9h", "America/New_York")}
    assert check_rule(Inside(A, B), calendars, since=SINCE).status == "ok"
    calendars["b"] = cron("0 3 * * *", "8h", "America/New_York")
    assert check_rule(Inside(A, B), calendars, since=SINCE).first.start == at("2027-03-15T15:00")


def test_the_work_limit_says_how_far_it_got(monkeypatch):
    monkeypatch.setattr("calendars.timesets.search.MAX_SET_STEPS", 400)
    result = check_rule(Covered(A), {"a": cron("0 0 * * *", "1d", "Europe/Berlin")}, since=SINCE)
    assert result.status == "unknown"
    assert SINCE < result.checked_until < at("2500-01-01")


@seeded(40)
def test_cron_agrees_with_cronsim(rng):
    fields = [
        "0 */7 5,35 10-20/5",
        "* 3 */5 22,2",
        "* * 1 13,28 */2 L",
        "* * 2 */3 jan-mar",
        "* * 0 7 1-5 fri */2 2#2 5L",
    ]
    line = " ".join(rng.choice(choices.split()) for choices in fields)
    expected = [each.isoformat() for each in islice(CronSim(line, SINCE - timedelta(seconds=1)), 300)]
    assert starts(cron(line, "1s"), "2027-01-01", expected[-1]) == expected[:-1]


@pytest.mark.parametrize("line", ["* * * *", "0 0 0 * * *", "61 * * * *", "0 0 LW * *", "0 0 * * 1#2/2", "@reboot"])
def test_bad_cron_is_refused(line):
    with pytest.raises(InvalidValueError, match="cron"):
        cron(line, "1m")


def test_an_offset_moves_each_occurrence_on_the_wall_clock():
    entry = Entry(
        "p", parse_length("3h"), BERLIN, datetime(2027, 3, 26, 22), "FREQ=MONTHLY;BYDAY=-1FR;COUNT=2", offset=3 * 86_400
    )
    assert starts(calendar_of_entries("a", [entry], BERLIN)) == [
        "2027-03-29T22:00:00+02:00",
        "2027-05-03T22:00:00+02:00",
    ]


@pytest.mark.parametrize(
    ("day", "second_start"), [("12h", "2027-03-28T06:00+02:00"), ("11h", "2027-03-28T07:00+02:00")]
)
def test_a_cycle_of_whole_days_keeps_to_the_wall_clock_and_none_has_a_pause(day, second_start):
    phases = [("night", parse_length("12h")), ("day", parse_length(day))]
    cycle = calendar_of_cycle("a", datetime(2027, 3, 27, 18), phases, BERLIN)
    assert at(starts(cycle)[1]) == at(second_start)
    assert check_rule(Covered(A), {"a": cycle}, since=at("2027-03-28")).status == "ok"
    assert check_rule(Never((A,)), {"a": cycle}, since=SINCE).status == "ok"


def test_a_gate_says_for_how_long_and_when_next():
    calendars = {"a": cron("0 9 * * 1-5", "8h"), "b": calendar(event("Freeze", "20270111", "P7D"))}

    def state(moment, hours):
        return check_gate(Gate((A,), (B,)), calendars, at=at(moment), duration=timedelta(hours=hours))

    assert state("2027-01-08T10:00", 2).reason == "Open for 7 hours, until Fri 8 Jan 2027, 17:00 (UTC)."
    late = state("2027-01-08T16:00", 2)
    assert (late.open, late.next_open, late.closes) == (False, at("2027-01-18T09:00"), at("2027-01-18T17:00"))
    assert late.reason.startswith("Open for only 1 hour more")
    assert state("2027-01-12T10:00", 0).reason.startswith("Closed: “Freeze” is in progress.")
    assert state("2027-01-08T10:00", 9).next_open is None
    assert state("9999-12-31T18:00", 0).next_open is None


def test_a_gate_that_cannot_be_sure_is_closed():
    state = check_gate(Gate(closed=(A,)), {"a": calendar(event("x", "20200101"), event("y", "soon"))}, at=SINCE)
    assert (state.open, state.proved) == (False, False)


def test_at_most_counts_the_occurrences_of_one_selection_and_cannot_hold_for_too_few():
    jobs = [event(uid, "20270104T090000Z", "PT1H", "FREQ=DAILY") for uid in "xyz"]
    assert check(AtMost(2, (A,)), a=jobs).reason.endswith(
        "“x”, “y” and “z”. That is 3, and at most 2 may be. The peak is 3, first on Mon 4 Jan 2027, 09:00 (UTC)."
    )
    assert check(AtMost(3, (A,)), a=jobs).status == "ok"
    assert check(AtMost(1, (Selector(("a", "b")),)), a=jobs[:1], b=jobs[:1]).status == "ok"
    too_few = check(AtMost(2, (A, B)), a=jobs, b=jobs)
    assert (too_few.status, too_few.reason.startswith("It cannot fail")) == ("unknown", True)


def test_inside_names_each_job_with_its_own_times():
    jobs = [event("x", "20270104T090000Z"), event("y", "20270104T100000Z"), event("z", "29000104T100000Z")]
    result = check(Inside(A, B), a=jobs, b=[event("w", "20270101T000000Z", "PT1H", "FREQ=DAILY")])
    assert result.first == (at("2027-01-04T09:00"), at("2027-01-04T11:00"))
    assert result.reason.startswith("“x” is not inside b from Mon 4 Jan 2027, 09:00 to 10:00 (UTC).")
    assert [each.first.start.year for each in result.offenders] == [2027, 2027, 2900]


@pytest.mark.parametrize("gate", [Gate(closed=(A,)), Gate(open=(Selector(("a",), outside=True),))])
def test_a_gate_names_the_free_event_that_would_close_it(gate):
    calendars = {"a": calendar(event("Freeze", "20270104", "P5D", None, "TRANSP:TRANSPARENT"), event("x", "20260101"))}
    states = [check_gate(gate, calendars, at=at(day)) for day in ("2027-01-01", "2027-01-05", "2027-01-09")]
    assert [(each.open, "“Freeze”" in each.reason) for each in states] == [(True, True), (True, True), (True, False)]
