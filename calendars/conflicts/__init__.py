"""The conflicts among calendars, with their reasons."""

from calendars.conflicts.caveats import with_caveats
from calendars.conflicts.conflict import (
    Conflict,
    Report,
    Status,
    Undecided,
    first_as_iso,
    first_overlap,
    shared_by_both,
)
from calendars.conflicts.find import find_conflicts, report_on, sharing_warnings, warnings_in_check
from calendars.conflicts.other_clocks import clock_doubts
from calendars.conflicts.repeats import ONCE_IN_RANGE, ONLY_ONCE
from calendars.conflicts.shared_values import ignoring_words, unsure_warning, usual_organizers

__all__ = [
    "ONCE_IN_RANGE", "ONLY_ONCE", "Conflict", "Report", "Status", "Undecided", "clock_doubts", "find_conflicts",
    "first_as_iso", "first_overlap", "ignoring_words", "report_on", "shared_by_both", "sharing_warnings",
    "unsure_warning", "usual_organizers", "warnings_in_check", "with_caveats",
]  # fmt: skip
