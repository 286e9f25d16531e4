"""Names the cause of a conflict: an edit or a clock change, if the two series would never meet without it.

The test is the same for both. The series are made again without the suspect, and given to the ordinary check.

A meeting at 14:00-15:00 in Berlin and one at 09:00-10:00 in New York overlap in March, when only New York is on summer
time. Made again with both zones on standard time all year, they never meet. So clock changes are the cause.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from calendars.model import Part, Recurrence, Series, Single, parts_of, quoted
from calendars.recurrence import Freq
from calendars.sequences import OccurrenceSequence
from calendars.solver import Groups, Overlap, compare_groups
from calendars.time import (
    DAY,
    END_OF_TIME,
    HOUR,
    MEAN_YEAR,
    MINUTE,
    UTC_ZONE,
    Instant,
    Length,
    Scope,
    Wall,
    Zone,
    fixed_zone,
    standard_distance,
)
from calendars.words import distance_words, duration_words

# More than summer time moves any clock.
_LARGEST_CHANGE = 3 * HOUR
_SEASON = MEAN_YEAR // 4


def cause_words(overlap: Overlap, scope: Scope) -> str | None:
    """A sentence that names an edit or a clock change as the cause of the overlap, or None if neither is proved."""
    edit_cause = _edit_cause(overlap, scope)
    if edit_cause is not None:
        return edit_cause
    return _clock_cause(overlap, scope)


def _never_meet(overlap: Overlap, a_parts: Sequence[Part], b_parts: Sequence[Part], scope: Scope) -> bool:
    """Whether the two series are proved to be apart if they have those parts."""
    sides = [parts_of(replace(overlap.a.series, parts=tuple(a_parts)))]
    if overlap.b.series is not overlap.a.series:
        sides.append(parts_of(replace(overlap.b.series, parts=tuple(b_parts))))
    comparison = compare_groups(Groups(sides, scope, overlap.a.sharing, between=len(sides) == 2))
    return not comparison.overlaps and not comparison.undecided


def _edit_cause(overlap: Overlap, scope: Scope) -> str | None:
    a, b = overlap.a.series, overlap.b.series
    a_part, b_part = overlap.a_sequence.part, overlap.b_sequence.part
    if a_part.edited and a.unedited and _never_meet(overlap, a.unedited, b.parts, scope):
        return _edit_words(a, a_part)
    if b_part.edited and b.unedited:
        a_parts = b.unedited if a is b else a.parts
        if _never_meet(overlap, a_parts, b.unedited, scope):
            return _edit_words(b, b_part)
    return None


def _edit_words(series: Series, part: Part) -> str:
    if isinstance(part, Recurrence):
        return f"An edit to the later occurrences of {quoted(series)} is involved."
    if any(isinstance(other, Recurrence) and other.edited for other in series.parts):
        # The occurrence may owe its time to either edit.
        return f"An edit to {quoted(series)} is involved."
    return f"An edit to that occurrence of {quoted(series)} is involved."


def _clock_cause(overlap: Overlap, scope: Scope) -> str | None:
    a, b = overlap.a_sequence, overlap.b_sequence
    a_zone, b_zone = a.part.zone, b.part.zone
    a_is_single, b_is_single = isinstance(a.part, Single), isinstance(b.part, Single)
    if a_is_single and b_is_single:
        return None
    # A one-off was put at its instant, whatever another zone's clock shows then.
    if (a_is_single or b_is_single) and a_zone is not b_zone:
        return None
    standard_ahead = standard_distance(a_zone, b_zone, overlap.start)
    # Nearly all conflicts end at the first of these two tests, which is quick.
    if _occurrences_overlap_anyway(overlap, standard_ahead, scope.gap) or not _apart_on_standard_time(overlap, scope):
        return None
    ahead = a_zone.offset_at(overlap.start) - b_zone.offset_at(overlap.start)
    changed_since_starts = ahead != a.offset - b.offset
    if ahead == standard_ahead or changed_since_starts:
        where = f" in {a_zone.name}" if a_zone is b_zone else ""
        return f"A clock change{where} is the cause: without it they would be apart."
    return _distance_words(a_zone, b_zone, ahead, standard_ahead)


def _occurrences_overlap_anyway(overlap: Overlap, standard_ahead: int, gap: int) -> bool:
    """Whether these very occurrences would overlap on standard time, when the clock of `a` is that far ahead."""
    a_start, b_start = overlap.occurrence_starts
    a_wall = a_start + overlap.a_sequence.offset
    b_wall = b_start + overlap.b_sequence.offset
    b_later_by = b_wall + standard_ahead - a_wall
    return -_usual_length(overlap.b_sequence, gap) < b_later_by < _usual_length(overlap.a_sequence, gap)


def _usual_length(sequence: OccurrenceSequence, gap: int) -> int:
    """The length of a rule's occurrence on a day with no clock change. A single one keeps its own."""
    if isinstance(sequence.part, Single):
        return sequence.length
    return sequence.part.length.nominal + gap


def _apart_on_standard_time(overlap: Overlap, scope: Scope) -> bool:
    """Whether the two series are proved never to meet if no zone has summer time."""
    a, b = overlap.a.series, overlap.b.series
    # A zone's standard time seldom changes, so conflicts of one season can share the work.
    near = overlap.start - overlap.start % _SEASON
    a_times, b_times = _times_of_day(a, near), _times_of_day(b, near)
    if a_times and b_times and not any(one.meets(other, scope.gap) for one in a_times for other in b_times):
        return True
    # An overlap that only slips out of the range has not gone away.
    wider = replace(scope, since=scope.since - _LARGEST_CHANGE, until=min(scope.until + _LARGEST_CHANGE, END_OF_TIME))
    a_parts = [_on_standard_time(part, near) for part in a.parts]
    b_parts = [_on_standard_time(part, near) for part in b.parts]
    return _never_meet(overlap, a_parts, b_parts, wider)


def _on_standard_time(part: Part, near: Instant) -> Part:
    """The part as it would be if its zone had no summer time.

    An event from 22:00 on the night of a change may have been written "until 06:00" or "for 7 hours". That is no longer
    known, so it takes the time of both.
    """
    zone = fixed_zone(standard_distance(part.zone, UTC_ZONE, near))
    if isinstance(part, Single):
        # After a skipped hour, 03:30 may have been written as 02:30.
        start = min(part.zone.walls(part.start), default=part.zone.wall(part.start))
        end = _latest_end(part.zone, part.zone.wall(part.start), part.start, part.end)
        return part._replace(start=zone.instant(start), end=zone.instant(end), zone=zone)
    length = part.length
    if not length.wall:
        first = part.zone.instant(part.start)
        length = Length(exact=_latest_end(part.zone, part.start, first, first + length.exact) - part.start)
    return part._replace(zone=zone, length=length)


def _latest_end(zone: Zone, start_wall: Wall, start: Instant, end: Instant) -> Wall:
    """The later of what the clock shows at the end, and what it would show had it not been changed."""
    return max(zone.wall(end), start_wall + end - start)


class _TimeOfDay(NamedTuple):
    """A span that comes every day. `start` is in seconds after midnight in UTC."""

    start: int
    length: int

    def meets(self, other: "_TimeOfDay", gap: int) -> bool:
        other_later_by = (other.start - self.start) % DAY
        return other_later_by < self.length + gap or DAY - other_later_by < other.length + gap


@lru_cache(maxsize=4096)
def _times_of_day(series: Series, near: Instant) -> set[_TimeOfDay] | None:
    """The times of day that a series takes on standard time, or None if one of its rules has several starts a day.

    Series that keep to different times of day are apart, and need no check.
    """
    times = set()
    for written in series.parts:
        part = _on_standard_time(written, near)
        if isinstance(part, Single):
            times.add(_TimeOfDay(part.start % DAY, part.end - part.start))
            continue
        wall_time = _only_start(part)
        if wall_time is None:
            return None
        start = part.zone.instant(wall_time + part.shift + part.wait)
        times.add(_TimeOfDay(start % DAY, part.length.nominal))
    return times


def _only_start(recurrence: Recurrence) -> Wall | None:
    """Its time of day, if it has just one."""
    rule, time = recurrence.rule, recurrence.start % DAY
    hours = rule.by_hour or (time // HOUR,)
    minutes = rule.by_minute or (time % HOUR // MINUTE,)
    seconds = rule.by_second or (time % MINUTE,)
    if rule.freq < Freq.DAILY or len(hours) * len(minutes) * len(seconds) > 1:
        return None
    return hours[0] * HOUR + minutes[0] * MINUTE + seconds[0]


@lru_cache(maxsize=1024)
def _distance_words(a: Zone, b: Zone, ahead: int, standard: int) -> str:
    """The clock of `a` is `ahead` of that of `b` by so many seconds, and by `standard` without summer time."""
    if ahead < 0:
        return _distance_words(b, a, -ahead, -standard)
    other = f"at {duration_words(abs(standard))}" if standard else "on the same time"
    return f"Clock changes are the cause: {distance_words(a, b, ahead)} then, and {other} they would be apart."
