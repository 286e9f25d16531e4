"""Recurrence rules, as periodic sets of days and progressions of starts."""

from calendars.recurrence.days import (
    LAST_DAY,
    PHASES,
    WHOLE_YEAR,
    Cycle,
    Days,
    ShiftedDays,
    between,
    common,
    lowest,
    mask_of_runs,
    ones,
    phases_after,
    phases_of,
    positions,
    residues,
    smear,
)
from calendars.recurrence.gregorian import DatesOfYear, season_after, season_of, year_kinds
from calendars.recurrence.progression import Progression, daily
from calendars.recurrence.recurrence_set import RecurrenceSet, exrule_set, is_on_rule, recurrence_set_of
from calendars.recurrence.rrule import WEEKDAYS, ExRule, Freq, RRule
from calendars.recurrence.rrule_days import with_days_from
from calendars.recurrence.rrule_times import SUB_DAILY_UNITS, progressions_of

__all__ = [
    "LAST_DAY", "PHASES", "SUB_DAILY_UNITS", "WEEKDAYS", "WHOLE_YEAR", "Cycle", "DatesOfYear", "Days", "ExRule",
    "Freq", "Progression", "RRule", "RecurrenceSet", "ShiftedDays", "between", "common", "daily", "exrule_set",
    "is_on_rule", "lowest", "mask_of_runs", "ones", "phases_after", "phases_of", "positions", "progressions_of",
    "recurrence_set_of", "residues", "season_after", "season_of", "smear", "with_days_from", "year_kinds",
]  # fmt: skip
