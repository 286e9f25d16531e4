"""Reads what people keep their schedules in. Nothing above this package knows a format."""

from calendars.formats.account import account_words
from calendars.formats.apart import calendars_apart, read_by_one_systemd, with_drop_ins_unread
from calendars.formats.archive import check_size, check_total, pack
from calendars.formats.dialects import parse_schedule
from calendars.formats.dialects.rds import parse_window
from calendars.formats.dialects.schedule import Schedule
from calendars.formats.encoding import decoded, narrowed
from calendars.formats.ics.rrule import parse_rrule
from calendars.formats.ics.values import parse_stamp
from calendars.formats.kinds import is_zip, kind_of
from calendars.formats.options import ReadOptions
from calendars.formats.other_files import TOOL_FOLDER, is_tool_folder
from calendars.formats.outcomes import Passed, Reason, Unread
from calendars.formats.reader import is_only_ics, members_of, read_calendar, read_files, unpacked
from calendars.formats.schedules import Entry, calendar_of_cycle, calendar_of_entries, unique_names, with_fixed_keys
from calendars.formats.sifting import Content, File, is_read_whole, sifted, sifted_broken_link

__all__ = [
    "TOOL_FOLDER", "Content", "Entry", "File", "Passed", "ReadOptions", "Reason", "Schedule", "Unread", "account_words",
    "calendar_of_cycle", "calendar_of_entries", "calendars_apart", "check_size", "check_total", "decoded",
    "is_only_ics", "is_read_whole", "is_tool_folder", "is_zip", "kind_of", "members_of", "narrowed", "pack",
    "parse_rrule", "parse_schedule", "parse_stamp", "parse_window", "read_by_one_systemd", "read_calendar",
    "read_files", "sifted", "sifted_broken_link", "unique_names", "unpacked", "with_drop_ins_unread",
    "with_fixed_keys",
]  # fmt: skip
