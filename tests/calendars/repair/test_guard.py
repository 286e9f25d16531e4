"""The guard refuses whatever reads back in another way than the plan says."""

from datetime import UTC, datetime

import pytest

from calendars import InvalidValueError, expand, read_calendar
from calendars.repair import change_of, require_as_planned, rewritten
from calendars.sequences import first_difference
from calendars.time import HOUR, instant_of
from tests.support.ics import SINCE, calendar, event, ics
from tests.support.jobs import MINUTE, read
from tests.support.seeds import seeded

NOW = instant_of(SINCE)
ZONE = "Europe/Berlin"
FILE = ics(
    event("moved", "20261207T090000", "PT1H", "FREQ=WEEKLY", "LOCATION:Oak", zone=ZONE),
    event("other", "20261207T120000", "PT1H", "FREQ=YEARLY", "ATTENDEE:mailto:a@example.org", zone=ZONE),
)


def guard(spoil):
    before = read_calendar(FILE)
    changes = [change_of(before.series[0], HOUR, None, NOW, [before])]
    [(_, written)] = rewritten([("", FILE)], changes, NOW)
    require_as_planned(before, changes, read_calendar(spoil(written)), NOW)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"20270104T100000\r", b"20270104T100100\r", "“moved” would differ .* on Mon 4 Jan 2027, 10:00"),
        (b"FREQ=WEEKLY\r", b"FREQ=WEEKLY;UNTIL=90000101T000000Z\r", "“moved” would differ .* 9000"),
        (b"20261207T090000", b"20261214T090000", "“moved” would differ .* on Mon 7 Dec 2026"),
        (b"LOCATION:Oak", b"LOCATION:Elm", "“moved” would differ"),
        (b"PT1H", b"PT61M", "would differ"),
        (b"FREQ=YEARLY", b"FREQ=YEARLY;COUNT=500", "“other” would differ .* 2526"),
        (b"a@example.org", b"b@example.org", "“other” would differ"),
        (b"FREQ=YEARLY", b"FREQ=SOMETIMES", "it would get a warning"),
        (b"END:VCALENDAR", ics(event("twin", "20270104T100000", summary="moved", zone=ZONE))[30:], "would differ"),
    ],
    ids=["start", "far end", "past", "place", "length", "another series", "people", "broken", "twice"],
)
def test_any_difference_is_refused(old, new, cause):
    guard(lambda written: written)
    with pytest.raises(InvalidValueError, match=f"nothing was written.*{cause}"):
        guard(lambda written: written.replace(old, new))


def test_an_expression_that_means_more_than_the_shift_is_refused():
    before, after = (read(f"{fields} invoice\n", duration=MINUTE) for fields in ("50 23 */16 * 0-6", "5 0 2,18 * 0-6"))
    [change] = [change_of(read("50 23 * * * invoice\n").series[0], 900, None, NOW, [])]
    with pytest.raises(InvalidValueError, match="“invoice” would differ"):
        require_as_planned(before, [change._replace(before=before.series[0], after=after.series[0])], after, NOW)


RULES = [
    "FREQ=DAILY",
    "FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR,SA,SU",
    "FREQ=HOURLY;INTERVAL=24",
    "FREQ=DAILY;INTERVAL=7",
    "FREQ=WEEKLY",
    "FREQ=HOURLY;INTERVAL=7",
    "FREQ=MINUTELY;INTERVAL=420",
    "FREQ=MINUTELY;INTERVAL=421",
    "FREQ=HOURLY;INTERVAL=14",
    "FREQ=MONTHLY;BYDAY=1MO",
    "FREQ=MONTHLY;BYDAY=MO;BYMONTHDAY=1,2,3,4,5,6,7",
    "FREQ=DAILY;COUNT=100",
]


@seeded(60)
def test_the_first_difference_is_the_one_that_a_listing_shows(rng):
    zone, position = rng.choice(["UTC", ZONE]), rng.randrange(len(RULES) - 1)
    start = f"20270104T{rng.choice(['0230', '2330'])}00"
    sides = [
        calendar(
            event("a", start, "PT30M", rule, *rng.choice([[], [], [f"EXDATE;TZID={zone}:20270329T023000"]]), zone=zone)
        )
        for rule in RULES[position : position + 2]
    ]
    until = datetime(2029, 1, 1, tzinfo=UTC)
    ours, theirs = ({found.start for found in expand([side], since=SINCE, until=until)} for side in sides)
    listed = min(ours ^ theirs, default=None)
    assert first_difference(sides[0].series, sides[1].series, NOW) == (listed and instant_of(listed))
