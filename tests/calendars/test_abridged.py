"""Rules over centuries, which are decided on an abridged calendar, against every hour written out."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from dateutil.rrule import rrulestr

from calendars import AtMost, Covered, Inside, Selector, Together, check_rule
from calendars.limits import MAX_SET_STEPS, Budget
from calendars.sequences import sequences_of
from calendars.time import DAY, instant_of
from calendars.timesets import Load, Window, time_covered
from calendars.timesets.abridged import abridge
from tests.support.ics import SINCE, calendar, event
from tests.support.seeds import seeded

HOUR = timedelta(hours=1)
CYCLIC = (
    "DAILY;INTERVAL=10",
    "DAILY;INTERVAL=6",
    "WEEKLY",
    "WEEKLY;INTERVAL=4",
    "HOURLY;INTERVAL=200",
    "WEEKLY;COUNT=90",
)
DATED = (
    "YEARLY", "YEARLY;INTERVAL=2", "YEARLY;INTERVAL=3", "MONTHLY;BYMONTHDAY=-1", "MONTHLY;BYDAY=-1SU",
    "YEARLY;BYMONTH=2;BYMONTHDAY=29", "YEARLY;BYYEARDAY=1,-1,60", "WEEKLY;INTERVAL=2;BYMONTH=3,10",
)  # fmt: skip
ZONES = ("UTC", "Europe/Berlin", "America/New_York", "Australia/Sydney")


class Drawn:
    def __init__(self, rng, uid):
        self.rule, self.zone = f"FREQ={rng.choice(rng.choice([CYCLIC, DATED]))}", rng.choice(ZONES)
        near = datetime(2026, *rng.choice([(12, 28), (3, 8), (3, 26), (10, 25)])) + rng.randrange(120) * HOUR
        self.start = rrulestr(self.rule, dtstart=near)[0]
        # Some programs write a far end for "never".
        self.until = datetime(rng.choice([2031, 2099, 2150, 2520]), 3, 20) + rng.randrange(300) * HOUR
        self.until = self.until if rng.random() < 0.3 and "COUNT" not in self.rule else None
        ending = f";UNTIL={self.until:%Y%m%dT%H%M%S}" if self.until else ""
        self.days, self.hours = rng.choice([(0, 1), (0, 5), (0, 30), (0, 250), (1, 0), (9, 0), (70, 0)])
        length = f"P{self.days}D" if self.days else f"PT{self.hours}H"
        self.lines = event(uid, f"{self.start:%Y%m%dT%H%M%S}", length, self.rule + ending, zone=self.zone)

    def load(self, size):
        """How many of its occurrences are in progress in each hour."""
        zone, changes = ZoneInfo(self.zone), np.zeros(size + 1, np.int16)
        end = SINCE.replace(tzinfo=None) + (size + 24) * HOUR
        for wall in rrulestr(self.rule, dtstart=self.start).between(self.start, min(self.until or end, end), inc=True):
            start, stop = (
                int(each.replace(tzinfo=zone).timestamp() - SINCE.timestamp()) // 3600
                for each in (wall, wall + timedelta(self.days))
            )
            changes[min(max(start, 0), size)] += 1
            changes[min(max(stop + self.hours, 0), size)] -= 1
        return np.cumsum(changes[:-1], dtype=np.int16)


def runs(grid, least=1):
    edges = np.flatnonzero(np.diff(grid, prepend=False, append=False)).reshape(-1, 2)
    return edges[edges[:, 1] - edges[:, 0] >= least]


def in_hours(spans):
    return (np.array(list(spans), np.int64).reshape(-1, 2) - instant_of(SINCE)) // 3600


@seeded(6)
def test_cover_and_load_agree_in_every_hour_of_centuries(rng):
    days, drawn = 365 * rng.choice([150, 850]), [Drawn(rng, str(n)) for n in range(4)]
    load = sum(each.load(24 * days) for each in drawn)
    meetings = [
        [[sequence for part in series.parts for sequence in sequences_of(part, instant_of(SINCE))]]
        for series in calendar(*(each.lines for each in drawn)).series
    ]
    window = Window(instant_of(SINCE) // DAY, days, Budget(MAX_SET_STEPS))
    covered = time_covered([each for [sequences] in meetings for each in sequences], window)
    assert np.array_equal(in_hours(covered.spans()), runs(load > 0))
    ours = Load(meetings, window)
    assert ours.most >= load.max()
    for limit in range(1, load.max() + 1):
        assert np.array_equal(in_hours(ours.above(limit).spans()), runs(load > limit))


@seeded(6)
def test_rules_agree_over_centuries(rng):
    size, drawn = 24 * 365 * 200, [Drawn(rng, str(n)) for n in range(6)]
    calendars = {
        name: calendar(*(each.lines for each in own)) for name, own in {"a": drawn[:2], "b": drawn[2:]}.items()
    }
    a, b = (sum(each.load(size) for each in own) for own in (drawn[:2], drawn[2:]))

    def check(rule):
        return check_rule(rule, calendars, since=SINCE, until=SINCE + size * HOUR)

    def first(grid, least=1):
        return next((tuple(SINCE + int(edge) * HOUR for edge in run) for run in runs(grid, least)), None)

    peak = check(AtMost(99, (Selector(("a", "b")),))).peak
    assert (peak.count, peak.first) == ((a + b).max(), first(a + b == (a + b).max()))
    assert check(Inside(Selector(("a",)), Selector(("b",), outside=True))).first == first((a > 0) & (b > 0))
    assert check(Inside(Selector(("a",)), Selector(("b",)))).first == first((a > 0) & (b == 0))
    assert check(Covered(Selector(("a", "b")))).first == first(a + b == 0)
    # The longest wait comes anywhere in the centuries.
    apart = (a == 0) | (b == 0)
    longest = int(np.diff(runs(apart)).max(initial=2))
    result = check(Together((Selector(("a",)), Selector(("b",))), every=(longest - 1) * HOUR))
    assert (result.first if result.status != "ok" else None) == first(apart, longest)


@pytest.mark.parametrize(("ending", "most"), [("", 1000), (";UNTIL=45000831T000000Z", 2000)])
def test_eight_thousand_years_of_a_rota_in_berlin_have_few_days_to_work_out(ending, most):
    rules = "FREQ=WEEKLY;INTERVAL=4", f"FREQ=WEEKLY;INTERVAL=3{ending}"
    rota = calendar(*(event(rule, "20270104T090000", "PT8H", rule, zone="Europe/Berlin") for rule in rules))
    sequences = [each for series in rota.series for each in sequences_of(series.parts[0], instant_of(SINCE))]
    assert abridge(sequences, Window(instant_of(SINCE) // DAY, 2_900_000, Budget(MAX_SET_STEPS))).count < most


def test_a_series_lasts_through_an_era_that_is_shorter_than_its_examples():
    first, stop = datetime(2027, 1, 15), datetime(2427, 1, 1)
    rules = "FREQ=YEARLY;UNTIL=23900101T000000Z", "FREQ=MONTHLY;UNTIL=24270201T000000Z"
    source = calendar(*(event(rule, "20270115T000000Z", "PT1H", rule) for rule in rules))
    sequences = [each for series in source.series for each in sequences_of(series.parts[0], instant_of(SINCE))]
    window = Window(instant_of(SINCE) // DAY, (stop - datetime(2027, 1, 1)).days, Budget(MAX_SET_STEPS))
    expected = [(each - first) // HOUR + 14 * 24 for each in rrulestr("FREQ=MONTHLY", dtstart=first)[:4800]]
    assert in_hours(time_covered(sequences, window).spans())[:, 0].tolist() == expected


@pytest.mark.parametrize("start", [datetime(2026, 1, 5, 9), datetime(2031, 1, 6)])
def test_the_peak_of_occurrences_that_last_for_a_thousand_years_is_proved(start):
    source = calendar(event("a", f"{start:%Y%m%dT%H%M%S}Z", "P52000W", "FREQ=WEEKLY"))
    result = check_rule(AtMost(52_000, (Selector(("a",)),)), {"a": source}, since=SINCE)
    assert (result.status, result.peak.count, result.peak.checked_until) == ("ok", 52_000, None)
    assert result.peak.first.start == start.replace(tzinfo=UTC) + timedelta(weeks=51_999)
