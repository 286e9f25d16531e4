"""config.yaml as a whole."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from ipaddress import ip_network
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from calendars import Calendar
from calendars.formats import with_fixed_keys
from calendars.formats.yaml_text import Items, Keys
from calendars.model import DeclaredPlace
from calendars.words import nearest_words
from service.config.base import (
    Address,
    Definition,
    Name,
    PositiveDuration,
    Text,
    Texts,
    ZoneName,
    checked_by,
    from_environment,
    listed,
)
from service.config.calendar import CalendarDefinition
from service.config.place import PlaceDefinitions, declared_places
from service.config.rule import GateDefinition, RuleDefinition, Selecting
from service.config.target import TargetDefinition
from service.config.yaml_tree import YamlTree
from service.errors import DefinitionError
from service.times import machine_zone

_SECRET_KEYS = ("url", "caldav", "username", "password", "token", "webhook", "secret", "apprise")


class ServerSettings(Definition):
    """The keys under `server`."""

    host: Text = "127.0.0.1"
    port: int = Field(default=8080, ge=0, le=65535)
    data: Text | None = None
    database: Text | None = None
    public_url: Address | None = None
    proxies: int = Field(default=0, ge=0)
    allow_networks: Annotated[list[Annotated[str, checked_by(ip_network)]], BeforeValidator(listed)] = []
    sign_in_link: bool = True
    examples: bool = False
    check_every: PositiveDuration = "15m"
    check_timeout: PositiveDuration = "5m"
    fetch_timeout: PositiveDuration = "60s"
    workers: int = Field(default=4, ge=1, le=64)


RESTART_KEYS = ("host", "port", "data", "database", "public_url", "proxies", "workers")


class ConfigDefinition(Definition):
    """All the keys of config.yaml."""

    timezone: ZoneName | None = None
    calendars: dict[Name, CalendarDefinition] = {}
    places: PlaceDefinitions = {}
    ignore_attendees: Texts = []
    rules: dict[Name, RuleDefinition] = {}
    gates: dict[Name, GateDefinition] = {}
    alerts: dict[Name, TargetDefinition] = {}
    server: ServerSettings = ServerSettings()


@dataclass(frozen=True)
class Config:
    """A config's values, with the file that they came from, so that an error can name its line."""

    values: ConfigDefinition
    folder: Path
    tree: YamlTree
    tz: str
    path: Path | None = None
    # The bytes that it was read from.
    content: bytes = b""

    @property
    def paths(self) -> dict[str, Path]:
        """Where each calendar that is on this machine lies, as seen from the current folder."""
        own = self.path or Path()
        return {
            name: calendar.path_from(own.parent) if calendar.file else own
            for name, calendar in self.values.calendars.items()
            if calendar.file or not calendar.is_fetched
        }

    @property
    def places(self) -> tuple[DeclaredPlace, ...]:
        """What it declares under `places`, for `with_places`."""
        return declared_places(self.values.places)

    def with_content(self, content: bytes) -> "Config":
        """The config that its file would be with those bytes."""
        return self if content == self.content else _parsed(content, self.path)

    def schedule(self, name: str, tz: str | None) -> Calendar:
        """The calendar of that name, which has `events` or a `cycle`."""
        definition = self.values.calendars[name]
        lines = [
            self.tree.line_of(("calendars", name, "events", index)) for index in range(len(definition.events or ()))
        ]
        calendar = definition.schedule(name, tz or self.tz, self.path.name if self.path else "", lines)
        events = self.tree.root.at("calendars", name, "events") if isinstance(self.tree.root, Keys) else None
        if isinstance(events, Items):
            calendar = with_fixed_keys(calendar, events)
        return replace(calendar, used_default_zone=definition.needs_default_zone)

    def require_calendars(self, section: str, name: str, definition: Selecting) -> None:
        """The command line knows only the file's calendars. The service may be given more later."""
        for path, selector in definition.selectors():
            for calendar in selector.calendar:
                if calendar not in self.values.calendars:
                    message = f"there is no calendar {calendar!r}.{nearest_words(calendar, self.values.calendars)}"
                    raise self.tree.located(DefinitionError(message, (section, name, *path, "calendar")))

    def require_environment(self) -> None:
        """Raises `DefinitionError` if a ${VARIABLE} that it names is not set."""
        for section, definitions in ("calendars", self.values.calendars), ("alerts", self.values.alerts):
            for name, definition in definitions.items():
                for key in _SECRET_KEYS:
                    try:
                        from_environment(getattr(definition, key, None) or "")
                    except DefinitionError as error:
                        raise self.tree.located(DefinitionError(error.message, (section, name, key))) from None

    def require_name(self, section: str, name: str, known: Collection[str]) -> None:
        """Raises `DefinitionError`, with the nearest name, if that section has no such entry."""
        if name not in known:
            hint = nearest_words(name, known) or f" It has: {', '.join(known) or 'none'}."
            raise DefinitionError(f"{self.tree.name} has no {name!r} under {section}.{hint}")


def load_config(path: Path | None) -> Config:
    """With no path, the defaults."""
    try:
        content = path.read_bytes() if path else b""
    except OSError as error:
        raise DefinitionError(f"cannot read {path}: {error.strerror}") from None
    return _parsed(content, path)


def _parsed(content: bytes, path: Path | None) -> Config:
    tree = YamlTree(content, str(path or "the default config"))
    try:
        values = ConfigDefinition.parse(tree.data)
    except DefinitionError as error:
        raise tree.located(error) from None
    folder = path.resolve().parent if path else Path.cwd()
    return Config(values, folder, tree, values.timezone or machine_zone(), path, content)
