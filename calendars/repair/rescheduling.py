"""Gives a job, or an event of a config, another time or place in its own format."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from calendars.formats.dialects import Schedule
from calendars.formats.dialects.shifting import shifted_schedule
from calendars.formats.document import Document
from calendars.formats.ics.moved_rule import changed_parts
from calendars.formats.jobs.series import JobOrigin
from calendars.formats.schedules import Entry, entry_parts
from calendars.formats.yaml_edits import Edit, write_edits
from calendars.model import Recurrence, Series
from calendars.time import DAY, instant_of, wall_of


class JobChange(NamedTuple):
    """A job as it was read, and as it is to be written."""

    before: JobOrigin
    after: JobOrigin


def rescheduled(series: Series, shift: int, location: str | None) -> Series | None:
    """A job or a config's event as it will be read after the move. None if its file cannot say that move."""
    origin = series.origin
    if isinstance(origin, Entry):
        return _moved_event(series, origin, shift, location)
    if isinstance(origin, JobOrigin) and location is None:
        return _moved_job(series, origin, shift)
    return None


def _moved_job(series: Series, job: JobOrigin, shift: int) -> Series | None:
    zones = [job.zone, job.other_zone] if job.other_zone else [job.zone]
    schedules = []
    for written in job.schedules:
        if not written.line or not _sees_same_date(job, written.schedule, shift):
            return None
        schedule = shifted_schedule(written.schedule, shift, zones)
        if schedule is None:
            return None
        schedules.append(written._replace(schedule=schedule))
    moved = replace(job, schedules=schedules)
    parts = tuple(part for written in schedules for part in moved.recurrences(written))
    return replace(series, parts=parts, origin=moved)


def _sees_same_date(job: JobOrigin, schedule: Schedule, shift: int) -> bool:
    """If its command tests the date: whether each start stays on its day, and so does the moment of that test."""
    test = schedule.date_test
    if test is None:
        return True
    if test.reads_time_of_day:
        return not shift
    offsets = {0, *test.offsets}
    if test.may_follow_work:
        # The date may be tested as late as the end of the run.
        offsets |= {offset + job.length.nominal for offset in test.offsets}
    moments = [start + offset for start in schedule.times_of_day for offset in offsets]
    return all(moment // DAY == (moment + shift) // DAY for moment in moments)


def _moved_event(series: Series, entry: Entry, shift: int, location: str | None) -> Series | None:
    # A maintenance window is what other things keep to, and never moves.
    if entry.schedule and entry.schedule.dialect == "rds":
        return None
    if location is not None and "location" in entry.fixed_keys:
        return None
    if shift and _starts_in_skipped_hour(entry):
        return None
    moved = entry
    if shift:
        shifted = _by_expression(entry, shift) or _by_start(entry, series, shift) or _by_offset(entry, shift)
        if shifted is None:
            return None
        moved = shifted
    if location is not None:
        moved = replace(moved, location=location)
    return replace(series, parts=tuple(entry_parts(moved, None)), origin=moved)


def _starts_in_skipped_hour(entry: Entry) -> bool:
    """Such an event begins later than its `start` says, so a shift of that would not move it by as much."""
    if entry.start is None or entry.start.tzinfo or entry.schedule:
        return False
    wall = wall_of(entry.start)
    return entry.zone.wall(entry.zone.instant(wall)) != wall


def _by_expression(entry: Entry, shift: int) -> Entry | None:
    if entry.schedule is None or entry.start or entry.fixed_keys & {"cron", "oncalendar"}:
        return None
    schedule = shifted_schedule(entry.schedule, shift, [entry.zone], entry.offset)
    return replace(entry, schedule=schedule) if schedule else None


def _by_start(entry: Entry, series: Series, shift: int) -> Entry | None:
    """Only where all its occurrences follow its start: not if its rule names their times, or ends at a date.

    A start that is written with an offset from UTC is not on the wall clock along which a move shifts.
    """
    if entry.start is None or entry.start.utcoffset() or entry.schedule or entry.fixed_keys & {"start", "end"}:
        return None
    rules = [part for part in series.parts if isinstance(part, Recurrence)]
    # `changed_parts` is empty if the RRULE can stay as it is, and None if no RRULE would do.
    if any(rule.last is not None or changed_parts(rule, shift) != {} for rule in rules):
        return None
    # Across a clock change, a shifted `end` would give it another length, and a `start` in UTC another time of day.
    start = instant_of(entry.start) if entry.start.tzinfo else entry.zone.instant(wall_of(entry.start))
    for moment in start, start + entry.length.nominal:
        if entry.zone.wall(moment + shift) != entry.zone.wall(moment) + shift:
            return None
    return replace(entry, start=entry.start + timedelta(seconds=shift))


def _by_offset(entry: Entry, shift: int) -> Entry | None:
    return None if "offset" in entry.fixed_keys else replace(entry, offset=entry.offset + shift)


def schedule_text(series: Series) -> str | None:
    """The expressions of a job, or of a config's event that has one. Other series have none."""
    origin = series.origin
    if isinstance(origin, JobOrigin):
        return "; ".join(" ".join(written.schedule.text.split()) for written in origin.schedules)
    return origin.schedule.text if isinstance(origin, Entry) and origin.schedule else None


def write_jobs(document: Document, changes: Iterable[JobChange]) -> None:
    """Puts new expressions in the place of the old ones, for all the moved jobs of one file."""
    yaml_edits = []
    for before, after in changes:
        for old, new in zip(before.schedules, after.schedules, strict=True):
            if old.slot:
                yaml_edits.append(Edit(old.slot, new.schedule.text, is_expression=True))
            else:
                document.replace(old.line, old.column, old.schedule.text, new.schedule.text)
    write_edits(document, yaml_edits)
