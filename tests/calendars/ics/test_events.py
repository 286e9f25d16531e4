"""Rules and dates as they are loosely written, identity, and damage."""

import pytest

from calendars import find_conflicts
from tests.support.ics import SINCE, calendar, conflicts, event, occurrences, spans, starts

BERLIN = "Europe/Berlin"


def days(*components, **options):
    return [start[5:16] for start in starts(calendar(*components, **options))]


def weekly(*lines):
    return event("a", "20270104T090000", "PT1H", "FREQ=WEEKLY;COUNT=3", *lines, zone=BERLIN)


def edit(recurrence_id, start, *lines):
    return event("a", start, None, None, f"RECURRENCE-ID{recurrence_id}", *lines, zone=BERLIN)


@pytest.mark.parametrize(
    "rule",
    [
        "freq=weekly; byday = mo, we ;count=2;",
        "RRULE:FREQ=WEEKLY;;BYDAY=MON,Wednesday,;COUNT=+02;UNTIL=;X-NAME=1",
        "COUNT=2\\;BYDAY=MO\\,WE\\;FREQ=WEEKLY;RSCALE=GREGORIAN",
        "FREQ=WEEKLY;BYDAY=MO,WE;UNTIL=2027-01-06",
        "FREQ=WEEKLY;BYDAY=MO,WE;UNTIL=20270106T090000",
        "FREQ=WEEKLY;BYDAY=MO,WE;UNTIL=20270106T080000Z;COUNT=9",
    ],
)
def test_loose_rules(rule):
    assert days(event("a", "20270104T090000", "PT1H", rule, zone=BERLIN)) == ["01-04T09:00", "01-06T09:00"]


@pytest.mark.parametrize(
    "start", ["2027-01-04T09:00:00Z", "20270104t0900z", "2027-01-04 10:00:00.000+01:00", "2027/01/04T090000Z"]
)
def test_loose_times(start):
    assert [each.start for each in occurrences(calendar(event("a", start)))] == [SINCE.replace(day=4, hour=9)]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("FREQ=YEARLY;BYMONTHDAY=4,5;COUNT=3", ["2027-01-04", "2027-01-05", "2028-01-04"]),
        ("FREQ=YEARLY;BYWEEKNO=1;COUNT=3", ["2027-01-04", "2028-01-03", "2029-01-01"]),
        ("FREQ=YEARLY;INTERVAL=3;BYWEEKNO=1;COUNT=2", ["2027-01-04", "2029-12-31"]),
    ],
)
def test_parts_left_out_come_from_dtstart(rule, expected):
    assert [
        start[:10] for start in starts(calendar(event("a", "20270104", None, rule)), "2027-01-01", "2040-01-01")
    ] == expected


@pytest.mark.parametrize(
    "exdate",
    [";VALUE=DATE:20270111", ":20270111", ":20270111T080000Z", ":20270111T090000", ";TZID=Asia/Tokyo:20270111T170000,"],
)
def test_exdate_on_a_timed_series(exdate):
    assert days(weekly(f"EXDATE{exdate}")) == ["01-04T09:00", "01-18T09:00"]


@pytest.mark.parametrize("exdate", [":20270110T230000Z", ":20270111T170000", ";TZID=Asia/Tokyo:20270111T000000"])
def test_a_time_on_an_all_day_series_means_its_date(exdate):
    assert days(event("a", "20270110", None, "FREQ=DAILY;COUNT=3", f"EXDATE{exdate}"), tz=BERLIN) == [
        "01-10T00:00",
        "01-12T00:00",
    ]


@pytest.mark.parametrize("zone", [BERLIN, "America/Lima", "UTC", "Asia/Tokyo"])
@pytest.mark.parametrize(
    "until", ["0110T230000", "0111T000000", "0111T080000", "0110T150000", "0111T235959", "0111T225959", "0112T075959"]
)
def test_a_utc_until_on_an_all_day_series_is_the_writers_midnight_in_any_readers_zone(zone, until):
    source = calendar(event("a", "20270110", None, f"FREQ=DAILY;UNTIL=2027{until}Z"), tz=zone)
    assert ([start[5:10] for start in starts(source)], source.warnings) == (["01-10", "01-11"], ())


def test_an_until_at_the_date_line_is_sure_only_in_the_writers_zone():
    leave = event("a", "20270110", None, "FREQ=DAILY;UNTIL=20270110T110000Z")
    assert [len(days(leave, tz=zone)) for zone in ("Pacific/Auckland", "Pacific/Pago_Pago")] == [2, 1]
    assert [len(calendar(leave, tz=zone).warnings) for zone in ("Pacific/Auckland", BERLIN)] == [0, 1]


@pytest.mark.parametrize(
    ("rule", "part"),
    [
        ("FREQ=MONTHLY;BYYEARDAY=4", "BYYEARDAY"),
        ("FREQ=MONTHLY;BYWEEKNO=1", "BYWEEKNO"),
        ("FREQ=WEEKLY;INTERVAL=4;BYMONTHDAY=4", "BYMONTHDAY"),
    ],
)
def test_a_part_that_the_frequency_forbids_is_dropped_with_a_doubt(rule, part):
    source = calendar(event("a", "20270104T090000Z", "PT1H", rule))
    [warning] = source.warnings
    assert (len(starts(source)) >= 12, part in warning.message, warning.blocks_all_clear) == (True, True, True)


@pytest.mark.parametrize(
    ("after", "stray", "blocks"),
    [
        ("DTSTART", "TITLE=Stand-up", False),
        ("RRULE", "see the wiki", False),
        ("DURATION", "moved from 20270103", True),
        ("DURATION", "EXDTAE:20270111T080000Z", True),
    ],
)
def test_a_stray_line_costs_only_itself(after, stray, blocks):
    source = calendar([each for line in weekly() for each in ([line, stray] if line.startswith(after) else [line])])
    assert len(starts(source)) == 3
    assert [(stray in each.message, each.blocks_all_clear) for each in source.warnings] == [(True, blocks)]


def test_a_rule_that_a_raw_line_break_cuts_is_joined():
    assert len(days(event("a", "20270104T090000Z", "PT1H", "FREQ=WEEKLY;COUNT=4;", "BYDAY=MO,TU"))) == 4


def test_a_series_that_was_copied_from_an_occurrence_keeps_its_rule():
    copied = edit(":20270104T080000Z", "20270104T100000", "RRULE:FREQ=WEEKLY;COUNT=3")
    assert days(copied) == ["01-04T10:00", "01-11T10:00", "01-18T10:00"]
    assert days(edit(":20270111T090000Z", "20270112T100000"), copied) == ["01-04T10:00", "01-12T10:00", "01-18T10:00"]


def test_a_newer_until_drops_older_edits_past_it():
    master = event("a", "20270104T090000", "PT1H", "FREQ=WEEKLY;UNTIL=20270105", "SEQUENCE:2", zone=BERLIN)
    assert [len(days(master, edit(":20270111T080000Z", "20270112T090000", f"SEQUENCE:{n}"))) for n in (1, 2)] == [1, 2]


def test_an_edit_without_a_start_stays_where_an_edit_from_there_on_has_put_it():
    terse = ["BEGIN:VEVENT", "UID:a", "RECURRENCE-ID:20270118T080000Z", "SUMMARY:Last", "END:VEVENT"]
    source = calendar(
        weekly(), terse, edit(";RANGE=THISANDFUTURE:20270111T080000Z", "20270111T140000", "DURATION:PT2H")
    )
    assert spans(source)[-1] == "2027-01-18 14:00+0100 18 16:00+0100"


def test_what_the_owner_declined_does_not_count():
    def answer(status):
        return f"ATTENDEE;PARTSTAT={status}:mailto:Desk@example.org"

    events = weekly(answer("DECLINED")), edit(":20270111T080000Z", "20270111T090000", answer("ACCEPTED"))
    assert days("X-WR-CALNAME:desk@example.org", *events) == ["01-11T09:00"]
    assert len(days("X-WR-CALNAME:lab@example.org", *events)) == 3


@pytest.mark.parametrize(
    "lines", [["BEGIN:VAVAILABILITY", "BEGIN:AVAILABLE", "END:AVAILABLE", "END:VAVAILABILITY"], ["CALSCALE:HEBREW"]]
)
def test_what_affects_time_and_is_not_read_blocks_the_all_clear(lines):
    assert find_conflicts([calendar(lines)], since=SINCE).status == "unknown"


@pytest.mark.parametrize(
    ("lines", "expected", "warning"),
    [
        (["DTSTART:20270327", "DTEND:20270327"], ["2027-03-27 00:00+0100 28 00:00+0100"], None),
        (["DTSTART;VALUE=DATE:20270328T000000"], ["2027-03-28 00:00+0100 29 00:00+0200"], None),
        (["DTSTART:20270104T090000", "DTEND:20270104T090000Z"], ["2027-01-04 09:00+0100 04 10:00+0100"], None),
        (["DTSTART:20270104T220000", "DTEND:20270104T060000"], ["2027-01-04 22:00+0100 05 06:00+0100"], "next day"),
        (["DTSTART:20270105T090000", "DTEND:20270104T080000"], ["2027-01-04 08:00+0100 05 09:00+0100"], "swapped"),
        (["DTSTART:20270104T090000", "DURATION:1M"], ["2027-01-04 09:00+0100 04 09:01+0100"], "minutes or months"),
        (["DTSTART:20270106", "DTEND:20270104"], ["2027-01-04 00:00+0100 06 00:00+0100"], "swapped"),
        (["DTSTART:20270104T090000", "DTEND:20270104"], ["2027-01-04 09:00+0100 05 00:00+0100"], "end of that day"),
        (
            ["DTSTART:20270104T090000", "DTEND:20270104T100000", "DURATION:PT2H"],
            ["2027-01-04 09:00+0100 04 10:00+0100"],
            "disagree",
        ),
        (["DTSTART:20270104", "RRULE:FREQ=DAILY;UNTIL=20270103"], [], "UNTIL is before"),
        (["DTSTART:20270104", "RRULE:FREQ=YEARLY;COUNT=0"], ["2027-01-04 00:00+0100 05 00:00+0100"], "COUNT=0"),
    ],
)
def test_a_guess_about_a_time_is_named_and_blocks_the_all_clear(lines, expected, warning):
    source = calendar(["BEGIN:VEVENT", "UID:a", *lines, "END:VEVENT"], tz=BERLIN)
    assert spans(source) == expected
    assert [(warning in each.message, each.blocks_all_clear) for each in source.warnings] == (
        [(True, True)] if warning else []
    )


def test_dtend_gives_every_occurrence_the_same_exact_length():
    night = event(
        "a", "20270320T220000", None, "FREQ=WEEKLY;COUNT=2", f"DTEND;TZID={BERLIN}:20270321T060000", zone=BERLIN
    )
    assert spans(calendar(night))[1] == "2027-03-27 22:00+0100 28 07:00+0200"


@pytest.mark.parametrize("recurrence_id", [":20270111T080000Z", ";VALUE=DATE:20270111", ":20270111T090000"])
def test_an_edit_moves_its_occurrence_and_keeps_the_length_that_it_leaves_out(recurrence_id):
    source = calendar(edit(recurrence_id, "20270112T150000"), weekly())
    assert spans(source)[1:] == ["2027-01-12 15:00+0100 12 16:00+0100", "2027-01-18 09:00+0100 18 10:00+0100"]
    assert not source.warnings


def test_the_highest_sequence_wins():
    newer, older = (edit(":20270111T080000Z", f"2027011{n}T090000", f"SEQUENCE:{n}") for n in (3, 2))
    assert days(weekly(), newer, older) == ["01-04T09:00", "01-13T09:00", "01-18T09:00"]
    assert days(weekly("SEQUENCE:4", "EXDATE:20270111"), newer) == ["01-04T09:00", "01-18T09:00"]
    assert days(weekly("SEQUENCE:3", "EXDATE:20270111"), newer) == ["01-04T09:00", "01-13T09:00", "01-18T09:00"]
    assert days(weekly("SEQUENCE:3", "STATUS:CANCELLED"), weekly(), older) == []


def test_of_two_copies_the_last_modified_stands():
    assert days(
        weekly("LAST-MODIFIED:20260202T000000Z", "EXDATE:20270104"), weekly("LAST-MODIFIED:20260101T000000Z")
    ) == ["01-11T09:00", "01-18T09:00"]


def test_edits_from_here_on():
    future = ";RANGE=THISANDFUTURE:20270111T080000Z"
    assert days(weekly(), edit(future, "20270112T100000")) == ["01-04T09:00", "01-12T10:00", "01-19T10:00"]
    assert days(weekly(), edit(future, "20270111T090000", "STATUS:CANCELLED")) == ["01-04T09:00"]
    assert days(weekly(), edit(future, "20270112T100000", "RRULE:FREQ=DAILY;COUNT=2")) == [
        "01-04T09:00",
        "01-12T10:00",
        "01-13T10:00",
    ]


def test_an_edit_without_its_occurrence_stands_alone():
    stray = edit(":20270112T080000Z", "20270113T090000")
    assert days(stray) == ["01-13T09:00"]
    source = calendar(weekly(), stray)
    assert (len(starts(source)), "names no occurrence" in source.warnings[0].message) == (4, True)


def test_an_edit_onto_another_occurrence_is_a_conflict_and_a_repeated_rdate_is_not():
    assert [each.a is each.b for each in conflicts(weekly(), edit(":20270111T080000Z", "20270118T090000"))] == [True]
    assert conflicts(weekly("RDATE:20270111T080000Z,20270201", "RDATE:20270201", "RRULE:FREQ=DAILY;COUNT=9")) == []


def test_two_edits_onto_one_time_are_a_conflict():
    assert len(conflicts(weekly(), *(edit(f":202701{day}T080000Z", "20270201T090000") for day in (11, 18)))) == 1


def test_events_without_a_uid_stay_apart_and_keep_their_identity():
    nameless = ["BEGIN:VEVENT", "SUMMARY:Busy", "DTSTART:20270104T090000Z", "DURATION:PT1H", "END:VEVENT"]
    assert len(conflicts(nameless, nameless)) == 1
    assert len(find_conflicts([calendar(nameless, name=name) for name in "xy"], since=SINCE).conflicts) == 1
    assert calendar(nameless).series[0].uid == calendar(event("z", "20270101"), nameless).series[1].uid


def test_busy_times_are_read_and_tasks_are_not():
    busy = [
        "BEGIN:VFREEBUSY",
        "UID:f",
        "DTSTART:20270101T000000Z",
        "FREEBUSY:20270104T090000Z/PT1H,20270105T090000Z/20270105T100000Z",
    ]
    task = ["BEGIN:VTODO", "UID:t", "DTSTART:20270104T090000Z", "DURATION:PT1H", "END:VTODO"]
    source = calendar([*busy, "FREEBUSY;FBTYPE=FREE:20270106T090000Z/PT1H", "END:VFREEBUSY"], task)
    assert [(each.start.day, each.free) for each in occurrences(source)] == [(4, False), (5, False), (6, True)]
    assert not source.warnings


def test_a_cancellation_notice_cancels():
    assert days("METHOD:CANCEL", weekly()) == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("RRULE:FREQ=DAILY;INTERVAL=0", "INTERVAL=0"),
        ("RRULE:FREQ=FORTNIGHTLY", "FORTNIGHTLY"),
        ("RRULE:FREQ=MONTHLY;BYMONTHDAY=32", "BYMONTHDAY=32"),
        ("RRULE:FREQ=WEEKLY;BYDAYS=MO", "BYDAYS"),
        ("RRULE:RSCALE=HEBREW;FREQ=YEARLY", "RSCALE=HEBREW"),
        ("RRULE FREQ=DAILY", "no colon"),
        ("EXDATE:20270230", "20270230"),
        ("RDATE:next week", "RDATE"),
        ("DTEND:20270104T250000Z", "DTEND"),
        ("DTSTART:20270105T090000Z", "DTSTART twice"),
        ("RECURRENCE-ID;RANGE=THISANDPRIOR:20270104T090000Z", "THISANDPRIOR"),
    ],
)
def test_a_bad_event_costs_only_itself_and_the_all_clear(line, cause):
    source = calendar(event("bad", "20270104T090000Z", "PT1H", None, line), weekly())
    [warning] = source.warnings
    assert (warning.uid, warning.line, cause in warning.message) == ("bad", 3, True)
    assert ([series.uid for series in source.series], find_conflicts([source], since=SINCE).status) == (
        ["a"],
        "unknown",
    )


@pytest.mark.parametrize(
    "line",
    [
        "GEO:north",
        "CREATED:0000",
        "SEQUENCE:one",
        "DTSTAMP:",
        'ORGANIZER;CN="open:x',
        "ATTENDEE;CN=x",
        "EXDATE:",
        "END:VALARM",
        "\0\1",
    ],
)
def test_a_broken_property_that_is_not_needed_costs_nothing(line):
    source = calendar(weekly("CLASS:PUBLIC", line))
    assert (len(starts(source)), source.warnings) == (3, ())


@pytest.mark.parametrize(
    "damage", [lambda lines: lines[1:], lambda lines: lines[:-1], lambda lines: ["BEGIN:VEVNT", *lines[1:]]]
)
def test_a_broken_frame_prevents_the_all_clear_and_spares_the_next_event(damage):
    source = calendar(damage(event("b", "20270105T090000Z")), weekly())
    assert "a" in [series.uid for series in source.series]
    assert find_conflicts([source], since=SINCE).status == "unknown"


def test_an_alarm_without_an_end_does_not_swallow_the_rule():
    assert (
        len(days(event("a", "20270104", None, None, "BEGIN:VALARM", "DURATION:PT5M", "RRULE:FREQ=DAILY;COUNT=3"))) == 3
    )


def test_a_later_edit_of_one_occurrence_leaves_an_edit_from_there_on_standing():
    onwards = edit(";RANGE=THISANDFUTURE:20270111T080000Z", "20270111T140000", "SEQUENCE:1")
    newer, older = (edit(":20270111T080000Z", "20270111T160000", f"SEQUENCE:{n}") for n in (2, 0))
    assert days(weekly(), onwards, newer) == ["01-04T09:00", "01-11T16:00", "01-18T14:00"]
    assert days(weekly(), onwards, older) == ["01-04T09:00", "01-11T14:00", "01-18T14:00"]


def test_cancelling_from_here_on_also_cancels_older_edits():
    ending = edit(";RANGE=THISANDFUTURE:20270111T080000Z", "20270111T090000", "SEQUENCE:2", "STATUS:CANCELLED")
    assert days(weekly(), edit(":20270118T080000Z", "20270119T090000", "SEQUENCE:1"), ending) == ["01-04T09:00"]


def test_resizing_from_here_on_also_resizes_periods():
    master = event(
        "a", "20270104T080000Z", "PT1H", None, "RDATE;VALUE=PERIOD:20270111T080000Z/PT1H,20270118T080000Z/PT1H"
    )
    source = calendar(master, edit(";RANGE=THISANDFUTURE:20270111T080000Z", "20270111T090000", "DURATION:PT3H"))
    assert [(each.end - each.start).seconds // 3600 for each in occurrences(source)] == [1, 3, 3]


def test_a_later_export_stamp_alone_does_not_outdate_a_copy():
    once = event("a", "20270104T090000", "PT1H", None, "DTSTAMP:20260101T000001Z", zone=BERLIN)
    assert len(days(weekly("DTSTAMP:20260101T000000Z"), once)) == 3
