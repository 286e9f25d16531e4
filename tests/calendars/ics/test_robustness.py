"""The reader under mutation, and against icalendar."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import icalendar
import pytest

from calendars import LimitError, UnreadableCalendarError, find_conflicts, read_calendar
from calendars.explain.explanation import explain
from calendars.model import Single
from calendars.recurrence.rrule import WEEKDAYS
from calendars.time.clock import utc_of
from tests.support.ics import GOOGLE, OUTLOOK, SINCE, ics, zipped
from tests.support.plans import ZONES, edge_day, random_plan, random_rule
from tests.support.seeds import seeded

NUMBERS = [b"0", b"-1", b"00010101", b"99991231", b"235960", b"9" * 40, b"366", b"2359", b"00000000"]
PIECES = [
    b"\r\n", b"\r\n ", b":", b";", b",", b'"', b"\\", b"/", b"\0", b"\xff", b"Z", b"-", "٣".encode(), b"FREQ=SECONDLY;",
    b"\r\nBEGIN:VEVENT\r\n", b"\r\nEND:VEVENT\r\n", b"\r\nBEGIN:VALARM\r\n", b"\r\nEXRULE:FREQ=HOURLY\r\n",
    b"\r\nDURATION:-P99999W\r\n", b"\r\nRDATE;VALUE=PERIOD:99991231T000000Z/P9D\r\n", b";RANGE=THISANDFUTURE",
]  # fmt: skip


def mutated(rng, data):
    lines, position = data.splitlines(keepends=True), rng.randrange(len(data))
    index = rng.randrange(len(lines))
    number = rng.choice(list(re.finditer(rb"\d+|$", data)))
    return rng.choice([
        data[:position] + rng.choice(PIECES) + data[position:],
        data[:position] + rng.randbytes(1) + data[position + 1 :],
        data[:position] + data[position + rng.randint(1, 30) :],
        data[: number.start()] + rng.choice(NUMBERS) + data[number.end() :],
        data[: number.start()] + rng.choice(NUMBERS) + data[number.end() :],
        b"".join(lines[:index] + lines[index + 1 :]),
        b"".join([*lines[:index], rng.choice(lines), *lines[index:]]),
    ])  # fmt: skip


@pytest.mark.timeout(60)
@seeded(30)
def test_only_the_documented_errors_get_out(rng):
    drawn = ics(*(random_plan(rng, uid, edge_day(rng)).lines() for uid in "ab"))
    samples = [GOOGLE, OUTLOOK.replace(b"Eastern Standard", b"Custom"), drawn, zipped({"a.ics": GOOGLE})]
    read = 0
    for _ in range(40):
        data = rng.choice(samples)
        for _ in range(rng.randint(1, 5)):
            data = mutated(rng, data)
        try:
            source = read_calendar(data)
        except (UnreadableCalendarError, LimitError):
            continue
        read += 1
        assert all(each.reason and each.first for each in find_conflicts([source], since=SINCE).conflicts)
        if source.series:
            assert explain(source.series[0], source.series[-1], [], since=SINCE, tz=None).reason
    assert read


def random_text(rng):
    words = ["Zürich", "a,b", "c;d", "e:f", '"g"', "new\nline", "日本語" * 9, "RRULE:FREQ=DAILY", "x" * 70, "C:\\temp"]
    return " ".join(rng.choices(words, k=rng.randint(1, 5)))


@seeded(60)
def test_the_scanner_reads_what_icalendar_reads(rng):
    start = edge_day(rng, [2027]).replace(hour=9, tzinfo=ZoneInfo(rng.choice(ZONES)))
    written = icalendar.Event()
    for name in "uid", "summary", "location", "description":
        written.add(name, random_text(rng))
    written.add("categories", [random_text(rng) for _ in range(2)])
    written.add("attendee", "mailto:desk@example.org", parameters={"CN": "Desk; front: east, 2"})
    written.add("dtstart", start)
    written.add("dtend", start.astimezone(UTC) + timedelta(minutes=rng.randint(1, 3000)))
    written.add("rrule", random_rule(rng))
    written.add("exdate", [start + timedelta(days) for days in (3, 40)])
    written.add("rdate", [datetime(2026, 5, 1, 12, tzinfo=UTC)])
    data = ics(written.to_ical().decode().splitlines())
    [theirs] = icalendar.Calendar.from_ical(data).events
    [series] = read_calendar(data).series
    run, rule = series.parts[0], theirs["rrule"]
    assert (series.uid, run.details.summary, run.details.location) == (
        theirs.uid,
        theirs["summary"],
        theirs["location"],
    )
    assert (list(run.details.categories), run.details.people) == (theirs.categories, ("desk@example.org",))
    assert (utc_of(run.zone.instant(run.start)), utc_of(run.length.end(run.start, run.zone))) == (
        theirs.start,
        theirs.end,
    )
    assert [utc_of(run.zone.instant(wall)) for wall, _ in run.skipped] == theirs.exdates
    assert theirs.rdates[0][0] in [utc_of(part.start) for part in series.parts if isinstance(part, Single)]
    assert [run.rule.freq.name, run.rule.interval, run.rule.occurrences] == [
        rule.get(key, [None])[0] for key in ("FREQ", "INTERVAL", "COUNT")
    ]
    assert {f"{n or ''}{WEEKDAYS[day]}" for n, day in run.rule.by_day} == set(rule.get("BYDAY", []))
    for name in "second", "minute", "hour", "month_day", "year_day", "week_no", "month", "set_pos":
        assert list(getattr(run.rule, f"by_{name}")) == rule.get(f"BY{name.replace('_', '')}", [])
