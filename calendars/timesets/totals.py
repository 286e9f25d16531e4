"""Finds the first period of a given length that holds too little of a set, at whatever second it begins.

Take a set that is 09:00 to 17:00 from Monday to Friday, and ask for 8 hours in every 3 days, from Monday on. Slide a
period of 3 days along. It loses what its start passes over, and gains what its end passes over. From Friday 09:00 it
holds Friday's 8 hours, and as those slide out, Monday's slide in, so it never holds less. With 2 days it does: the
period from Friday 09:00:01 lacks a second, since nothing slides in on Sunday.

What a period holds is the sum of two parts:

- the base: all that the set has on as many whole days as fit the length, from the midnight before the period's start;
- the correction: what the period has after those days, less what the first of them has before the period starts.

In the example, 3 days from Friday 12:00 have a base of 8 hours: Friday, Saturday and Sunday. The correction is Monday's
3 hours before noon less Friday's 3, which is 0.

Bases come from a running total. The correction, as a curve over the time of day of the start, depends only on the
shapes of the days at the period's two ends. So one curve serves a whole class of days.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calendars.time import DAY, Instant
from calendars.time.shapes import Shape, seconds_in
from calendars.timesets.columns import classes_of
from calendars.timesets.timeset import TimeSet


class _Curve(NamedTuple):
    """The correction for the periods that start on one day. It is straight from each corner to the next."""

    corners: NDArray[np.int64]  # Times of day at which a period starts, rising.
    corrections: NDArray[np.int64]  # By corner, in seconds.

    def first_below(self, needed: int) -> int:
        """The first time of day at which the correction is below `needed`. There must be one."""
        corner = int(np.flatnonzero(self.corrections < needed)[0])
        if corner == 0:
            return int(self.corners[0])
        # From the corner before, the curve falls by one second a second.
        spare = self.corrections[corner - 1] - needed
        return int(self.corners[corner - 1] + spare + 1)


def first_shortfall(times: TimeSet, length: int, total: int, since: Instant) -> Instant | None:
    """The first instant from `since` at which the next `length` seconds hold less than `total` seconds of the set.

    `since` must lie in the window's first day. A day is only tried if the window holds the `length // DAY + 1` days
    after it.
    """
    whole_days = length // DAY
    count = times.window.count - whole_days - 1
    if count <= 0:
        return None
    # These arrays are indexed by the position of the day on which a period starts.
    held_before = np.append(0, np.cumsum(times.column(seconds_in), dtype=np.int64))
    bases = held_before[whole_days : whole_days + count] - held_before[:count]
    # No correction takes away more than one day holds, so most rules are settled without any curve.
    most_in_a_day = max(map(seconds_in, times.shapes))
    if bases.min() - most_in_a_day >= total:
        return None

    def curve_on(position: int) -> _Curve:
        earliest = since % DAY if position == 0 else 0
        return _curve(times, position, length, earliest)

    shapes_at_ends = [times.shape_numbers[later : later + count] for later in (0, whole_days, whole_days + 1)]
    is_first_day = np.arange(count) == 0
    classes = classes_of([*shapes_at_ends, is_first_day], count)
    lowest_by_class = np.array([curve_on(example).corrections.min() for example in classes.examples.tolist()])
    days_that_fall_short = np.flatnonzero(bases + lowest_by_class[classes.numbers] < total)
    if len(days_that_fall_short) == 0:
        return None
    position = int(days_that_fall_short[0])
    time = curve_on(position).first_below(total - int(bases[position]))
    return times.window.start + position * DAY + time


def _curve(times: TimeSet, position: int, length: int, earliest: int) -> _Curve:
    """The curve for the periods that start on the day at `position`, from the time of day `earliest` on."""
    whole_days, rest = divmod(length, DAY)
    leaving = times.shape_on(position)
    # A period ends on one of the two days after its whole days. Their edges are counted from the first one's midnight.
    next_day = times.shape_on(position + whole_days + 1)
    entering = times.shape_on(position + whole_days) + tuple(edge + DAY for edge in next_day)
    times.window.budget.spend(200 + len(leaving) + len(entering))
    # The curve can only bend where the period's start or its end passes an edge.
    bends = {earliest, DAY - 1, *leaving, *(edge - rest for edge in entering)}
    corners = np.array(sorted(time for time in bends if earliest <= time < DAY), np.int64)
    return _Curve(corners, _held_before(entering, corners + rest) - _held_before(leaving, corners))


def _held_before(edges: Shape, moments: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each of the moments: how many seconds of the spans with those edges lie before it."""
    if not edges:
        return np.zeros_like(moments)
    gains = np.diff(edges)
    gains[1::2] = 0  # Every other step from edge to edge is a gap.
    held_at_edges = np.append(0, np.cumsum(gains))
    return np.array(np.rint(np.interp(moments, edges, held_at_edges)), np.int64)
