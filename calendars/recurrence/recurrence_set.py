"""The recurrence set of RFC 5545, on the wall clock: a rule's starts, bounded, and less its exceptions.

Progressions have no beginning and no end. DTSTART, UNTIL, COUNT and EXDATE only say which ranges of them are kept:

    daily at 09:00 from 1 March, COUNT=5, with 3 March as an EXDATE
    kept: from 1 March 09:00 to the end of the 2nd, and from the 4th to 5 March 09:00
"""

from collections.abc import Iterable, Iterator
from heapq import merge
from typing import NamedTuple

from calendars.recurrence.count import nth_start
from calendars.recurrence.days import LAST_DAY
from calendars.recurrence.exrule import subtract
from calendars.recurrence.progression import Progression
from calendars.recurrence.rrule import ExRule, RRule
from calendars.recurrence.rrule_times import progressions_of
from calendars.time import DAY, Wall

# Far enough out that no shift or offset brings it back before the end of time.
ENDLESS: Wall = 3 * LAST_DAY * DAY


class RecurrenceSet(NamedTuple):
    """The starts of `progressions` that lie in the sorted, half-open ranges `kept`."""

    progressions: list[Progression]
    kept: list[tuple[Wall, Wall]]

    def starts(self, low: Wall, high: Wall) -> Iterator[Wall]:
        """The starts from `low` up to `high`, in order."""
        for begin, end in self.kept:
            if begin < high and low < end:
                yield from merge(
                    *(progression.starts(max(low, begin), min(high, end)) for progression in self.progressions)
                )

    def has(self, wall: Wall) -> bool:
        """Whether an occurrence starts at that wall time."""
        return any(begin <= wall < end for begin, end in self.kept) and _has(self.progressions, wall)


def recurrence_set_of(
    rule: RRule,
    start: Wall,
    first: Wall | None = None,
    last: Wall | None = None,
    skipped: Iterable[tuple[Wall, Wall]] = (),
    exrules: Iterable[ExRule] = (),
) -> RecurrenceSet:
    """The starts of `rule` from DTSTART, with COUNT applied before the bounds and the exceptions.

    The arguments are the fields of a `Recurrence`, which a reader may not have made yet.
    Raises `WorkLimitError` if they do not fit into a few thousand progressions.
    """
    progressions = progressions_of(rule, start)
    end = _end(rule, progressions, start, last, counts_start=True)
    begin = start if first is None else max(start, first)
    for exrule in exrules:
        excluded, [bounds] = exrule_set(exrule, start)
        for progression in excluded:
            progressions = subtract(progressions, progression, *bounds)
    return RecurrenceSet(progressions, _ranges_left(begin, end, skipped))


def _ranges_left(begin: Wall, end: Wall, skipped: Iterable[tuple[Wall, Wall]]) -> list[tuple[Wall, Wall]]:
    """The time from `begin` up to `end`, less the ranges in `skipped`."""
    kept = []
    for low, high in sorted(skipped):
        if begin < min(low, end):
            kept.append((begin, min(low, end)))
        begin = max(begin, high)
    if begin < end:
        kept.append((begin, end))
    return kept


def exrule_set(exrule: ExRule, start: Wall) -> RecurrenceSet:
    """The starts that an EXRULE takes away. DTSTART does not count towards its COUNT."""
    progressions = progressions_of(exrule.rule, start)
    end = _end(exrule.rule, progressions, start, exrule.last, counts_start=False)
    return RecurrenceSet(progressions, [(start, end)])


def is_on_rule(rule: RRule, start: Wall) -> bool:
    """Whether the rule itself gives DTSTART."""
    return _has(progressions_of(rule, start), start)


def _has(progressions: list[Progression], wall: Wall) -> bool:
    day = wall // DAY
    return any(wall in progression.starts_on(day) and progression.mask(day, 1) for progression in progressions)


def _end(rule: RRule, progressions: list[Progression], start: Wall, last: Wall | None, *, counts_start: bool) -> Wall:
    """Just after the last start that UNTIL and COUNT allow. With `counts_start`, DTSTART counts even off the rule."""
    end = ENDLESS if last is None else last + 1
    if rule.occurrences is None:
        return end
    if not counts_start:
        last_counted = nth_start(progressions, start, rule.occurrences)
    elif rule.occurrences == 1:
        last_counted = start
    else:
        last_counted = nth_start(progressions, start + 1, rule.occurrences - 1)
    return end if last_counted is None else min(end, last_counted + 1)
