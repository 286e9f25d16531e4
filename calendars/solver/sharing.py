"""What events must have in common to be compared."""

from typing import Literal, TypeAlias

from calendars.errors import InvalidValueError
from calendars.model import Details
from calendars.words import comparable

Per: TypeAlias = Literal["location", "attendee", "resource"]


def shared_values(details: Details, per: Per | None) -> dict[str | None, str | None]:
    """The values that put an event in a group: as compared, and as written."""
    if per is None:
        return {None: None}
    if per not in ("location", "attendee", "resource"):
        raise InvalidValueError(f"cannot compare per {per!r}: use location, attendee or resource")
    values = (details.location,) if per == "location" else details.attendees if per == "attendee" else details.resources
    return {key: value.strip() for value in values if (key := comparable(value))}
