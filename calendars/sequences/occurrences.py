"""Lists occurrences, for people to look at. No decision rests on such a list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from heapq import merge
from itertools import groupby, islice
from typing import NamedTuple

from calendars.errors import LimitError
from calendars.limits import MAX_OCCURRENCES, WorkLimitError
from calendars.model import Calendar, Series, Single, quoted
from calendars.sequences.from_series import sequences_of
from calendars.sequences.occurrence_sequence import OccurrenceSequence
from calendars.time import Instant, scope_of


@dataclass(frozen=True, slots=True)
class Occurrence:
    """One time that a series takes place. An edit can give it a `summary` of its own."""

    series: Series
    summary: str
    start: datetime
    end: datetime
    free: bool
    all_day: bool


class _Listed(NamedTuple):
    """An occurrence before its times are given in a zone."""

    start: Instant
    sequence: OccurrenceSequence
    series: Series


def expand(
    calendars: Sequence[Calendar], *, since: datetime, until: datetime, tz: str | None = None
) -> list[Occurrence]:
    """The occurrences in progress at any time from `since` up to `until`, whole and in order, free ones too."""
    scope = scope_of(since, until, tz)
    rows: list[_Listed] = []
    for calendar in calendars:
        for series in calendar.series:
            room_left = MAX_OCCURRENCES - len(rows)
            starts = islice(occurrence_starts(series, scope.since, scope.until), room_left + 1)
            rows += [_Listed(start, sequence, series) for start, sequence in starts]
            if len(rows) > MAX_OCCURRENCES:
                raise LimitError(
                    f"there are more than {MAX_OCCURRENCES:,} occurrences, the limit for one list: "
                    "choose a shorter range"
                )
    rows.sort(key=lambda row: (row.start, row.sequence.length))
    occurrences = []
    for start, sequence, series in rows:
        zone = scope.zone or sequence.part.zone
        details = sequence.part.details
        begins, ends = zone.datetime(start), zone.datetime(start + sequence.length)
        occurrences.append(Occurrence(series, details.summary, begins, ends, details.free, details.all_day))
    return occurrences


def occurrence_starts(series: Series, since: Instant, until: Instant) -> Iterator[tuple[Instant, OccurrenceSequence]]:
    """The starts of the occurrences in progress from `since` up to `until`, in order, each with its sequence.

    Those that start at one instant are one occurrence, the longest. An edited one always counts by itself.
    """
    try:
        sequences = [sequence for part in series.parts for sequence in sequences_of(part, since, keep_empty=True)]
    except WorkLimitError as error:
        raise LimitError(f"cannot list {quoted(series)}: {error}") from error
    merged = merge(*(_starts(sequence, since, until) for sequence in sequences), key=lambda row: row[0])
    for start, rows in groupby(merged, lambda row: row[0]):
        longest = None
        for _, sequence in rows:
            if isinstance(sequence.part, Single) and sequence.part.edited:
                yield start, sequence
            elif longest is None or sequence.length > longest.length:
                longest = sequence
        if longest is not None:
            yield start, longest


def _starts(
    sequence: OccurrenceSequence, since: Instant, until: Instant
) -> Iterator[tuple[Instant, OccurrenceSequence]]:
    return ((start, sequence) for start in sequence.starts(since - max(sequence.length - 1, 0), until))
