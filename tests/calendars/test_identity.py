"""Which events are one meeting, and which places are one place."""

from datetime import timedelta

import pytest

from calendars import InvalidValueError, Never, Selector, check_rule, find_conflicts, read_calendar, suggest
from calendars.formats.dialects import parse_schedule
from calendars.formats.schedules import Entry, calendar_of_entries
from calendars.model import meeting_named
from calendars.repair.changes import change_of
from calendars.repair.rewriting import rewritten
from calendars.time import instant_of
from calendars.time.durations import parse_length
from calendars.time.zone import UTC_ZONE
from tests.support.ics import SINCE, calendar, conflicts, event, ics, occurrences, zipped

MONDAY = "20270104T090000Z"
RANDOM_UID = "6B29FC40-CA47-1067-B31D-00DD010662DA"


@pytest.mark.parametrize(
    ("uid", "is_one"),
    [
        ("4k1v0c9d2m8q7r5t3b6n1h0j2f@google.com", True),
        ("6B29FC40-CA47-1067-B31D-00DD010662DA", True),
        ("040000008200E00074C5B7101A82E00800000000D0F1A3B25C7ED901", True),
        ("1", False),
        ("0@default", False),
        ("20270104T090000Z-1@4k1v0c9d2m8q7r5t3b6n1h0j2f.example.org", False),
        ("term1-room12-course101-week3", False),
    ],
)
@pytest.mark.parametrize("together", [False, True])
def test_one_uid_on_different_events_makes_one_meeting_only_if_it_is_random(uid, is_one, together):
    files = {
        "a.ics": ics(event(uid, MONDAY, summary="Pottery")),
        "b.ics": ics(event(uid, "20270104T093000Z", "PT1H", None, "SEQUENCE:1")),
    }
    calendars = (
        [read_calendar(zipped(files))] if together else [read_calendar(data, name) for name, data in files.items()]
    )
    assert len(find_conflicts(calendars, since=SINCE).conflicts) == (0 if is_one else 1)


def test_a_uid_that_two_events_have_is_named_with_its_number():
    calendars = [calendar(event("1", MONDAY, summary=title), name=title) for title in ("Choir", "Chess")]
    with pytest.raises(InvalidValueError, match="1#1 for “Choir” in Choir and 1#2 for “Chess” in Chess"):
        suggest(calendars, "1", since=SINCE)
    assert suggest(calendars, "1#2", since=SINCE)[0].shift == timedelta(hours=1)


def read_both(one, other, together):
    files = {"a.ics": ics(*one), "b.ics": ics(*other)}
    return [read_calendar(zipped(files))] if together else [read_calendar(data, name) for name, data in files.items()]


def shift(title="Day shift", start=MONDAY, length="PT8H", place="Room 4, Annex"):
    return event("shift-1", start, length, "FREQ=WEEKLY", f"LOCATION:{place}", summary=title)


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("other", "clashes"),
    [
        (shift(), 0),
        (shift(title="day  SHIFT", place="annex, room4"), 0),
        (shift(title="Late shift"), 1),
        (shift(start="20270111T090000Z"), 1),
        (shift(length="PT4H"), 1),
        (shift(place="Room 5, Annex"), 1),
    ],
)
def test_copies_with_a_plain_uid_agree_in_title_first_start_length_and_place(other, clashes, together):
    report = find_conflicts(read_both([shift()], [other], together), since=SINCE)
    assert [conflict.a is conflict.b for conflict in report.conflicts] == [False] * clashes


def talks(uid):
    return [event(uid, MONDAY, "PT1H", "FREQ=DAILY;COUNT=3", summary=title) for title in ("Choir", "Chess")]


def titles_in_conflict(calendars):
    found = find_conflicts(calendars, since=SINCE).conflicts
    return [sorted([conflict.a.summary, conflict.b.summary]) for conflict in found]


@pytest.mark.parametrize("uid", ["conference", RANDOM_UID])
class TestTalksThatShareAUid:
    def test_they_clash_and_each_can_be_named(self, uid):
        source = calendar(*talks(uid))
        assert titles_in_conflict([source]) == [["Chess", "Choir"]]
        assert [meeting_named([source], f"{uid}#{number}")[0][0].summary for number in (1, 2)] == ["Choir", "Chess"]

    @pytest.mark.parametrize("together", [False, True])
    @pytest.mark.parametrize("copied", [1, 2])
    def test_each_is_one_meeting_with_its_copy(self, uid, together, copied):
        calendars = read_both(talks(uid)[:copied], talks(uid), together)
        assert titles_in_conflict(calendars) == [["Chess", "Choir"]]

    def test_a_new_version_of_one_spares_the_other(self, uid):
        newer = event(uid, "20270201T090000Z", "PT1H", None, "SEQUENCE:1", summary="Chess")
        listed = occurrences(calendar(*talks(uid), newer))
        assert [occurrence.summary for occurrence in listed] == ["Choir"] * 3 + ["Chess"]

    def test_an_edit_goes_to_the_one_with_its_title(self, uid):
        edit = event(uid, "20270105T150000Z", None, None, "RECURRENCE-ID:20270105T090000Z", summary="Chess")
        source = calendar(*talks(uid), edit)
        listed = occurrences(source, "2027-01-05", "2027-01-06")
        assert [(occurrence.summary, occurrence.start.hour) for occurrence in listed] == [("Choir", 9), ("Chess", 15)]
        assert not source.warnings

    @pytest.mark.parametrize(
        ("hour", "left", "status"), [("11", {"Choir"}, "ok"), ("09", {"Choir", "Chess"}, "unknown")]
    )
    def test_a_nameless_cancellation_goes_by_its_time_or_is_a_doubt(self, uid, hour, left, status):
        choir = event(uid, MONDAY, "PT1H", "FREQ=DAILY", "LOCATION:Oak", summary="Choir")
        chess = event(uid, f"20270104T{hour}0000Z", "PT1H", "FREQ=DAILY", "LOCATION:Elm", summary="Chess")
        edit = ["BEGIN:VEVENT", f"UID:{uid}", f"RECURRENCE-ID:20270105T{hour}0000Z", "STATUS:CANCELLED", "END:VEVENT"]
        source = calendar(choir, chess, edit)
        assert {occurrence.summary for occurrence in occurrences(source, "2027-01-05", "2027-01-06")} == left
        assert find_conflicts([source], since=SINCE, per="location").status == status

    @pytest.mark.parametrize("days_in", [0, 4])
    @pytest.mark.parametrize("moved", [1, 2])
    def test_writing_a_move_loses_none_of_them(self, uid, days_in, moved):
        data, since = ics(*talks(uid)), instant_of(SINCE + timedelta(days_in))
        changes = [change_of(series, 3600, None, since) for series in read_calendar(data).series[:moved]]
        [(_, written)] = rewritten([("", data)], changes, since)
        listed = occurrences(read_calendar(written))
        assert sorted(occurrence.summary for occurrence in listed) == ["Chess"] * 3 + ["Choir"] * 3
        assert sum(occurrence.start.hour == 10 for occurrence in listed) == moved * (2 if days_in else 3)


def test_an_edit_in_a_file_of_its_own_is_a_doubt_if_two_masters_have_its_title():
    edit = event("shift-1", "20270112T090000Z", "PT1H", None, "RECURRENCE-ID:20270111T090000Z", summary="Day shift")
    files = {"a.ics": ics(shift()), "b.ics": ics(shift(place="Gate")), "c.ics": ics(edit)}
    assert find_conflicts([read_calendar(zipped(files))], since=SINCE, per="location").status == "unknown"


def test_an_event_without_a_uid_is_never_taken_for_another():
    nameless = ["BEGIN:VEVENT", "SUMMARY:Busy", f"DTSTART:{MONDAY}", "DURATION:PT1H", "END:VEVENT"]
    made_up = calendar(nameless).series[0].uid
    source = calendar(nameless, event(made_up, MONDAY, summary="Busy"))
    assert len({series.uid for series in source.series}) == 2
    assert titles_in_conflict([calendar(nameless), calendar(nameless)]) == [["Busy", "Busy"]]


def test_made_up_uids_never_collide():
    entries = [
        Entry(name, parse_length("1h"), UTC_ZONE, schedule=parse_schedule("@daily"))
        for name in ("B", "B", "B/2", "B/2", "B")
    ]
    uids = [series.uid for series in calendar_of_entries("a", entries, UTC_ZONE).series]
    assert uids == ["a/B", "a/B/3", "a/B/2", "a/B/2/2", "a/B/4"]


@pytest.mark.parametrize(
    ("one", "other", "shared"),
    [
        ("Birch; Microsoft Teams Meeting", "birch", "Birch"),
        ("Microsoft Teams-Besprechung; Birch", "Birch (Zoom)", "Birch"),
        ("Birch / https://zoom.us/j/1?pwd=x", "Zoom: Birch", "Birch"),
        ("Main Hall, Library", "Main Hall", "Main Hall"),
        ("Main Hall, Library", "Library", "Library"),
        ("Zoom Room 2", "Zoom Room 2", "Zoom Room 2"),
        ("Lab (east)", "Lab (west)", None),
        ("Room 4, Annex", "Room 5, Annex", None),
        ("Microsoft Teams Meeting", "Microsoft Teams Meeting", None),
        ("Online", "online", None),
        ("https://meet.google.com/abc", "https://meet.google.com/abc", None),
    ],
)
def test_places(one, other, shared):
    events = (event(uid, MONDAY, "PT1H", None, f"LOCATION:{place}") for uid, place in (("a", one), ("b", other)))
    assert [each.shared for each in conflicts(*events, per="location")] == ([shared] if shared else [])


def test_places_that_share_a_part_and_have_no_number_are_not_sure_to_meet():
    events = (event(room, MONDAY, "PT1H", None, f"LOCATION:Main Hall, {room}") for room in ("Library", "Gym"))
    assert find_conflicts([calendar(*events)], since=SINCE, per="location").status == "unknown"


def test_a_selector_finds_a_room_among_several_places():
    source = calendar(*(event(uid, MONDAY, "PT1H", None, "LOCATION:Birch; Zoom") for uid in "ab"))
    assert check_rule(Never((Selector(("a",), location=("Birch",)),)), {"a": source}, since=SINCE).status == "violated"


def test_an_edit_in_two_peoples_calendars_is_one_occurrence_that_takes_the_rooms_of_both():
    def copy(room):
        moved = event("a", "20270112T090000Z", "PT1H", None, "RECURRENCE-ID:20270111T090000Z", f"LOCATION:{room}")
        return ics(event("a", MONDAY, "PT1H", "FREQ=WEEKLY"), moved)

    source = read_calendar(zipped({"x.ics": copy("Oak"), "y.ics": copy("Elm")}))
    assert find_conflicts([source], since=SINCE).status == "ok"
    assert {part.details.location for part in source.series[0].parts} == {"", "Elm; Oak"}
