"""Every change that the API and the pages can make. Input is read in full before anything stored is touched."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias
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

# What a new calendar is for. With None it is given no purpose, as through the API.
_Wish: TypeAlias = Purpose | Literal["guess"] | None


class _Stored(NamedTuple):
    is_new: bool
    rules_to_check: list[str]


def revised_options(definition: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a stored calendar, with those given in their place. An empty one is removed."""
    kept = {key: value for key, value in definition.items() if key in CalendarOptions.model_fields}
    return {key: value for key, value in {**kept, **given}.items() if value}


class Editor:
    """Makes a change, and waits a few seconds for the rules that it touches to be checked again.

    The methods that save return whether the name was new.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._database = context.database

    def upload(self, name: str, content: bytes, options: Mapping[str, Any]) -> bool:
        """Stores a file. An earlier upload's options are kept unless they are given; an empty one is removed."""
        stored = self._store_upload(name, content, options)
        self._check(stored.rules_to_check)
        return stored.is_new

    def upload_all(
        self, contents: Mapping[str, bytes], options: Mapping[str, Any], purposes: Mapping[str, Purpose]
    ) -> dict[str, CoincideError]:
        """Stores several files, and returns why each refused one was refused. A missing purpose is guessed."""
        refusals = {}
        rules = []
        for name, content in contents.items():
            try:
                rules += self._store_upload(name, content, options, purposes.get(name, "guess")).rules_to_check
            except CoincideError as error:
                refusals[name] = error
        self._check(rules)
        return refusals

    def _store_upload(self, name: str, content: bytes, options: Mapping[str, Any], purpose: _Wish = None) -> _Stored:
        earlier = self._earlier_calendar(name)
        given = revised_options(earlier.definition if earlier else {}, options)
        return self._store_calendar(name, CalendarOptions.parse(given), Copy(content), purpose)

    def save_calendar(self, name: str, data: object, purpose: _Wish = None) -> bool:
        """Stores a calendar's definition. A source is fetched first, and must be readable."""
        self._earlier_calendar(name)
        if isinstance(data, dict) and "file" in data:
            raise DefinitionError("only config.yaml can name a file on the server; upload it instead", ("file",))
        definition = CalendarDefinition.parse(data)
        if definition.is_fetched:
            copy = fetch(definition, self._context.http(trusted=False), self._context.config.folder)
        else:
            copy = Copy(None)
        stored = self._store_calendar(name, definition, copy, purpose)
        self._check(stored.rules_to_check)
        return stored.is_new

    def _store_calendar(self, name: str, definition: CalendarOptions, copy: Copy, purpose: _Wish) -> _Stored:
        reading = read_checked(self._context, name, definition.stored(), copy.content)
        with self._database.writing() as session:
            is_new = changeable(session, CalendarRow, name) is None
            row, rules = save_calendar(session, name, definition.stored(), reading, self._context.now())
            if isinstance(definition, CalendarDefinition) and definition.is_fetched:
                rules += note_fetched(session, row, copy.etag, copy.last_modified, self._context.now())
            if is_new and purpose:
                chosen = reading.summary["looks_like"] if purpose == "guess" else purpose
                rules += assign(session, {name: chosen}, self._context.now())
        return _Stored(is_new, rules)

    def set_purpose(self, names: Sequence[str], purpose: Purpose) -> None:
        """Says what the calendars are, which puts them into the built-in rule for that purpose."""
        with self._database.writing() as session:
            for name in names:
                changeable(session, CalendarRow, named(session, CalendarRow, name).name)
            rules = assign(session, dict.fromkeys(names, purpose), self._context.now())
        self._check(rules)

    def save_rule(self, name: str, data: object) -> bool:
        """Stores a rule, given as in config.yaml, and checks it."""
        require_name(name)
        definition = RuleDefinition.parse(data)
        with self._database.writing() as session:
            is_new = changeable(session, RuleRow, name) is None
            definitions.save_rule(session, name, definition.stored(), self._context.now())
        self._check([name])
        return is_new

    def save_gate(self, name: str, data: object) -> bool:
        """Stores a gate, given as in config.yaml."""
        require_name(name)
        definition = GateDefinition.parse(data)
        with self._database.writing() as session:
            is_new = changeable(session, GateRow, name) is None
            definitions.save_gate(session, name, definition.stored())
        return is_new

    def save_place(self, name: str, data: object) -> bool:
        """Declares a place, as a change that can be undone."""
        definition = PlaceDefinition.parse(data)
        with self._database.reading() as session:
            is_new = session.get(PlaceRow, name) is None
        self.change_places(lambda _: PlaceChange(f"Declared {name} through the API.", {name: definition}))
        return is_new

    def remove_place(self, name: str) -> None:
        """Takes back a place's declaration, as a change that can be undone."""

        def removal(session: Session) -> PlaceChange:
            return PlaceChange(f"Removed {name} through the API.", {named(session, PlaceRow, name).name: None})

        self.change_places(removal)

    def change_places(self, work_out: Callable[[Session], PlaceChange]) -> PlaceChange:
        """Makes a change to the places. It is worked out in its own transaction, so none is lost to another."""
        with self._database.writing() as session:
            change = work_out(session)
            rules = place_changes.make(session, change)
        self._check(rules)
        return change

    def undo_place_change(self, change_id: str) -> None:
        """Puts the places of that change back as they were before it."""
        with self._database.writing() as session:
            rules = place_changes.undo(session, change_id)
        self._check(rules)

    def save_target(self, name: str, data: object) -> tuple[bool, str | None]:
        """Stores an alert target. Also returns a warning, if its alerts could not reach it."""
        require_name(name)
        definition = TargetDefinition.parse(data)
        if definition.apprise:
            host = self._context.workers.run(by_apprise.check_address, definition.apprise)
        else:
            host = urlsplit(definition.webhook or "").hostname
        with self._database.writing() as session:
            is_new = changeable(session, TargetRow, name) is None
            rules = [rule.name for rule in definitions.all_of(session, RuleRow)]
            unknown = next((rule for rule in definition.rules if rule not in rules), None)
            if unknown:
                raise DefinitionError(f"there is no rule {unknown!r}.{nearest_words(unknown, rules)}", ("rules",))
            definitions.save_target(session, name, definition.stored(), self._context.now())
        self._context.wake()
        warning = self._why_unreachable(host) if host else None
        return is_new, warning

    def _why_unreachable(self, host: str) -> str | None:
        try:
            Guard.allowing(self._context.settings.allow_networks).addresses_of(host)
        except FetchError as refusal:
            return f"no alert can reach it: {refusal}"
        except (OSError, ValueError):
            return "no alert can reach it just now: the server's name could not be found"
        return None

    def remove(self, table: type[Named], name: str) -> None:
        """Removes a calendar, rule, gate or alert target."""
        with self._database.writing() as session:
            changeable(session, table, name)
            rules = definitions.remove(session, named(session, table, name))
            if table is CalendarRow:
                rules += assign(session, {name: None}, self._context.now())
        self._check(rules)

    def acknowledge(self, finding_id: str, *, accepted: bool) -> Finding:
        """Acknowledges a finding, or with `accepted=False` reopens it."""
        return self.acknowledge_all([finding_id], accepted=accepted)[0]

    def acknowledge_all(self, ids: Sequence[str], *, accepted: bool) -> list[Finding]:
        """Acknowledges or reopens the findings. Their rules fall due, so that the feeds show it."""
        with self._database.writing() as session:
            changed = [findings.acknowledge(session, finding_id, accepted=accepted) for finding_id in ids]
            for name in {finding.rule for finding in changed}:
                rule = named(session, RuleRow, name)
                rule.next_run_at = min(rule.next_run_at, self._context.now())
                # A check that is under way would write the feeds as they were.
                rule.revision += 1
        self._context.wake()
        return changed

    def check_now(self, name: str) -> None:
        """Has a rule checked ahead of its schedule."""
        with self._database.writing() as session:
            definitions.want_check(named(session, RuleRow, name))
        self._check([name])

    def fetch_now(self, name: str) -> None:
        """Has a source fetched ahead of its schedule, and waits a few seconds for that."""
        with self._database.writing() as session:
            row = named(session, CalendarRow, name)
            if row.next_fetch_at is None:
                raise DefinitionError(f"{name} has no source to fetch")
            now = self._context.now()
            row.next_fetch_at = now
        self._wait_until_none(
            select(CalendarRow.name).where(CalendarRow.name == name, CalendarRow.next_fetch_at <= now)
        )

    def rotate_feed_secret(self, name: str) -> None:
        """Gives a rule's feeds new addresses. The old ones stop working."""
        with self._database.writing() as session:
            session.get_one(FeedRow, named(session, RuleRow, name).name).secret = definitions.new_feed_secret()

    def send_test(self, name: str) -> None:
        """Sends a trial message to an alert target at once, past the outbox. Raises why it did not arrive."""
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
        """Wakes the scheduler, and waits until the query finds nothing or patience runs out."""
        self._context.wake()
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline and not self._context.workers.stopped:
            with self._database.reading() as session:
                if session.scalar(query) is None:
                    return
            time.sleep(0.03)
