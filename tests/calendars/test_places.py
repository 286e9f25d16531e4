import re
from datetime import UTC, datetime
from itertools import combinations

import pytest
import yaml

from calendars import AtMost, LimitError, Never, Selector, check_rule, find_conflicts, plan, read_calendar
from calendars.model import DeclaredPlace, PlaceError, Places, check_declared, with_places
from calendars.solver import Groups
from calendars.solver.lower_bound import surely_more_conflicts
from calendars.time import scope_of
from service.config.file import ConfigDefinition
from service.config.place import declared_places
from tests.support.seeds import seeded

SINCE = datetime(2027, 1, 1, tzinfo=UTC)
ALL = (Selector(("a",)),)
HALL = DeclaredPlace("Main Hall", ("Great Hall",), ("Stage End", "Garden End"))


def bookings(locations, hours=None, declared=(), more=""):
    """Events of one hour with the UIDs 0, 1 and so on, all at 09:00 unless `hours` says otherwise."""
    events = [
        f"BEGIN:VEVENT\nUID:{number}\nSUMMARY:E{number}\nDTSTART:20270201T{hour:02}0000Z\nDURATION:PT1H\n{more}"
        "LOCATION:" + location.replace(",", "\\,").replace(";", "\\;").replace("\n", "\\n") + "\nEND:VEVENT\n"
        for number, (location, hour) in enumerate(zip(locations, hours or [9] * len(locations), strict=True))
    ]
    text = f"BEGIN:VCALENDAR\nVERSION:2.0\n{''.join(events)}END:VCALENDAR\n"
    return with_places(read_calendar(text.encode(), name="a"), declared)


def per_location(calendar):
    return find_conflicts([calendar], since=SINCE, per="location")


@pytest.mark.parametrize(
    ("a", "b", "status"),
    [
        ("Rm 101", "rm\u00a0101.", "violated"),
        ("会議室1、会議室2", "会議室\uff12", "violated"),
        ("Room 4a, Room 5, Annex", "Annex\nRoom 4A", "violated"),
        ("Elm / Oak / Teams", "Elm / Oak", "violated"),
        ("Lab 1 (tbc)", "Lab 1; https://example.org/a", "violated"),
        ("Great Hall", "Stage End", "violated"),
        ("Great Hall, Town Hall", "Stage End, Town Hall", "violated"),
        ("Stage End, Main Hall", "Garden End, Main Hall", "ok"),
        ("Elm, 12 High St, Leeds", "Oak, 12 High St, Leeds", "ok"),
        ("Elm, Oak", "Ash, Oak", "unknown"),
        *((none, none, "ok") for none in ("?", "none", "T.B.C.", "n/a", "-", "Online class")),
    ],
)
def test_two_bookings_at_one_time(a, b, status):
    calendar = bookings([a, b, "Workshop"], declared=[HALL])
    assert per_location(calendar).status == status
    for rule in Never(ALL, per="location"), AtMost(1, ALL, per="location"):
        assert check_rule(rule, {"a": calendar}, since=SINCE).status == status


def test_the_lines_in_the_warning_settle_it():
    [warning] = per_location(bookings(["Elm, Oak", "Ash, Oak"])).warnings
    configs = [ConfigDefinition.parse(yaml.safe_load(line)) for line in re.findall("`(.*?)`", warning.message)]
    calendars = [bookings(["Elm, Oak", "Ash, Oak"], declared=declared_places(config.places)) for config in configs]
    assert [per_location(calendar).status for calendar in calendars] == ["ok", "violated"]


def test_a_building_counts_in_each_of_its_rooms():
    calendar = bookings(["Annex", "Room 4, Annex", "Room 4, Annex", "Room 5, Annex"])
    assert check_rule(AtMost(2, ALL, per="location"), {"a": calendar}, since=SINCE).peak.count == 3


def test_declaring_a_room_does_not_part_it_from_its_building():
    places = Places(["Annex", "Chem"], [DeclaredPlace("Chem", ("Room 4, Annex",))])
    assert places.read("Chem")[0].meets(places.read("Annex")[0])


@pytest.mark.parametrize(
    "declared",
    [
        [DeclaredPlace("A", parts=("B",)), DeclaredPlace("B", parts=("a",))],
        [DeclaredPlace("A", ("X",)), DeclaredPlace("B", ("x",))],
        [DeclaredPlace("A 1"), DeclaredPlace("a1")],
    ],
)
def test_declarations_that_contradict_each_other_are_refused(declared):
    with pytest.raises(PlaceError):
        check_declared(declared)


def test_a_selector_picks_what_meets_its_place():
    calendar = bookings(["Great Hall", "stageend", "Garden End"], declared=[HALL])
    result = check_rule(Never((Selector(("a",), location=("Stage End",)),)), {"a": calendar}, since=SINCE)
    assert [(conflict.a.uid, conflict.b.uid) for conflict in result.conflicts] == [("0", "1")]


def test_a_plan_moves_only_into_an_offered_room_with_seats_enough():
    declared = [
        DeclaredPlace("Elm", seats=20),
        DeclaredPlace("Ash", seats=5),
        DeclaredPlace("Office", offer=False),
        DeclaredPlace("Yew"),
    ]
    calendar = bookings(["Elm", "elm", "Ash", "Office", "TBA"], [9, 9, 12, 12, 12], declared)
    result = plan({"rooms": Never(ALL, per="location")}, {"a": calendar}, since=SINCE, rooms=True)
    assert [move.location for move in result.moves] == ["Yew"]


def test_a_booking_system_is_pointed_out_once_and_a_busy_person_is_not():
    def messages(hours):
        calendar = bookings(["x"] * 10, hours, more="ORGANIZER:mailto:desk@example.org\n")
        return [warning.message for warning in find_conflicts([calendar], since=SINCE, per="attendee").warnings]

    [message] = messages([9] * 10)
    assert "--ignore-attendee desk@example.org" in message
    assert messages([9, *range(9, 18)]) == []


def slow_reading(locations):
    """The table in docs/places.md, for LOCATIONs given as lists of lists of (word, number)."""
    alone = {piece[0] for location in locations for piece in location if len(piece) == 1}

    def rooms(piece):
        alike = [part for part in piece if part[1] and sum(other[0] == part[0] for other in piece) > 1]
        listed = alike or [part for part in piece if part in alone]
        if len(listed) < 2:
            return [set(piece)]
        rest = [part for part in piece if part not in listed]
        return [room for part in listed for room in rooms([part, *rest])]

    return [[room for piece in location for room in rooms(piece)] for location in locations]


@seeded(150)
def test_places_agree_with_a_slow_reading(rng):
    parts = [("Lab", "1"), ("Lab", "2"), ("Room", "1"), ("Room", "12"), ("Elm", ""), ("Oak", ""), ("Annex", "")]
    parts += [("Ash", ""), ("Yew", "")]
    locations = [[rng.sample(parts, rng.choice([1, 2, 2, 3])) for _ in range(rng.choice([1, 1, 2]))] for _ in range(5)]
    hours = [rng.randrange(9, 13) for _ in locations]

    def spelt(part):
        return rng.choice([str, str.upper, str.lower])(rng.choice(["", " ", "  "]).join(part))

    texts = ["; ".join(",".join(map(spelt, piece)) for piece in location) for location in locations]
    rooms = slow_reading(locations)
    clashes, is_unsure = set(), False
    for a, b in combinations(range(5), 2):
        pairs = [(x, y) for x in rooms[a] for y in rooms[b] if hours[a] == hours[b]]
        if any(x <= y or y <= x for x, y in pairs):
            clashes.add((str(a), str(b)))
        is_unsure |= any(x & y and not any(number for _, number in x | y) for x, y in pairs)
    report = per_location(bookings(texts, hours))
    assert {(conflict.a.uid, conflict.b.uid) for conflict in report.conflicts} == clashes
    assert report.status == ("violated" if clashes else "unknown" if is_unsure else "ok")


@pytest.mark.parametrize("more", ["", "RRULE:FREQ=WEEKLY\n"])
def test_conflicts_are_counted_from_below_and_never_above(more):
    calendar = bookings(["x"] * 300, [9] * 200 + [10] * 100, more=more)
    groups = Groups([calendar.parts()], scope_of(SINCE, None, None), None, between=False)
    count = 200 * 199 // 2 + 100 * 99 // 2
    assert surely_more_conflicts(groups, count - 1)
    assert not surely_more_conflicts(groups, count)
    assert len(find_conflicts([calendar], since=SINCE, max_conflicts=count).conflicts) == count
    with pytest.raises(LimitError):
        find_conflicts([calendar], since=SINCE, max_conflicts=count - 1)
