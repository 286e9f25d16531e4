"""The zones of one VCALENDAR. Nothing in it outlives the file, so no file's zone can reach another's."""

from functools import cached_property

from calendars.errors import InvalidValueError, LimitError
from calendars.formats.ics import vendors
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.values import text_of, unescaped
from calendars.formats.ics.vtimezone import zone_of
from calendars.limits import MAX_ZONES
from calendars.time import Zone, find_zone


class OwnZones:
    """Builds each distinct VTIMEZONE of one calendar once: a folder repeats them in every file."""

    def __init__(self) -> None:
        self._built: dict[tuple[str, ...], Zone | InvalidValueError] = {}

    def build(self, name: str, definition: Component) -> Zone | InvalidValueError:
        key = (name, *(line for part in definition.children for line in (part.name, *part.lines)))
        if key not in self._built:
            if len(self._built) >= MAX_ZONES:
                raise LimitError(f"it defines more than {MAX_ZONES:,} time zones of its own, the limit")
            try:
                self._built[key] = zone_of(name, definition)
            except InvalidValueError as error:
                self._built[key] = error
        return self._built[key]


def definitions_in(calendar: Component) -> dict[str, Component]:
    return {_key(text_of(child.first("TZID"))): child for child in calendar.children if child.name == "VTIMEZONE"}


def _key(tzid: str) -> str:
    return " ".join(tzid.strip('"').lower().split())


class ZoneResolver:
    """`doubts` collects a message whenever a zone had to be guessed; the caller takes them out."""

    def __init__(
        self, calendar: Component, in_file: dict[str, Component], own: OwnZones, chosen: Zone | None, default: Zone
    ) -> None:
        self._definitions = definitions_in(calendar)
        self._in_file, self._own, self._chosen, self._default = in_file, own, chosen, default
        self._declared = text_of(calendar.first("X-WR-TIMEZONE"))
        self._known: dict[str, Zone | str] = {}
        self.doubts: list[str] = []
        self.used_default = False

    @cached_property
    def zone(self) -> Zone:
        """The calendar's zone."""
        declared = self._find(self._declared) if self._declared and not self._chosen else None
        return self._chosen or (declared if isinstance(declared, Zone) else self._default)

    def floating(self) -> Zone:
        """The calendar's zone, for a time that depends on it."""
        if not self._chosen:
            if not self._declared:
                self.used_default = True
            elif isinstance(problem := self._find(self._declared), str):
                self.doubts.append(f"X-WR-TIMEZONE: {problem}; {self.zone.name} was assumed")
        return self.zone

    def named(self, tzid: str) -> Zone:
        zone = self._find(tzid)
        if isinstance(zone, Zone):
            return zone
        self.doubts.append(f"{zone}; {self.zone.name} was assumed")
        return self.zone

    def _find(self, tzid: str) -> Zone | str:
        """The zone, or what is wrong with its name."""
        if tzid not in self._known:
            self._known[tzid] = self._resolve(" ".join(unescaped(tzid).strip("\"'").split()))
        return self._known[tzid]

    def _resolve(self, name: str) -> Zone | str:
        zone = vendors.zone_behind_prefix(name) or vendors.windows_zone(name)
        problem = f"the time zone {name[:80]!r} is unknown"
        definition = self._definitions.get(_key(name)) or self._in_file.get(_key(name))
        if zone is None and definition is not None:
            built = self._own.build(name, definition)
            if isinstance(built, Zone):
                return built
            zone = find_zone(text_of(definition.first("X-LIC-LOCATION")))
            problem = f"the file's definition of the time zone {name[:80]!r} is broken: {built}"
        return zone or vendors.display_zone(name) or problem
