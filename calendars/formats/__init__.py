"""Reads what people keep their schedules in. Nothing above this package knows a format."""

from calendars.formats.account import account_words
from calendars.formats.archive import check_size, check_total, is_worth_opening
from calendars.formats.dialects import parse_schedule
from calendars.formats.dialects.rds import parse_window
from calendars.formats.dialects.schedule import Schedule
from calendars.formats.encoding import decoded, narrowed
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.values import parse_stamp
from calendars.formats.kinds import has_own_suffix, is_zip, kind_of
from calendars.formats.options import ReadOptions
from calendars.formats.reader import is_only_ics, read_calendar, read_files, unpacked
from calendars.formats.schedules import Entry, calendar_of_cycle, calendar_of_entries, unique_names

__all__ = [
    "Entry", "ReadOptions", "Schedule", "account_words", "calendar_of_cycle", "calendar_of_entries", "check_size",
    "check_total",
    "decoded", "has_own_suffix", "is_only_ics", "is_worth_opening", "is_zip", "kind_of", "narrowed", "parse_rrule",
    "parse_schedule", "parse_stamp", "parse_window", "read_calendar", "read_files", "unique_names", "unpacked",
]  # fmt: skip
