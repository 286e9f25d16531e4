"""Keeps the copies of sources up to date. Whatever goes wrong, the last good copy stays."""

import logging

from sqlalchemy import select
from sqlalchemy.orm import Session

from service.config.calendar import CalendarDefinition
from service.errors import cause_of
from service.scheduler.context import Context
from service.sources.fetch import Copy, fetch
from service.sources.state import AcceptedContent, note_failed, note_fetched, save_calendar
from service.sources.stored_calendar import StoredCalendar
from service.store.definitions import calendar_changed, digest_of
from service.store.tables import CalendarRow

log = logging.getLogger(__name__)


def due_sources(session: Session, now: int) -> list[str]:
    """The names of the calendars that are due for a fetch, or have just expired."""
    newly_expired = (CalendarRow.expires_at <= now) & ~CalendarRow.expired
    return list(session.scalars(select(CalendarRow.name).where((CalendarRow.next_fetch_at <= now) | newly_expired)))


def refresh_if_due(context: Context, name: str) -> bool:
    """Fetches the source if its time has come, and notes if it has expired. Returns False if it is no source."""
    with context.database.reading() as session:
        row = session.get(CalendarRow, name)
    if row is None or row.next_fetch_at is None:
        return False
    started = context.now()
    if row.next_fetch_at <= started:
        _refresh(context, row, started)
    _note_if_expired(context, name)
    return True


def _note_if_expired(context: Context, name: str) -> None:
    with context.database.writing() as session:
        row = session.get(CalendarRow, name)
        if row is None or row.expired or row.expires_at is None:
            return
        if row.expires_at <= context.now():
            row.expired = True
            calendar_changed(session, row)


def read_checked(context: Context, name: str, definition: dict[str, object], content: bytes | None) -> AcceptedContent:
    """Reads a calendar in a worker, and sums it up. Raises if the content is not a whole calendar."""
    calendar = StoredCalendar(name, definition, content)
    summary = context.workers.run(calendar.summary, context.tz, context.now())
    return AcceptedContent(content, summary)


def _is_new(row: CalendarRow, content: bytes | None) -> bool:
    """There is no content if the server has answered that nothing has changed."""
    if content is None:
        return False
    return row.fetched_at is None or digest_of(row.definition, content) != row.digest


def _refresh(context: Context, row: CalendarRow, started: int) -> None:
    definition = CalendarDefinition.parse(row.definition)
    reading = None
    try:
        earlier = Copy(None, row.etag, row.last_modified)
        copy = fetch(definition, context.http(trusted=row.from_config), context.config.folder, earlier)
        if _is_new(row, copy.content):
            reading = read_checked(context, row.name, row.definition, copy.content)
    except Exception as error:
        if not context.workers.stopped:
            _note_failure(context, row, cause_of(error).removeprefix(f"{row.name}: "), started)
        return
    with context.database.writing() as session:
        current = session.get(CalendarRow, row.name)
        if current and current.digest == row.digest:
            if reading:
                save_calendar(session, row.name, row.definition, reading, context.now())
            note_fetched(session, current, copy.etag, copy.last_modified, context.now())


def _note_failure(context: Context, row: CalendarRow, error: str, started: int) -> None:
    log.warning("The source %s could not be fetched: %s", row.name, error)
    with context.database.writing() as session:
        current = session.get(CalendarRow, row.name)
        if current and current.digest == row.digest:
            note_failed(current, error, started)
