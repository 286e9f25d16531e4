"""A rule as bare sequences on its own wall clock, with no bounds, exceptions or clock changes.

This is the paper's view of a rule: `FREQ=WEEKLY;BYDAY=MO,WE` is two sequences, each with a step of one week.
"""

from functools import lru_cache
from itertools import islice
from math import lcm

from calendars.recurrence import Progression, RRule, progressions_of
from calendars.sequences.partition import BareSequence
from calendars.time import CYCLE_DAYS, DAY, Wall

_MOST_STARTS = 200


def period_of(progressions: list[Progression]) -> int:
    """The seconds after which the starts of all the progressions repeat."""
    periods = [
        progression.step if _starts_at_every_step(progression) else progression.period * DAY
        for progression in progressions
    ]
    return lcm(*periods)


def _starts_at_every_step(progression: Progression) -> bool:
    """Whether neither its days nor its daily window leave out any step."""
    if progression.day_sets:
        return False
    closed_for = DAY - (progression.closes - progression.opens)
    if DAY % progression.step == 0:
        return closed_for < progression.step
    # The steps drift through the day, so the window must never close.
    return closed_for <= 0


@lru_cache(maxsize=16_384)
def bare_sequences(rule: RRule, start: Wall, shift: int, length: int) -> tuple[BareSequence, ...] | None:
    """A sequence for each start in the rule's period, moved by `shift`. None if they are too many to list."""
    progressions = progressions_of(rule, start)
    period = period_of(progressions)
    if period % (CYCLE_DAYS * DAY) == 0:
        return None
    starts = (wall for progression in progressions for wall in progression.starts(start, start + period))
    listed = tuple(BareSequence(wall + shift, period, length) for wall in islice(starts, _MOST_STARTS + 1))
    return listed if len(listed) <= _MOST_STARTS else None
