"""Finds the nearest shifts that make a series clear of all the others forever."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice

from calendars.errors import InvalidValueError, LimitError
from calendars.limits import MAX_SHIFTS
from calendars.meetings import as_one_series, is_same_meeting, meeting_named
from calendars.model import Calendar, Series, SeriesPart, parts_of
from calendars.repair.moves import next_start, room_before_next, shifted
from calendars.sharing import Per, shared_values
from calendars.solver import Groups, first_overlaps
from calendars.time import Scope, scope_of, seconds_of

_BATCH = 128


@dataclass(frozen=True, slots=True)
class Suggestion:
    """Move every coming occurrence by `shift` on its wall clock. The next one then begins at `start`."""

    shift: timedelta
    start: datetime


def suggest(
    calendars: Sequence[Calendar],
    uid: str,
    *,
    since: datetime,
    step: timedelta = timedelta(minutes=15),
    within: timedelta = timedelta(hours=12),
    tz: str | None = None,
    gap: timedelta = timedelta(0),
    per: Per | None = None,
    include_free: bool = False,
    most: int = 5,
) -> list[Suggestion]:
    """Nearest first, and of two equally near the later first. A series that is clear already gets a shift of 0."""
    series = as_one_series(meeting_named(calendars, uid))
    others = [each for calendar in calendars for each in calendar.parts(include_free=include_free)]
    return suggest_among(series, others, scope_of(since, None, tz, gap), per, step, within, most)


def suggest_among(
    series: Series,
    others: list[SeriesPart],
    scope: Scope,
    per: Per | None,
    step: timedelta,
    within: timedelta,
    most: int,
) -> list[Suggestion]:
    """Up to `most` shifts that are proved to keep `series` clear of `others`, in the order of `suggest`."""
    room_before = room_before_next(series, scope.since)
    if room_before is None:
        return []
    shifts = (shift for shift in _shifts(seconds_of(step), seconds_of(within)) if shift >= -room_before)
    keys = {key for part in series.parts for key in shared_values(part.details, per)}
    rivals = [
        (other, part)
        for other, part in others
        if not is_same_meeting(other, series) and not keys.isdisjoint(shared_values(part.details, per))
    ]
    suggestions: list[Suggestion] = []
    while len(suggestions) < most and (batch := list(islice(shifts, _BATCH))):
        moved = {shifted(series, shift, scope.since): shift for shift in batch}
        for candidate in _clear(list(moved), rivals, scope, per):
            if coming := next_start(candidate, scope.since):
                start = (scope.zone or coming[1].part.zone).datetime(coming[0])
                suggestions.append(Suggestion(timedelta(seconds=moved[candidate]), start))
    return suggestions[:most]


def _shifts(step: int, within: int) -> Iterator[int]:
    if step < 1 or within < 0:
        raise InvalidValueError("the step must be above 0, and the range cannot be negative")
    if 2 * (within // step) > MAX_SHIFTS:
        raise LimitError(f"that is more than {MAX_SHIFTS:,} shifts to try: use a longer step or a shorter range")
    return iter([0, *(sign * size for size in range(step, within + 1, step) for sign in (1, -1))])


def _clear(candidates: list[Series], rivals: list[SeriesPart], scope: Scope, per: Per | None) -> list[Series]:
    """Those that are proved clear of the rivals. All are decided in one sweep, on a side of their own."""
    moved = [each for series in candidates for each in parts_of(series)]
    groups = Groups([moved, rivals], scope, per, between=True)
    if groups.too_intricate:
        return []
    taken = set()
    for group in groups:
        found = first_overlaps(group, scope.since, scope.until)
        taken |= {each.series for pair in (*found.by_pair, *found.undecided) for each in pair}
    return [series for series in candidates if series not in taken]
