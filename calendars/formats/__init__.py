"""Reads what people keep their schedules in. Nothing above this package knows a format."""

from calendars.formats.cron import cron_rules
from calendars.formats.encoding import decoded, narrowed
from calendars.formats.ics.archive import check_total, is_calendar_file, is_zip, unpack
from calendars.formats.ics.reader import check_size, read_calendar, read_files
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.values import parse_stamp
from calendars.formats.schedules import Entry, calendar_of_cycle, calendar_of_entries, entry_parts

__all__ = [
    "Entry", "calendar_of_cycle", "calendar_of_entries", "check_size", "check_total", "cron_rules", "decoded",
    "entry_parts", "is_calendar_file", "is_zip", "narrowed", "parse_rrule", "parse_stamp", "read_calendar",
    "read_files", "unpack",
]  # fmt: skip
