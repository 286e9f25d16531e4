"""Writes the move of an event into the config that defines it."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta

from calendars.errors import InvalidValueError
from calendars.formats.document import Document
from calendars.formats.schedules import Entry
from calendars.formats.yaml_edits import Edit, slot_of, write_edits
from calendars.formats.yaml_text import Keys
from calendars.repair.changes import Change
from calendars.time import MINUTE

_WITH_SECONDS = re.compile(r"[T ][0-9]+:[0-9]+:")


def changed_keys(change: Change, written: Mapping[str, object], parse: Callable[[str], datetime]) -> dict[str, str]:
    """The keys of a config's event that the change gives another value. `written` are the keys that it has."""
    before, after = change.before.origin, change.after.origin
    assert isinstance(before, Entry)
    assert isinstance(after, Entry)
    keys = {}
    if after.location != before.location:
        keys["location"] = after.location
    if after.schedule and before.schedule and after.schedule.text != before.schedule.text:
        keys["oncalendar" if "oncalendar" in written else "cron"] = after.schedule.text
    if after.start != before.start:
        for key in "start", "end":
            if key in written:
                old = str(written[key]).strip().upper()
                keys[key] = _written_like(old, parse(old) + timedelta(seconds=change.shift))
    if after.offset != before.offset:
        keys["offset"] = f"{after.offset}s" if after.offset % MINUTE else f"{after.offset // MINUTE}m"
    return keys


def _written_like(old: str, moment: datetime) -> str:
    """With seconds and with a Z, if the old text has them."""
    has_seconds = moment.second or _WITH_SECONDS.search(old)
    text = moment.isoformat(timespec="seconds" if has_seconds else "minutes")
    return text.replace("+00:00", "Z") if old.endswith("Z") else text


def rewritten_yaml(data: bytes, new_values: Iterable[tuple[Keys, Mapping[str, str]]]) -> bytes:
    """`new_values` has mappings that were read from `data`, each with new values for some keys.

    Raises `InvalidValueError` for a key that cannot be changed in its mapping alone.
    """
    edits = []
    for keys, values in new_values:
        for key, value in values.items():
            slot = slot_of(keys, key)
            if slot is None:
                raise InvalidValueError(f"line {keys.line}: `{key}` cannot be changed alone; write it out plainly")
            edits.append(Edit(slot, value, is_expression=key in ("cron", "oncalendar")))
    document = Document(data)
    write_edits(document, edits)
    return document.to_bytes()
