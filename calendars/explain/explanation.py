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
    report = report_on(groups, weighed((each for each in warnings if each.uid in (a.uid, b.uid)), scope))
    conflict = report.conflicts[0] if report.conflicts else None
    views = [
        SeriesView(
            series,
            describe(series),
            [sequence_view(recurrence, scope.since) for recurrence in _recurrences(series)[:_MOST_SEQUENCES]],
        )
        for series in both
    ]
    pictures = _pictures(a, both[1], conflict, scope) if both[1:] else []
    return Explanation(report.status, _reason(both, report, scope, pictures), conflict, views, pictures)


def _recurrences(series: Series) -> list[Recurrence]:
    return [part for part in series.parts if isinstance(part, Recurrence)]


def _pictures(a: Series, b: Series, conflict: Conflict | None, scope: Scope) -> list[Partition]:
    if conflict:
        first = first_overlap(conflict)
        x, y, near = first.a_sequence.part, first.b_sequence.part, first.start
        distances = [first.a_sequence.offset - first.b_sequence.offset]
    elif _recurrences(a) and _recurrences(b):
        x, y, near = _recurrences(a)[-1], _recurrences(b)[-1], scope.since
        distances = list(usual_distances(x.zone, y.zone, near // DAY))
    else:
        return []
    return (
        partitions(x, y, scope.gap, distances, near) if isinstance(x, Recurrence) and isinstance(y, Recurrence) else []
    )


def _reason(both: list[Series], report: Report, scope: Scope, pictures: list[Partition]) -> str:
    if report.conflicts:
        return report.conflicts[0].reason
    if report.undecided:
        clear_until = moment_words(instant_of(report.undecided[0].checked_until), scope.zone or UTC_ZONE)
        return f"The work limit was reached. There is no overlap up to {clear_until}."
    if doubt := doubt_words(report.warnings):
        return f"There is no overlap in what was read. {doubt}"
    if len(both) == 1:
        return "Its own occurrences never overlap: each ends before the next begins."
    # The pictures show one recurrence of each, so they speak for the whole only if there are no others.
    telling = pictures if all(len(_recurrences(series)) == 1 for series in both) else []
    return f"They never overlap: {why_apart(both[0], both[1], scope, telling)}."
