"""A cause is named only if the clash goes away without it. The oracle lists occurrences with datetime and zoneinfo."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from calendars import find_conflicts, read_calendar
from tests.support.ics import SINCE, calendar, conflicts, event
from tests.support.seeds import seeded

BERLIN = "Europe/Berlin"
# The Sundays on which Europe's clocks change.
SPRING, AUTUMN = datetime(2027, 3, 28), datetime(2027, 10, 31)
COUNT = 6


def text(wall):
    return f"{wall:%Y%m%dT%H%M%S}"


@dataclass(frozen=True)
class Booking:
    """A one-off if `days` is 0. `edit` is the number of an occurrence, and the minutes by which it is moved."""

    zone: str
    start: datetime
    minutes: int
    days: int
    has_dtend: bool
    edit: tuple[int, int] | None = None

    def walls(self):
        return [self.start + timedelta(self.days * number) for number in range(COUNT if self.days else 1)]

    @property
    def end(self):
        return self.start + timedelta(minutes=self.minutes)

    def lines(self, uid):
        length = f"DTEND;TZID={self.zone}:{text(self.end)}" if self.has_dtend else f"DURATION:PT{self.minutes}M"
        rule = f"FREQ=DAILY;INTERVAL={self.days};COUNT={COUNT}" if self.days else None
        lines = event(uid, text(self.start), None, rule, length, zone=self.zone)
        if self.edit:
            old = self.walls()[self.edit[0]]
            new = old + timedelta(minutes=self.edit[1])
            lines += event(uid, text(new), None, None, f"RECURRENCE-ID;TZID={self.zone}:{text(old)}", zone=self.zone)
        return lines

    def spans(self, *, standard=False):
        zone = ZoneInfo(self.zone)
        if standard:
            zone = timezone(datetime(2027, 1, 15, tzinfo=zone).utcoffset())

        def instant(wall):
            return wall.replace(tzinfo=zone).astimezone(UTC)

        length = instant(self.end) - instant(self.start) if self.has_dtend else timedelta(minutes=self.minutes)
        walls = self.walls()
        if self.edit:
            walls[self.edit[0]] += timedelta(minutes=self.edit[1])
        return [(instant(wall), instant(wall) + length) for wall in walls]


def meet(spans, others):
    return any(start < other_end and other_start < end for start, end in spans for other_start, other_end in others)


def draw(rng, sunday, may_edit):
    zone = rng.choice([BERLIN, BERLIN, BERLIN, "Europe/London", "UTC"])
    days = rng.choice([0, 1, 7, 7])
    start = sunday + timedelta(minutes=30 * rng.randint(-4, 13)) - timedelta(days * rng.randint(0, 2))
    edit = (rng.randrange(3), rng.choice([0, 30, -60, 120, 1440])) if days and may_edit else None
    return Booking(zone, start, rng.choice([90, 120, 480]), days, rng.random() < 0.5, edit)


def clashes(rng, *, with_edits):
    """Pairs that clash, each with the cause that is named."""
    for _ in range(60):
        sunday = rng.choice([SPRING, AUTUMN])
        a, b = draw(rng, sunday, with_edits), draw(rng, sunday, with_edits and rng.random() < 0.3)
        if meet(a.spans(), b.spans()):
            report = find_conflicts([calendar(a.lines("a")), calendar(b.lines("b"))], since=SINCE, between=True)
            yield a, b, report.conflicts[0].cause or ""


def is_plain(booking):
    """A series whose first occurrence is far from a change, so that its length can be read in only one way."""
    return booking.days and booking.start < (SPRING if booking.start.month < 6 else AUTUMN) - timedelta(hours=12)


@seeded(20)
def test_a_clock_change_is_named_only_if_they_never_meet_on_standard_time(rng):
    for a, b, cause in clashes(rng, with_edits=rng.random() < 0.3):
        goes_away = not meet(a.spans(standard=True), b.spans(standard=True))
        if "lock change" in cause:
            assert goes_away, (a, b)
        elif is_plain(a) and is_plain(b) and not a.edit:
            assert not goes_away, (a, b)


@seeded(20)
def test_an_edit_is_named_only_if_they_never_meet_without_it(rng):
    for a, b, cause in clashes(rng, with_edits=True):
        without_a = not meet(replace(a, edit=None).spans(), b.spans())
        without_b = not meet(a.spans(), replace(b, edit=None).spans())
        assert ("“a”" in cause, "“b”" in cause) == (without_a, without_b and not without_a), (a, b)


def test_a_night_shift_until_six_meets_half_past_five_whatever_the_clock_does():
    night = event("a", "20270327T220000", None, None, f"DTEND;TZID={BERLIN}:20270328T060000", zone=BERLIN)
    [conflict] = conflicts(night, event("b", "20270103T053000", "PT1H", "FREQ=WEEKLY", zone=BERLIN))
    assert conflict.cause is None


@pytest.mark.parametrize(("minutes", "is_cause"), [(20, True), (50, False)])
def test_a_job_that_cron_makes_up_after_the_skipped_hour(minutes, is_cause):
    crontab = f"50 1 * * 0 early # duration: {minutes}m\n30 2 28 3 * late # duration: 5m\n"
    source = read_calendar(crontab.encode(), tz=BERLIN)
    [conflict] = find_conflicts([source], since=SINCE).conflicts
    assert bool(conflict.cause) == is_cause


def test_an_edit_from_there_on_is_named():
    master = event("a", "20270104T090000Z", "PT1H", "FREQ=WEEKLY")
    later = event("a", "20270111T140000Z", None, None, "RECURRENCE-ID;RANGE=THISANDFUTURE:20270111T090000Z")
    found = conflicts(master, later, event("b", "20270111T140000Z"), event("c", "20270118T140000Z"))
    assert [conflict.cause for conflict in found] == [
        "An edit to “a” is involved.",
        "An edit to the later occurrences of “a” is involved.",
    ]
