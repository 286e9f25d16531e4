"""Every component of a file ends as one outcome, and nothing that could change an answer is dropped in silence."""

from collections import Counter

import pytest

from calendars import find_conflicts, read_calendar
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.reader import IcsReader
from calendars.formats.options import ReadOptions
from calendars.formats.outcomes import Remark
from calendars.model import Notice
from calendars.time import UTC_ZONE
from tests.support.ics import SINCE, calendar, conflicts, event, ics, starts
from tests.support.seeds import seeded

MONDAY = "20270104T090000Z"


def block(name, *lines):
    return [f"BEGIN:{name}", *lines, f"END:{name}"]


def weekly(*lines):
    return event("a", MONDAY, "PT1H", "FREQ=WEEKLY;COUNT=3", *lines)


def edit(*lines, of=":20270111T090000Z", start="20270112T090000Z", length="PT1H"):
    return event("a", start, length, None, f"RECURRENCE-ID{of}", *lines)


def status(data):
    return find_conflicts([read_calendar(data)], since=SINCE).status


@pytest.mark.parametrize(
    ("data", "kinds"),
    [
        (ics(), ["empty calendar"]),
        (ics(block("VTIMEZONE", "TZID:X")), ["empty calendar"]),
        (ics(block("VTODO", f"DTSTART:{MONDAY}"), block("VJOURNAL")), ["to-do", "journal note"]),
        (ics(block("X-SETTINGS", "UID:1")), ["other component"]),
        (ics(block("VFREEBUSY", f"DTSTART:{MONDAY}")), ["empty free/busy list"]),
        (ics(weekly(), weekly("SEQUENCE:1")), ["older version"]),
        (ics(weekly("LAST-MODIFIED:20260101T000000Z"), weekly("LAST-MODIFIED:20260102T000000Z")), ["older version"]),
        (ics(weekly("SEQUENCE:1", "EXDATE:20270111"), edit()), ["outdated edit"]),
        (ics(weekly("STATUS:CANCELLED"), edit()), ["cancelled or declined event", "outdated edit"]),
        (ics(weekly(), edit(), edit()), ["repeated edit"]),
        (ics(event("a", MONDAY, "PT1H", None, f"EXDATE:{MONDAY}")), ["empty event"]),
        (ics(weekly(*block("VALARM", "DURATION:PT5M"))), []),
        (b"Subject: Invitation\r\n\r\n" + ics(weekly()) + b"<!-- made on 20270101 -->", ["stray text"]),
    ],
)
def test_what_cannot_change_an_answer_is_passed_over_with_its_reason(data, kinds):
    assert ([item.kind for item in read_calendar(data).passed_over], status(data)) == (kinds, "ok")


def zone(*lines):
    def part(name, month, before, after, *more):
        rule = f"RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH={month}"
        return block(
            name, f"DTSTART:1990{month}01T020000", rule, f"TZOFFSETFROM:{before}", f"TZOFFSETTO:{after}", *more
        )

    parts = *part("STANDARD", "10", "+0200", "+0100"), *part("DAYLIGHT", "03", "+0100", "+0200", *lines)
    return [*block("VTIMEZONE", "TZID:Own", *parts), *event("a", "20270104T090000", zone="Own")]


DOUBTFUL = [
    (ics(weekly()) + f"DTSTART:{MONDAY}\r\n".encode(), "outside any VCALENDAR"),
    ("\r\n".join([*weekly()[1:], ""]).encode() + ics(), "outside any VCALENDAR"),
    (ics(weekly()) + b"0 9 * * * backup\n", "may hold jobs"),
    (ics(event("a", MONDAY), "RRULE:FREQ=DAILY"), "RRULE stands outside any event"),
    (ics(block("X-BOOKING", f"DTSTART:{MONDAY}")), "X-BOOKING is unknown"),
    (ics(block("X-ALL", *block("X-BOOKING", f"DTSTART:{MONDAY}"))), "X-ALL is unknown"),
    (ics(block("X-TRASH", *weekly())), "holds events"),
    (ics(block("VTODO", *block("VAVAILABILITY", f"DTSTART:{MONDAY}"))), "VAVAILABILITY inside VTODO"),
    (ics(weekly(*block("X-PART", "DTSTART:20270105T090000Z"))), "times in its X-PART"),
    (ics(event("a", MONDAY, "PT1H", None, *block("VALARM", "RRULE:FREQ=DAILY"))), "times in its VALARM"),
    (ics(event("a", MONDAY, None, None, "BEGIN:VALARM", "DURATION:PT1H")), "END:VALARM is missing"),
    (ics(weekly(*block("VLOCATION", "NAME:Oak"))), "VLOCATION is not read"),
    (ics(weekly("CLASS:PUBLIC", "BYDAY=MO,TU")), "stray line"),
    (ics(weekly("SUMMARY:Another")), "SUMMARY twice"),
    (ics(weekly(*(f"X-MICROSOFT-CDO-BUSYSTATUS:{value}" for value in ("FREE", "BUSY")))), "BUSYSTATUS twice"),
    (ics(weekly("SEQUENCE:2.0"), weekly("SEQUENCE:1")), "SEQUENCE is not"),
    (ics(weekly("SEQUENCE:0", "SEQUENCE:2"), weekly("SEQUENCE:1")), "SEQUENCE is not"),
    (ics("METHOD:CANCEL", "METHOD:PUBLISH", weekly()), "METHOD twice"),
    (
        ics("X-WR-TIMEZONE:Asia/Tokyo", "X-WR-TIMEZONE:UTC", event("a", "20270104T090000")),
        "X-WR-TIMEZONE is given twice",
    ),
    (ics("METHOD:COUNTER", weekly()), "METHOD:COUNTER"),
    (ics(block("VFREEBUSY", "FREEBUSY:20270104T090000/PT1H")), "UTC was assumed"),
    (ics(block("VFREEBUSY", f"FREBUSY:{MONDAY}/PT1H")), "it is damaged"),
    (ics(weekly(), edit(of=":20270111T080000Z")), "another of that day"),
    (ics(weekly(), edit("RDATE:20270301T090000Z")), "RDATE was ignored"),
    (ics(weekly(), edit(), [line.replace("SUMMARY:a", "SUMMARY:b") for line in edit()]), "differs from it in title"),
    (ics(edit(length=None)), "takes its length"),
    (ics(edit(of=";RANGE=THISANDFUTURE:20200106T090000Z", start="20200107T090000Z")), "they are missing"),
    (
        ics(weekly(), *(edit(of=";RANGE=THISANDFUTURE:20270111T090000Z", start=f"2027011{day}") for day in "23")),
        "only this one was applied",
    ),
    (ics(zone("EXDATE:20270328T020000")), "EXDATE is not supported"),
    (ics(zone("TZOFFSETTO:+0300")), "TZOFFSETTO twice"),
]


@pytest.mark.parametrize(("data", "words"), DOUBTFUL, ids=[words for _, words in DOUBTFUL])
def test_what_may_change_an_answer_blocks_the_all_clear(data, words):
    report = find_conflicts([read_calendar(data)], since=SINCE)
    assert any(words in warning.message and warning.blocks_all_clear for warning in report.warnings)


@pytest.mark.parametrize("method", ["REPLY", "COUNTER", "ADD"])
def test_a_message_about_an_event_does_not_replace_it(method):
    data = ics(weekly()) + ics(f"METHOD:{method}", event("a", MONDAY, "PT1H", None, "SEQUENCE:5"))
    assert (len(starts(read_calendar(data))), status(data)) == (3, "unknown")


def test_a_version_that_does_not_say_when_it_was_modified_is_not_taken_for_the_older():
    assert len(starts(calendar(weekly(), event("a", MONDAY, "PT1H", None, "LAST-MODIFIED:20260101T000000Z")))) == 3


def test_busy_times_keep_their_zone_and_are_no_version_of_an_event():
    busy = block("VFREEBUSY", "UID:a", "FREEBUSY;TZID=Asia/Tokyo:20270104T180000/PT1H")
    assert len(conflicts("METHOD:PUBLISH", busy, weekly("SEQUENCE:1"))) == 1


def test_a_second_organiser_is_there_too():
    both = weekly("ORGANIZER:mailto:desk@example.org", "ORGANIZER:mailto:lab@example.org")
    other = event("b", MONDAY, "PT1H", None, "ORGANIZER:mailto:lab@example.org")
    assert [conflict.shared for conflict in conflicts(both, other, per="attendee")] == ["lab@example.org"]


def random_component(rng):
    if rng.random() < 0.2:
        periods = f"FREEBUSY:{MONDAY}/PT1H,20270105T090000Z/PT1H"
        return block(rng.choice(["VTODO", "VTIMEZONE", "VFREEBUSY", "X-A", "VPOLL"]), *rng.choice([[], [periods]]))
    optional = [
        rng.choice(["UID:1", "UID:6B29FC40-CA47-1067-B31D-00DD010662DA"]),
        rng.choice(["SUMMARY:Choir", "SUMMARY:Chess"]),
        f"DTSTART:202701{rng.choice(['04', '11'])}T090000Z",
        "DURATION:PT1H",
    ]
    rare = [
        "RRULE:FREQ=WEEKLY",
        f"RECURRENCE-ID{rng.choice(['', ';RANGE=THISANDFUTURE'])}:20270111T090000Z",
        f"SEQUENCE:{rng.randint(1, 2)}",
        f"LAST-MODIFIED:2026010{rng.randint(1, 2)}T000000Z",
        rng.choice(["STATUS:CANCELLED", "EXDATE:20270111", "RDATE:soon"]),
        f"ATTENDEE;PARTSTAT={rng.choice(['DECLINED', 'ACCEPTED'])}:mailto:desk@example.org",
    ]
    lines = [line for line in optional if rng.random() < 0.9] + [line for line in rare if rng.random() < 0.35]
    return block("VEVENT", *lines)


@seeded(300)
def test_each_component_has_exactly_one_outcome(rng):
    reader, components = IcsReader(ReadOptions("test", None, UTC_ZONE), None), Counter()
    for name in ["a.ics", "b.ics", "c.ics"][: rng.randint(1, 3)]:
        inside = [random_component(rng) for _ in range(rng.randint(0, 8))]
        reader.add(name, ics("X-WR-CALNAME:desk@example.org", *inside))
        components[name] = len(inside) + 1  # the VCALENDAR is one too
    found = [(file, outcome) for file, outcome in reader.finish().found if not isinstance(outcome, Notice | Remark)]
    assert Counter(file for file, _ in found) == components
    assert not any("no reason is known" in getattr(outcome, "message", "") for _, outcome in found)


@seeded(30)
def test_lines_are_numbered_as_in_the_file(rng):
    text = "BEGIN:VCALENDAR\n"
    for number in range(20):
        text += f"X-{number}:a\n" + "".join(rng.choices(["\n", " b\n", "\tc\n"], k=rng.randint(0, 4)))
    written, lines = text.split("\n"), Lines(text.encode())
    beginnings = {index: line.partition(":")[0] for index, line in enumerate(lines) if line}
    assert {index: written[lines.number(index) - 1].partition(":")[0] for index in beginnings} == beginnings
