"""What particular producers write beyond RFC 5545, or against it. Each has its test in test_vendors.py."""

import re
from functools import cache

from calendars.errors import InvalidValueError
from calendars.formats.ics.values import parse_offset
from calendars.time import DAY, Zone, find_zone, first_day_of, fixed_zone, zone_names

_DISPLAY_NAME = re.compile(r"\(\s*(?:UTC|GMT)\s*([-+][0-9:.]+)?\s*\)(.*)")
_BARE_OFFSET = re.compile(r"(?:UTC|GMT)\s*([-+][0-9]{2}:?[0-9]{2})")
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


def zone_behind_prefix(tzid: str) -> Zone | None:
    """Mozilla, Evolution and Citadel put a path before the IANA name; others write its underscores as spaces."""
    pieces = tzid.replace(" ", "_").split("/")[-3:]
    return next(filter(None, (find_zone("/".join(pieces[start:])) for start in range(len(pieces)))), None)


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

    The first place that has the stated offset decides. Java and Android write a bare GMT+02:00.
    """
    match = _DISPLAY_NAME.fullmatch(tzid.upper()) or _BARE_OFFSET.fullmatch(tzid.upper())
    if not match:
        return None
    try:
        offset = parse_offset((match[1] or "0").replace(".", ":"))
    except InvalidValueError:
        return None
    if match.re is _BARE_OFFSET or match[2].strip().startswith("COORDINATED UNIVERSAL TIME"):
        return fixed_zone(offset)
    places = re.split(r"[,:;/(]", match[2].lower())
    zones = (find_zone(_places().get(place.strip(), "")) for place in places)
    return next((zone for zone in zones if zone and offset in zone.offsets_from(first_day_of(2025) * DAY)), None)


@cache
def _places() -> dict[str, str]:
    return {key.rpartition("/")[2].replace("_", " "): name for key, name in zone_names().items()} | _PLACES


def is_free_in_outlook(busy_status: str) -> bool:
    """Outlook's "show as" is in a property of its own, and TRANSP does not always follow it."""
    return busy_status.upper() == "FREE"
