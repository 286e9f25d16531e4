from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from calendars import InvalidValueError
from calendars.time.clock import DAY, first_day_of, instant_of, utc_of
from calendars.time.iana import zone_named, zone_names
from tests.support.ics import calendar, event, spans


def test_every_zone_agrees_with_zoneinfo_around_its_clock_changes():
    for name in zone_names().values():
        zone, reference = zone_named(name), ZoneInfo(name)
        for year in 1996, 2027, 2410, 2437, 9998:
            for wall, _, _ in zone.stretches(first_day_of(year) * DAY, first_day_of(year + 1) * DAY):
                for near in wall - 3601, wall - 1, wall, wall + 40 * DAY:
                    expected = utc_of(near).replace(tzinfo=reference).astimezone(UTC)
                    assert zone.instant(near) == instant_of(expected), (name, utc_of(near))
                    written = expected.astimezone(reference).isoformat()
                    assert zone.datetime(instant_of(expected)).isoformat() == zone.iso(instant_of(expected)) == written


@pytest.mark.parametrize(
    ("start", "duration", "expected"),
    [
        ("20270328T023000", "PT1H", "2027-03-28 03:30+0200 28 04:30+0200"),
        ("20271031T023000", "PT1H", "2027-10-31 02:30+0200 31 02:30+0100"),
        ("20270327T120000", "P1D", "2027-03-27 12:00+0100 28 12:00+0200"),
        ("20271030T120000", "P1D", "2027-10-30 12:00+0200 31 12:00+0100"),
        ("20270327T120000", "PT24H", "2027-03-27 12:00+0100 28 13:00+0200"),
        ("20271030T120000", "PT24H", "2027-10-30 12:00+0200 31 11:00+0100"),
    ],
)
@pytest.mark.parametrize("rule", [None, "FREQ=WEEKLY;COUNT=1"])
def test_spring_beside_autumn(start, duration, expected, rule):
    assert spans(calendar(event("a", start, duration, rule, zone="Europe/Berlin"))) == [expected]


def test_two_starts_on_one_instant_are_one_occurrence():
    source = calendar(event("a", "20270328T010000", "PT5M", "FREQ=HOURLY;COUNT=4", zone="Europe/Berlin"))
    assert [span[11:21] for span in spans(source)] == ["01:00+0100", "03:00+0200", "04:00+0200"]


def test_the_last_hours_of_9999_can_be_written_in_any_zone():
    last = datetime(9999, 12, 31, 23, tzinfo=UTC)
    assert zone_named("Pacific/Auckland").datetime(instant_of(last)) == last
    assert zone_named("America/Lima").datetime(instant_of(last)).utcoffset() == timedelta(hours=-5)


@pytest.mark.parametrize(
    ("name", "hint"),
    [("CEST", "An abbreviation"), ("Europe/Berln", "'Europe/Berlin'"), ("new york", "'America/New_York'")],
)
def test_an_unknown_zone_gets_no_hint_that_is_hours_away(name, hint):
    with pytest.raises(InvalidValueError, match=hint):
        zone_named(name)
