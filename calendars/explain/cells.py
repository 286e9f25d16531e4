"""The gcd partition of two recurrences, as something to draw.

A picture is one cell, with the places in it that each recurrence can take. They can meet only where both can be:

    Mondays 09:00-10:00 and Tuesdays 09:30-10:30
    times alone, a cell of a day       both can be at 09:30-10:00, which settles nothing
    whole periods, a cell of a week    Mon 09:00-10:00 and Tue 09:30-10:30 share nothing, so they never meet
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from math import gcd
from typing import NamedTuple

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
        """A position in the cell, such as `Tue 09:00`, as precise as the cell needs."""
        day, time = position // DAY, time_words(position)
        if self.origin is not None:
            date_without_year = day_words(self.origin // DAY + day)[: -len(" 2027")]
            return f"{date_without_year} {time}"
        if self.cell <= DAY and position == DAY:
            return "24:00"
        if self.cell < DAY:
            return f"+{time}"
        if self.cell == DAY:
            return time
        if self.cell % WEEK != 0:
            return f"day {day + 1} {time}"
        weekday = WEEKDAY_NAMES[day % 7][:3]
        if self.cell == WEEK:
            return f"{weekday} {time}"
        week = day // 7 % (self.cell // WEEK) + 1
        return f"week {week} {weekday} {time}"

    def shape_words(self, shape: Shape) -> str:
        """The first few spans of `a`, `b` or `shared`, such as `Mon 09:00 to 10:00`."""
        spans = [self._span_words(start, end) for start, end in spans_in(shape)]
        return list_words(spans, 3) if spans else "nothing"

    def _span_words(self, start: int, end: int) -> str:
        if end - start == self.cell:
            return "all of it"
        if self.cell > DAY and start % DAY == end % DAY == 0:
            days = (self.position_words(day).removesuffix(" 00:00") for day in (start, end - DAY))
            return " to ".join(dict.fromkeys(days))
        same_day = self.cell > DAY and start // DAY == end // DAY
        return f"{self.position_words(start)} to {time_words(end) if same_day else self.position_words(end)}"


class _Side(NamedTuple):
    """One of the two recurrences. `shift` takes its starts to the first one's clock."""

    progressions: list[Progression]
    shift: int
    length: int

    def places_of_steps(self, cell: int) -> Shape:
        """Where in a cell it could be if every step were a start, on every day."""
        steps = (
            BareSequence(progression.origin + self.shift, progression.step, self.length)
            for progression in self.progressions
        )
        return places_in_cell(steps, cell)

    def places_of_starts(self, cell: int, near: Wall) -> Shape | None:
        """Where in a cell it is, over one whole period. None if that has too many starts."""
        period = period_of(self.progressions)
        starts = self._starts(near, near + period)
        if starts is None:
            return None
        return places_in_cell((BareSequence(start, period, self.length) for start in starts), cell)

    def excerpt(self, origin: Wall) -> Shape | None:
        """Where it is in some weeks from `origin`. None if they have too many starts."""
        starts = self._starts(origin - self.length, origin + _EXCERPT)
        if starts is None:
            return None
        return shape_of([(start - origin, start + self.length - origin) for start in starts], _EXCERPT)

    def _starts(self, low: Wall, high: Wall) -> list[Wall] | None:
        every_start = (
            start + self.shift
            for progression in self.progressions
            for start in progression.starts(low - self.shift, high - self.shift)
        )
        starts = list(islice(every_start, _MOST_STARTS))
        return starts if len(starts) < _MOST_STARTS else None


def partitions(a: Recurrence, b: Recurrence, gap: int, distances: Iterable[int], near: Wall) -> list[Partition]:
    """Pictures for each distance between the clocks: the times of day, and the days too if those do not settle it."""
    a_progressions, b_progressions = a.starts().progressions, b.starts().progressions
    if not a_progressions or not b_progressions:
        return []
    step_cell = gcd(*(progression.step for progression in a_progressions + b_progressions))
    full_cell = gcd(period_of(a_progressions), period_of(b_progressions))
    pictures: list[Partition] = []
    for ahead in distances:
        clocks = "" if a.zone is b.zone else f", while {distance_words(a.zone, b.zone, ahead)}"
        a_side = _Side(a_progressions, a.shift + a.wait, a.length.nominal + gap)
        b_side = _Side(b_progressions, b.shift + b.wait + ahead, b.length.nominal + gap)
        times = _times_alone(a_side, b_side, step_cell, clocks)
        days = None
        if times.shared and full_cell != step_cell:
            days = _whole_periods(a_side, b_side, full_cell, near, clocks)
        if days is None:
            pictures.append(times)
        elif times.shared == (0, step_cell):
            # Two that each fill the small cell have nothing to show in it.
            pictures.append(days)
        else:
            pictures += [times, days]
    return pictures


def _times_alone(a: _Side, b: _Side, cell: int, clocks: str) -> Partition:
    caption = f"Times alone: cells of {duration_words(cell)}{clocks}"
    return Partition(caption, cell, cell, a.places_of_steps(cell), b.places_of_steps(cell))


def _whole_periods(a: _Side, b: _Side, cell: int, near: Wall, clocks: str) -> Partition | None:
    caption = f"Whole periods: cells of {cycle_words(cell)}, their gcd{clocks}"
    if cell <= _WIDEST_CELL:
        origin, width = None, cell
        a_shape, b_shape = a.places_of_starts(cell, near), b.places_of_starts(cell, near)
    else:
        origin, width = near - near % WEEK, _EXCERPT
        a_shape, b_shape = a.excerpt(origin), b.excerpt(origin)
        caption += f"; 9 weeks from {day_words(origin // DAY)}"
    if a_shape is None or b_shape is None:
        return None
    return Partition(caption, cell, width, a_shape, b_shape, origin)
