"""Moves the coming occurrences of a series along its wall clock. What has begun stays where it is."""

from dataclasses import replace

from calendars.model import Part, Recurrence, Series
from calendars.sequences import OccurrenceSequence, occurrence_starts
from calendars.time import DAY, END_OF_TIME, Instant, Wall, Zone


def next_start(series: Series, since: Instant) -> tuple[Instant, OccurrenceSequence] | None:
    """Its first start from `since` on."""
    return next((each for each in occurrence_starts(series, since, END_OF_TIME + DAY) if each[0] >= since), None)


def room_before_next(series: Series, since: Instant) -> int | None:
    """How much earlier it can go without an occurrence sliding into the past. None if there is none to come."""
    coming = next_start(series, since)
    return coming and coming[0] + coming[1].offset - _first_wall(coming[1].part.zone, since)


def shifted(series: Series, shift: int, since: Instant) -> Series:
    if not shift:
        return series
    return replace(series, parts=tuple(each for part in series.parts for each in _shifted(part, shift, since)))


def _shifted(part: Part, shift: int, since: Instant) -> list[Part]:
    zone = part.zone
    if isinstance(part, Recurrence):
        border = _first_wall(zone, since) - part.shift
        begun = part._replace(last=border - 1 if part.last is None else min(part.last, border - 1))
        return [begun, part._replace(first=max(part.first or 0, border), shift=part.shift + shift)]
    if part.start < since:
        return [part]
    start = zone.instant(zone.wall(part.start) + shift)
    end = zone.instant(zone.wall(part.end) + shift) if part.details.all_day else start + part.end - part.start
    return [part._replace(start=start, end=end)]


def _first_wall(zone: Zone, since: Instant) -> Wall:
    """In the second pass of a repeated hour, all of that hour's wall times are over."""
    wall = zone.wall(since)
    return wall if zone.walls(since) else next(zone.stretches(wall, wall + DAY))[1]
