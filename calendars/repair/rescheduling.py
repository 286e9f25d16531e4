"""Gives a job, or an event of a config, another time or place in its own format."""

from dataclasses import replace
from datetime import timedelta

from calendars.formats.dialects import parse_schedule
from calendars.formats.dialects.shifting import shifted_schedule
from calendars.formats.document import Document
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.jobs.series import JobOrigin
from calendars.formats.schedules import Entry, entry_parts
from calendars.model import Recurrence, Series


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


def write_job(document: Document, before: JobOrigin, after: JobOrigin) -> None:
    """Puts a job's new expressions in the place of its old ones."""
    for old, new in zip(before.schedules, after.schedules, strict=True):
        document.replace(old.line, old.column, old.schedule.text, new.schedule.text)
