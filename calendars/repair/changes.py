"""What a move does to one series."""

from collections.abc import Iterable
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.ics.reader import IcsOrigin
from calendars.formats.ics.writer import can_write
from calendars.model import Calendar, RoomMove, Rooms, Series, quoted
from calendars.repair.moves import shifted
from calendars.repair.rescheduling import rescheduled
from calendars.time import UTC_ZONE, Instant


class Change(NamedTuple):
    """`after` is the series as it will be read."""

    before: Series
    after: Series
    shift: int
    room: RoomMove | None

    @property
    def location(self) -> str | None:
        """Its new LOCATION, if it gets one."""
        return self.room.location if self.room else None


def keeps_past(series: Series) -> bool:
    """Whether a move leaves its earlier occurrences where they were. A schedule simply runs by its new text."""
    return isinstance(series.origin, IcsOrigin)


def can_say(series: Series, shift: int, room: RoomMove | None) -> bool:
    """Whether its ICS file can say that move, in its own code page."""
    return can_write(series, shift, [room.location, room.name, room.new_address or ""] if room else [])


def change_of(
    series: Series, shift: int, location: str | None, since: Instant, calendars: Iterable[Calendar] = ()
) -> Change:
    """For a move that was planned earlier. Raises `InvalidValueError` if it can no longer be made.

    `calendars` are those of the plan. They show what a place is called, and by which address a room is invited.
    """
    refusal = InvalidValueError(f"{quoted(series)} can no longer be moved like that; plan again")
    room = None
    if location is not None:
        rooms = Rooms(list(calendars) or [Calendar(series.calendar, (series,), UTC_ZONE)])
        room = rooms.move_to([part.details for part in series.parts], location)
        if room is None:
            raise refusal
    if keeps_past(series):
        after = shifted(series, shift, since, room) if can_say(series, shift, room) else None
    else:
        after = rescheduled(series, shift, location)
    if after is None:
        raise refusal
    return Change(series, after, shift, room)
