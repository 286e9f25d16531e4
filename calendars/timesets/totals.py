"""How much of a set lies in a span of fixed length, wherever that span begins."""

import numpy as np
from numpy.typing import NDArray

from calendars.time import DAY, Instant
from calendars.time.shapes import Shape, seconds_in
from calendars.timesets.columns import classes_of
from calendars.timesets.timeset import TimeSet


def first_shortfall(times: TimeSet, length: int, total: int, since: Instant) -> Instant | None:
    """The start of the first span that holds less than `total`. `since` lies in the window's first day."""
    whole_days, rest = divmod(length, DAY)
    count = times.window.count - whole_days - 1
    if count <= 0:
        return None
    running = np.append(0, np.cumsum(times.each_day(seconds_in), dtype=np.int64))
    # What a span holds is some whole days' worth, plus a curve that depends only on the shapes at its ends.
    whole = running[whole_days : whole_days + count] - running[:count]
    # No curve loses more than its first day holds, so most rules are settled without any.
    if whole.min() - max(map(seconds_in, times.table)) >= total:
        return None
    ends = [times.kinds[later : later + count] for later in (0, whole_days, whole_days + 1)]
    classes, examples = classes_of([*ends, np.arange(count) == 0], count)

    def curve(day: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        leaving, *entering = (times.shape_on(day + later) for later in (0, whole_days, whole_days + 1))
        times.window.budget.spend(200 + len(leaving) + sum(map(len, entering)))
        two_days = entering[0] + tuple(edge + DAY for edge in entering[1])
        return _curve(leaving, two_days, rest, since % DAY if day == 0 else 0)

    least = whole + np.array([curve(day)[1].min() for day in examples.tolist()])[classes]
    short = np.flatnonzero(least < total)
    if not len(short):
        return None
    day = int(short[0])
    corners, held = curve(day)
    spare = held + whole[day] - total
    corner = int(np.argmax(spare < 0))
    # Between corners it loses one second a second.
    time = corners[corner - 1] + spare[corner - 1] + 1 if corner else corners[0]
    return (times.window.first + day) * DAY + int(time)


def _curve(leaving: Shape, entering: Shape, rest: int, earliest: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    times = {earliest, DAY - 1, *leaving, *(edge - rest for edge in entering)}
    corners = np.array(sorted(time for time in times if earliest <= time < DAY), np.int64)
    return corners, _held_by(entering, corners + rest) - _held_by(leaving, corners)


def _held_by(shape: Shape, times: NDArray[np.int64]) -> NDArray[np.int64]:
    if not shape:
        return np.zeros_like(times)
    lengths = np.diff(shape)
    lengths[1::2] = 0
    return np.array(np.rint(np.interp(times, shape, np.append(0, np.cumsum(lengths)))), np.int64)
