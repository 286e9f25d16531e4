"""Moves the coming occurrences of a series along its wall clock. What has begun stays where it is."""

from dataclasses import replace

from calendars.model import Details, Part, Recurrence, Series
from calendars.places import RoomMove
from calendars.sequences import OccurrenceSequence, occurrence_starts
from calendars.time import DAY, END_OF_TIME, Instant


def next_start(series: Series, since: Instant) -> tuple[Instant, OccurrenceSequence] | None:
    """Its first start from `since` on."""
    return next((each for each in occurrence_starts(series, since, END_OF_TIME + DAY) if each[0] >= since), None)


def room_before_next(series: Series, since: Instant) -> int | None:
    """How much earlier it can go without an occurrence sliding into the past. None if there is none to come."""
    coming = next_start(series, since)
    return coming and coming[0] + coming[1].offset - coming[1].part.zone.first_wall_from(since)


def in_room(details: Details, room: RoomMove | None) -> Details:
    """Without a `room`, where it is."""
    return details if room is None else room.applied(details)


def shifted(series: Series, shift: int, since: Instant, room: RoomMove | None = None) -> Series:
    """With a `room`, its coming occurrences take place there."""
    if not shift and room is None:
        return series
    parts = tuple(moved for part in series.parts for moved in _shifted(part, shift, since, room))
    return replace(series, parts=parts, unedited=())


def _shifted(part: Part, shift: int, since: Instant, room: RoomMove | None) -> list[Part]:
    zone, details = part.zone, in_room(part.details, room)
    if isinstance(part, Recurrence):
        border = zone.first_wall_from(since) - part.shift
        begun = part._replace(last=border - 1 if part.last is None else min(part.last, border - 1))
        return [begun, part._replace(first=max(part.first or 0, border), shift=part.shift + shift, details=details)]
    if part.start < since:
        return [part]
    start = zone.instant(zone.wall(part.start) + shift)
    end = zone.instant(zone.wall(part.end) + shift) if part.details.all_day else start + part.end - part.start
    return [part._replace(start=start, end=end, details=details)]
