"""What no plan and no suggestion may do, case by case."""

from dataclasses import replace
from datetime import timedelta
from itertools import combinations, product

import pytest

from calendars import AtMost, InvalidValueError, Never, Selector, plan
from calendars.model import DeclaredPlace
from calendars.repair import AllowedMoves, change_of, suggest_under_rules
from calendars.time import DAY, HOUR, instant_of, scope_of
from tests.support.ics import SINCE, calendar, event
from tests.support.jobs import read
from tests.support.seeds import seeded

ALL = (Selector(("a",)),)
ROOMS = Never(ALL, per="location")
ONE_HOUR = timedelta(hours=1)
TUTOR = "ATTENDEE:mailto:tutor@school.example"


def weekly(uid, hour, location, *lines):
    return event(uid, f"20270104T{hour:02}0000Z", "PT1H", "FREQ=WEEKLY", f"LOCATION:{location}", *lines)


def planned(source, rule=ROOMS, beside=(), **options):
    calendars = {own.name: own for own in (source, *beside)}
    usual = {"step": ONE_HOUR, "within": 2 * ONE_HOUR, "hours": "any", "keep": ["fixed*"]}
    return plan({"r": rule}, calendars, since=SINCE, **usual | options)


def hours_moved(found):
    return {move.series.uid: move.shift / ONE_HOUR for move in found.moves}


def clash_in_elm(*lines):
    return weekly("fixed", 10, "Elm"), weekly("mover", 10, "Elm", *lines)


@pytest.mark.parametrize("rule", [ROOMS, AtMost(1, ALL, per="location")])
@pytest.mark.parametrize("shared", [TUTOR, "RESOURCES:Projector", "ORGANIZER:mailto:tutor@school.example"])
def test_a_move_keeps_clear_of_what_no_rule_asks_about(rule, shared):
    elsewhere = calendar(weekly("before", 9, "Oak", shared), weekly("after", 11, "Oak", shared), name="b")
    found = planned(calendar(*clash_in_elm(shared), name="a"), rule, [elsewhere])
    assert (abs(hours_moved(found)["mover"]), found.status, found.optimal) == (2, "clear", True)


@pytest.mark.parametrize(("own", "other"), [("Elm", "Elm"), ("Elm\\, Oak", "Ash\\, Oak")])
def test_a_rule_about_people_makes_no_clash_in_a_room_nor_one_that_may_be(own, other):
    events = weekly("fixed", 10, "Yew", TUTOR), weekly("mover", 10, own, TUTOR)
    source = calendar(*events, weekly("fixed 9", 9, other), weekly("fixed 11", 11, other), name="a")
    assert abs(hours_moved(planned(source, Never(ALL, per="attendee")))["mover"]) == 2


def test_a_pair_that_clashed_may_go_on_and_is_not_reported():
    all_day = event("fixed duty", "20270104T060000Z", "PT10H", "FREQ=WEEKLY", "LOCATION:Oak", TUTOR)
    found = planned(calendar(*clash_in_elm(TUTOR), all_day, name="a"))
    assert (abs(hours_moved(found)["mover"]), found.remaining, found.status) == (1, [], "clear")


def test_someone_who_declined_is_asked_again_and_so_counts():
    mover = clash_in_elm("ATTENDEE;PARTSTAT=DECLINED:mailto:tutor@school.example")
    source = calendar(*mover, weekly("fixed 9", 9, "Oak", TUTOR), weekly("fixed 11", 11, "Oak", TUTOR), name="a")
    assert abs(hours_moved(planned(source))["mover"]) == 2


def test_a_booking_system_that_freezes_the_plan_is_named_and_can_be_ignored():
    system = "ORGANIZER:mailto:booking@school.example"
    others = [weekly(f"fixed {hour}", hour, "Oak", system) for hour in (8, 9, 11, 12)]
    source = calendar(*clash_in_elm(system), *others, name="a")
    [left] = planned(source).remaining
    assert "--ignore-attendee booking@school.example" in left.reason
    assert planned(replace(source, ignored_attendees=("booking@school.example",))).status == "clear"


def test_the_last_check_withdraws_what_the_model_let_through(monkeypatch):
    monkeypatch.setattr("calendars.repair.safety.Safety.check_and_learn", lambda *_, **__: True)
    others = weekly("fixed 9", 9, "Oak", TUTOR), weekly("fixed 11", 11, "Oak", TUTOR)
    found = planned(calendar(*clash_in_elm(TUTOR), *others, name="a"))
    assert (found.moves, found.status, found.optimal) == ([], "partial", False)


@seeded(30)
def test_a_plan_with_teachers_equals_exhaustive_search(rng):
    hours = [rng.randrange(9, 12) for _ in range(6)]
    rooms = [rng.choice(["Elm", "Oak", "Ash"]) for _ in hours]
    teachers = [rng.choice("xy") for _ in hours]

    def pairs(shifts, values):
        slots = [(hour + shift, value) for hour, shift, value in zip(hours, shifts, values, strict=True)]
        return {(a, b) for a, b in combinations(range(6), 2) if slots[a] == slots[b]}

    def is_harmless(shifts):
        return all(pairs(shifts, values) <= pairs([0] * 6, values) for values in (rooms, teachers))

    harmless = filter(is_harmless, product((0, 1, -1), repeat=6))
    best = min((len(pairs(shifts, rooms)), sum(map(abs, shifts))) for shifts in harmless)
    events = [weekly(str(n), hours[n], rooms[n], f"ATTENDEE:mailto:{teachers[n]}@school.example") for n in range(6)]
    found = planned(calendar(*events, name="a"), keep=[], within=ONE_HOUR)
    assert is_harmless([hours_moved(found).get(str(n), 0) for n in range(6)])
    assert (len(found.remaining), len(found.moves), found.optimal) == (*best, True)


def test_a_suggestion_makes_no_new_clash_of_a_person():
    source = calendar(*clash_in_elm(TUTOR), weekly("after", 11, "Oak", TUTOR), name="a")
    scope = scope_of(SINCE, None, "UTC")
    found = suggest_under_rules([source.series[1]], [ROOMS], {"a": source}, scope, AllowedMoves(HOUR, 2 * HOUR), 5)
    assert [suggestion.start.hour for suggestion in found] == [9, 12, 8]


def locations_offered(own, *others, places=()):
    events = [weekly(f"other {number}", 15, location) for number, location in enumerate(others)]
    source = replace(calendar(weekly("mover", 10, own), *events, name="a"), places=places)
    scope, allowed = scope_of(SINCE, None, "UTC"), AllowedMoves(HOUR, 0, rooms=True)
    found = suggest_under_rules([source.series[0]], [ROOMS], {"a": source}, scope, allowed, 0)
    return [suggestion.location for suggestion in found]


@pytest.mark.parametrize(
    ("own", "others", "offered"),
    [
        ("Elm\\; https://zoom.us/j/1", ["Oak\\; https://zoom.us/j/2?pwd=x"], ["Oak; https://zoom.us/j/1"]),
        ("https://x.example/Elm - Elm", ["Oak (Zoom)"], ["https://x.example/Elm - Oak"]),
        ("Elm (Microsoft Teams Meeting)", ["Oak"], ["Oak (Microsoft Teams Meeting)"]),
        ("Elm\\; Ash", ["Oak", "Ash"], ["Oak; Ash", "Elm; Oak"]),
        ("Room 4\\, Annex", ["Room 5\\, Main", "Annex"], ["Room 5, Main"]),
        ("Lab 1\\, Lab 2\\, Annex", ["Lab 3\\, Annex"], ["Lab 3, Lab 2, Annex", "Lab 1, Lab 3, Annex"]),
        ("Lab 1\\,Lab 2", ["Oak"], ["Lab 2; Oak", "Lab 1; Oak"]),
        ("Elm", ["TBA", "Online", "Science Building", "12 High Street\\, Leeds", "Hauptstraße 5"], []),
        ("Elm", ["Oak\\, Passcode 4711", "Ash\\; bring a laptop", "Yew (bring a laptop)", "Yew"], ["Yew"]),
        ("Elm\\, Passcode 4711", ["Oak"], []),
        ("TBA", ["Oak"], []),
    ],
)
def test_only_the_name_of_one_place_changes_and_only_for_that_of_a_room(own, others, offered):
    assert locations_offered(own, *others) == offered


def test_a_room_must_be_offered_and_large_enough():
    places = (
        DeclaredPlace("Elm", aliases=("Room 1",), seats=20),
        DeclaredPlace("Ash", seats=6),
        DeclaredPlace("Office", offer=False),
        DeclaredPlace("Yew", seats=20),
    )
    assert locations_offered("Room 1", "Ash", "Office", "Office\\, Annex", places=places) == ["Yew"]


@pytest.mark.parametrize("answer", ["ACCEPTED", "DECLINED"])
@pytest.mark.parametrize("new_room", [["r2@rooms.example"], []])
def test_the_invited_room_changes_and_the_projector_stays(answer, new_room):
    elm = f"ATTENDEE;CUTYPE=RESOURCE;CN=Elm;PARTSTAT={answer}:mailto:r1@rooms.example"
    projector = "ATTENDEE;CUTYPE=RESOURCE;CN=Projector:mailto:p@rooms.example"
    oak = weekly("fixed oak", 15, "Oak", *(f"ATTENDEE;CUTYPE=ROOM:mailto:{address}" for address in new_room))
    source = calendar(*clash_in_elm(elm, projector, "RESOURCES:Easel,elm"), oak, name="a")
    [move] = planned(source, rooms=True).moves
    [change] = move.changes
    details = change.after.parts[-1].details
    assert (details.resources, details.invited.declined) == (("Easel", "Oak"), frozenset())
    assert sorted(details.invited.resources) == sorted(details.invited.attendees) == ["p@rooms.example", *new_room]
    assert change_of(change.before, 0, move.location, instant_of(SINCE), [source]).room == change.room


def test_a_stored_move_that_is_no_change_of_one_place_is_refused():
    source = calendar(weekly("mover", 10, "Elm\\; Ash"))
    with pytest.raises(InvalidValueError, match="plan again"):
        change_of(source.series[0], 0, "Oak", instant_of(SINCE), [source])


def edit_of_tuesday(line):
    return event("class", "20270112T150000Z", "PT1H", None, "RECURRENCE-ID:20270112T100000Z", line)


@pytest.mark.parametrize(
    ("lines", "edits", "days"),
    [
        (["EXDATE:20270112T100000Z"], [], [0, -1]),
        (["EXDATE;VALUE=DATE:20270112"], [], [0, -1]),
        ([], [edit_of_tuesday("STATUS:CANCELLED")], [0, -1]),
        ([], [edit_of_tuesday("STATUS:CONFIRMED")], [0, 1, -1]),
    ],
)
def test_a_date_that_was_left_out_stays_free(lines, edits, days):
    source = calendar(event("class", "20270104T100000Z", "PT1H", "FREQ=WEEKLY;BYDAY=MO,TU", *lines), *edits, name="a")
    scope = scope_of(SINCE, None, "UTC")
    found = suggest_under_rules([source.series[0]], [Never(ALL)], {"a": source}, scope, AllowedMoves(DAY, DAY), 5)
    assert [suggestion.shift.days for suggestion in found] == days


def test_a_job_that_tests_the_date_stays_on_its_day():
    source = read('30 23 * * * [ "$(date +\\%d)" = 01 ] && close-books # duration: 10m\n', "a", tz="UTC")
    scope = scope_of(SINCE, None, "UTC")
    found = suggest_under_rules([source.series[0]], [Never(ALL)], {"a": source}, scope, AllowedMoves(HOUR, HOUR), 5)
    assert [suggestion.shift / ONE_HOUR for suggestion in found] == [0, -1]


def test_a_plan_that_moves_jobs_says_once_that_it_does_not_know_their_order():
    source = read("".join(f"0 2 * * * {job} # duration: 30m\n" for job in ("dump", "restore", "report")), "a", tz="UTC")
    found = planned(source, Never(ALL), keep=[])
    [warning] = [warning for warning in found.warnings if "--keep" in warning.message]
    assert (len(found.moves), found.status, warning.blocks_all_clear) == (2, "clear", False)
    assert planned(calendar(*clash_in_elm(), name="a")).warnings == []
