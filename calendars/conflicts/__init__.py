"""The conflicts among calendars, with their reasons."""

from calendars.conflicts.conflict import Conflict, Report, Status, Undecided, first_as_iso, first_overlap
from calendars.conflicts.find import find_conflicts, report_on
from calendars.conflicts.repeats import ONLY_ONCE

__all__ = [
    "ONLY_ONCE", "Conflict", "Report", "Status", "Undecided", "find_conflicts", "first_as_iso", "first_overlap",
    "report_on",
]  # fmt: skip
