"""What a move does to one series."""

from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.ics.reader import IcsOrigin
from calendars.formats.ics.writer import can_write
from calendars.model import Series, quoted
from calendars.repair.moves import shifted
from calendars.repair.rescheduling import rescheduled
from calendars.time import Instant


class Change(NamedTuple):
    """`after` is the series as it will be read."""

    before: Series
    after: Series
    shift: int
    location: str | None


def keeps_past(series: Series) -> bool:
    """Whether a move leaves its earlier occurrences where they were. A schedule simply runs by its new text."""
    return isinstance(series.origin, IcsOrigin)


def change_of(series: Series, shift: int, location: str | None, since: Instant) -> Change:
    """For a move that was planned earlier. Raises `InvalidValueError` if its format cannot say it."""
    if keeps_past(series):
        after = shifted(series, shift, since, location) if can_write(series, shift) else None
    else:
        after = rescheduled(series, shift, location)
    if after is None:
        raise InvalidValueError(f"{quoted(series)} can no longer be moved like that; plan again")
    return Change(series, after, shift, location)
