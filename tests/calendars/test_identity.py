"""Which events are one meeting, and which places are one place."""

from datetime import timedelta

import pytest

from calendars import InvalidValueError, Never, Selector, check_rule, find_conflicts, read_calendar, suggest
from calendars.formats.dialects import parse_schedule
from calendars.formats.schedules import Entry, calendar_of_entries
from calendars.time.durations import parse_length
from calendars.time.zone import UTC_ZONE
from tests.support.ics import SINCE, calendar, conflicts, event, ics, zipped

MONDAY = "20270104T090000Z"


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
        ("Main Hall, Library", "Main Hall, Gym", "Main Hall"),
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
