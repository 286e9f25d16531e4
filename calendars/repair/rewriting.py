"""Gives a series another time or place in its own format, and writes that into its file."""

import io
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.archive import check_total
from calendars.formats.dialects import parse_schedule
from calendars.formats.dialects.shifting import shifted_schedule
from calendars.formats.document import Document
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.ics.reader import IcsOrigin
from calendars.formats.ics.writer import can_write, write_move
from calendars.formats.jobs.series import JobOrigin
from calendars.formats.kinds import is_zip
from calendars.formats.schedules import Entry, entry_parts
from calendars.model import Recurrence, Series, quoted
from calendars.repair.moves import shifted
from calendars.time import MINUTE, Instant
from calendars.yaml_text import Keys, Text


class Change(NamedTuple):
    """`after` is the series as it will be read."""

    before: Series
    after: Series
    shift: int
    location: str | None


def keeps_past(series: Series) -> bool:
    """Whether a move leaves its earlier occurrences where they were. A schedule simply runs by its new text."""
    return isinstance(series.origin, IcsOrigin)


def rescheduled(series: Series, shift: int, location: str | None) -> Series | None:
    """For one that does not keep its past. None if its format cannot say that."""
    origin = series.origin
    if isinstance(origin, Entry) and not (origin.schedule and origin.schedule.dialect == "rds"):
        entry = _moved_entry(origin, series, shift)
        entry = entry if location is None else replace(entry, location=location)
        return replace(series, parts=tuple(entry_parts(entry, None)), origin=entry)
    if not isinstance(origin, JobOrigin) or location is not None:
        return None
    schedules = []
    for written in origin.schedules:
        if not written.line or (schedule := shifted_schedule(written.schedule, shift)) is None:
            return None
        # A CRON_TZ has given it a way with clock changes that its text does not.
        if schedule.dialect == "debian" and written.schedule.clock != parse_schedule(written.schedule.text).clock:
            schedule = schedule._replace(clock=written.schedule.clock)
        schedules.append(written._replace(schedule=schedule))
    origin = replace(origin, schedules=schedules)
    return replace(series, parts=tuple(each for own in schedules for each in origin.recurrences(own)), origin=origin)


def _moved_entry(entry: Entry, series: Series, shift: int) -> Entry:
    """By its expression or its start where that is exact, and else by its offset."""
    if not shift:
        return entry
    if entry.schedule and not entry.start and (schedule := shifted_schedule(entry.schedule, shift)):
        return replace(entry, schedule=schedule)
    rules = [part for part in series.parts if isinstance(part, Recurrence)]
    is_free = all(each.last is None and changed_parts(each, shift) == {} for each in rules)
    if entry.start and not entry.schedule and not entry.start.utcoffset() and is_free:
        return replace(entry, start=entry.start + timedelta(seconds=shift))
    return replace(entry, offset=entry.offset + shift)


def schedule_text(series: Series) -> str | None:
    """Its expressions, if it is a job."""
    origin = series.origin
    if isinstance(origin, JobOrigin):
        return "; ".join(" ".join(each.schedule.text.split()) for each in origin.schedules)
    return origin.schedule.text if isinstance(origin, Entry) and origin.schedule else None


def rewritten(files: Iterable[tuple[str, bytes]], changes: Sequence[Change], since: Instant) -> list[tuple[str, bytes]]:
    """The files that a calendar was read from, with those changes to its series. Raises `InvalidValueError`."""
    by_file = defaultdict(list)
    for change in changes:
        by_file[change.before.origin.file if change.before.origin else ""].append(change)

    def new_content(label: str, data: bytes) -> bytes:
        if label not in by_file:
            return data
        document = Document(data)
        for change in by_file[label]:
            _write(document, change, since)
        return document.to_bytes()

    def new_zip(label: str, data: bytes) -> bytes:
        import zipfile

        buffer, prefix = io.BytesIO(), f"{label}/" if label else ""
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
            check_total(len(old.infolist()), sum(entry.file_size for entry in old.infolist()))
            for entry in old.infolist():
                new.writestr(entry, new_content(prefix + entry.filename, old.read(entry)))
        return buffer.getvalue()

    return [(label, (new_zip if changes and is_zip(data) else new_content)(label, data)) for label, data in files]


def _write(document: Document, change: Change, since: Instant) -> None:
    before, after = change.before.origin, change.after.origin
    if isinstance(before, JobOrigin) and isinstance(after, JobOrigin):
        for old, new in zip(before.schedules, after.schedules, strict=True):
            document.replace(old.line, old.column, old.schedule.text, new.schedule.text)
    else:
        write_move(document, change.before, change.shift, change.location, since)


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


def change_of(series: Series, shift: int, location: str | None, since: Instant) -> Change:
    """For a move that was planned earlier. Raises `InvalidValueError` if its format cannot say it."""
    if keeps_past(series):
        after = shifted(series, shift, since, location) if can_write(series, shift) else None
    else:
        after = rescheduled(series, shift, location)
    if after is None:
        raise InvalidValueError(f"{quoted(series)} can no longer be moved like that; plan again")
    return Change(series, after, shift, location)
