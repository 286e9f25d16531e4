"""A week of some series, drawn in one of two ways.

A few bookings are each a bar, in the first lane that is free, and marked if they clash. Jobs, or too many bookings for
that, are drawn as counts: for each five minutes, the most that run at once.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple, TypeAlias

from calendars.model import Series, title_of
from calendars.sequences import occurrence_starts
from calendars.time import DAY, HOUR, MINUTE, Day, Instant, Zone
from calendars.words import time_words
from service.web.explanations.pictures import Tick, day_without_year, round_up

_MOST_OCCURRENCES = 100_000
_MOST_BARS = 400
_MOST_LANES = 6
_SLOT = 5 * MINUTE
_SLOTS_PER_DAY = DAY // _SLOT


class Bar(NamedTuple):
    """A booking, or a count. `left` and `width` are in percent. `level` is its lane, or how many run at once."""

    left: float
    width: float
    level: int
    title: str = ""
    times: str = ""
    clashes: bool = False


@dataclass(frozen=True)
class Week:
    """Each day's name and bars. With a `peak`, the bars are counts. `is_cut` if there were too many to draw all."""

    days: list[tuple[str, list[Bar]]]
    ticks: list[Tick]
    peak: int | None
    is_cut: bool


class _Occurrence(NamedTuple):
    start: Instant
    end: Instant
    title: str
    location: str


class _Piece(NamedTuple):
    """What lies of an occurrence on one day. `start` and `end` are seconds from that day's midnight."""

    day: Day
    start: int
    end: int
    lane: int
    title: str
    clashes: bool


# Whether events at two LOCATIONs clash when they overlap.
CanClash: TypeAlias = Callable[[str, str], bool]


def week_of(everything: Iterable[Series], monday: Day, zone: Zone, can_clash: CanClash, *, as_counts: bool) -> Week:
    """The week that begins on that Monday. It is drawn as counts on request, or if bars would not fit."""
    occurrences = sorted(islice(_busy_occurrences(everything, monday, zone), _MOST_OCCURRENCES))
    if as_counts or len(occurrences) > _MOST_BARS:
        return _as_counts(occurrences, monday, zone)
    lanes = _lanes_of(occurrences)
    if len(set(lanes)) > _MOST_LANES:
        return _as_counts(occurrences, monday, zone)
    pieces: list[_Piece] = []
    for occurrence, lane in zip(occurrences, lanes, strict=True):
        clashes = _has_clash(occurrence, occurrences, can_clash)
        pieces += _pieces_of(occurrence, monday, zone, lane=lane, clashes=clashes)
    return _as_bars(pieces, monday)


def _busy_occurrences(everything: Iterable[Series], monday: Day, zone: Zone) -> Iterator[_Occurrence]:
    week_start = zone.instant(monday * DAY)
    week_end = zone.instant((monday + 7) * DAY)
    for series in everything:
        for start, sequence in occurrence_starts(series, week_start, week_end):
            details = sequence.part.details
            if sequence.length and not details.free:
                yield _Occurrence(start, start + sequence.length, details.summary or title_of(series), details.location)


def _lanes_of(occurrences: list[_Occurrence]) -> list[int]:
    """For each occurrence, in the order of their starts, the first lane that is free by then."""
    busy_until: dict[int, Instant] = {}
    lanes = []
    for occurrence in occurrences:
        lane = 0
        while lane in busy_until and busy_until[lane] > occurrence.start:
            lane += 1
        busy_until[lane] = occurrence.end
        lanes.append(lane)
    return lanes


def _has_clash(occurrence: _Occurrence, occurrences: list[_Occurrence], can_clash: CanClash) -> bool:
    for other in occurrences:
        overlaps = other.start < occurrence.end and occurrence.start < other.end
        if overlaps and other is not occurrence and can_clash(occurrence.location, other.location):
            return True
    return False


def _pieces_of(occurrence: _Occurrence, monday: Day, zone: Zone, *, lane: int, clashes: bool) -> Iterator[_Piece]:
    start = zone.wall(occurrence.start)
    # When the clocks go back, an occurrence can end before it starts on the wall clock.
    end = max(zone.wall(occurrence.end), start + MINUTE)
    first_day = max(start // DAY, monday)
    last_day = min((end - 1) // DAY, monday + 6)
    for day in range(first_day, last_day + 1):
        midnight = day * DAY
        yield _Piece(day, max(start - midnight, 0), min(end - midnight, DAY), lane, occurrence.title, clashes)


def _as_bars(pieces: list[_Piece], monday: Day) -> Week:
    """The axis runs over the whole hours in which there is something on any day."""
    earliest = min((piece.start for piece in pieces), default=8 * HOUR)
    latest = max((piece.end for piece in pieces), default=18 * HOUR)
    axis_start = earliest // HOUR * HOUR
    axis_width = round_up(latest, HOUR) - axis_start
    bars_by_day: dict[Day, list[Bar]] = {day: [] for day in range(monday, monday + 7)}
    for piece in pieces:
        left = 100 * (piece.start - axis_start) / axis_width
        width = 100 * (piece.end - piece.start) / axis_width
        times = f"{time_words(piece.start)} to {time_words(piece.end % DAY)}"
        bars_by_day[piece.day].append(Bar(left, width, piece.lane, piece.title, times, piece.clashes))
    days = [(day_without_year(day), bars) for day, bars in bars_by_day.items()]
    return Week(days, _ticks(axis_start, axis_width), peak=None, is_cut=False)


def _as_counts(occurrences: list[_Occurrence], monday: Day, zone: Zone) -> Week:
    counts = _counts_by_slot(occurrences, monday, zone)
    days = []
    for weekday in range(7):
        of_that_day = counts[weekday * _SLOTS_PER_DAY : (weekday + 1) * _SLOTS_PER_DAY]
        bars = [_count_bar(slot, count) for slot, count in enumerate(of_that_day) if count]
        days.append((day_without_year(monday + weekday), bars))
    return Week(days, _ticks(0, DAY), peak=max(counts), is_cut=len(occurrences) == _MOST_OCCURRENCES)


def _counts_by_slot(occurrences: list[_Occurrence], monday: Day, zone: Zone) -> list[int]:
    """For each slot of the week, the most that run at once at any moment of it."""
    changes = Counter(occurrence.start for occurrence in occurrences)
    changes.subtract(occurrence.end for occurrence in occurrences)
    counts = [0] * (7 * _SLOTS_PER_DAY)
    running = 0
    for start, end in pairwise(sorted(changes)):
        running += changes[start]
        first_slot = (zone.wall(start) - monday * DAY) // _SLOT
        last_slot = (zone.wall(end - 1) - monday * DAY) // _SLOT
        for slot in range(max(first_slot, 0), min(last_slot + 1, len(counts))):
            counts[slot] = max(counts[slot], running)
    return counts


def _count_bar(slot: int, count: int) -> Bar:
    left = 100 * slot / _SLOTS_PER_DAY
    return Bar(left, 100 / _SLOTS_PER_DAY, count, times=time_words(slot * _SLOT), clashes=count > 1)


def _ticks(axis_start: int, axis_width: int) -> list[Tick]:
    hours_apart = min(axis_width // (8 * HOUR) + 1, 3)
    offsets = range(0, axis_width, hours_apart * HOUR)
    return [Tick(100 * offset / axis_width, time_words(axis_start + offset)) for offset in offsets]
