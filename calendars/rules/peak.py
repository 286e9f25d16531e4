"""The most that are ever in progress at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from calendars.limits import MAX_SET_STEPS, Budget, WorkLimitError
from calendars.sequences import OccurrenceSequence
from calendars.time import DAY, Instant, Scope
from calendars.timesets import TimeSet, Window, first_span, one_period

# For a window: a count that nothing in it exceeds, and the time in which more than some number are in progress.
Levels: TypeAlias = Callable[[Window], tuple[int, Callable[[int], TimeSet]]]

_NEAR_DAYS = 1536


class Highest(NamedTuple):
    """`number` are first in progress during `span`. With `checked_until`, there may be more after that."""

    number: int
    span: tuple[Instant, Instant] | None
    checked_until: Instant | None


def highest(
    levels: Levels, sequences: Sequence[OccurrenceSequence], scope: Scope, *, far: bool = True, least: int = 1
) -> Highest:
    """Forever, if `far` and the work limit allows, and else in the first four years. Fewer than `least` are none."""
    first = scope.since // DAY
    whole = min(one_period(sequences, first), -(-scope.until // DAY)) - first
    for days in dict.fromkeys([whole] * far + [min(whole, _NEAR_DAYS)]):
        with suppress(WorkLimitError):
            window = Window(first, days, Budget(MAX_SET_STEPS))
            most, above = levels(window)
            counts = range(most, least - 1, -1)
            spans = ((count, first_span(above(count - 1).within(scope.since, scope.until))) for count in counts)
            count, span = next((each for each in spans if each[1]), (0, None))
            return Highest(count, span, None if days == whole else window.end)
    return Highest(0, None, scope.since)
