"""Keeps series that follow short cycles apart from those that follow dates.

A four-week rota has 28 kinds of days, and "the 15th of each month" has one for each date of each kind of year. Together
they have nearly every combination of the two, which leaves little to abridge. So each family is worked out alone, and
the two results are combined.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from calendars.recurrence import DatesOfYear
from calendars.sequences import OccurrenceSequence
from calendars.timesets.timeset import Window

Member = TypeVar("Member")

# In a window of fewer days, combining two results costs more than it saves.
_SHORTEST_WINDOW = 4000


def families(
    members: Iterable[Member], sequences_of: Callable[[Member], Iterable[OccurrenceSequence]], window: Window
) -> list[list[Member]]:
    """The members in two lists, cyclic and dated. They stay in one if all are of one family, or the window is short."""
    if window.count < _SHORTEST_WINDOW:
        return [list(members)]
    cyclic: list[Member] = []
    dated: list[Member] = []
    for member in members:
        if any(map(_follows_dates, sequences_of(member))):
            dated.append(member)
        else:
            cyclic.append(member)
    if cyclic and dated:
        return [cyclic, dated]
    return [cyclic + dated]


def _follows_dates(sequence: OccurrenceSequence) -> bool:
    return any(isinstance(days, DatesOfYear) for days, _ in sequence.day_sets)
