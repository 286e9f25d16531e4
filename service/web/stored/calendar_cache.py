"""Keeps calendars as they were read, for pages that must be quick."""

import threading

from sqlalchemy.orm import Session

from calendars import Calendar
from service.sources.state import stored_calendars
from service.store.places import declared_in
from service.store.tables import CalendarRow

_MOST = 32


class CalendarCache:
    def __init__(self) -> None:
        self._kept: dict[str, tuple[tuple[str, str], Calendar]] = {}
        self._lock = threading.Lock()

    def calendars(self, session: Session, names: list[str], tz: str) -> list[Calendar]:
        """Those that have something to read."""
        rows = [row for name in names if (row := session.get(CalendarRow, name))]
        kept = [self._calendar(session, row, tz) for row in rows]
        # What is declared may have changed since they were read.
        declared = declared_in(session)
        return [declared.applied_to(calendar) for calendar in kept if calendar]

    def _calendar(self, session: Session, row: CalendarRow, tz: str) -> Calendar | None:
        with self._lock:
            version, calendar = self._kept.pop(row.name, (None, None))
            if version != (row.digest, tz):
                calendar = next((each.read(tz) for each in stored_calendars(session, [row.name])), None)
            if calendar:
                self._kept = dict(list(self._kept.items())[-_MOST:]) | {row.name: ((row.digest, tz), calendar)}
            return calendar
