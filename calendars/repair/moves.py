"""Moves the coming occurrences of a series along its wall clock. What has begun stays where it is."""

from dataclasses import replace

from calendars.model import Details, Part, Recurrence, RoomMove, Series
from calendars.sequences import OccurrenceSequence, occurrence_starts
from calendars.time import DAY, END_OF_TIME, Instant


def next_start(series: Series, since: Instant) -> tuple[Instant, OccurrenceSequence] | None:
    """The series' first start from `since` on, with the sequence that it belongs to."""
    for start, sequence in occurrence_starts(series, since, END_OF_TIME + DAY):
        if start >= since:
            return start, sequence
    return None


def seconds_until_next(series: Series, since: Instant) -> int | None:
    """The wait on the wall clock from `since` to the series' next start. None if there is none to come."""
    coming = next_start(series, since)
    if coming is None:
        return None
    start, sequence = coming
    return start + sequence.offset - sequence.part.zone.first_wall_from(since)


def moved_details(details: Details, shift: int, room: RoomMove | None) -> Details:
    """The place and people of an occurrence after a move."""
    if room:
        details = room.applied(details)
    return _asked_again(details) if shift and details.invited.declined else details


def _asked_again(details: Details) -> Details:
    """At a new time all answers are open again (RFC 5546), so whoever declined may come. The organiser is not asked."""
    invited = details.invited
    returning = sorted(invited.declined - {details.organizer.casefold()})
    # The labels name all invited resources, also those that declined.
    resources = {label.address.casefold() for label in invited.labels}
    invited = invited._replace(
        attendees=(*invited.attendees, *returning),
        resources=(*invited.resources, *(address for address in returning if address in resources)),
        declined=invited.declined.difference(returning),
    )
    return details._replace(invited=invited)


def shifted(series: Series, shift: int, since: Instant, room: RoomMove | None = None) -> Series:
    """The series with its occurrences from `since` on shifted by those seconds, and in that `room` if one is given."""
    if not shift and room is None:
        return series
    parts = tuple(moved for part in series.parts for moved in _shifted(part, shift, since, room))
    # The parts that it would have without its edits are those of the old times, so they are dropped.
    return replace(series, parts=parts, unedited=())


def _shifted(part: Part, shift: int, since: Instant, room: RoomMove | None) -> list[Part]:
    zone = part.zone
    details = moved_details(part.details, shift, room)
    if isinstance(part, Recurrence):
        # It is cut in two at `since`, in the times of its rule, which do not include an earlier shift.
        border = zone.first_wall_from(since) - part.shift
        begun = part._replace(last=border - 1 if part.last is None else min(part.last, border - 1))
        coming = part._replace(first=max(part.first or 0, border), shift=part.shift + shift, details=details)
        return [begun, coming]
    if part.start < since:
        return [part]
    start = zone.instant(zone.wall(part.start) + shift)
    end = zone.instant(zone.wall(part.end) + shift) if part.details.all_day else start + part.end - part.start
    return [part._replace(start=start, end=end, details=details)]
