"""Finds the meeting that a user names by its UID."""

from collections.abc import Sequence

from calendars.errors import InvalidValueError
from calendars.model import Calendar, Series, quoted
from calendars.words import nearest_words


def series_with_uid(calendars: Sequence[Calendar], uid: str) -> Series:
    """Copies of the UID in several calendars are one meeting, so the result has the parts of all."""
    everything = [series for calendar in calendars for series in calendar.series]
    copies = [series for series in everything if series.uid == uid]
    if copies:
        parts = dict.fromkeys(part for series in copies for part in series.parts)
        return Series(copies[0].calendar, uid, copies[0].summary, tuple(parts))
    if warning := next((each for calendar in calendars for each in calendar.warnings if each.uid == uid), None):
        raise InvalidValueError(f"{warning.calendar}, line {warning.line}, UID {uid}: {warning.message}")
    titled = [series for series in everything if series.summary.casefold() == uid.casefold()]
    if titled:
        hint = f" The UID of {quoted(titled[0])} is {titled[0].uid!r}."
    else:
        hint = nearest_words(uid, (series.uid for series in everything))
    raise InvalidValueError(f"no event has the UID {uid!r}, unless it is cancelled.{hint}")
