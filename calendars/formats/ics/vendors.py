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
    """Mozilla, Evolution and Citadel put a path before the IANA name; others spell its separators their own way."""
    name = tzid.replace(" ", "_").replace("\\", "/")
    pieces = name.split("/")[-3:]
    spellings = ["/".join(pieces[start:]) for start in range(len(pieces))] + [re.sub("[-_.]", "/", name, count=1)]
    return next(filter(None, (find_zone(each) for each in spellings if ("/" in each) == with_area)), None)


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
    offset = offset_named(match[1] or "+0") if match else None
    places = [place.strip() for place in re.split(r"[,:;/(]", (match[2] if match else tzid).lower())]
    if offset is not None and (not places[0] or places[0].startswith("coordinated universal time")):
        return fixed_zone(offset)
    zones = [find_zone(_places()[place]) for place in places if place in _places()]
    fitting = [zone for zone in zones if zone and (not match or offset in zone.offsets_from(THESE_YEARS))]
    agree = (
        match
        or len({frozenset(zone.changes_from(THESE_YEARS)) or zone.offset_at(THESE_YEARS) for zone in fitting}) == 1
    )
    return fitting[0] if fitting and agree else None


def offset_named(tzid: str) -> int | None:
    """Java and Android write GMT+02:00, and others UTC+2, +0200 or Z."""
    match = _BARE_OFFSET.fullmatch(tzid.upper().replace("\N{MINUS SIGN}", "-").replace(" ", ""))
    try:
        return parse_offset(match[1].replace(".", ":")) if match else 0 if tzid.upper() == "Z" else None
    except InvalidValueError:
        return None


def vcalendar_zone(standard: str, summers: list[str]) -> Zone:
    """vCalendar 1.0 gives the offset of its local times as TZ, and each summer as DAYLIGHT:TRUE;offset;start;end."""
    winter, changes = parse_offset(standard), []
    for fields in (line.split(";") for line in summers if line.upper().startswith("TRUE")):
        if len(fields) < 4:
            raise InvalidValueError("a DAYLIGHT line lacks its offset, start or end")
        summer = parse_offset(fields[1])
        changes.append((parse_stamp(fields[2]).instant(fixed_zone(winter)), summer))
        changes.append((parse_stamp(fields[3]).instant(fixed_zone(summer)), winter))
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
