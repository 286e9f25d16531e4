"""Writes the move of an event into the config that defines it."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta

from calendars.formats.document import Document
from calendars.formats.schedules import Entry
from calendars.repair.changes import Change
from calendars.time import MINUTE
from calendars.yaml_text import Keys, Text


def changed_keys(change: Change, written: Mapping[str, object], parse: Callable[[str], datetime]) -> dict[str, str]:
    """For an event of a config, whose keys are `written`: those that get another value."""
    before, after = change.before.origin, change.after.origin
    assert isinstance(before, Entry)
    assert isinstance(after, Entry)
    keys = {} if change.location is None else {"location": change.location}
    if after.schedule and before.schedule and after.schedule.text != before.schedule.text:
        keys["oncalendar" if "oncalendar" in written else "cron"] = after.schedule.text
    if after.start != before.start:
        for key in {"start", "end"}.intersection(written):
            moment = parse(text := str(written[key]).strip().upper()) + timedelta(seconds=change.shift)
            iso = moment.isoformat(timespec="seconds" if moment.second or text[:19].count(":") > 1 else "minutes")
            keys[key] = iso.replace("+00:00", "Z") if text.endswith("Z") else iso
    if after.offset != before.offset:
        keys["offset"] = f"{after.offset}s" if after.offset % MINUTE else f"{after.offset // MINUTE}m"
    return keys


def rewritten_yaml(data: bytes, changes: Iterable[tuple[Keys, Mapping[str, str]]]) -> bytes:
    """`changes` are mappings that were read from `data`, each with new values for some keys."""
    document = Document(data)
    for keys, values in changes:
        for key, value in values.items():
            if isinstance(old := keys.get(key), Text):
                is_safe = re.fullmatch(r"[\w][\w ./*+-]*|[-\w:+]+", value) or not old.is_plain
                document.replace(old.line, old.column, old, value if is_safe else json.dumps(value, ensure_ascii=False))
            else:
                last = [each for each in keys if isinstance(each, Text)][-1]
                joint = ", " if keys.is_in_braces else document.newline + " " * last.column
                document.insert(last.line, last.column, f"{key}: {json.dumps(value, ensure_ascii=False)}{joint}")
    return document.to_bytes()
