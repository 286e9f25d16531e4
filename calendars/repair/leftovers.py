"""Says why each fault that a plan leaves is left.

One reason takes arithmetic. Two series that repeat evenly come back to the same distance from each other in cells
whose size is the gcd of their periods. If their lengths together exceed a cell, no shift parts them:

    every 10 minutes for 3, and every 15 minutes for 4      gcd(10, 15) = 5, and 3 + 4 > 5, so they never fit
"""

from collections.abc import Collection
from functools import lru_cache
from itertools import islice, pairwise
from math import gcd
from typing import NamedTuple

from calendars.conflicts import Conflict
from calendars.model import Recurrence, Series, quoted
from calendars.recurrence import Freq
from calendars.repair.allowed import AllowedMoves
from calendars.repair.constraints import Constraint
from calendars.repair.faults import Violation, violations_in
from calendars.repair.report import Clash, Results, clash_of
from calendars.rules import RuleResult
from calendars.time import DAY, END_OF_TIME, HOUR, MINUTE
from calendars.words import duration_words

_CANNOT_MOVE = (
    "none of it can move: it is kept, is a window, is also in a calendar that may not change, has no room within the "
    "hours, or its format cannot say a move"
)
_NOT_FOUND = "no way to end it was found within the limits of time and work"

# Whether a series repeats evenly is judged by its starts in the first 8 days, up to the most. If those are fewer than
# three, it is judged by its first few.
_MOST_STARTS = 20_000
_FEW_STARTS = 9


class _Rhythm(NamedTuple):
    """Of a series that goes on forever at even steps, in seconds."""

    period: int
    length: int


def leftovers_of(
    after: Results, movable: Collection[Series], allowed: AllowedMoves, *, is_optimal: bool
) -> list[Clash]:
    """A clash with a reason for each violation that is left, and for each rule that cannot be decided."""
    general_reason = _out_of_reach(allowed) if is_optimal else _NOT_FOUND
    clashes = []
    for constraint, result in after.items():
        for violation in violations_in(result):
            reason = _obstacle(constraint, violation, result, movable)
            if reason is None:
                reason = general_reason if violation.series else f"{general_reason}. {result.reason}"
            clashes.append(clash_of(constraint, violation, reason))
        if result.status == "unknown":
            clashes.append(Clash(constraint.name, [], None, reason=result.reason))
    return clashes


def _out_of_reach(allowed: AllowedMoves) -> str:
    needs = [f"more than {duration_words(allowed.within)}"]
    if allowed.hours == "auto":
        needs.append("unusual hours")
    elif allowed.hours != "any":
        needs.append(f"hours outside {allowed.hours}")
    return f"it would need {', '.join(needs)}, or another clash in its place"


def _obstacle(
    constraint: Constraint, violation: Violation, result: RuleResult, movable: Collection[Series]
) -> str | None:
    """A definite reason why the violation is left, if one is known."""
    if constraint.limit is None:
        return f"a plan does not clear this kind of rule. {result.reason}"
    conflict = violation.evidence
    if isinstance(conflict, Conflict):
        if conflict.a is conflict.b:
            return f"{quoted(conflict.a)} overlaps itself, which a move does not end"
        never_fit = _never_fit(conflict, constraint.gap)
        if never_fit is not None:
            return never_fit
    # The violation of a whole rule names no series, so there any that can move might help.
    can_move = any(series in movable for series in violation.series) if violation.series else bool(movable)
    return None if can_move else _CANNOT_MOVE


def _never_fit(conflict: Conflict, gap: int) -> str | None:
    """The reason in words, if no shift can part the two series."""
    one = _rhythm_of(conflict.a)
    if one is None:
        return None
    other = _rhythm_of(conflict.b)
    if other is None:
        return None
    cell = gcd(one.period, other.period)
    one_needs = one.length + gap
    other_needs = other.length + gap
    if one_needs + other_needs <= cell:
        return None
    in_whole_minutes = all(seconds % MINUTE == 0 for seconds in (one.length, other.length, gap, cell))
    if in_whole_minutes and cell < 2 * HOUR:
        sizes = f"{one_needs // MINUTE} and {other_needs // MINUTE} minutes in a cell of {cell // MINUTE}"
    else:
        sizes = f"{duration_words(one_needs)} and {duration_words(other_needs)} in a cell of {duration_words(cell)}"
    return f"these two never fit: {sizes}"


@lru_cache(maxsize=4096)
def _rhythm_of(series: Series) -> _Rhythm | None:
    """None if the series ends, or its steps are uneven."""
    part = series.parts[-1]
    if not isinstance(part, Recurrence):
        return None
    rule = part.rule
    has_end = part.last is not None or rule.occurrences
    depends_on_dates = rule.freq > Freq.WEEKLY or rule.by_month or rule.by_month_day or rule.by_year_day
    if has_end or depends_on_dates or part.exrules:
        return None
    unbroken = part._replace(skipped=(), first=None).starts()
    starts = list(islice(unbroken.starts(part.start, part.start + 8 * DAY), _MOST_STARTS))
    if len(starts) < 3:
        starts = list(islice(unbroken.starts(part.start, END_OF_TIME), _FEW_STARTS))
    steps = {later - earlier for earlier, later in pairwise(starts)}
    if len(steps) != 1:
        return None
    return _Rhythm(period=steps.pop(), length=part.length.nominal)
