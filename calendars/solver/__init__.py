"""Decides whether, when first and how often series overlap. It holds no wording."""

from calendars.solver.compare import Progress, compare_groups
from calendars.solver.counting import Tally, overlaps_per_cycle, tally
from calendars.solver.groups import ANY_SIDE, ComparedSeries, Groups
from calendars.solver.later import days_with_overlap, overlaps_from
from calendars.solver.overlap import Overlap
from calendars.solver.pair import NEAR_DAYS, Apart, first_overlap_start
from calendars.solver.sweep import first_overlaps, some_overlaps

__all__ = [
    "ANY_SIDE", "NEAR_DAYS", "Apart", "ComparedSeries", "Groups", "Overlap", "Progress", "Tally", "compare_groups",
    "days_with_overlap", "first_overlap_start", "first_overlaps", "overlaps_from", "overlaps_per_cycle",
    "some_overlaps", "tally",
]  # fmt: skip
