"""Zones as producers name and define them, and their other habits."""

# ruff: noqa: RUF001
from concurrent.futures import ThreadPoolExecutor

import pytest

from calendars import read_calendar
from tests.support.ics import calendar, conflicts, event, ics, occurrences, starts

WINTER_AND_SUMMER = "FREQ=MONTHLY;INTERVAL=6;COUNT=2"


def offsets(tzid, *more, **options):
    source = calendar(event("a", "20270104T090000", "PT1H", WINTER_AND_SUMMER, zone=tzid), *more, **options)
    return [start[-6:] for start in starts(source)], [each.message for each in source.warnings if each.blocks_all_clear]


def vtimezone(name, winter, summer, start="16010101T020000", *lines):
    return [
        *("BEGIN:VTIMEZONE", f"TZID:{name}", *lines),
        *("BEGIN:STANDARD", f"DTSTART:{start}", f"TZOFFSETFROM:{summer}", f"TZOFFSETTO:{winter}"),
        *("RRULE:FREQ=YEARLY;BYDAY=1SU;BYMONTH=11", "END:STANDARD"),
        *("BEGIN:DAYLIGHT", f"DTSTART:{start}", f"TZOFFSETFROM:{winter}", f"TZOFFSETTO:{summer}"),
        *("RRULE:FREQ=YEARLY;BYDAY=2SU;BYMONTH=3", "END:DAYLIGHT", "END:VTIMEZONE"),
    ]


@pytest.mark.parametrize(
    ("producer", "tzid", "expected"),
    [
        ("Thunderbird", "/mozilla.org/20050126_1/Europe/Berlin", ["+01:00", "+02:00"]),
        ("Evolution", "/freeassociation.sourceforge.net/Tzfile/America/Argentina/Cordoba", ["-03:00", "-03:00"]),
        ("by hand", "america/new york", ["-05:00", "-04:00"]),
        ("Outlook", "W. Europe Standard Time", ["+01:00", "+02:00"]),
        ("Outlook", "tzone://Microsoft/Utc", ["+00:00", "+00:00"]),
        ("Exchange", '"(UTC+01:00) Brussels, Copenhagen, Madrid, Paris"', ["+01:00", "+02:00"]),
        ("Exchange", "(UTC+10:00) Canberra\\, Melbourne\\, Sydney", ["+11:00", "+10:00"]),
        ("Exchange", '"(UTC-08:00) Pacific Time (US & Canada)"', ["-08:00", "-07:00"]),
        ("Exchange", '"(UTC-07:00) Arizona"', ["-07:00", "-07:00"]),
        ("Exchange", '"(UTC-07:00) Chihuahua, La Paz, Mazatlan"', ["-07:00", "-07:00"]),
        ("Exchange", '"(UTC-11:00) Coordinated Universal Time-11"', ["-11:00", "-11:00"]),
        ("Exchange 2003", '"(GMT) Greenwich Mean Time : Dublin, Edinburgh, Lisbon, London"', ["+00:00", "+01:00"]),
        ("Exchange 2003", "(GMT+05.30) Chennai/Kolkata/Mumbai/New Delhi", ["+05:30", "+05:30"]),
        ("Android", "GMT+02:00", ["+02:00", "+02:00"]),
        ("a booking system", "UTC+1", ["+01:00", "+01:00"]),
        ("a booking system", '"-05:30"', ["-05:30", "-05:30"]),
        ("a booking system", '"(UTC+03:00)"', ["+03:00", "+03:00"]),
        ("a booking system", "US-Eastern", ["-05:00", "-04:00"]),
        ("GroupWise", '"Amsterdam, Belgrade, Berlin, Brussels"', ["+01:00", "+02:00"]),
        ("Exchange", '"Eastern Time (US & Canada)"', ["-05:00", "-04:00"]),
    ],
)
def test_zone_names(producer, tzid, expected):
    assert offsets(tzid) == (expected, []), producer


@pytest.mark.parametrize(
    "tzid",
    [
        "Europe",
        "../../etc/passwd",
        "Customized Time Zone",
        '"(UTC+01:00) Atlantis"',
        '"Berlin, Lisbon"',
        "Central",
        "CEST",
    ],
)
def test_an_unknown_zone_falls_back_on_the_calendars_and_prevents_the_all_clear(tzid):
    found, [doubt] = offsets(tzid, tz="Asia/Tokyo")
    assert found == ["+09:00", "+09:00"]
    assert "is unknown; Asia/Tokyo was assumed" in doubt


def test_an_iana_name_wins_over_the_files_definition_and_that_over_a_display_name():
    assert offsets("Europe/Berlin", vtimezone("Europe/Berlin", "+0500", "+0600"))[0] == ["+01:00", "+02:00"]
    name = "(UTC+01:00) Amsterdam, Berlin"
    assert offsets(f'"{name}"', vtimezone(name.replace(",", "\\,"), "+0500", "+0600"))[0] == ["+05:00", "+06:00"]


@pytest.mark.parametrize("start", ["16010101T020000", "20070101T020000"])
def test_a_files_own_zone_changes_its_clocks_until_9999(start):
    own = event("a", "20270103T023000", "PT1H", "FREQ=WEEKLY", zone="Ours")
    source = calendar(own, vtimezone("Ours", "-0500", "-0400", start))
    iana = calendar(event("a", "20270103T023000", "PT1H", "FREQ=WEEKLY", zone="America/New_York"))
    for year in 2027, 2409, 2803, 9998:
        window = f"{year}-01-01", f"{year + 1}-01-01"
        assert starts(source, *window) == starts(iana, *window)


def test_a_zone_whose_rules_stop_keeps_its_last_offset():
    lines = [
        line.replace("BYMONTH=3", "BYMONTH=3;UNTIL=20200308T070000Z") for line in vtimezone("Ours", "-0500", "-0400")
    ]
    assert offsets("Ours", lines) == (["-05:00", "-05:00"], [])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("TZOFFSETTO:-0400", "TZOFFSETTO:late"),
        ("RRULE:", "COMMENT:"),
        ("RRULE:FREQ=YEARLY;BYDAY=1SU", "COMMENT:"),
        ("FREQ=YEARLY;BYDAY=1SU;BYMONTH=11", "FREQ=SECONDLY"),
    ],
)
def test_a_broken_zone_is_named_unless_it_says_where_it_is(old, new):
    def broken(*lines):
        return [line.replace(old, new) for line in vtimezone("Ours", "-0500", "-0400", "16010101T020000", *lines)]

    assert "'Ours' is broken" in offsets("Ours", broken())[1][0]
    assert offsets("Ours", broken("X-LIC-LOCATION:Asia/Tokyo")) == (["+09:00", "+09:00"], [])
    assert offsets("UTC", broken()) == (["+00:00", "+00:00"], [])


def test_one_files_zone_never_reaches_another_also_between_threads():
    def read(hours):
        return offsets(
            "Customized Time Zone", vtimezone("Customized Time Zone", f"+{hours:02}00", f"+{hours + 1:02}00")
        )[0]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(read, [*range(12)] * 3)) == [[f"+{h:02}:00", f"+{h + 1:02}:00"] for h in range(12)] * 3
    assert offsets("Customized Time Zone")[1]


def test_the_calendars_zone_comes_from_the_caller_then_the_file_then_the_default():
    def offset(*lines, **options):
        source = calendar(*lines, event("a", "20270104T090000"), default_tz="Europe/Berlin", **options)
        return starts(source)[0][-6:], source.used_default_zone, len(source.warnings)

    assert offset("X-WR-TIMEZONE:Asia/Tokyo", tz="America/Lima") == ("-05:00", False, 0)
    assert offset("X-WR-TIMEZONE:Asia/Tokyo") == ("+09:00", False, 0)
    assert offset() == ("+01:00", True, 0)
    assert offset("X-WR-TIMEZONE:Nowhere") == ("+01:00", False, 1)


def test_outlooks_busy_status_frees_an_event():
    events = (
        event("a", "20270104T090000Z"),
        event("b", "20270104T090000Z", "PT1H", None, "X-MICROSOFT-CDO-BUSYSTATUS:FREE"),
    )
    assert (len(conflicts(*events)), len(conflicts(*events, include_free=True))) == (0, 1)


def test_google_books_a_room_by_inviting_it():
    room = "ATTENDEE;CUTYPE=RESOURCE;CN=Oak:mailto:oak@example.org"
    [found] = conflicts(*(event(uid, "20270104T090000Z", "PT1H", None, room) for uid in "ab"), per="resource")
    assert found.shared == "oak@example.org"


def test_apples_placeholder_address_does_not_make_two_people_one():
    events = (event(name, "20270104T090000Z", "PT1H", None, f"ATTENDEE;CN={name}:invalid:nomail") for name in "ab")
    assert conflicts(*events, per="attendee") == []


@pytest.mark.parametrize("name", ["EST", "GMT"])
def test_a_files_own_definition_of_an_abbreviation_stands(name):
    assert offsets(name, vtimezone(name, "-0500", "-0400")) == (["-05:00", "-04:00"], [])
    assert "is broken" in offsets(name, vtimezone(name, "-0500", "late"))[1][0]


def test_a_windows_name_stands_unless_the_file_defines_it_with_no_summer_time():
    name = "Eastern Standard Time"
    assert offsets(name, vtimezone(name, "+0100", "+0200"))[0] == ["-05:00", "-04:00"]
    assert offsets(name, vtimezone(name, "-0500", "-0500"))[0] == ["-05:00", "-05:00"]


def test_a_zone_that_is_defined_in_two_ways_is_not_sure():
    one, other = vtimezone("Ours", "-0500", "-0400"), vtimezone("Ours", "+0100", "+0200")
    assert (offsets("Ours", one, one)[1], len(offsets("Ours", one, other)[1])) == ([], 1)


def test_vcalendar_gives_its_zone_as_tz_and_daylight_and_free_as_1():
    meeting = event("a", "20270104T090000", "PT1H", WINTER_AND_SUMMER, "TRANSP:1")
    source = calendar("TZ:-05", "DAYLIGHT:TRUE;-04;20270314T020000;20271107T020000;EST;EDT", meeting, tz="UTC")
    assert [(each.start.isoformat()[-6:], each.free) for each in occurrences(source)] == [
        ("-05:00", True),
        ("-04:00", True),
    ]
    assert calendar("TZ:east", meeting).warnings[0].blocks_all_clear


@pytest.mark.parametrize(
    "line",
    [
        b"SUMMARY;ENCODING=QUOTED-PRINTABLE;CHARSET=UTF-8:Pr=C3=BCfung: H=C3=\r\n=B6rsaal =\r\nA",
        b"SUMMARY;QUOTED-PRINTABLE;CHARSET=ISO-8859-1:Pr=FC=\r\nfung: H=F6rsaal A",
        b"SUMMARY;CHARSET=cp850:Pr\x81fung: H\x94rsaal A",
        b"SUMMARY;ENCODING=BASE64:UHLDvGZ1bmc6IEjDtnJzYWFsIEE=",
    ],
)
def test_phones_encode_their_texts(line):
    source = read_calendar(ics(event("a", "20270104")).replace(b"SUMMARY:a", line))
    assert (source.series[0].summary, source.warnings) == ("Prüfung: Hörsaal A", ())


@pytest.mark.parametrize(
    ("page", "title"),
    [
        ("cp1252", "Größe"),
        ("cp1252", "Réunion d'été à Besançon"),
        ("cp1252", "Hääyö"),
        ("cp1251", "Совещание отдела"),
        ("cp1251", "Встреча с клиентом в офисе"),
        ("koi8_r", "Совещание отдела продаж"),
        ("gbk", "高等数学 第二讲"),
        ("gbk", "请同学们准时上课，作业在下周一之前提交"),
        ("big5", "每週會議在三樓會議室舉行，請大家準時參加"),
        ("shift_jis", "定例会議のお知らせ"),
        ("euc_jp", "定例会議のお知らせです"),
        ("cp949", "주간 회의는 회의실에서 합니다"),
    ],
)
def test_text_is_read_in_the_code_page_that_fits(page, title):
    source = read_calendar(ics(event("a", "20270104", summary=title)).decode().encode(page))
    assert (source.series[0].summary, [each.blocks_all_clear for each in source.warnings]) == (title, [False])
