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
        """The zone that a VTIMEZONE defines, or what is wrong with it."""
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
    """Finds the zone of each time in one VCALENDAR. `doubts` collects every guess, for the caller to take out.

    `in_file` are the VTIMEZONEs of the whole file. The zone that the user has `chosen` overrules the calendar's
    X-WR-TIMEZONE, which overrules the `default`.
    """

    def __init__(
        self,
        calendar: Component,
        in_file: dict[str, list[Component]],
        own: OwnZones,
        chosen: Zone | None,
        default: Zone,
    ) -> None:
        self._definitions = definitions_in(calendar)
        self._in_file = in_file
        self._own = own
        self._chosen = chosen
        self._default = default
        self._declared = text_of(calendar.first("X-WR-TIMEZONE"))
        declared_names = {text_of(line) for line in calendar.all("X-WR-TIMEZONE")} - {""}
        self._declares_several = len(declared_names) > 1
        # vCalendar 1.0 has these two in place of a VTIMEZONE.
        self._tz = value_of(calendar.first("TZ"))
        self._summers = [value_of(line) for line in calendar.all("DAYLIGHT")]
        self._known: dict[str, Zone | str] = {}
        self.doubts: list[str] = []
        self.used_default = False

    @cached_property
    def zone(self) -> Zone:
        """The calendar's zone."""
        if self._chosen:
            return self._chosen
        declared = self._find(self._declared) if self._declared else None
        return declared if isinstance(declared, Zone) else self._default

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
            else:
                found = self._find(self._declared)
                if not isinstance(found, Zone):
                    self.doubts.append(f"X-WR-TIMEZONE: {found}; {self.zone.name} was assumed")
        return self.zone

    @cached_property
    def _vcalendar_zone(self) -> Zone | InvalidValueError:
        try:
            return vendors.vcalendar_zone(self._tz, self._summers)
        except InvalidValueError as error:
            return error

    def named(self, tzid: str) -> Zone:
        """The zone of a TZID. One that cannot be found is a doubt, and gives the calendar's zone."""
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
        """Tries an Area/City name, a Windows name, the file's own definition, and then the looser spellings."""
        city_zone = vendors.iana_zone(name, with_area=True)
        if city_zone:
            return city_zone
        definitions = self._definitions.get(_key(name)) or self._in_file.get(_key(name), [])
        windows_zone = vendors.windows_zone(name)
        # Windows leaves the summer out of a definition if its user has turned clock changes off.
        if windows_zone and (not definitions or any(map(changes_its_clock, definitions))):
            return windows_zone
        known_zone = windows_zone or vendors.iana_zone(name, with_area=False)
        if definitions:
            defined = self._defined(name, definitions)
            if windows_zone and not isinstance(defined, Zone):
                return windows_zone
            return known_zone if known_zone and _is_alike(defined, known_zone) else defined
        if known_zone:
            return known_zone
        offset = vendors.offset_named(name)
        if offset is not None:
            return fixed_zone(offset)
        return vendors.display_zone(name) or f"the time zone {name[:80]!r} is unknown"

    def _defined(self, name: str, definitions: list[Component]) -> Zone | str:
        built, *others = (self._own.build(name, definition) for definition in definitions)
        if not isinstance(built, Zone):
            located = find_zone(text_of(definitions[0].first("X-LIC-LOCATION")))
            return located or f"the file's definition of the time zone {name[:80]!r} is broken: {built}"
        if not all(other is built or _is_alike(built, other) for other in others):
            return f"the file defines the time zone {name[:80]!r} in more than one way"
        return built


def _is_alike(one: object, other: object) -> bool:
    """Whether both are zones that show the same time in the coming decades."""
    if not isinstance(one, Zone) or not isinstance(other, Zone):
        return False
    first = vendors.THESE_YEARS
    end = first + 28 * MEAN_YEAR
    return list(one.stretches(first, end)) == list(other.stretches(first, end))
