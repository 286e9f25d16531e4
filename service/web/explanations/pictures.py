"""The shapes of the pictures on the pages, ready for a template to draw.

A strip is rows of bars over one axis. Positions are in percent of its width:

    Choir     ████████
    Board         ████████
    Overlap       ████
              18:00   20:00
"""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, TypeAlias

from calendars.explain import Partition
from calendars.time import (
    DAY,
    END_OF_TIME,
    HOUR,
    MINUTE,
    WEEK,
    Day,
    Instant,
    Shape,
    Zone,
    date_of,
    day_of,
    shape_of,
    spans_in,
)
from calendars.words import MONTH_NAMES, day_words, span_words, time_words

_PIXELS = 1000
_THINNEST_BAR_PIXELS = 4
_MOST_SPANS_IN_WORDS = 2
_TICK_STEPS = (MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, WEEK, 4 * WEEK)


# Which colour a row has: that of the first series, of the second, or of what they share.
Role: TypeAlias = Literal["a", "b", "both"]


class Span(NamedTuple):
    """A half-open stretch of time."""

    start: Instant
    end: Instant


class Track(NamedTuple):
    """What one row of a timeline is to show."""

    label: str
    role: Role
    spans: Sequence[Span]


class Extent(NamedTuple):
    """Where a bar lies, in percent."""

    left: float
    width: float


class Tick(NamedTuple):
    """A mark on an axis. `left` is in percent."""

    left: float
    label: str


@dataclass(frozen=True)
class Row:
    """One row of a strip. `words` say the same as its bars, for those who cannot see them."""

    label: str
    role: Role
    bars: list[Extent]
    words: str


@dataclass(frozen=True)
class Strip:
    """Rows of bars over one axis."""

    caption: str
    rows: list[Row]
    ticks: list[Tick]


@dataclass(frozen=True)
class Month:
    """One month of the year's view."""

    name: str
    # Each day's number, and whether it is marked. Day 0 is a blank before the first.
    days: list[tuple[int, bool]]

    @property
    def marked(self) -> list[int]:
        """The numbers of the marked days."""
        return [number for number, marked in self.days if marked]


def timeline_range(start: Instant, end: Instant, zone: Zone) -> Span:
    """The range in which to draw a span: with a margin, and from tick to tick. Of a very long span, its beginning."""
    end = min(end, start + 4 * WEEK)
    margin = max((end - start) // 2, 10 * MINUTE)
    low = start - margin
    high = end + margin
    step = _tick_step(high - low)
    since_last_tick = zone.wall(low) % step
    until_next_tick = round_up(zone.wall(high), step) - zone.wall(high)
    return Span(low - since_last_tick, high + until_next_tick)


def timeline(tracks: Sequence[Track], shown: Span, zone: Zone) -> Strip:
    """Draws the tracks within the range `shown`. The day on which the last track begins is the caption."""
    last_spans = tracks[-1].spans
    focus = max(last_spans[0].start, shown.start) if last_spans else shown.start
    caption = f"{day_words(zone.wall(focus) // DAY)} ({zone.name})"
    rows = [_timeline_row(track, shown, zone) for track in tracks]
    return Strip(caption, rows, _timeline_ticks(shown, zone))


def _timeline_row(track: Track, shown: Span, zone: Zone) -> Row:
    width = shown.end - shown.start
    offsets = [(span.start - shown.start, span.end - shown.start) for span in track.spans]
    phrases = [span_words(span.start, span.end, zone) for span in track.spans[:_MOST_SPANS_IN_WORDS]]
    if len(track.spans) > _MOST_SPANS_IN_WORDS:
        phrases.append(f"and {len(track.spans) - _MOST_SPANS_IN_WORDS:,} more")
    words = "; ".join(phrases) if phrases else "nothing"
    return Row(track.label, track.role, _bars(shape_of(offsets, width), width), words)


def _timeline_ticks(shown: Span, zone: Zone) -> list[Tick]:
    """Ticks at round times on the wall clock. One at midnight names the day."""
    width = shown.end - shown.start
    step = _tick_step(width)
    ticks = []
    for wall in range(round_up(zone.wall(shown.start), step), zone.wall(shown.end) + 1, step):
        left = 100 * (zone.instant(wall) - shown.start) / width
        label = day_without_year(wall // DAY) if wall % DAY == 0 else time_words(wall)
        if 0 <= left <= 100:
            ticks.append(Tick(left, label))
    return ticks


def partition_strip(partition: Partition, a_title: str, b_title: str) -> Strip:
    """Draws one cell of the gcd partition: where in it each series falls, and where both do."""

    def row(label: str, role: Role, shape: Shape) -> Row:
        return Row(label, role, _bars(shape, partition.width), partition.shape_words(shape))

    rows = [row(a_title, "a", partition.a), row(b_title, "b", partition.b), row("Both", "both", partition.shared)]
    step = DAY if partition.width == WEEK else _tick_step(partition.width, most_ticks=4)
    ticks = [
        Tick(100 * position / partition.width, partition.position_words(position).removesuffix(" 00:00"))
        for position in range(0, partition.width, step)
    ]
    return Strip(partition.caption, rows, ticks)


def day_without_year(day: Day) -> str:
    """The day in words, as short as an axis needs it."""
    return day_words(day)[: -len(" 2027")]


def round_up(number: int, step: int) -> int:
    """The least multiple of `step` that is not below the number."""
    return (number + step - 1) // step * step


def _tick_step(width: int, most_ticks: int = 6) -> int:
    for step in _TICK_STEPS:
        if width <= most_ticks * step:
            return step
    return width // most_ticks // WEEK * WEEK


def _bars(shape: Shape, width: int) -> list[Extent]:
    """Spans that would touch on the screen are drawn as one, and none is too thin to see."""
    pixels = [(start * _PIXELS // width, round_up(end * _PIXELS, width) // width) for start, end in spans_in(shape)]
    pixels_per_percent = _PIXELS / 100
    return [
        Extent(start / pixels_per_percent, max(end - start, _THINNEST_BAR_PIXELS) / pixels_per_percent)
        for start, end in spans_in(shape_of(pixels, _PIXELS))
    ]


def year_end(start: Instant, zone: Zone) -> Instant:
    """The end of the twelve months that begin with the one that holds `start`."""
    first = _month_of(start, zone)
    if first.year == date.max.year:
        return END_OF_TIME
    return zone.instant(day_of(first.replace(year=first.year + 1)) * DAY)


def year_view(start: Instant, marked: set[Day], zone: Zone) -> list[Month]:
    """The twelve months that begin with the one that holds `start`, or as many as there are until the end of time."""
    first = _month_of(start, zone)
    months = []
    for later in range(12):
        years_later, month_index = divmod(first.month - 1 + later, 12)
        year = first.year + years_later
        if year <= date.max.year:
            months.append(_month(year, month_index + 1, marked))
    return months


def _month(year: int, month: int, marked: set[Day]) -> Month:
    first_weekday, length = calendar.monthrange(year, month)
    blanks = [(0, False)] * int(first_weekday)
    days = [(number, day_of(date(year, month, number)) in marked) for number in range(1, length + 1)]
    return Month(f"{MONTH_NAMES[month - 1]} {year}", blanks + days)


def _month_of(instant: Instant, zone: Zone) -> date:
    return date_of(min(zone.wall(instant), END_OF_TIME - 1) // DAY).replace(day=1)
