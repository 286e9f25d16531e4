"""Gathers the sequences, the partition and the reason for one series or two."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from calendars.conflicts import Conflict, Report, Status, first_overlap, report_on
from calendars.explain.cells import Partition, partitions
from calendars.explain.description import describe
from calendars.explain.proof import why_apart
from calendars.explain.sequence_view import SequenceView, sequence_view
from calendars.model import Notice, Recurrence, Series, doubt_words, is_same_meeting, parts_of, weighed
from calendars.solver import Groups
from calendars.time import DAY, UTC_ZONE, Scope, instant_of, scope_of, usual_distances
from calendars.words import moment_words

_MOST_SEQUENCES = 4


@dataclass(frozen=True)
class SeriesView:
    """A series in words, and its first few recurrences as sequences."""

    series: Series
    words: str
    sequences: list[SequenceView]


@dataclass(frozen=True)
class Explanation:
    """`conflict` is None if they never overlap, or if that could not be decided."""

    status: Status
    reason: str
    conflict: Conflict | None
    series: list[SeriesView]
    partitions: list[Partition]


def explain(
    a: Series, b: Series, warnings: Iterable[Notice], *, since: datetime, tz: str | None, gap: timedelta = timedelta(0)
) -> Explanation:
    """Why two series meet or never do; for the same one twice, whether it overlaps itself. Free events count too."""
    scope = scope_of(since, None, tz, gap)
    both = [a] if is_same_meeting(a, b) else [a, b]
    groups = Groups([parts_of(series) for series in both], scope, None, between=len(both) == 2)
    own_warnings = [warning for warning in warnings if warning.uid in (a.uid, b.uid)]
    report = report_on(groups, weighed(own_warnings, scope))
    conflict = report.conflicts[0] if report.conflicts else None
    views = [_view(series, scope) for series in both]
    pictures = _pictures(a, b, conflict, scope) if len(both) == 2 else []
    return Explanation(report.status, _reason(both, report, scope, pictures), conflict, views, pictures)


def _recurrences(series: Series) -> list[Recurrence]:
    return [part for part in series.parts if isinstance(part, Recurrence)]


def _view(series: Series, scope: Scope) -> SeriesView:
    shown = _recurrences(series)[:_MOST_SEQUENCES]
    return SeriesView(series, describe(series), [sequence_view(recurrence, scope.since) for recurrence in shown])


def _pictures(a: Series, b: Series, conflict: Conflict | None, scope: Scope) -> list[Partition]:
    """Pictures of the two recurrences that first overlap or, with no conflict, of the last one of each series."""
    if conflict:
        first = first_overlap(conflict)
        a_part, b_part = first.a_sequence.part, first.b_sequence.part
        if not isinstance(a_part, Recurrence) or not isinstance(b_part, Recurrence):
            return []
        distance = first.a_sequence.offset - first.b_sequence.offset
        return partitions(a_part, b_part, scope.gap, [distance], first.start)
    if not _recurrences(a) or not _recurrences(b):
        return []
    a_last, b_last = _recurrences(a)[-1], _recurrences(b)[-1]
    distances = usual_distances(a_last.zone, b_last.zone, scope.since // DAY)
    return partitions(a_last, b_last, scope.gap, distances, scope.since)


def _reason(both: list[Series], report: Report, scope: Scope, pictures: list[Partition]) -> str:
    if report.conflicts:
        return report.conflicts[0].reason
    if report.undecided:
        clear_until = moment_words(instant_of(report.undecided[0].checked_until), scope.zone or UTC_ZONE)
        return f"The work limit was reached. There is no overlap up to {clear_until}."
    doubt = doubt_words(report.warnings)
    if doubt:
        return f"There is no overlap in what was read. {doubt}"
    if len(both) == 1:
        return "Its own occurrences never overlap: each ends before the next begins."
    # The pictures show one recurrence of each, so they speak for the whole only if there are no others.
    telling = pictures if all(len(_recurrences(series)) == 1 for series in both) else []
    return f"They never overlap: {why_apart(both[0], both[1], scope, telling)}."
