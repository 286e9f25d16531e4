"""Moves the coming occurrences of a series along its wall clock. What has begun stays where it is."""

from dataclasses import replace

from calendars.model import Details, Part, Recurrence, RoomMove, Series
from calendars.sequences import OccurrenceSequence, occurrence_starts
from calendars.time import DAY, END_OF_TIME, Instant


def next_start(series: Series, since: Instant) -> tuple[Instant, OccurrenceSequence] | None:
    """Its first start from `since` on."""
    return next((each for each in occurrence_starts(series, since, END_OF_TIME + DAY) if each[0] >= since), None)


def room_before_next(series: Series, since: Instant) -> int | None:
    """How much earlier it can go without an occurrence sliding into the past. None if there is none to come."""
    coming = next_start(series, since)
    return coming and coming[0] + coming[1].offset - coming[1].part.zone.first_wall_from(since)


def moved_details(details: Details, shift: int, room: RoomMove | None) -> Details:
    """Those of an occurrence after a move."""
    if room:
        details = room.applied(details)
    return _asked_again(details) if shift and details.invited.declined else details


def _asked_again(details: Details) -> Details:
    """At a new time all answers are open again (RFC 5546), so whoever declined may come. The organiser is not asked."""
    invited = details.invited
    returning = sorted(invited.declined - {details.organizer.casefold()})
    resources = {label.address.casefold() for label in invited.labels}
    invited = invited._replace(
        attendees=(*invited.attendees, *returning),
        resources=(*invited.resources, *(address for address in returning if address in resources)),
        declined=invited.declined.difference(returning),
    )
    return details._replace(invited=invited)


def shifted(series: Series, shift: int, since: Instant, room: RoomMove | None = None) -> Series:
    """With a `room`, its coming occurrences take place there."""
    if not shift and room is None:
        return series
    parts = tuple(moved for part in series.parts for moved in _shifted(part, shift, since, room))
    return replace(series, parts=parts, unedited=())


def _shifted(part: Part, shift: int, since: Instant, room: RoomMove | None) -> list[Part]:
    zone, details = part.zone, moved_details(part.details, shift, room)
    if isinstance(part, Recurrence):
        border = zone.first_wall_from(since) - part.shift
        begun = part._replace(last=border - 1 if part.last is None else min(part.last, border - 1))
        return [begun, part._replace(first=max(part.first or 0, border), shift=part.shift + shift, details=details)]
    if part.start < since:
        return [part]
    start = zone.instant(zone.wall(part.start) + shift)
    end = zone.instant(zone.wall(part.end) + shift) if part.details.all_day else start + part.end - part.start
    return [part._replace(start=start, end=end, details=details)]
