"""Where a file does not say by which clock it runs, an all-clear must hold by either.

Debian's cron ignores CRON_TZ and cronie obeys it. A question that comes out clear is asked again with the other
clock, and only if that changes the answer is there a doubt. Each calendar may be from a machine of its own, so every
combination of them is tried.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import combinations
from typing import TypeVar

from calendars.errors import LimitError
from calendars.model import Calendar, Notice, OtherClock, Part, Recurrence, Series, is_job

_Key = TypeVar("_Key")

# Each more doubles the work.
_MOST_CALENDARS = 5
_CHANGES_ANSWER = "it is all clear by one of its two clocks only"
_NOT_TRIED = f"more than {_MOST_CALENDARS} calendars may run by another clock, which are too many to try"


def clock_doubts(calendars: Mapping[_Key, Calendar], is_clear: Callable[[dict[_Key, Calendar]], bool]) -> list[Notice]:
    """The warnings that block an all-clear because it does not hold by some other clock. Mostly there are none.

    `is_clear` puts the same question to another reading of the calendars, which it gets under the same keys.
    """
    in_doubt = [key for key, calendar in calendars.items() if any(map(_other_clock, calendar.series))]
    if len(in_doubt) > _MOST_CALENDARS:
        return [_warning(calendars[key], _NOT_TRIED) for key in in_doubt]
    for count in range(1, len(in_doubt) + 1):
        for changed in combinations(in_doubt, count):
            try:
                holds = is_clear(_reading(calendars, in_doubt, changed))
            except LimitError:
                holds = False
            if not holds:
                return [_warning(calendars[key], _CHANGES_ANSWER) for key in changed]
    return []


def _other_clock(series: Series) -> OtherClock | None:
    if not is_job(series):
        return None
    return next((part.other_clock for part in series.parts if isinstance(part, Recurrence)), None)


def _warning(calendar: Calendar, consequence: str) -> Notice:
    """A warning at the line of the calendar's first job that has another clock."""
    series = next(filter(_other_clock, calendar.series))
    other = _other_clock(series)
    origin = series.origin
    assert other
    assert origin
    message = f"{series.summary}: {consequence}: {other.doubt}"
    if origin.file:
        message = f"{origin.file}: {message}"
    return Notice(calendar.name, series.uid, origin.line, message, blocks_all_clear=True, file=origin.file)


def _reading(
    calendars: Mapping[_Key, Calendar], in_doubt: Collection[_Key], changed: Collection[_Key]
) -> dict[_Key, Calendar]:
    """The calendars with no doubt left: those that are `changed` run by their other clocks."""
    reading = dict(calendars)
    for key in in_doubt:
        series = [_settled(series, by_other=key in changed) for series in calendars[key].series]
        reading[key] = replace(calendars[key], series=tuple(series))
    return reading


def _settled(series: Series, *, by_other: bool) -> Series:
    """The series with one clock only: its other one, or the one that it was read with."""
    parts: list[Part] = []
    for part in series.parts:
        if not isinstance(part, Recurrence) or part.other_clock is None:
            parts.append(part)
        elif by_other:
            parts.append(part._replace(zone=part.other_clock.zone, clock=part.other_clock.clock, other_clock=None))
        else:
            parts.append(part._replace(other_clock=None))
    return replace(series, parts=tuple(parts))
