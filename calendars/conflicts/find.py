"""Finds the conflicts among calendars."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from calendars.conflicts.conflict import Conflict, Report, Undecided
from calendars.limits import MAX_CONFLICTS
from calendars.model import Calendar, Notice
from calendars.solver import Groups, Per, Progress, compare_groups
from calendars.time import UTC_ZONE, scope_of


def find_conflicts(
    calendars: Sequence[Calendar],
    *,
    since: datetime,
    until: datetime | None = None,
    tz: str | None = None,
    gap: timedelta = timedelta(0),
    per: Per | None = None,
    between: bool = False,
    include_free: bool = False,
    max_conflicts: int = MAX_CONFLICTS,
    progress: Progress | None = None,
) -> Report:
    """Find every pair of series that overlap from `since` on, forever unless `until` is given.

    Times come in the zone `tz`, or else in each event's own. With `between`, only series from different
    calendars are compared. Raises `LimitError` past `max_conflicts`.
    """
    sides = [calendar.parts(include_free=include_free) for calendar in calendars]
    groups = Groups(sides, scope_of(since, until, tz, gap), per, between=between)
    warnings = [warning for calendar in calendars for warning in calendar.warnings]
    report = report_on(groups, warnings, max_conflicts, progress)
    if include_free:
        return report
    free = {series for calendar in calendars for series, part in calendar.parts() if part.details.free}
    return replace(report, left_out_free=len(free))


def report_on(
    groups: Groups, warnings: list[Notice], limit: int = MAX_CONFLICTS, progress: Progress | None = None
) -> Report:
    """Compares the series within each group. Raises `LimitError` past `limit` conflicts."""
    comparison, zone = compare_groups(groups, limit, progress), groups.scope.zone or UTC_ZONE
    conflicts = [Conflict(firsts, groups.scope) for firsts in comparison.overlaps]
    undecided = [Undecided(a, b, zone.datetime(end)) for a, b, end in comparison.undecided]
    return Report(conflicts, undecided, warnings, groups.meetings)
