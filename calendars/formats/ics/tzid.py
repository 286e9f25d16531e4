"""The zones of one VCALENDAR. Nothing in it outlives the file, so no file's zone can reach another's."""

from collections import defaultdict
from functools import cached_property

from calendars.errors import InvalidValueError, LimitError
from calendars.formats.ics import vendors
from calendars.formats.ics.scanner import Component
from calendars.formats.ics.values import text_of, unescaped, value_of
from calendars.formats.ics.vtimezone import changes_its_clock, zone_of
from calendars.limits import MAX_ZONES
from calendars.time import MEAN_YEAR, Zone, find_zone, fixed_zone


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


def definitions_in(calendar: Component) -> dict[str, list[Component]]:
    """The VTIMEZONEs, by name."""
    definitions = defaultdict(list)
    for child in calendar.children:
        if child.name == "VTIMEZONE":
            definitions[_key(text_of(child.first("TZID")))].append(child)
    return definitions


def _key(tzid: str) -> str:
    return " ".join(tzid.strip('"').lower().split())


class ZoneResolver:
    """`doubts` collects a message whenever a zone had to be guessed; the caller takes them out."""

    def __init__(
        self,
        calendar: Component,
        in_file: dict[str, list[Component]],
        own: OwnZones,
        chosen: Zone | None,
        default: Zone,
    ) -> None:
        self._definitions = definitions_in(calendar)
        self._in_file, self._own, self._chosen, self._default = in_file, own, chosen, default
        self._declared = text_of(calendar.first("X-WR-TIMEZONE"))
        self._declares_several = len(set(map(text_of, calendar.all("X-WR-TIMEZONE"))) - {""}) > 1
        self._tz, self._summers = value_of(calendar.first("TZ")), list(map(value_of, calendar.all("DAYLIGHT")))
        self._known: dict[str, Zone | str] = {}
        self.doubts: list[str] = []
        self.used_default = False

    @cached_property
    def zone(self) -> Zone:
        """The calendar's zone."""
        declared = self._find(self._declared) if self._declared and not self._chosen else None
        return self._chosen or (declared if isinstance(declared, Zone) else self._default)

    def floating(self, is_date: bool) -> Zone:
        """The zone of a time that has none of its own."""
        if self._tz and not is_date:
            if isinstance(self._vcalendar_zone, Zone):
                return self._vcalendar_zone
            self.doubts.append(f"TZ: {self._vcalendar_zone}; {self.zone.name} was assumed")
        if not self._chosen:
            if self._declares_several:
                self.doubts.append(f"X-WR-TIMEZONE is given twice, with different values; {self.zone.name} was assumed")
            elif not self._declared:
                self.used_default = True
            elif isinstance(problem := self._find(self._declared), str):
                self.doubts.append(f"X-WR-TIMEZONE: {problem}; {self.zone.name} was assumed")
        return self.zone

    @cached_property
    def _vcalendar_zone(self) -> Zone | InvalidValueError:
        try:
            return vendors.vcalendar_zone(self._tz, self._summers)
        except InvalidValueError as error:
            return error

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
        if zone := vendors.iana_zone(name, with_area=True):
            return zone
        definitions = self._definitions.get(_key(name)) or self._in_file.get(_key(name), [])
        windows = vendors.windows_zone(name)
        # Windows leaves the summer out of a definition if its user has turned clock changes off.
        if windows and (not definitions or any(map(changes_its_clock, definitions))):
            return windows
        other = windows or vendors.iana_zone(name, with_area=False)
        if definitions:
            own = self._defined(name, definitions)
            return other if other and (_is_alike(own, other) or (windows and isinstance(own, str))) else own
        offset = vendors.offset_named(name)
        zone = other or (vendors.display_zone(name) if offset is None else fixed_zone(offset))
        return zone or f"the time zone {name[:80]!r} is unknown"

    def _defined(self, name: str, definitions: list[Component]) -> Zone | str:
        built, *others = (self._own.build(name, definition) for definition in definitions)
        if not isinstance(built, Zone):
            located = find_zone(text_of(definitions[0].first("X-LIC-LOCATION")))
            return located or f"the file's definition of the time zone {name[:80]!r} is broken: {built}"
        if not all(other is built or _is_alike(built, other) for other in others):
            return f"the file defines the time zone {name[:80]!r} in more than one way"
        return built


def _is_alike(a: object, b: object) -> bool:
    """Whether both are zones that show the same time in the coming decades."""
    years = vendors.THESE_YEARS, vendors.THESE_YEARS + 28 * MEAN_YEAR
    return isinstance(a, Zone) and isinstance(b, Zone) and list(a.stretches(*years)) == list(b.stretches(*years))
