"""A doubt blocks the all-clear if it could change the answer, and only then."""

import pytest

from calendars import Gate, Never, Selector, check_gate, check_rule, find_conflicts
from tests.support.ics import SINCE, at, calendar, event

ODD = "tzone://Microsoft/Custom"
WEEKLY = event("b", "20270104T090000Z", "PT1H", "FREQ=WEEKLY", "LOCATION:Oak")


def odd(start, rule=None, *lines, duration="PT1H"):
    return event("a", start, duration, rule, *lines, zone=ODD)


def edit(original, start):
    return event("b", start, None, None, f"RECURRENCE-ID:{original}", zone=ODD)


@pytest.mark.parametrize(
    ("events", "status"),
    [
        ([odd("20140206T090000")], "ok"),
        ([odd("20261231T200000")], "unknown"),
        ([odd("20140206T090000", duration="P900W")], "violated"),
        ([odd("20140206T120000", "FREQ=WEEKLY;COUNT=9")], "ok"),
        ([odd("20140206T120000", "FREQ=WEEKLY;UNTIL=20150101")], "ok"),
        ([odd("20140206T120000", "FREQ=WEEKLY;COUNT=900")], "unknown"),
        ([odd("20140206T120000", None, "RDATE:20280101T120000Z")], "unknown"),
        ([odd("20280206T120000", None, "TRANSP:TRANSPARENT")], "ok"),
        ([odd("20280206T120000", None, "STATUS:CANCELLED")], "ok"),
        (
            [
                odd("20280206T120000", "FREQ=DAILY;COUNT=2", "TRANSP:TRANSPARENT"),
                event("a", "20280207T120000Z", "PT1H", None, "RECURRENCE-ID:20280207T120000Z", "TRANSP:OPAQUE"),
            ],
            "unknown",
        ),
        ([event("a", "20251201T090000Z", None, None, "DTEND:None")], "ok"),
        ([event("a", "20260301T090000Z", None, None, "DTEND:None")], "unknown"),
        ([event("a", "20140101T090000Z", None, "FREQ=DAILY;COUNT=2", "DTEND:None")], "unknown"),
        ([event("a", "20140101", None, "RSCALE=CHINESE;FREQ=YEARLY")], "unknown"),
        ([event("a", "20140101", None, "RSCALE=CHINESE;FREQ=YEARLY;UNTIL=20200101")], "ok"),
        ([event("a", "20140101T090000Z", None, None, "DTEND:20140101T100000Z", "DURATION:P900W")], "unknown"),
        ([event("a", "20140101T090000Z")[:-1]], "unknown"),
        ([edit("20200106T090000Z", "20200107T090000")], "ok"),
        ([edit("20280103T090000Z", "20200107T090000")], "unknown"),
        ([event("b", "20140101T090000Z", None, None, "DTEND:None", "SEQUENCE:2", "STATUS:CANCELLED")], "unknown"),
    ],
)
def test_what_is_over_free_or_cancelled_blocks_nothing(events, status):
    report = find_conflicts([calendar(WEEKLY, *events)], since=SINCE)
    assert (report.status, bool(report.warnings)) == (status, True)


def test_a_doubt_blocks_only_the_checks_that_it_takes_part_in():
    source = calendar(WEEKLY, odd("20280206T120000", None, "TRANSP:TRANSPARENT", "CATEGORIES:Leave"))

    def status(**options):
        return find_conflicts([source], since=SINCE, include_free=True, **options).status

    def rule_status(**narrowing):
        return check_rule(Never((Selector(("x",), free=True, **narrowing),)), {"x": source}, since=SINCE).status

    assert [status(), status(per="location"), status(until=at("2028-01-01"))] == ["unknown", "ok", "ok"]
    assert [rule_status(), rule_status(category=("leave",)), rule_status(summary=("b",))] == [
        "unknown",
        "unknown",
        "ok",
    ]
    gate = Gate(closed=(Selector(("x",), free=True),))
    assert [check_gate(gate, {"x": source}, at=at(day)).proved for day in ("2028-02-01", "2028-03-01")] == [False, True]


def test_per_is_unknown_where_a_side_has_no_such_value():
    placed, bare = calendar(WEEKLY, name="x"), calendar(event("a", "20270104T090000Z"), name="y")
    statuses = [
        find_conflicts(calendars, since=SINCE, per="location", between=between).status
        for calendars, between in (([bare], False), ([placed, bare], False), ([placed, bare], True))
    ]
    assert statuses == ["unknown", "ok", "unknown"]
    rule = Never((Selector(("x",)), Selector(("y",))), per="location")
    assert check_rule(rule, {"x": placed, "y": bare}, since=SINCE).status == "unknown"
