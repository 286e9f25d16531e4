"""A rule as bare sequences on its own wall clock, with no bounds, exceptions or clock changes."""

from functools import lru_cache
from itertools import islice
from math import lcm

from calendars.recurrence import Progression, RRule, progressions_of
from calendars.sequences.partition import BareSequence
from calendars.time import CYCLE_DAYS, DAY, Wall

_MOST_STARTS = 200


def period_of(progressions: list[Progression]) -> int:
    """The seconds after which all their starts repeat."""
    return lcm(
        *(progression.step if _unbroken(progression) else progression.period * DAY for progression in progressions)
    )


def _unbroken(progression: Progression) -> bool:
    ragged = DAY % progression.step and progression.closes - progression.opens < DAY
    return (
        not progression.day_sets
        and not ragged
        and progression.closes - progression.opens > DAY - min(progression.step, DAY)
    )


@lru_cache(maxsize=16_384)
def bare_sequences(rule: RRule, start: Wall, shift: int, length: int) -> tuple[BareSequence, ...] | None:
    """One for each start in the rule's period, moved by `shift`. None if they are too many to list."""
    progressions = progressions_of(rule, start)
    period = period_of(progressions)
    if period % (CYCLE_DAYS * DAY) == 0:
        return None
    starts = (wall for progression in progressions for wall in progression.starts(start, start + period))
    listed = tuple(BareSequence(wall + shift, period, length) for wall in islice(starts, _MOST_STARTS + 1))
    return listed if len(listed) <= _MOST_STARTS else None
