"""The shapes of the pictures on the pages, ready for a template to draw."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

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
_TICK_STEPS = (MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY, 2 * DAY, WEEK, 4 * WEEK)


@dataclass(frozen=True)
class Row:
    """`bars` are (left, width) in percent. `role` is a, b or both."""

    label: str
    role: str
    bars: list[tuple[float, float]]
    words: str


@dataclass(frozen=True)
class Strip:
    caption: str
    rows: list[Row]
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Month:
    name: str
    # Each day's number, and whether it is marked. Day 0 is a blank before the first.
    days: list[tuple[int, bool]]

    @property
    def marked(self) -> list[int]:
        return [number for number, marked in self.days if marked]


def timeline_range(start: Instant, end: Instant, zone: Zone) -> tuple[Instant, Instant]:
    """Some room around a span. Of a very long one, only its beginning."""
    end = min(end, start + 4 * WEEK)
    margin = max((end - start) // 2, 10 * MINUTE)
    step = _tick_step(end - start + 2 * margin)
    low = start - margin
    return low - zone.wall(low) % step, end + margin + -zone.wall(end + margin) % step


def timeline(
    rows: Iterable[tuple[str, str, list[tuple[Instant, Instant]]]], low: Instant, high: Instant, zone: Zone
) -> Strip:
    """`rows` are (label, role, spans). The day on which the last row begins is the caption."""
    rows, step = list(rows), _tick_step(high - low)
    focus = max(rows[-1][2][0][0], low) if rows[-1][2] else low
    walls = range(zone.wall(low) + -zone.wall(low) % step, zone.wall(high) + 1, step)
    ticks = [
        (
            100 * (zone.instant(wall) - low) / (high - low),
            time_words(wall) if wall % DAY else day_words(wall // DAY)[:-5],
        )
        for wall in walls
    ]
    drawn = [
        Row(
            label,
            role,
            _bars(shape_of([(start - low, end - low) for start, end in spans], high - low), high - low),
            "; ".join(span_words(*span, zone) for span in spans[:2])
            + (f"; and {len(spans) - 2:,} more" if spans[2:] else "")
            or "nothing",
        )
        for label, role, spans in rows
    ]
    return Strip(
        f"{day_words(zone.wall(focus) // DAY)} ({zone.name})", drawn, [tick for tick in ticks if 0 <= tick[0] <= 100]
    )


def partition_strip(partition: Partition, a: str, b: str) -> Strip:
    shapes = (a, "a", partition.a), (b, "b", partition.b), ("Both", "both", partition.shared)
    rows = [
        Row(label, role, _bars(shape, partition.width), partition.shape_words(shape)) for label, role, shape in shapes
    ]
    step = DAY if partition.width == WEEK else _tick_step(partition.width, 4)
    ticks = [
        (100 * position / partition.width, partition.position_words(position).removesuffix(" 00:00"))
        for position in range(0, partition.width, step)
    ]
    return Strip(partition.caption, rows, ticks)


def _tick_step(width: int, most: int = 6) -> int:
    return next((step for step in _TICK_STEPS if width <= most * step), width // most // WEEK * WEEK)


def _bars(shape: Shape, width: int) -> list[tuple[float, float]]:
    """Spans that would touch on the screen are drawn as one, and none is too thin to see."""
    pixels = [(start * _PIXELS // width, -(-end * _PIXELS // width)) for start, end in spans_in(shape)]
    return [(start / 10, max(end - start, 4) / 10) for start, end in spans_in(shape_of(pixels, _PIXELS))]


def year_end(start: Instant, zone: Zone) -> Instant:
    """The end of the twelve months that begin with the one that holds `start`."""
    first = _month_of(start, zone)
    return (
        END_OF_TIME if first.year == date.max.year else zone.instant(day_of(first.replace(year=first.year + 1)) * DAY)
    )


def year_view(start: Instant, marked: set[Day], zone: Zone) -> list[Month]:
    first, months = _month_of(start, zone), []
    for index in range(first.year * 12 + first.month - 1, min(first.year * 12 + first.month + 11, 120_000)):
        year, month = index // 12, index % 12 + 1
        weekday, length = calendar.monthrange(year, month)
        days = [(number, day_of(date(year, month, number)) in marked) for number in range(1, length + 1)]
        months.append(Month(f"{MONTH_NAMES[month - 1]} {year}", [(0, False)] * int(weekday) + days))
    return months


def _month_of(instant: Instant, zone: Zone) -> date:
    return date_of(min(zone.wall(instant), END_OF_TIME - 1) // DAY).replace(day=1)
