"""Tells the format of a file from its content, and from its name only where the content says nothing."""

import re
from pathlib import PurePosixPath
from typing import Literal, TypeAlias

from calendars.formats.encoding import narrowed

Kind: TypeAlias = Literal["zip", "ics", "crontab", "timer", "manifests"]

ICS_SUFFIXES = (".ics", ".ical", ".icalendar", ".ifb", ".vfb", ".vcs")
_OWN_SUFFIXES = (*ICS_SUFFIXES, ".zip", ".timer", ".yaml", ".yml", ".json", ".cron", ".crontab")
# Old copies, and what may quote a schedule without being one.
_PASSED_OVER = re.compile(
    r"(?:~|\.(?:bak|old|orig|sw[op]|disabled|dpkg-\w+|rpm\w+|ucf-\w+|md|rst|adoc|html?|pdf|csv|log|service))$"
)
_ICS = rb"(?i)\s*BEGIN\s*:\s*VCALENDAR"
_MANIFEST = rb"""(?m)(?:^[ \t-]*|[{,]\s*)["']?(?:apiVersion|kind|(?:mute_)?time_intervals)["']?[ \t]*:"""
_TIMER = rb"(?im)^[ \t]*(?:\[Timer\][ \t]*$|OnCalendar[ \t]*=)"
_CRON_LINE = (
    rb"(?im)^[ \t]*-?(?:@(?:reboot|yearly|annually|monthly|weekly|daily|midnight|hourly|every)"
    rb"|(?:[0-9*][0-9*,/-]*+[ \t]+){2,4}\*"
    rb"|[0-9*~][0-9*~,/-]*+(?:[ \t]+[0-9*~?][0-9*~,/lw-]*+){2}(?:[ \t]+[0-9a-z*~?#,/-]++){2})[ \t]+\S"
)
_COMMAND_LINE = rb"(?m)^[ \t]*+(?!#|\w+=)\S"
_ONLY_SETTINGS = rb"(?:[ \t]*+(?:#.*+|\w++[ \t]*=.*+)?\n)*+"


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_passed_over(path: str) -> bool:
    """Whether a file in a zip or folder is left out for its name alone."""
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in PurePosixPath(path).parts)
    return hidden or bool(_PASSED_OVER.search(path.lower()))


def has_own_suffix(path: str) -> bool:
    """Whether its name says that it may be a schedule. Such a file is never passed over for being large or broken."""
    return path.lower().endswith(_OWN_SUFFIXES)


def kind_of(path: str, data: bytes) -> Kind | None:
    """`path` is its name in a zip or folder, or empty."""
    if is_zip(data):
        return "zip" if not path or path.lower().endswith((".zip", *ICS_SUFFIXES)) else None
    if re.match(_ICS, narrowed(data[:1024])):
        return "ics"
    text = narrowed(data).rstrip(b"\0\x1a").replace("\u00a0".encode(), b" ")
    if b"\0" not in text:
        is_calendar = re.search(rb"(?im)^[ \t]*BEGIN:V(?:CALENDAR|EVENT)", text)
        jobs = [] if is_calendar or _is_script(text) else re.findall(_CRON_LINE, text)
        # A command may hold JSON, and a manifest a crontab, but that is then indented.
        if re.search(_MANIFEST, text) and all(line.startswith((b" ", b"\t")) for line in jobs):
            return "manifests"
        if re.search(_TIMER, text):
            return "timer"
        if jobs:
            return "crontab"
    return _by_name(PurePosixPath(path.lower()), text)


def _is_script(text: bytes) -> bool:
    """Some crontabs begin with #! too, but most of their lines are jobs."""
    return text.startswith(b"#!") and 2 * len(re.findall(_CRON_LINE, text)) < len(re.findall(_COMMAND_LINE, text))


def _by_name(path: PurePosixPath, text: bytes) -> Kind | None:
    if path.suffix in ICS_SUFFIXES:
        return "ics"
    if path.suffix == ".timer":
        return "timer"
    is_named_so = path.name == "crontab" or path.suffix in (".cron", ".crontab") or path.parent.name == "cron.d"
    has_no_jobs = re.fullmatch(_ONLY_SETTINGS, text + b"\n") and re.search(rb"(?i)\bcron|\bm +h +dom\b|MAILTO", text)
    return "crontab" if is_named_so or (has_no_jobs and not path.name) else None
