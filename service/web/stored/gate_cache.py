"""Answers for stored gates, from timetables that are kept until a gate, one of its calendars or a place changes."""

import threading
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from calendars import GateState
from calendars.model import doubt_words
from calendars.rules import Timetable, closed_in_doubt
from service.config.rule import GateDefinition
from service.scheduler.context import Context
from service.sources.state import doubts_about, stored_calendars
from service.sources.stored_calendar import read_all
from service.store.declared import Declared
from service.store.definitions import named
from service.store.places import declared_in
from service.store.tables import CalendarRow, GateRow
from service.times import duration_doubts, from_unix, parse_duration, unix_of


class _Inputs(NamedTuple):
    """All that a gate's timetable depends on. `digests` are those of its calendars, by their names."""

    definition: dict[str, Any]
    tz: str
    declared: Declared
    digests: dict[str, str]


class _Kept(NamedTuple):
    inputs: _Inputs
    timetable: Timetable


class GateCache:
    """Keeps each gate's timetable, so that a script that asks does not wait for calendars to be read."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._kept: dict[str, _Kept] = {}
        self._locks: dict[str, threading.Lock] = {}

    def state(self, name: str, at: datetime | None = None, duration: str = "0") -> GateState:
        """Whether work of that duration may start at that time, or else now. In any doubt, the gate is closed."""
        now = self._context.now()
        tz = self._context.tz
        at = from_unix(unix_of(at) if at else now, tz)
        with self._context.database.reading() as session:
            stored = named(session, GateRow, name).definition
            rows = session.scalars(select(CalendarRow)).all()
            added = sorted(row.name for row in rows if not row.from_config)
            names = GateDefinition.parse(stored).calendar_names(added)
            doubt = doubts_about(session, names, now, tz)
            if not doubt:
                doubt = doubt_words(duration_doubts("the request", {"for": duration}))
            if doubt:
                return closed_in_doubt(at, doubt)
            digests = {row.name: row.digest for row in rows if row.name in names}
            timetable = self._timetable(session, name, _Inputs(stored, tz, declared_in(session), digests), added)
        return timetable.state(at, parse_duration(duration))

    def _timetable(self, session: Session, name: str, inputs: _Inputs, added: list[str]) -> Timetable:
        with self._locks.setdefault(name, threading.Lock()):
            kept = self._kept.get(name)
            if kept is None or kept.inputs != inputs:
                definition = GateDefinition.parse(inputs.definition)
                calendars = read_all(stored_calendars(session, definition.calendar_names(added)), inputs.tz)
                kept = _Kept(inputs, Timetable(definition.gate(added), calendars, inputs.tz))
                self._kept[name] = kept
            return kept.timetable
