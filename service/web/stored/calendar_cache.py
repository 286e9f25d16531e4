"""Keeps calendars as they were read, for pages that must be quick."""

import threading
from typing import NamedTuple

from sqlalchemy.orm import Session

from calendars import Calendar
from service.sources.state import stored_calendars
from service.store.places import declared_in
from service.store.tables import CalendarRow

_MOST_KEPT = 33


class _Kept(NamedTuple):
    """A calendar, the digest of what it was read from, and the default zone that it was read in."""

    calendar: Calendar
    digest: str
    tz: str


class CalendarCache:
    """The calendars that were used last. One is read again once its content or the service's zone has changed."""

    def __init__(self) -> None:
        # The one that was used longest ago comes first.
        self._kept: dict[str, _Kept] = {}
        self._lock = threading.Lock()

    def calendars(self, session: Session, names: list[str], tz: str) -> list[Calendar]:
        """The stored calendars of those names. One that is not there, or has nothing to read yet, is left out."""
        rows = [session.get(CalendarRow, name) for name in names]
        calendars = [self._calendar(session, row, tz) for row in rows if row]
        # What is declared may have changed since they were read.
        declared = declared_in(session)
        return [declared.applied_to(calendar) for calendar in calendars if calendar]

    def _calendar(self, session: Session, row: CalendarRow, tz: str) -> Calendar | None:
        with self._lock:
            kept = self._kept.pop(row.name, None)
            if kept is None or kept.digest != row.digest or kept.tz != tz:
                stored = stored_calendars(session, [row.name])
                if not stored:
                    return None
                kept = _Kept(stored[0].read(tz), row.digest, tz)
            self._kept[row.name] = kept
            if len(self._kept) > _MOST_KEPT:
                used_longest_ago = next(iter(self._kept))
                del self._kept[used_longest_ago]
            return kept.calendar
