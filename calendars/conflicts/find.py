"""Finds the conflicts among calendars."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from calendars.conflicts.conflict import Conflict, Report, Undecided
from calendars.conflicts.other_clocks import clock_doubts
from calendars.conflicts.shared_values import booking_systems, unsure_places
from calendars.limits import MAX_CONFLICTS
from calendars.model import Calendar, Extent, Notice, Per, SeriesPart, Sharing, weighed
from calendars.solver import Groups, Progress, compare_groups
from calendars.time import UTC_ZONE, Scope, scope_of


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
    scope = scope_of(since, until, tz, gap)
    warnings = warnings_in_check(calendars, scope, per, include_free=include_free)
    sharing = Sharing.of(calendars, per)
    if per:
        lacking = [calendar for calendar, parts in zip(calendars, sides, strict=True) if not sharing.has_any(parts)]
        if between or len(lacking) == len(calendars):
            warnings += [_nothing_compared(calendar, per) for calendar in lacking]
    report = report_on(Groups(sides, scope, sharing, between=between), warnings, max_conflicts, progress)
    warnings = warnings + sharing_warnings(sides, scope, sharing, report.conflicts, between=between)
    report = replace(report, warnings=warnings)

    def is_clear(reading: dict[int, Calendar]) -> bool:
        other_sides = [calendar.parts(include_free=include_free) for calendar in reading.values()]
        return report_on(Groups(other_sides, scope, sharing, between=between), []).status == "ok"

    if report.status == "ok":
        report = replace(report, warnings=warnings + clock_doubts(dict(enumerate(calendars)), is_clear))
    if include_free:
        return report
    free = {series for calendar in calendars for series, part in calendar.parts() if part.details.free}
    return replace(report, left_out_free=len(free))


def _nothing_compared(calendar: Calendar, per: Per) -> Notice:
    message = f"no event has any {per}, so nothing in it was compared"
    return Notice(calendar.name, None, None, message, blocks_all_clear=True)


def warnings_in_check(
    calendars: Sequence[Calendar], scope: Scope, per: Per | None, *, include_free: bool
) -> list[Notice]:
    """All the warnings of the calendars. Only those that could change such a check block its all-clear."""
    sharing = Sharing.of(calendars, per)

    def takes_part(_: Notice, extent: Extent) -> bool:
        is_busy = include_free or not all(details.free for details in extent.details)
        return is_busy and any(sharing.values(details) for details in extent.details)

    warnings = (warning for calendar in calendars for warning in calendar.warnings)
    return weighed(warnings, scope, takes_part)


def sharing_warnings(
    sides: Sequence[list[SeriesPart]], scope: Scope, sharing: Sharing, conflicts: list[Conflict], *, between: bool
) -> list[Notice]:
    """What there is to say of the places or people of a comparison that found those `conflicts`."""
    if sharing.per == "attendee" and conflicts:
        return booking_systems([part for side in sides for part in side], conflicts)
    unsure = sharing.unsure()
    return unsure_places(Groups(sides, scope, unsure, between=between), unsure) if unsure else []


def report_on(
    groups: Groups, warnings: list[Notice], limit: int = MAX_CONFLICTS, progress: Progress | None = None
) -> Report:
    """Compares the series within each group. Raises `LimitError` past `limit` conflicts."""
    comparison = compare_groups(groups, limit, progress)
    zone = groups.scope.zone or UTC_ZONE
    conflicts = [Conflict(firsts, groups.scope) for firsts in comparison.overlaps]
    undecided = [Undecided(pair.a, pair.b, zone.datetime(pair.clear_until)) for pair in comparison.undecided]
    return Report(conflicts, undecided, warnings, groups.meetings)
