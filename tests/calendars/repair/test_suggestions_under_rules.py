"""What a suggestion makes of rules that are violated already, or cannot be decided."""

from calendars import AtMost, Covered, Inside, Selector
from calendars.repair import AllowedMoves, suggest_under_rules
from calendars.time import HOUR, scope_of
from tests.support.ics import SINCE, calendar, event

ALL = Selector(("a",))


def daily(uid, hour, hours=1, *lines):
    return event(uid, f"20270104T{hour:02}0000Z", f"PT{hours}H", "FREQ=DAILY", *lines)


def hours_offered(rule, *events):
    """For the first of the events."""
    source = calendar(*events, name="a")
    scope, allowed = scope_of(SINCE, None, "UTC"), AllowedMoves(HOUR, 2 * HOUR)
    found = suggest_under_rules([source.series[0]], [rule], {"a": source}, scope, allowed, 5)
    return [each.start.hour for each in found]


def test_a_series_is_led_out_of_an_excess_and_into_no_other():
    others = daily("b", 9), daily("c", 10), daily("d", 11), daily("e", 11)
    assert hours_offered(AtMost(1, (ALL,)), daily("own", 9), *others) == [8, 7]


def test_an_excess_in_another_room_refuses_no_move():
    here, there = "LOCATION:Birch", "LOCATION:Oak"
    others = daily("b", 9, 1, here), daily("c", 10, 1, there), daily("d", 10, 1, there)
    assert hours_offered(AtMost(1, (ALL,), per="location"), daily("own", 9, 1, here), *others) == [10, 8, 11, 7]


def test_a_cover_with_holes_gets_no_more():
    # Only 10:00 to 11:00 rests on the first.
    assert hours_offered(Covered(ALL), daily("own", 9, 2), daily("b", 9)) == [9, 10]


def test_another_offender_refuses_no_move():
    rule = Inside(Selector(("a",), summary=("job*",)), Selector(("a",), summary=("window",)))
    assert hours_offered(rule, daily("job 1", 9), daily("job 2", 20), daily("window", 10, 2)) == [10, 11]


def test_nothing_is_offered_under_a_rule_that_reaches_the_work_limit(monkeypatch):
    rule, events = Inside(Selector(("a",), summary=("job",)), ALL), (daily("job", 9), daily("window", 0, 20))
    assert hours_offered(rule, *events) == [9, 10, 8, 11, 7]
    monkeypatch.setattr("calendars.timesets.search.MAX_SET_STEPS", 1)
    assert hours_offered(rule, *events) == []
