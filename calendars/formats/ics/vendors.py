"""What particular producers write beyond RFC 5545, or against it. Each has its test in test_vendors.py."""

import re
from functools import cache

from calendars.errors import InvalidValueError
from calendars.formats.ics.values import parse_offset, parse_stamp
from calendars.time import DAY, Zone, find_zone, first_day_of, fixed_zone, zone_names

THESE_YEARS = first_day_of(2025) * DAY

_DISPLAY_NAME = re.compile(r"\(\s*(?:UTC|GMT)\s*([-+][0-9:.]+)?\s*\)(.*)")
_BARE_OFFSET = re.compile(r"(?:UTC|GMT|UT)?([-+][0-9:.]+)")
_DIRECTIONS = {"central", "eastern", "mountain", "pacific", "atlantic", "north", "south", "east", "west", "general"}
# The places in Windows display names that are not also the last part of an IANA name.
_PLACES = {
    "eastern time": "America/New_York",
    "central time": "America/Chicago",
    "mountain time": "America/Denver",
    "pacific time": "America/Los_Angeles",
    "atlantic time": "America/Halifax",
    "indiana": "America/Indiana/Indianapolis",
    "central america": "America/Guatemala",
    "baja california": "America/Tijuana",
    "aleutian islands": "America/Adak",
    "brasilia": "America/Sao_Paulo",
    "city of buenos aires": "America/Argentina/Buenos_Aires",
    "greenland": "America/Nuuk",
    "cabo verde is.": "Atlantic/Cape_Verde",
    "west central africa": "Africa/Lagos",
    "port louis": "Indian/Mauritius",
    "islamabad": "Asia/Karachi",
    "astana": "Asia/Almaty",
    "ekaterinburg": "Asia/Yekaterinburg",
    "new delhi": "Asia/Kolkata",
    "sri jayawardenepura": "Asia/Colombo",
    "beijing": "Asia/Shanghai",
    "solomon is.": "Pacific/Guadalcanal",
    "chatham islands": "Pacific/Chatham",
    "nuku'alofa": "Pacific/Tongatapu",
    "samoa": "Pacific/Apia",
}


def iana_zone(tzid: str, *, with_area: bool) -> Zone | None:
    """Mozilla, Evolution and Citadel put a path before the IANA name; others spell its separators their own way.

    `with_area` asks for a name such as Europe/Berlin, and its opposite for one such as EST.
    """
    name = tzid.replace(" ", "_").replace("\\", "/")
    pieces = name.split("/")[-3:]
    spellings = ["/".join(pieces[start:]) for start in range(len(pieces))]
    spellings.append(re.sub("[-_.]", "/", name, count=1))
    for spelling in spellings:
        has_area = "/" in spelling
        zone = find_zone(spelling) if has_area == with_area else None
        if zone:
            return zone
    return None


def windows_zone(tzid: str) -> Zone | None:
    """Outlook and Exchange use the names in the Windows registry, such as W. Europe Standard Time."""
    name = _windows_names().get(tzid.lower())
    return find_zone(name) if name else None


@cache
def _windows_names() -> dict[str, str]:
    from icalendar.timezone.windows_to_olson import WINDOWS_TO_OLSON

    return {windows.lower(): iana for windows, iana in WINDOWS_TO_OLSON.items()}


def display_zone(tzid: str) -> Zone | None:
    """Exchange also writes what Windows shows in its menu, such as (UTC+01:00) Amsterdam, Berlin, Bern.

    The first place that has the stated offset decides. With no offset, the places must agree with each other.
    """
    match = _DISPLAY_NAME.fullmatch(tzid.upper())
    if not match:
        zones = _zones_of(_places_in(tzid))
        return zones[0] if _all_agree(zones) else None
    offset = offset_named(match[1] or "+0")
    if offset is None:
        return None
    places = _places_in(match[2])
    if not places[0] or places[0].startswith("coordinated universal time"):
        return fixed_zone(offset)
    for zone in _zones_of(places):
        if offset in zone.offsets_from(THESE_YEARS):
            return zone
    return None


def _places_in(text: str) -> list[str]:
    return [place.strip() for place in re.split(r"[,:;/(]", text.lower())]


def _zones_of(places: list[str]) -> list[Zone]:
    zones = [find_zone(_places()[place]) for place in places if place in _places()]
    return [zone for zone in zones if zone]


def _all_agree(zones: list[Zone]) -> bool:
    """Whether there are some, and all have the same clock changes or else the same fixed offset."""
    clocks: set[object] = set()
    for zone in zones:
        changes = frozenset(zone.changes_from(THESE_YEARS))
        clocks.add(changes if changes else zone.offset_at(THESE_YEARS))
    return len(clocks) == 1


def offset_named(tzid: str) -> int | None:
    """Java and Android write GMT+02:00, and others UTC+2, +0200 or Z."""
    if tzid.upper() == "Z":
        return 0
    match = _BARE_OFFSET.fullmatch(tzid.upper().replace("\N{MINUS SIGN}", "-").replace(" ", ""))
    if not match:
        return None
    try:
        return parse_offset(match[1].replace(".", ":"))
    except InvalidValueError:
        return None


def vcalendar_zone(standard: str, summers: list[str]) -> Zone:
    """vCalendar 1.0 gives the offset of its local times as TZ, and each summer as DAYLIGHT:TRUE;offset;start;end."""
    winter = parse_offset(standard)
    changes = []
    for line in summers:
        if not line.upper().startswith("TRUE"):
            continue
        fields = line.split(";")
        if len(fields) < 4:
            raise InvalidValueError("a DAYLIGHT line lacks its offset, start or end")
        offset, start, end = fields[1:4]
        summer = parse_offset(offset)
        changes.append((parse_stamp(start).instant(fixed_zone(winter)), summer))
        changes.append((parse_stamp(end).instant(fixed_zone(summer)), winter))
    zone = Zone(fixed_zone(winter).name, winter, sorted(changes)) if changes else fixed_zone(winter)
    if not zone.orderly:
        raise InvalidValueError("its DAYLIGHT lines contradict each other")
    return zone


@cache
def _places() -> dict[str, str]:
    cities = {key.rpartition("/")[2].replace("_", " "): name for key, name in zone_names().items()}
    # Canada/Central and Brazil/West name no place.
    return {city: name for city, name in cities.items() if city not in _DIRECTIONS} | _PLACES


def is_free_in_outlook(busy_status: str) -> bool:
    """Outlook's "show as" is in a property of its own, and TRANSP does not always follow it."""
    return busy_status.upper() == "FREE"
