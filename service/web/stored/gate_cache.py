"""Answers for stored gates, from timetables that are kept until a gate, one of its calendars or a place changes."""

import threading
from datetime import datetime

from sqlalchemy import select

from calendars import GateState
from calendars.model import doubt_words
from calendars.rules import Timetable, closed_in_doubt
from service.config.rule import GateDefinition
from service.scheduler.context import Context
from service.sources.state import doubts_about, stored_calendars
from service.sources.stored_calendar import read_all
from service.store.definitions import named
from service.store.places import declared_in
from service.store.tables import CalendarRow, GateRow
from service.times import duration_doubts, from_unix, parse_duration, unix_of


class GateCache:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._timetables: dict[str, tuple[object, Timetable]] = {}
        self._locks: dict[str, threading.Lock] = {}

    def state(self, name: str, at: datetime | None = None, duration: str = "0") -> GateState:
        context, now = self._context, self._context.now()
        at = from_unix(unix_of(at) if at else now, context.tz)
        with context.database.reading() as session:
            stored = named(session, GateRow, name).definition
            definition, calendars = GateDefinition.parse(stored), session.scalars(select(CalendarRow)).all()
            added = sorted(row.name for row in calendars if not row.from_config)
            names = definition.calendar_names(added)
            used = [row for row in calendars if row.name in names]
            doubt = doubts_about(session, names, now, context.tz)
            if doubt := doubt or doubt_words(duration_doubts("the request", {"for": duration})):
                return closed_in_doubt(at, doubt)
            inputs = stored, context.tz, declared_in(session), {row.name: row.digest for row in used}
            with self._locks.setdefault(name, threading.Lock()):
                known, timetable = self._timetables.get(name, (None, None))
                if timetable is None or known != inputs:
                    read = read_all(stored_calendars(session, names), context.tz)
                    timetable = Timetable(definition.gate(added), read, context.tz)
                    self._timetables[name] = inputs, timetable
        return timetable.state(at, parse_duration(duration))
