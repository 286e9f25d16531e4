"""Tells the format of a file from its content, and from its name only where the content says nothing."""

import re
from pathlib import PurePosixPath
from typing import Literal, TypeAlias

from calendars.formats.cron_search import find_expression
from calendars.formats.encoding import narrowed
from calendars.formats.jobs.crontab.anacrontab import is_anacrontab
from calendars.formats.jobs.systemd.unit_paths import belongs_to_timer

Kind: TypeAlias = Literal["zip", "ics", "crontab", "timer", "manifests"]

ICS_SUFFIXES = (".ics", ".ical", ".icalendar", ".ifb", ".vfb", ".vcs")
_DATA_SUFFIXES = (".yaml", ".yml", ".json")
_CRONTAB_SUFFIXES = (".cron", ".crontab")
_OWN_SUFFIXES = (*ICS_SUFFIXES, *_DATA_SUFFIXES, *_CRONTAB_SUFFIXES, ".zip", ".timer")
# A format shows within this many bytes. A file in which it shows only later is searched as any unknown one is.
HEAD_BYTES = 256_000

_ICS = re.compile(rb"(?i)\s*BEGIN\s*:\s*VCALENDAR")
_ICS_LINE = re.compile(rb"(?im)^[ \t]*BEGIN:V(?:CALENDAR|EVENT)")
_MANIFEST = re.compile(rb"""(?m)(?:^[ \t-]*|[{,]\s*)["']?(?:apiVersion|kind|(?:mute_)?time_intervals)["']?[ \t]*:""")
_YAML_OR_JSON = re.compile(rb"""(?:[ \t]*+(?:#.*+|---)?\n)*+\s*+(?:[{\[]\s*+["{]|(?:- )?["']?[\w.-]++["']?:\s)""")
_TIMER = re.compile(rb"(?im)^[ \t]*(?:\[Timer\][ \t]*$|OnCalendar[ \t]*=)")
_SYSTEMCTL_CAT = re.compile(rb"(?m)^# /\S*(?:\.timer|[./]timer\.d/[^/\n]+\.conf)$")
_CRON_LINE = re.compile(
    rb"(?im)^[ \t]*-?(?:@(?:reboot|yearly|annually|monthly|weekly|daily|midnight|hourly|every)"
    rb"|(?:[0-9*][0-9*,/-]*+[ \t]+){2,4}\*"
    rb"|[0-9*~][0-9*~,/-]*+(?:[ \t]+[0-9*~?][0-9*~,/lw-]*+){2}(?:[ \t]+[0-9a-z*~?#,/-]++){2})[ \t]+\S"
)
COMMAND_LINE = re.compile(rb"(?m)^[ \t]*+(?!#|\w++[ \t]*=)\S")
_MENTIONS_CRON = re.compile(rb"(?i)\bcron|\bm +h +dom\b|MAILTO")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def is_zip(data: bytes) -> bool:
    """Whether it begins as a zip does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def has_own_suffix(path: str) -> bool:
    """Whether its name says that it may be a schedule. Such a file is never passed over for being large or broken."""
    return path.lower().endswith(_OWN_SUFFIXES)


def is_named_as_crontab(path: str) -> bool:
    """Whether its name or its folder says that it is one."""
    name = PurePosixPath(path.lower())
    is_in_cron_folder = name.parent.name in ("cron.d", "crontabs") and not name.name.startswith(".")
    return is_in_cron_folder or name.name == "crontab" or name.suffix in _CRONTAB_SUFFIXES


def as_text(data: bytes) -> bytes:
    """The bytes of a text file in one plain form, however an editor saved it."""
    return narrowed(data).rstrip(b"\0\x1a").replace("\u00a0".encode(), b" ")


def is_binary(text: bytes) -> bool:
    """Whether what `as_text` gave is no text. One stray control character does not make it so."""
    start = text[:8000]
    controls = len(_CONTROL.findall(start))
    return controls >= 4 and 100 * controls >= len(start)


def kind_of(path: str, data: bytes) -> Kind | None:
    """`path` is its name in a zip or folder, or empty. None if no reader knows it."""
    if is_zip(data):
        return "zip" if not path or path.lower().endswith((".zip", *ICS_SUFFIXES)) else None
    if belongs_to_timer(path):
        return "timer"
    name, head = PurePosixPath(path.lower()), as_text(data[:HEAD_BYTES])
    if _ICS.match(head):
        return "ics"
    if b"\0" in head or is_binary(head):
        return "ics" if name.suffix in ICS_SUFFIXES else None
    return _by_content(name, head) or _by_name(name, head) or _as_other_data(name, data)


def _by_content(name: PurePosixPath, head: bytes) -> Kind | None:
    if _SYSTEMCTL_CAT.search(head):
        return "timer"
    if is_anacrontab(str(name), head):
        return "crontab"
    jobs = [] if _ICS_LINE.search(head) else _CRON_LINE.findall(head)
    # A command may hold JSON, and a manifest a crontab, but that is then indented.
    if _MANIFEST.search(head) and all(line.startswith((b" ", b"\t")) for line in jobs):
        return "manifests" if name.suffix in ("", *_DATA_SUFFIXES) or _YAML_OR_JSON.match(head) else None
    if _TIMER.search(head) and name.suffix not in _DATA_SUFFIXES:
        return "timer"
    # A script, or any file of a folder, may only quote a crontab. In a real one, most lines are jobs.
    may_only_quote = head.startswith(b"#!") or bool(name.name)
    if jobs and may_only_quote and 2 * len(jobs) < len(COMMAND_LINE.findall(head)):
        return None
    return "crontab" if jobs else None


def _by_name(name: PurePosixPath, head: bytes) -> Kind | None:
    if name.suffix in ICS_SUFFIXES:
        return "ics"
    is_empty_crontab = not name.name and not COMMAND_LINE.search(head) and _MENTIONS_CRON.search(head)
    return "crontab" if is_empty_crontab or is_named_as_crontab(str(name)) else None


def _as_other_data(name: PurePosixPath, data: bytes) -> Kind | None:
    """YAML or JSON is read as manifests if that may find a schedule in it, or say where one stands."""
    if name.name and name.suffix not in _DATA_SUFFIXES:
        return None
    text = as_text(data)
    if not name.name and not _YAML_OR_JSON.match(text):
        return None
    is_config = not name.name and re.search(rb"(?m)^(?:calendars|rules|gates):", text)
    may_hold_one = _MANIFEST.search(text) or find_expression(text.decode(errors="replace"))
    return "manifests" if may_hold_one and not is_config else None
