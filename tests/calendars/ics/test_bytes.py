"""The same calendar, saved in other ways, reads the same. What is not a whole calendar is refused."""

import re
import unicodedata
import zipfile

import pytest

from calendars import LimitError, UnreadableCalendarError, read_calendar
from calendars.formats import archive
from calendars.formats.ics import lines, reader, scanner
from tests.support.ics import GOOGLE, OUTLOOK, calendar, event, ics, zipped

TEXT = GOOGLE.decode()
UNFOLDED = GOOGLE.replace(b"\r\n ", b"")


def content(data):
    source = read_calendar(data)
    assert not any(warning.blocks_all_clear for warning in source.warnings)
    return [(series.uid, series.summary, series.parts) for series in source.series]


def folded(width, space):
    rows = (row[start : start + width] for row in UNFOLDED.splitlines() for start in range(0, len(row), width))
    starts = (start == 0 for row in UNFOLDED.splitlines() for start in range(0, len(row), width))
    return b"".join((b"" if first else space) + row + b"\r\n" for row, first in zip(rows, starts, strict=True))


def recased(change):
    return re.sub(rb"(?m)^(?:(?:BEGIN|END|RRULE|STATUS|TRANSP):.*|[A-Z-]+(?:;TZID)?)", lambda m: change(m[0]), UNFOLDED)


WAYS = {
    **{
        encoding: TEXT.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": unicodedata.normalize("NFD", TEXT).encode(),
    "two encodings at once": GOOGLE.replace("ü".encode(), b"\xfc", 1),
    "LF": GOOGLE.replace(b"\r\n", b"\n"),
    "CR": GOOGLE.replace(b"\r\n", b"\r"),
    "CR CR LF": GOOGLE.replace(b"\r\n", b"\r\r\n"),
    "no last line end": GOOGLE.rstrip(),
    "blank lines": b"\r\n\r\n" + GOOGLE.replace(b"\r\n", b"\r\n\r\n"),
    "lines of spaces": UNFOLDED.replace(b"\r\n", b"\r\n   \r\n"),
    "trailing spaces": UNFOLDED.replace(b"\r\n", b" \t\r\n"),
    "indented by one": b" " + UNFOLDED.replace(b"\r\n", b"\r\n "),
    "indented by four": b"    " + UNFOLDED.replace(b"\r\n", b"\r\n    "),
    "one indented line": GOOGLE.replace(b"\r\nRRULE:FREQ=WEEKLY", b"\r\n RRULE:FREQ=WEEKLY"),
    "spaces round colons": re.sub(rb"(?m)^([A-Z-]+):", rb"\1 : ", UNFOLDED),
    **{f"folded at {width}": folded(width, b" ") for width in (1, 3, 7, 20)},
    "folded with tabs": folded(11, b"\t"),
    "a fold without its space": GOOGLE.replace(b"WKST=MO;BY", b"WKST=MO;\r\nBY").replace(
        b"EXDATE;TZID=Eu", b"EXDATE;TZID=Eu\r\n"
    ),
    "lower case": recased(bytes.lower),
    "title case": recased(bytes.title),
    "text before and after": b"Content-Type: text/calendar\r\n\r\n" + GOOGLE + b"\r\n-- served in 3 ms\0\0\x1a",
    "twice": GOOGLE + b"\xef\xbb\xbf" + GOOGLE,
    "zip": zipped({"Takeout/Calendar/a.ICS": GOOGLE, "__MACOSX/._a.ics": b"\0\5", "readme.html": b"<html>"}),
}


@pytest.mark.parametrize("way", WAYS)
def test_it_reads_the_same(way):
    assert content(WAYS[way]) == content(GOOGLE)


def test_a_legacy_code_page_is_named():
    assert "Windows-1252" in read_calendar(WAYS["cp1252"]).warnings[0].message


def test_a_raw_line_break_stays_in_its_text_and_prose_is_no_property():
    prose = "DESCRIPTION:Notes", "Status: cancelled", "End: 10am", "Duration: all day", "LOCATION:Hall 2", "Floor: 3"
    [[part]] = (series.parts for series in calendar(event("a", "20270104T090000Z", "PT1H", None, *prose)).series)
    assert (part.details.location, part.end - part.start) == ("Hall 2\nFloor: 3", 3600)


def test_a_real_fold_before_a_word_like_a_property_is_a_fold():
    description = "DESCRIPTION:" + "x" * 63, " STATUS:CANCELLED is how it is written"
    assert len(calendar(event("a", "20270104T090000Z", "PT1H", None, *description)).series) == 1


def test_a_warning_has_the_line_of_the_file_as_it_is_saved():
    data = ics(event("a", "20270104", None, None, "DESCRIPTION:a", " b", "", " c", ""), event("b", "never"))
    [warning] = read_calendar(data).warnings
    assert (warning.uid, data.splitlines()[warning.line - 1 : warning.line + 1]) == ("b", [b"BEGIN:VEVENT", b"UID:b"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xff\xfe\r\0\n\0", "empty"),
        (b"<!DOCTYPE html><body><pre>\n" + GOOGLE, "web page"),
        (b'{"error": 401}', "JSON"),
        (b"Subject,Start Date\n", "no BEGIN:VCALENDAR"),
        (b"\x1f\x8b\x08", "gzip"),
        (GOOGLE[:-15], "cut short"),
        (GOOGLE[:900] + b"\r\n" + OUTLOOK, "cut short"),
        (GOOGLE + b"BEGIN:VCAL", "cut short"),
        (zipped({"a.ics": GOOGLE})[:-30], "cut short"),
        (zipped({"a.txt": b"notes", "a.ics.bak": GOOGLE}), "no .ics file"),
        (zipped({"a.zip": zipped({"a.ics": GOOGLE})}), "zip inside a zip"),
        (zipped({"a.ics": GOOGLE}, zipfile.ZIP_BZIP2), "unusual compression"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_whole_calendar_is_refused(data, cause):
    with pytest.raises(UnreadableCalendarError, match=cause):
        read_calendar(data)


def test_no_cut_of_a_file_passes_for_whole():
    for length in range(len(GOOGLE.rstrip())):
        with pytest.raises(UnreadableCalendarError):
            read_calendar(GOOGLE[:length])


def test_one_bad_file_in_a_zip_costs_only_itself_and_the_all_clear():
    source = read_calendar(zipped({"a.ics": OUTLOOK, "b.ics": GOOGLE[:500]}))
    [warning] = source.warnings
    assert (len(source.series), warning.blocks_all_clear, "b.ics" in warning.message) == (2, True, True)


@pytest.mark.parametrize(
    ("module", "limit", "value", "data", "cause"),
    [
        (archive, "MAX_FILE_BYTES", 1000, GOOGLE, "larger than"),
        (archive, "MAX_UNPACKED_BYTES", 100_000, zipped({"a.ics": b"\n" * 200_000}), "files come to more than"),
        (archive, "MAX_FILES", 1, zipped({"a.ics": GOOGLE, "b.ics": OUTLOOK}), "more than 1 files"),
        (lines, "MAX_LINES", 50, GOOGLE, "more than 50 lines"),
        (scanner, "MAX_EVENTS", 3, GOOGLE, "more than 3 events"),
        (reader, "MAX_DATES", 1, GOOGLE, "more than 1 added or excluded"),
        (scanner, "MAX_NESTING", 16, ics(["BEGIN:X-DEEP"] * 20), "nested more than 16"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_past_a_limit_it_is_refused(monkeypatch, module, limit, value, data, cause):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(LimitError, match=cause):
        read_calendar(data)


def parts_of(*lines):
    source = calendar(event("a", "20270104T090000Z", "PT1H", None, *lines))
    [series] = source.series
    return series.parts[0], [warning.message for warning in source.warnings]


@pytest.mark.parametrize(
    "lines",
    [
        ["DESCRIPTION:" + "x" * 63, "  LOCATION: see the wiki", "LOCATION:Oak"],
        ["DESCRIPTION:" + "x" * 63, "  STATUS: CANCELLED", "LOCATION:Oak"],
        ["DESCRIPTION:Booking", "status: cancelled", "Location:see the wiki", "LOCATION:Oak"],
        ["Description: Booking", "Location: Oak"],
        ["LOCATION;ALTREP=https://example.org:8443/oak:Oak"],
    ],
)
def test_prose_and_properties_are_told_apart(lines):
    part, warnings = parts_of(*lines)
    assert (part.details.location, warnings) == ("Oak", [])


@pytest.mark.parametrize("line", ["Rrule: FREQ=WEEKLY", "  rrule:freq=weekly", " RRULE:FREQ=WEEKLY"])
@pytest.mark.parametrize("before", ["DESCRIPTION:x", "DESCRIPTION:" + "x" * 200])
def test_a_loosely_written_rule_is_never_taken_for_prose(before, line):
    assert parts_of(before, line)[0].rule.freq.name == "WEEKLY"


def test_a_second_location_counts_too_and_a_colon_in_a_name_does_not_hide_the_address():
    part, warnings = parts_of("LOCATION:Oak", "LOCATION:Elm", "ATTENDEE;CN=Team: desk:mailto:desk@example.org")
    assert (part.details.location, part.details.people, warnings) == ("Oak; Elm", ("desk@example.org",), [])


def test_too_many_events_are_refused_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr(reader, "MAX_EVENTS", 3)
    monkeypatch.delattr(reader, "Lines")
    with pytest.raises(LimitError, match="events, the limit"):
        read_calendar(GOOGLE)


def test_spaces_at_the_end_of_every_line_stay_out_of_folded_values():
    padded = read_calendar(OUTLOOK.replace(b"\r\n", b"  \r\n"))
    assert [series.uid for series in padded.series] == [series.uid for series in read_calendar(OUTLOOK).series]
