"""Only the move is written into an ICS file. icalendar and recurring-ical-events read the result."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import icalendar
import pytest
import recurring_ical_events

from calendars import InvalidValueError
from calendars.formats import ReadOptions, read_files
from calendars.formats.document import Document
from calendars.formats.ics.writer import can_write
from calendars.repair import change_of, require_as_planned, rewritten
from calendars.time import HOUR, UTC_ZONE, instant_of
from tests.support.ics import GOOGLE, OUTLOOK, SINCE, at, event, ics
from tests.support.seeds import seeded

NOW = datetime(2026, 12, 24, 8, 30, tzinfo=UTC)
BEGUN, COMING = "20261207T090000Z", "20270104T090000Z"
ELM = "ATTENDEE;CUTYPE=ROOM;CN=Elm;PARTSTAT=ACCEPTED;EMAIL=elm@x.example:mailto:elm@x.example"
OAK = "ATTENDEE;CUTYPE=ROOM;CN=Oak;PARTSTAT=ACCEPTED:mailto:oak@x.example"
PEOPLE = (
    "ORGANIZER:mailto:Chair@x.example",
    "ATTENDEE;PARTSTAT=ACCEPTED:mailto:chair@x.example",
    'ATTENDEE;CN="Doe; PARTSTAT=x: Jo";PARTSTAT=ACCEPTED;RSVP=FALSE:mailto:jo@x.example',
    "ATTENDEE;PARTSTAT=DECLINED:mailto:kim@x.example",
)
ZONE = (
    "BEGIN:VTIMEZONE", "TZID:Office", "BEGIN:STANDARD", "DTSTART:19700101T000000", "TZOFFSETFROM:+0300",
    "TZOFFSETTO:+0300", "END:STANDARD", "END:VTIMEZONE",
)  # fmt: skip


def weekly(start, *lines, uid="mover", **options):
    return event(uid, start, "PT1H", "FREQ=WEEKLY", *lines, summary="Mover", **options)


def edit(replaced, *lines):
    return ["BEGIN:VEVENT", "UID:mover", f"RECURRENCE-ID:{replaced}", *lines, "END:VEVENT"]


def in_room(name, *lines):
    return event("other", "20270105T140000Z", "PT1H", None, f"LOCATION:{name}", *lines)


def alarm(trigger):
    return "BEGIN:VALARM", "ACTION:DISPLAY", "DESCRIPTION:Soon", trigger, "END:VALARM"


def read(files):
    return read_files(files, ReadOptions("test", None, UTC_ZONE))


def moved_files(files, shift=HOUR, location=None, since=SINCE):
    """Moves what is called Mover and has something to come. The result must read back as planned."""
    before, start = read(files), instant_of(since)
    movers = [series for series in before.series if series.summary == "Mover"]
    changes = [change_of(series, shift, location, start, [before]) for series in movers]
    after = rewritten(files, changes, start, now=instant_of(NOW))
    require_as_planned(before, changes, read(after), start)
    return after


def moved(data, shift=HOUR, location=None, since=SINCE):
    [(_, after)] = moved_files([("", data)], shift, location, since)
    return after


def events_in(data):
    return icalendar.Calendar.from_ical(data).walk("VEVENT")


def answers_in(vevent):
    attendees = vevent["ATTENDEE"] if isinstance(vevent["ATTENDEE"], list) else [vevent["ATTENDEE"]]
    return {person.removeprefix("mailto:").partition("@")[0]: person.params["PARTSTAT"] for person in attendees}


def starts_in(*contents, until="2027-01-12"):
    calendars = [recurring_ical_events.of(icalendar.Calendar.from_ical(data)) for data in contents]
    found = [found for calendar in calendars for found in calendar.between(at("2026-12-20"), at(until))]
    return sorted(f"{found['DTSTART'].dt.astimezone(UTC):%m-%d %H}" for found in found)


def lost_lines(before, after):
    return [line for line in before.decode().split("\r\n") if line not in after.decode().split("\r\n")]


class TestOneUidToAFile:
    def test_the_coming_part_is_a_whole_new_file_with_its_edits(self):
        master = weekly("20261207T120000", zone="Office")
        data = ics(
            "X-WR-CALNAME:Choir",
            "UID:calendar",
            ZONE,
            master,
            edit("20270111T090000Z", "DTSTART:20270111T150000Z", "DURATION:PT1H"),
        )
        files = moved_files([("sub/a.ics", data), ("z.ics", ics(in_room("Oak")))])
        assert [name for name, _ in files] == ["sub/a.ics", "z.ics", "sub/mover_R20270104T130000.ics"]
        old, new = files[0][1], files[2][1]
        assert [vevent["UID"] for vevent in events_in(old)] == ["mover"]
        assert [vevent["UID"] for vevent in events_in(new)] == ["mover_R20270104T130000"] * 2
        assert new.startswith(ics("X-WR-CALNAME:Choir", ZONE).removesuffix(b"END:VCALENDAR\r\n"))
        assert starts_in(old, new) == ["01-04 10", "01-11 16", "12-21 09", "12-28 09"]

    def test_a_file_with_several_uids_takes_the_new_one_too(self):
        [(_, after)] = moved_files([("a.ics", ics(weekly(BEGUN), in_room("Oak")))])
        assert len(events_in(after)) == 3

    def test_a_file_by_itself_stays_one_file(self):
        assert len(events_in(moved(ics(weekly(BEGUN))))) == 2

    def test_a_new_uid_and_a_new_name_are_not_taken(self):
        cancelled = event("mover_R20270104T100000", COMING, "PT1H", None, "STATUS:CANCELLED")
        files = moved_files([("a.ics", ics(weekly(BEGUN))), ("MOVER_R20270104T100000-2.ics", ics(cancelled))])
        name, content = files[2]
        assert (name, events_in(content)[0]["UID"]) == ("mover_R20270104T100000-2-2.ics", "mover_R20270104T100000-2")

    def test_a_second_split_does_not_lengthen_the_uid(self):
        twice = moved(moved(ics(weekly(BEGUN))), since=at("2027-01-08"))
        uids = [vevent["UID"] for vevent in events_in(twice)]
        assert uids == ["mover", "mover_R20270104T100000", "mover_R20270111T110000"]

    def test_a_uid_cannot_lead_out_of_the_folder(self):
        files = moved_files([("a.ics", ics(weekly(BEGUN, uid="../../.ssh/a b")))])
        assert files[1][0] == "ssh-a-b_R20270104T100000.ics"

    def test_a_zip_gets_a_member_and_keeps_all_else(self):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.comment = b"export"
            for name, content in {"cal/": b"", "cal/a.ics": ics(weekly(BEGUN)), "cal/logo.png": b"\x89PNG\0"}.items():
                member = zipfile.ZipInfo(name, (2020, 5, 6, 7, 8, 10))
                member.external_attr, member.comment = 0o100640 << 16, name.encode()
                archive.writestr(member, content)
        with zipfile.ZipFile(io.BytesIO(moved(buffer.getvalue()))) as archive:
            members = archive.infolist()
            assert archive.namelist() == ["cal/", "cal/a.ics", "cal/logo.png", "cal/mover_R20270104T100000.ics"]
            assert (archive.comment, archive.read("cal/logo.png")) == (b"export", b"\x89PNG\0")
        assert [member.comment for member in members] == [b"cal/", b"cal/a.ics", b"cal/logo.png", b""]
        assert {(member.external_attr >> 16, member.date_time[0]) for member in members} == {(0o100640, 2020)}


class TestChangeOfTime:
    def test_both_parts_are_stamped(self):
        stamps = "DTSTAMP:20200101T000000Z", "LAST-MODIFIED:20200101T000000Z", "SEQUENCE:4"
        after = moved(ics(weekly(BEGUN, *stamps, "X-MICROSOFT-CDO-APPT-SEQUENCE:4")))
        past, coming = events_in(after)
        for vevent in (past, coming):
            assert (vevent["DTSTAMP"].dt, vevent["LAST-MODIFIED"].dt) == (NOW, NOW)
            assert (vevent["SEQUENCE"], vevent["X-MICROSOFT-CDO-APPT-SEQUENCE"]) == (5, "5")

    def test_an_older_version_of_an_edit_stays_the_older(self):
        versions = [
            edit(
                "20270111T090000Z", "DTSTART:20270111T150000Z", f"DURATION:PT{n}H", f"LAST-MODIFIED:202{n}0101T000000Z"
            )
            for n in (2, 1)
        ]
        _, newer, older = events_in(moved(ics(weekly(COMING), *versions)))
        assert newer["LAST-MODIFIED"].dt == NOW > older["LAST-MODIFIED"].dt

    def test_answers_are_open_again_but_not_the_organisers_nor_those_of_the_past(self):
        past, coming = events_in(moved(ics(weekly(BEGUN, *PEOPLE))))
        assert answers_in(past) == {"chair": "ACCEPTED", "jo": "ACCEPTED", "kim": "DECLINED"}
        assert answers_in(coming) == {"chair": "ACCEPTED", "jo": "NEEDS-ACTION", "kim": "NEEDS-ACTION"}
        assert dict(coming["ATTENDEE"][1].params) == {
            "CN": "Doe; PARTSTAT=x: Jo",
            "PARTSTAT": "NEEDS-ACTION",
            "RSVP": "TRUE",
        }

    def test_what_the_owner_declined_stays_declined(self):
        declined = edit(
            "20270111T090000Z", "DTSTART:20270111T090000Z", "ATTENDEE;PARTSTAT=DECLINED:mailto:jo@x.example"
        )
        data = ics("X-WR-CALNAME:jo@x.example", weekly(BEGUN, *PEOPLE), declined)
        files = moved_files([("a.ics", data)])
        assert answers_in(events_in(files[1][1])[1]) == {"jo": "DECLINED"}

    def test_a_series_that_the_owner_declined_but_for_one_date_keeps_that_date(self):
        accepted = edit(
            "20270111T090000Z", "DTSTART:20270111T090000Z", "ATTENDEE;PARTSTAT=ACCEPTED:mailto:kim@x.example"
        )
        after = moved(ics("X-WR-CALNAME:kim@x.example", weekly(COMING, *PEOPLE), accepted))
        master, _ = events_in(after)
        assert (answers_in(master)["kim"], starts_in(after)) == ("DECLINED", ["01-04 10", "01-11 10"])

    def test_an_alarm_at_an_absolute_time_moves_along_and_rings_once(self):
        alarms = *alarm("TRIGGER;VALUE=DATE-TIME:20270104T080000Z"), *alarm("TRIGGER:-PT5M")
        past, coming = events_in(moved(ics(weekly(BEGUN, *alarms))))
        before = timedelta(minutes=-5)
        assert [ring["TRIGGER"].dt for ring in past.subcomponents] == [before]
        assert [ring["TRIGGER"].dt for ring in coming.subcomponents] == [at("2027-01-04T09:00"), before]

    def test_an_alarm_keeps_its_attendees_and_apples_placeholder(self):
        rings = "BEGIN:VALARM", PEOPLE[3], "TRIGGER;VALUE=DATE-TIME:19760401T005545Z", "END:VALARM"
        data = ics(weekly(COMING, f"X-MICROSOFT-CDO-ORIGINAL-START:{COMING}", *rings))
        assert lost_lines(data, moved(data)) == [f"DTSTART:{COMING}", f"X-MICROSOFT-CDO-ORIGINAL-START:{COMING}"]

    @pytest.mark.parametrize(("hours", "written"), [(1, b"EXDATE;VALUE=DATE:20270111"), (-10, b"EXDATE:20270110T23")])
    def test_a_day_that_is_left_out_is_rewritten_only_if_the_start_leaves_it(self, hours, written):
        assert written in moved(ics(weekly(BEGUN, "EXDATE;VALUE=DATE:20270111")), hours * HOUR).partition(b"_R")[2]

    def test_an_added_day_keeps_the_time_of_day_of_its_series(self):
        data = ics(event("mover", BEGUN, "PT1H", None, "RDATE;VALUE=DATE:20261222,20270105", summary="Mover"))
        assert events_in(moved(data))[1]["DTSTART"].dt == at("2027-01-05T10:00")

    def test_the_past_keeps_its_bytes_but_for_its_end_and_its_stamps(self):
        lines = (
            "rdate:20261209T090000Z,\r\n 20261210T090000Z",
            "EXDATE:20261214T090000Z",
            "DESCRIPTION:a\r\n\tb",
            *PEOPLE,
        )
        master = weekly(BEGUN, *lines)
        past = "\r\n".join(master[:-1]).replace("FREQ=WEEKLY", "FREQ=WEEKLY;UNTIL=20261231T235959Z")
        assert f"{past}\r\nDTSTAMP:20261224T083000Z\r\nSEQUENCE:1\r\nEND:VEVENT".encode() in moved(ics(master))


class TestRoomMove:
    def test_the_invited_room_changes_with_the_place(self):
        lines = 'LOCATION;LANGUAGE=en;ALTREP="https://x.example/elm":Elm', "RESOURCES:Projector,Elm", *PEOPLE, ELM
        mover, _ = events_in(moved(ics(weekly(COMING, *lines), in_room("Oak", OAK)), 0, "Oak"))
        assert (mover["LOCATION"], dict(mover["LOCATION"].params)) == ("Oak", {"LANGUAGE": "en"})
        assert b"RESOURCES:Projector,Oak" in mover.to_ical().replace(b"\\", b"")
        assert answers_in(mover) == {"chair": "ACCEPTED", "jo": "ACCEPTED", "kim": "DECLINED", "oak": "NEEDS-ACTION"}
        assert dict(mover["ATTENDEE"][-1].params) == {
            "CUTYPE": "ROOM",
            "CN": "Oak",
            "PARTSTAT": "NEEDS-ACTION",
            "RSVP": "TRUE",
        }

    def test_only_what_speaks_of_the_old_place_is_changed(self):
        place = [
            "LOCATION:Elm",
            "GEO:1.0;2.0",
            "X-APPLE-STRUCTURED-LOCATION;X-TITLE=Elm:geo:1,2",
            "X-MICROSOFT-LOCATIONS:[]",
        ]
        dates = "EXDATE;VALUE=DATE:20270111,20260101", "RDATE;TZID=Europe/Berlin:20270106T100000,20270107T100000"
        data = ics(weekly(COMING, *dates, *place, *PEOPLE), in_room("Oak"))
        assert lost_lines(data, moved(data, 0, "Oak")) == place

    @pytest.mark.parametrize(("replaced", "start"), [("20261228", "20270105"), ("20270111", "20261229")])
    def test_a_terse_edit_across_the_border_goes_by_its_own_time(self, replaced, start):
        terse = edit(f"{replaced}T090000Z", f"DTSTART:{start}T090000Z")
        after = moved(ics(weekly(BEGUN, "LOCATION:Elm", ELM, *PEOPLE), terse, in_room("Oak", OAK)), HOUR, "Oak")
        room = "Oak" if start > "2027" else "Elm"
        written = events_in(after)[2]
        assert (written["LOCATION"], room.lower() in answers_in(written)) == (room, True)

    def test_a_line_of_a_description_is_no_property(self):
        notes = "DESCRIPTION:Bring tea", "and cups", "Location: upstairs", "Geo: see map"
        data = ics(weekly(COMING, *notes, "LOCATION:Elm", *PEOPLE, "ATTENDEE"), in_room("Oak"))
        assert lost_lines(data, moved(data, HOUR, "Oak")) == [f"DTSTART:{COMING}", "LOCATION:Elm", *PEOPLE[2:]]

    def test_a_raw_line_break_goes_with_its_location(self):
        data = ics(weekly(COMING, "LOCATION:Elm\r\nhttps //x.example/a"), in_room("Oak"))
        before = read([("", data)])
        change = change_of(before.series[0], 0, "Oak", instant_of(SINCE), [before])
        [(_, after)] = rewritten([("", data)], [change], instant_of(SINCE))
        assert events_in(after)[0]["LOCATION"] == change.location


class TestCodePages:
    @pytest.mark.parametrize(
        ("encoding", "room"),
        [
            ("cp1252", "Küche im Gebäude Süd"),
            ("cp1251", "Большая переговорная комната"),
            ("cp932", "会議室の表示ソフト"),
            ("utf-8-sig", "Große Küche " * 9 + "Süd"),
            ("utf-16", "Große Küche"),
        ],
    )
    def test_new_text_and_new_files_are_in_the_code_page_of_the_file(self, encoding, room):
        mover = ics(weekly(BEGUN, "LOCATION:Elm", f"DESCRIPTION:{room}")).decode().encode(encoding)
        files = moved_files([("a.ics", mover), ("b.ics", ics(in_room(room)))], 0, room)
        text = files[2][1].decode(encoding)
        assert events_in(text)[0]["LOCATION"] == room
        written = [line for line in text.split("\r\n") if not line.startswith("DESCRIPTION")]
        assert max(len(line.encode()) for line in written) <= 75

    @pytest.mark.parametrize(
        ("old", "room", "new"),
        [
            (
                "CHARSET=ISO-8859-1;ENCODING=QUOTED-PRINTABLE:El=\r\nm",
                "Süd",
                b"ISO-8859-1;ENCODING=QUOTED-PRINTABLE:S=FCd\r",
            ),
            ("CHARSET=ISO-8859-1:Elm", "Süd", b"LOCATION;CHARSET=ISO-8859-1:S\xfcd\r"),
            ("CHARSET=ISO-8859-1:Elm", "Łódź", "LOCATION;CHARSET=UTF-8:Łódź\r".encode()),
            ("ENCODING=BASE64:RWxt", "Oak", b"LOCATION;ENCODING=BASE64:T2Fr\r"),
            ("ENCODING=QUOTED-PRINTABLE:Elm", "ü" * 30, b"=C3=BC=\r\n=C3"),
        ],
    )
    def test_a_line_with_an_encoding_of_its_own_keeps_to_it(self, old, room, new):
        assert new in moved(ics(weekly(COMING, f"LOCATION;{old}"), in_room(room)), 0, room)

    def test_a_stray_byte_does_not_make_a_code_page(self):
        data = ics(weekly(COMING, "LOCATION:Elm", "COMMENT:caf?"), in_room("Łódź")).replace(b"?", b"\xe9")
        after = moved(data, 0, "Łódź")
        assert (after.count("Łódź".encode()), after.count(b"caf\xe9")) == (2, 1)

    def test_a_line_in_utf_8_stays_so_in_a_file_that_is_not(self):
        guest = "ATTENDEE;CN=Łukasz;PARTSTAT=ACCEPTED:mailto:l@x.example"
        data = ics(weekly(COMING, guest, "COMMENT:caf?", "DESCRIPTION:th?")).replace(b"?", b"\xe9")
        assert "CN=Łukasz;PARTSTAT=NEEDS-ACTION".encode() in moved(data)

    def test_what_the_code_page_cannot_say_is_refused(self):
        mover = ics(weekly(COMING, "LOCATION:Süd")).decode().encode("cp1252")
        files = [("a.ics", mover), ("b.ics", ics(in_room("Łódź")))]
        series = read(files).series[0]
        assert (can_write(series, 0, ["Küche"]), can_write(series, 0, ["Łódź"])) == (True, False)
        with pytest.raises(InvalidValueError, match="Mover"):
            moved_files(files, 0, "Łódź")

    def test_any_document_is_changed_in_its_code_page(self):
        document = Document("room: Küche Süd\n".encode("cp1252"))
        document.replace(1, 0, "Küche", "Büro")
        assert document.to_bytes() == "room: Büro Süd\n".encode("cp1252")
        with pytest.raises(InvalidValueError, match="Windows-1252, which cannot say 'Ł'; save it as UTF-8"):
            document.insert(1, 0, "Łódź")


@pytest.mark.parametrize("data", [GOOGLE, OUTLOOK], ids=["google", "outlook"])
def test_every_series_of_an_export_reads_back_as_planned(data):
    before, since = read([("", data)]), instant_of(at("2027-02-01"))
    changes = [change_of(series, HOUR, None, since) for series in before.series if can_write(series, HOUR)]
    after = rewritten([("", data)], changes, since)
    require_as_planned(before, changes, read(after), since)
    assert after != [("", data)]


@seeded(30)
def test_any_move_in_any_layout_reads_back_as_planned(rng):
    extras = [
        "EXDATE:20261214T090000Z,20270118T090000Z", "EXDATE;VALUE=DATE:20270125", "RDATE;VALUE=DATE:20270203",
        "RDATE;TZID=Europe/Berlin:20270106T100000,20270304T180000", "RESOURCES:Elm,Piano", ELM, *PEOPLE,
    ]  # fmt: skip
    edits = [
        edit("20270111T090000Z", f"DTSTART:{rng.choice(['20261230', '20270112'])}T120000Z"),
        edit("20270201T090000Z", "STATUS:CANCELLED"),
        edit("20270208T090000Z", "SUMMARY:Exam"),
    ]
    master = weekly(rng.choice([BEGUN, COMING]), "LOCATION:Elm", "COMMENT:Tür", *rng.sample(extras, 6))
    text = (
        ics(master, *rng.sample(edits, 2)).decode().replace("\r\n", rng.choice(["\r\n", "\n", "\r", "\r\r\n", "\n  "]))
    )
    data = rng.choice([text, text.rstrip()]).encode(rng.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"]))
    shift, location = rng.choice([(HOUR, None), (-10 * HOUR, None), (0, "Süd"), (24 * HOUR, "Süd")])
    files = moved_files([("a.ics", data), ("b.ics", ics(in_room("Süd", OAK)))], shift, location)
    assert len(files) == 2 + (f"DTSTART:{BEGUN}" in master)
