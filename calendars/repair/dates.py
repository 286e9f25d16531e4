"""Keeps a shift from taking a series to a date on which it must not be."""

from collections.abc import Iterator, Sequence

from calendars.formats.ics.reader import IcsOrigin
from calendars.formats.jobs.series import JobOrigin
from calendars.model import Recurrence, Series
from calendars.repair.rescheduling import rescheduled
from calendars.sequences import occurrence_starts
from calendars.time import DAY, Day, Instant, Wall, Zone


def sparing_left_out_dates(series: Series, shifts: Sequence[int], since: Instant) -> list[int]:
    """Those of the shifts that take no occurrence to a date that was left out."""
    allowed = list(shifts)
    reach = max(map(abs, shifts), default=0)
    for zone, day in _left_out_dates(series, since):
        if not allowed:
            break
        nearby = _starts_around(series, zone, day, reach, since)
        # Only a date with no run left must stay free. One that lost one run of many is still in use.
        if all(start // DAY != day for start in nearby):
            allowed = [shift for shift in allowed if all((start + shift) // DAY != day for start in nearby)]
    return allowed


def _left_out_dates(series: Series, since: Instant) -> Iterator[tuple[Zone, Day]]:
    for part in series.parts:
        if isinstance(part, Recurrence) and part.skipped:
            today = part.zone.wall(since) // DAY
            edited = _edited_dates(series, part.zone)
            for start, end in part.skipped:
                days = range(max(today, (start + part.shift) // DAY), (end - 1 + part.shift) // DAY + 1)
                yield from ((part.zone, day) for day in days if day not in edited)


def _edited_dates(series: Series, zone: Zone) -> set[Day]:
    """Its rule skips these too, but only because their occurrences take place in another way."""
    events = series.origin.events if isinstance(series.origin, IcsOrigin) else []
    return {event.recurrence_id.wall_in(zone) // DAY for event in events if event.recurrence_id and not event.cancelled}


def _starts_around(series: Series, zone: Zone, day: Day, reach: int, since: Instant) -> list[Wall]:
    """Its coming starts that a shift of up to `reach` could take to that day, and some more."""
    low, high = max(since, (day - 1) * DAY - reach), (day + 2) * DAY + reach
    return [zone.wall(start) for start, _ in occurrence_starts(series, low, high) if start >= since]


def keeping_tested_date(series: Series, shifts: Sequence[int]) -> list[int]:
    """For a job whose command tests the date: those of the shifts after which it is known to see the same date."""
    if isinstance(series.origin, JobOrigin) and series.origin.tests_date:
        return [shift for shift in shifts if rescheduled(series, shift, None)]
    return list(shifts)
