"""The gcd partition of two recurrences, as something to draw."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from math import gcd

from calendars.model import Recurrence
from calendars.recurrence import Progression
from calendars.sequences import BareSequence, period_of, places_in_cell
from calendars.time import DAY, WEEK, Wall
from calendars.time.shapes import Shape, shape_of, shared_by, spans_in
from calendars.words import (
    WEEKDAY_NAMES,
    cycle_words,
    day_words,
    distance_words,
    duration_words,
    list_words,
    time_words,
)

_WIDEST_CELL = 53 * WEEK
_EXCERPT = 9 * WEEK
_MOST_STARTS = 20_000


@dataclass(frozen=True)
class Partition:
    """Where each recurrence can be within one cell, in seconds on the first recurrence's clock.

    Of a cell that is too long to draw, this is `width` seconds from the wall time `origin`.
    """

    caption: str
    cell: int
    width: int
    a: Shape
    b: Shape
    origin: Wall | None = None

    @property
    def shared(self) -> Shape:
        """Where in the cell both can be."""
        return shared_by(2, [self.a, self.b])

    def position_words(self, position: int) -> str:
        """Such as `Tue 09:00`, as precise as the cell needs."""
        day, time = position // DAY, time_words(position)
        if self.origin is not None:
            return f"{day_words(self.origin // DAY + day)[:-5]} {time}"
        if self.cell == DAY or (self.cell < DAY and position):
            return "24:00" if position == DAY else time if self.cell == DAY else f"+{time}"
        if self.cell % WEEK == 0:
            week = f"week {day // 7 % (self.cell // WEEK) + 1} " if self.cell > WEEK else ""
            return f"{week}{WEEKDAY_NAMES[day % 7][:3]} {time}"
        return f"day {day + 1} {time}" if self.cell > DAY else "+00:00"

    def shape_words(self, shape: Shape) -> str:
        return list_words([self._span_words(start, end) for start, end in spans_in(shape)], 3) or "nothing"

    def _span_words(self, start: int, end: int) -> str:
        if end - start == self.cell:
            return "all of it"
        if self.cell > DAY and start % DAY == end % DAY == 0:
            days = (self.position_words(day).removesuffix(" 00:00") for day in (start, end - DAY))
            return " to ".join(dict.fromkeys(days))
        same_day = self.cell > DAY and start // DAY == end // DAY
        return f"{self.position_words(start)} to {time_words(end) if same_day else self.position_words(end)}"


def partitions(a: Recurrence, b: Recurrence, gap: int, distances: Iterable[int], near: Wall) -> list[Partition]:
    """For each distance between the clocks: the times of day, and the days too if those do not settle it."""
    a_progressions, b_progressions = a.starts().progressions, b.starts().progressions
    if not a_progressions or not b_progressions:
        return []
    step_cell = gcd(*(progression.step for progression in a_progressions + b_progressions))
    full_cell = gcd(period_of(a_progressions), period_of(b_progressions))
    pictures: list[Partition] = []
    for ahead in distances:
        clocks = "" if a.zone is b.zone else f", while {distance_words(a.zone, b.zone, ahead)}"
        sides = [
            (a_progressions, a.shift + a.wait, a.length.nominal + gap),
            (b_progressions, b.shift + b.wait + ahead, b.length.nominal + gap),
        ]
        shapes = [
            places_in_cell((BareSequence(each.origin + shift, each.step, length) for each in progressions), step_cell)
            for progressions, shift, length in sides
        ]
        times = Partition(
            f"Times alone: cells of {duration_words(step_cell)}{clocks}", step_cell, step_cell, shapes[0], shapes[1]
        )
        days = _whole_periods(sides, full_cell, near, clocks) if times.shared and full_cell != step_cell else None
        # Two that each fill the small cell have nothing to show in it.
        pictures += [days] if days and times.shared == (0, step_cell) else filter(None, (times, days))
    return pictures


def _whole_periods(
    sides: list[tuple[list[Progression], int, int]], cell: int, near: Wall, clocks: str
) -> Partition | None:
    caption = f"Whole periods: cells of {cycle_words(cell)}, their gcd{clocks}"
    origin = near - near % WEEK if cell > _WIDEST_CELL else None
    shapes = []
    for progressions, shift, length in sides:
        low, high = (near, near + period_of(progressions)) if origin is None else (origin - length, origin + _EXCERPT)
        every = (
            start + shift for progression in progressions for start in progression.starts(low - shift, high - shift)
        )
        starts = list(islice(every, _MOST_STARTS))
        if len(starts) == _MOST_STARTS:
            return None
        if origin is None:
            shapes.append(places_in_cell((BareSequence(start, high - low, length) for start in starts), cell))
        else:
            shapes.append(shape_of([(start - origin, start + length - origin) for start in starts], _EXCERPT))
    if origin is None:
        return Partition(caption, cell, cell, shapes[0], shapes[1])
    return Partition(
        f"{caption}; 9 weeks from {day_words(origin // DAY)}", cell, _EXCERPT, shapes[0], shapes[1], origin
    )
