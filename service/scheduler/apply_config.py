"""Brings the database in line with the config when the service starts or the file changes."""

import logging
import secrets
from collections.abc import Mapping
from importlib.metadata import version

from sqlalchemy.orm import Session

from calendars import Notice
from calendars.errors import CoincideError
from service.config.base import Definition
from service.config.file import Config
from service.config.rule import ADDED, BUILT_IN_RULE, RuleDefinition
from service.errors import DefinitionError, SetupError
from service.sources.state import AcceptedContent, expiry_of, is_awaited, save_calendar
from service.sources.stored_calendar import READING_VERSION, StoredCalendar
from service.store import definitions
from service.store.places import save_ignored_attendees, save_places
from service.store.purposes import is_built_in
from service.store.tables import SESSION_KEY, CalendarRow, GateRow, Named, PlaceRow, RuleRow, SettingRow, TargetRow
from service.wire import warnings_json

_BUILT_IN = RuleDefinition.parse({"never": [ADDED]}).stored()


def prepare(session: Session, config: Config, now: int) -> str:
    """Stores what the config defines, and removes what it no longer does. Returns the key that signs cookies."""
    key = session.get(SettingRow, SESSION_KEY)
    if key is None:
        # This is the first start.
        key = SettingRow(key=SESSION_KEY, value=secrets.token_hex(32))
        session.add(key)
        definitions.save_rule(session, BUILT_IN_RULE, _BUILT_IN, now)
    values = config.values
    _make_way(session, CalendarRow, values.calendars)
    _make_way(session, RuleRow, values.rules)
    _make_way(session, GateRow, values.gates)
    _make_way(session, TargetRow, values.alerts)
    _save_calendars(session, config, now)
    for name, rule in values.rules.items():
        definitions.save_rule(session, name, rule.stored(), now, from_config=True)
    for name, gate in values.gates.items():
        definitions.save_gate(session, name, gate.stored(), from_config=True)
    for name, target in values.alerts.items():
        definitions.save_target(session, name, target.stored(), now, from_config=True)
    _save_places(session, config)
    save_ignored_attendees(session, values.ignore_attendees)
    _check_all_if_grounds_changed(session, config, now)
    for row in definitions.all_of(session, CalendarRow):
        if is_awaited(row, now):
            definitions.calendar_changed(session, row)
    _warn_of_unknown_rules(session, config)
    return key.value


def _make_way(session: Session, table: type[Named], given: Mapping[str, Definition]) -> None:
    """Removes the rows that have left the config, and hands it those that it now defines."""
    for row in definitions.all_of(session, table):
        _refuse_namesake(row, given)
        if row.from_config and row.name not in given:
            definitions.remove(session, row)
        elif row.name in given and not row.from_config:
            if isinstance(row, CalendarRow):
                definitions.calendar_changed(session, row)
            row.from_config = True


def _refuse_namesake(row: Named, given: Mapping[str, Definition]) -> None:
    """The config takes over what was added under the same name only if nothing is lost by that."""
    if row.from_config or row.name not in given or is_built_in(row.definition):
        return
    if row.definition != given[row.name].stored():
        raise SetupError(
            f"the config defines the {row.noun} {row.name!r}, but one of that name was added through "
            "the page or the API; rename it in the config, or remove the other first"
        )


def _save_calendars(session: Session, config: Config, now: int) -> None:
    for name, calendar in config.values.calendars.items():
        definition = calendar.stored()
        row = session.get(CalendarRow, name)
        if not calendar.is_fetched:
            summary = StoredCalendar(name, definition, None).summary(config.tz, now)
            save_calendar(session, name, definition, AcceptedContent(None, summary), now, from_config=True)
            continue
        if row is None or any(row.definition.get(key) != definition.get(key) for key in ("file", "url", "caldav")):
            row, _ = save_calendar(session, name, definition, AcceptedContent(None, {}), now, from_config=True)
        elif row.definition != definition:
            # The same source with other options: its last good copy may be all that there is just now.
            row.definition = definition
            row.digest = definitions.digest_of(definition, row.content)
            row.expires_at = None if row.fetched_at is None else expiry_of(calendar, row.fetched_at)
            row.expired = False
            _summarize(row, config, now)
            definitions.calendar_changed(session, row)
        row.next_fetch_at = now


def _save_places(session: Session, config: Config) -> None:
    given = config.values.places
    gone = [row.name for row in definitions.all_of(session, PlaceRow) if row.from_config and row.name not in given]
    for row in definitions.all_of(session, PlaceRow):
        _refuse_namesake(row, given)
    try:
        save_places(session, {**dict.fromkeys(gone), **given}, from_config=True)
    except DefinitionError as error:
        raise SetupError(
            f"the config's places contradict those from the Rooms page or the API ({error}); "
            "change the config, or change the other place first"
        ) from None


def _summarize(row: CalendarRow, config: Config, now: int) -> None:
    is_unfetched_source = row.content is None and not row.definition.keys() & {"events", "cycle"}
    if is_unfetched_source:
        return
    try:
        row.reading = StoredCalendar(row.name, row.definition, row.content).summary(config.tz, now)
    except CoincideError as error:
        refusal = Notice(row.name, None, None, f"it can no longer be read: {error}", True)
        row.reading = {"warning_count": 1, "warnings": warnings_json([refusal])}


def _check_all_if_grounds_changed(session: Session, config: Config, now: int) -> None:
    """A new release, new zone data or another default zone can each change any answer."""
    release = f"{version('coincide')}/{READING_VERSION}"
    grounds = f"{release} {version('tzdata')} {config.tz} {config.values.server.public_url}"
    known = session.get(SettingRow, "grounds")
    if known is None or known.value != grounds:
        session.merge(SettingRow(key="grounds", value=grounds))
        for rule in definitions.all_of(session, RuleRow):
            definitions.want_check(rule)
        for row in definitions.all_of(session, CalendarRow):
            _summarize(row, config, now)


def _warn_of_unknown_rules(session: Session, config: Config) -> None:
    """No error, since a rule may yet be added through the API."""
    known = {rule.name for rule in definitions.all_of(session, RuleRow)}
    for name, target in config.values.alerts.items():
        for rule in set(target.rules) - known:
            logging.getLogger(__name__).warning("The alert target %s is for %r, and there is no such rule", name, rule)
