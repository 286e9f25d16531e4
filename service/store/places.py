"""Stores what is declared about places and people. It holds for every calendar of the service."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from calendars.model import Places
from service.config.place import PlaceDefinition, declared_places
from service.store.declared import Declared
from service.store.definitions import all_of, want_check
from service.store.tables import CalendarRow, PlaceRow, RuleRow, SettingRow

_IGNORED_ATTENDEES = "ignored attendees"


@dataclass(frozen=True)
class Bookings:
    """A number of series that have the same LOCATIONs. A series has several if an edit moves it."""

    locations: list[str]
    count: int


def declared_in(session: Session) -> Declared:
    """All that the config, the API and the pages have declared."""
    places = tuple(definition.declared(name) for name, definition in place_definitions(session).items())
    return Declared(places, tuple(_ignored_attendees(session)))


def place_definitions(session: Session) -> dict[str, PlaceDefinition]:
    """The declared places by their names."""
    return {row.name: PlaceDefinition.parse(row.definition) for row in all_of(session, PlaceRow)}


def known_places(session: Session) -> Places:
    """The places of all calendars, from their summaries, so that no calendar has to be read."""
    by_calendar = bookings_by_calendar(session)
    locations = (location for own in by_calendar.values() for bookings in own for location in bookings.locations)
    return Places(locations, declared_in(session).places)


def bookings_by_calendar(session: Session) -> dict[str, list[Bookings]]:
    """Only of the calendars that have a LOCATION."""
    rows = session.execute(select(CalendarRow.name, CalendarRow.reading["bookings"]).order_by(CalendarRow.name))
    return {name: [Bookings(**bookings) for bookings in stored] for name, stored in rows if stored}


def save_places(
    session: Session, changes: Mapping[str, PlaceDefinition | None], *, from_config: bool = False
) -> list[str]:
    """None removes a place. Returns the rules to check, or raises `DefinitionError` if places then contradict."""
    before = place_definitions(session)
    # The changed ones come last, so that an error blames them.
    after = {name: definition for name, definition in before.items() if name not in changes}
    after |= {name: definition for name, definition in changes.items() if definition is not None}
    declared_places(after)
    for name, definition in changes.items():
        if definition is not None:
            session.merge(PlaceRow(name=name, definition=definition.stored(), from_config=from_config))
        elif name in before:
            session.delete(session.get_one(PlaceRow, name))
    return [] if _as_checks_see(before) == _as_checks_see(after) else _check_all(session)


def save_ignored_attendees(session: Session, addresses: Sequence[str]) -> None:
    """Rules are checked again if they have changed."""
    if list(addresses) != _ignored_attendees(session):
        session.merge(SettingRow(key=_IGNORED_ATTENDEES, value=json.dumps(addresses)))
        _check_all(session)


def _ignored_attendees(session: Session) -> list[str]:
    row = session.get(SettingRow, _IGNORED_ATTENDEES)
    return json.loads(row.value) if row else []


def _as_checks_see(definitions: Mapping[str, PlaceDefinition]) -> dict[str, object]:
    """Seats and offers matter only to plans, which are never kept."""
    return {name: definition.model_dump(exclude={"seats", "offer"}) for name, definition in definitions.items()}


def _check_all(session: Session) -> list[str]:
    """Even a rule that compares no places names them in its findings."""
    rules = all_of(session, RuleRow)
    for rule in rules:
        want_check(rule)
    return [rule.name for rule in rules]
