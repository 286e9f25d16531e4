"""The state of stored calendars: what was last read, and how far it can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from calendars.time import instant_of, seconds_of, zone_named
from calendars.words import moment_words
from service.config.calendar import CalendarDefinition
from service.sources.stored_calendar import StoredCalendar
from service.store.definitions import calendar_changed, digest_of
from service.store.places import declared_in
from service.store.tables import CalendarRow
from service.times import from_unix


@dataclass(frozen=True)
class AcceptedContent:
    """Content that has been found to be a whole calendar, and a summary of it."""

    content: bytes | None
    summary: dict[str, Any]


def save_calendar(
    session: Session,
    name: str,
    definition: dict[str, Any],
    reading: AcceptedContent,
    now: int,
    *,
    from_config: bool = False,
) -> tuple[CalendarRow, list[str]]:
    """Also returns the rules that must now be checked again: none, if nothing has changed."""
    row = session.get(CalendarRow, name) or CalendarRow(name=name, from_config=from_config, expired=False)
    digest = digest_of(definition, reading.content)
    if row.digest == digest:
        return row, []
    if row.definition != definition:
        row.etag = row.last_modified = row.error = None
        row.fetched_at = row.next_fetch_at = row.expires_at = None
        row.expired = False
    row.definition, row.content, row.reading = definition, reading.content, reading.summary
    row.digest, row.changed_at = digest, now
    session.add(row)
    return row, calendar_changed(session, row)


def note_fetched(
    session: Session, row: CalendarRow, etag: str | None, last_modified: str | None, now: int
) -> list[str]:
    """Notes a fetch that succeeded. Returns the rules to check again, if the copy had been stale."""
    definition = CalendarDefinition.parse(row.definition)
    was_expired = row.expires_at is not None and row.expires_at <= now
    row.etag, row.last_modified, row.error, row.expired = etag, last_modified, None, False
    row.fetched_at, row.next_fetch_at = now, now + seconds_of(definition.refresh_every)
    row.expires_at = expiry_of(definition, now)
    return calendar_changed(session, row) if was_expired else []


def note_failed(row: CalendarRow, error: str, now: int) -> None:
    """Notes a fetch that failed. The next try comes within five minutes."""
    definition = CalendarDefinition.parse(row.definition)
    row.error, row.next_fetch_at = error, now + min(seconds_of(definition.refresh_every), 300)
    row.expires_at = row.expires_at or now


def expiry_of(definition: CalendarDefinition, fetched_at: int) -> int:
    """Counted from when the next fetch is due, whether that fails or, as in downtime, is never tried."""
    return fetched_at + seconds_of(definition.refresh_every + definition.trusted_for)


def is_awaited(row: CalendarRow, now: int) -> bool:
    """Whether it is a source with no copy to trust that has yet to be tried: new, or after long downtime."""
    return row.next_fetch_at is not None and row.error is None and (row.expires_at is None or row.expires_at <= now)


def doubt_about(row: CalendarRow, now: int, tz: str) -> str | None:
    """Why no answer can rest on it, if none can."""
    cause = f": {row.error.rstrip('.')}." if row.error else "."
    if row.next_fetch_at is not None and row.fetched_at is None:
        return f"The source {row.name} has not been fetched yet{cause}"
    if row.fetched_at is None or row.expires_at is None or now < row.expires_at:
        return None
    last = moment_words(instant_of(from_unix(row.fetched_at)), zone_named(tz))
    return f"The source {row.name} is stale. It was last fetched on {last}{cause}"


def doubts_about(session: Session, names: Iterable[str], now: int, tz: str) -> str | None:
    """Why no answer can rest on those calendars, if any of them is stale or has not been fetched."""
    rows = (session.get(CalendarRow, name) for name in sorted(names))
    return " ".join(filter(None, (doubt_about(row, now, tz) for row in rows if row))) or None


def stored_calendars(session: Session, names: list[str]) -> list[StoredCalendar]:
    """Those of the names that exist and have something to read."""
    rows = (session.get(CalendarRow, name) for name in names)
    declared = declared_in(session)
    return [
        StoredCalendar(row.name, row.definition, row.content, declared)
        for row in rows
        if row is not None and (row.next_fetch_at is None or row.fetched_at is not None)
    ]
