"""Every change that the API and the pages can make. Input is read in full before anything stored is touched."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias
from urllib.parse import urlsplit

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from calendars.errors import CoincideError
from calendars.words import nearest_words
from service.alerts import by_apprise, outbox
from service.alerts.messages import trial_payload
from service.config.base import require_name
from service.config.calendar import CalendarDefinition, CalendarOptions
from service.config.place import PlaceDefinition
from service.config.rule import GateDefinition, RuleDefinition
from service.config.target import TargetDefinition
from service.errors import DefinitionError, FetchError
from service.findings import queries as findings
from service.findings.finding import Finding
from service.net.addresses import Guard
from service.scheduler.context import Context
from service.scheduler.deliver import send
from service.scheduler.refresh import read_checked
from service.sources.fetch import Copy, fetch
from service.sources.state import note_fetched, save_calendar
from service.store import definitions, place_changes
from service.store.definitions import changeable, named
from service.store.place_changes import PlaceChange
from service.store.purposes import Purpose, assign
from service.store.tables import CalendarRow, FeedRow, GateRow, Named, PlaceRow, RuleRow, TargetRow

# Most checks end well within this, and a caller then reads their result in its next request.
_PATIENCE = 5

_Wish: TypeAlias = Purpose | Literal["guess"] | None


def revised_options(definition: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a stored calendar, with those given in their place. An empty one is removed."""
    kept = {key: value for key, value in definition.items() if key in CalendarOptions.model_fields}
    return {key: value for key, value in {**kept, **given}.items() if value}


class Editor:
    """The methods that save return whether the name was new."""

    def __init__(self, context: Context) -> None:
        self._context, self._database = context, context.database

    def upload(self, name: str, content: bytes, options: Mapping[str, Any]) -> bool:
        """Of an earlier upload's options, those that are not given are kept. An empty one is removed."""
        is_new, rules = self._store_upload(name, content, options)
        self._check(rules)
        return is_new

    def upload_all(
        self, contents: Mapping[str, bytes], options: Mapping[str, Any], purposes: Mapping[str, Purpose]
    ) -> dict[str, CoincideError]:
        """As from a page: a new one gets its purpose, or else a guess. Returns why each refused one was refused."""
        refusals, rules = {}, []
        for name, content in contents.items():
            try:
                rules += self._store_upload(name, content, options, purposes.get(name, "guess"))[1]
            except CoincideError as error:
                refusals[name] = error
        self._check(rules)
        return refusals

    def _store_upload(
        self, name: str, content: bytes, options: Mapping[str, Any], purpose: _Wish = None
    ) -> tuple[bool, list[str]]:
        earlier = self._earlier_calendar(name)
        given = revised_options(earlier.definition if earlier else {}, options)
        return self._store_calendar(name, CalendarOptions.parse(given), Copy(content), purpose)

    def save_calendar(self, name: str, data: object, purpose: _Wish = None) -> bool:
        self._earlier_calendar(name)
        if isinstance(data, dict) and "file" in data:
            raise DefinitionError("only config.yaml can name a file on the server; upload it instead", ("file",))
        definition = CalendarDefinition.parse(data)
        context = self._context
        copy = (
            fetch(definition, context.http(trusted=False), context.config.folder)
            if definition.is_fetched
            else Copy(None)
        )
        is_new, rules = self._store_calendar(name, definition, copy, purpose)
        self._check(rules)
        return is_new

    def _store_calendar(
        self, name: str, definition: CalendarOptions, copy: Copy, purpose: _Wish
    ) -> tuple[bool, list[str]]:
        """Also returns the rules to check."""
        reading = read_checked(self._context, name, definition.stored(), copy.content)
        with self._database.writing() as session:
            is_new = changeable(session, CalendarRow, name) is None
            row, rules = save_calendar(session, name, definition.stored(), reading, self._context.now())
            if isinstance(definition, CalendarDefinition) and definition.is_fetched:
                rules += note_fetched(session, row, copy.etag, copy.last_modified, self._context.now())
            if is_new and purpose:
                chosen = reading.summary["looks_like"] if purpose == "guess" else purpose
                rules += assign(session, {name: chosen}, self._context.now())
        return is_new, rules

    def set_purpose(self, names: Sequence[str], purpose: Purpose) -> None:
        with self._database.writing() as session:
            for name in names:
                changeable(session, CalendarRow, named(session, CalendarRow, name).name)
            rules = assign(session, dict.fromkeys(names, purpose), self._context.now())
        self._check(rules)

    def save_rule(self, name: str, data: object) -> bool:
        require_name(name)
        definition = RuleDefinition.parse(data)
        with self._database.writing() as session:
            is_new = changeable(session, RuleRow, name) is None
            definitions.save_rule(session, name, definition.stored(), self._context.now())
        self._check([name])
        return is_new

    def save_gate(self, name: str, data: object) -> bool:
        require_name(name)
        definition = GateDefinition.parse(data)
        with self._database.writing() as session:
            is_new = changeable(session, GateRow, name) is None
            definitions.save_gate(session, name, definition.stored())
        return is_new

    def save_place(self, name: str, data: object) -> bool:
        definition = PlaceDefinition.parse(data)
        with self._database.reading() as session:
            is_new = session.get(PlaceRow, name) is None
        self.change_places(lambda _: PlaceChange(f"Declared {name} through the API.", {name: definition}))
        return is_new

    def remove_place(self, name: str) -> None:
        def removal(session: Session) -> PlaceChange:
            return PlaceChange(f"Removed {name} through the API.", {named(session, PlaceRow, name).name: None})

        self.change_places(removal)

    def change_places(self, work_out: Callable[[Session], PlaceChange]) -> PlaceChange:
        """The change is worked out in the transaction that makes it, so that none is lost to another."""
        with self._database.writing() as session:
            change = work_out(session)
            rules = place_changes.make(session, change)
        self._check(rules)
        return change

    def undo_place_change(self, change_id: str) -> None:
        with self._database.writing() as session:
            rules = place_changes.undo(session, change_id)
        self._check(rules)

    def save_target(self, name: str, data: object) -> tuple[bool, str | None]:
        """Also returns a warning, if the address rule will keep its alerts from it."""
        require_name(name)
        definition = TargetDefinition.parse(data)
        if definition.apprise:
            host = self._context.workers.run(by_apprise.check_address, definition.apprise)
        else:
            host = urlsplit(definition.webhook or "").hostname
        with self._database.writing() as session:
            is_new = changeable(session, TargetRow, name) is None
            rules = [rule.name for rule in definitions.all_of(session, RuleRow)]
            if unknown := next((rule for rule in definition.rules if rule not in rules), None):
                raise DefinitionError(f"there is no rule {unknown!r}.{nearest_words(unknown, rules)}", ("rules",))
            definitions.save_target(session, name, definition.stored(), self._context.now())
        self._context.wake()
        return is_new, self._why_unreachable(host) if host else None

    def _why_unreachable(self, host: str) -> str | None:
        try:
            Guard.allowing(self._context.settings.allow_networks).addresses_of(host)
        except FetchError as refusal:
            return f"no alert can reach it: {refusal}"
        except (OSError, ValueError):
            return "no alert can reach it just now: the server's name could not be found"
        return None

    def remove(self, table: type[Named], name: str) -> None:
        with self._database.writing() as session:
            changeable(session, table, name)
            rules = definitions.remove(session, named(session, table, name))
            if table is CalendarRow:
                rules += assign(session, {name: None}, self._context.now())
        self._check(rules)

    def acknowledge(self, finding_id: str, *, accepted: bool) -> Finding:
        return self.acknowledge_all([finding_id], accepted=accepted)[0]

    def acknowledge_all(self, ids: Sequence[str], *, accepted: bool) -> list[Finding]:
        """Their rules fall due, so that the feeds show it."""
        with self._database.writing() as session:
            changed = [findings.acknowledge(session, each, accepted=accepted) for each in ids]
            for name in {finding.rule for finding in changed}:
                rule = named(session, RuleRow, name)
                # A check that is under way would write the feeds as they were.
                rule.next_run_at, rule.revision = min(rule.next_run_at, self._context.now()), rule.revision + 1
        self._context.wake()
        return changed

    def check_now(self, name: str) -> None:
        with self._database.writing() as session:
            definitions.want_check(named(session, RuleRow, name))
        self._check([name])

    def fetch_now(self, name: str) -> None:
        with self._database.writing() as session:
            row = named(session, CalendarRow, name)
            if row.next_fetch_at is None:
                raise DefinitionError(f"{name} has no source to fetch")
            row.next_fetch_at = now = self._context.now()
        self._wait_until_none(
            select(CalendarRow.name).where(CalendarRow.name == name, CalendarRow.next_fetch_at <= now)
        )

    def rotate_feed_secret(self, name: str) -> None:
        with self._database.writing() as session:
            session.get_one(FeedRow, named(session, RuleRow, name).name).secret = definitions.new_feed_secret()

    def send_test(self, name: str) -> None:
        with self._database.reading() as session:
            target = named(session, TargetRow, name)
        send(self._context, target, outbox.new_message_id(), trial_payload(self._context.now()))

    def _earlier_calendar(self, name: str) -> CalendarRow | None:
        require_name(name)
        with self._database.reading() as session:
            return changeable(session, CalendarRow, name)

    def _check(self, rules: Sequence[str]) -> None:
        self._wait_until_none(select(RuleRow.name).where(RuleRow.name.in_(rules), RuleRow.pending))

    def _wait_until_none(self, query: "Select[str]") -> None:
        self._context.wake()
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline and not self._context.workers.stopped:
            with self._database.reading() as session:
                if session.scalar(query) is None:
                    return
            time.sleep(0.03)
