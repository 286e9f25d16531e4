"""Says why each fault that a plan leaves is left."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import islice, pairwise
from math import gcd

from calendars.conflicts import Conflict
from calendars.model import Recurrence, Series, quoted
from calendars.recurrence import Freq
from calendars.repair.allowed import Leeway
from calendars.repair.constraints import Constraint
from calendars.repair.faults import violations_in
from calendars.repair.report import Clash, clash_of
from calendars.rules import RuleResult
from calendars.time import DAY, END_OF_TIME, HOUR, MINUTE
from calendars.words import duration_words

_STUCK = (
    "none of it can move: it is kept, is a window, is also in a calendar that may not change, has no room within the "
    "hours, or its format cannot say a move"
)


def leftovers_of(
    after: Mapping[Constraint, RuleResult], movable: Collection[Series], allowed: Leeway, *, is_optimal: bool
) -> list[Clash]:
    """Also has each rule that cannot be decided."""
    hours = {"any": "", "auto": ", unusual hours"}.get(allowed.hours, f", hours outside {allowed.hours}")
    usual = f"it would need more than {duration_words(allowed.within)}{hours}, or another clash in its place"
    usual = usual if is_optimal else "no way to end it was found within the limits of time and work"
    clashes = []
    for constraint, result in after.items():
        for violation in violations_in(result):
            series, fault = violation
            if constraint.limit is None:
                reason = f"a plan does not clear this kind of rule. {result.reason}"
            elif isinstance(fault, Conflict) and fault.a is fault.b:
                reason = f"{quoted(fault.a)} overlaps itself, which a move does not end"
            elif isinstance(fault, Conflict) and (never := _never_fit(fault.a, fault.b, constraint.gap)):
                reason = never
            elif not any(each in movable for each in series or movable):
                reason = _STUCK
            else:
                reason = usual if series else f"{usual}. {result.reason}"
            clashes.append(clash_of(constraint, violation, reason))
        if result.status == "unknown":
            clashes.append(Clash(constraint.name, [], None, reason=result.reason))
    return clashes


def _never_fit(a: Series, b: Series, gap: int) -> str | None:
    """By the gcd partition: no shift parts two whose lengths together exceed their cell."""
    if not (x := _beat(a)) or not (y := _beat(b)) or x[1] + y[1] + 2 * gap <= (cell := gcd(x[0], y[0])):
        return None
    if all(each % MINUTE == 0 for each in (x[1], y[1], gap, cell)) and cell < 2 * HOUR:
        sizes = f"{(x[1] + gap) // MINUTE} and {(y[1] + gap) // MINUTE} minutes in a cell of {cell // MINUTE}"
    else:
        sizes = f"{duration_words(x[1] + gap)} and {duration_words(y[1] + gap)} in a cell of {duration_words(cell)}"
    return f"these two never fit: {sizes}"


@lru_cache(maxsize=4096)
def _beat(series: Series) -> tuple[int, int] | None:
    """Its period and length, if it goes on forever at even steps."""
    part = series.parts[-1]
    if not isinstance(part, Recurrence) or part.last is not None or part.rule.occurrences or part.exrules:
        return None
    if part.rule.freq > Freq.WEEKLY or part.rule.by_month or part.rule.by_month_day or part.rule.by_year_day:
        return None
    rule = part._replace(skipped=(), first=None).starts()
    week = list(islice(rule.starts(part.start, part.start + 8 * DAY), 20_000))
    steps = {
        later - start
        for start, later in pairwise(week if week[2:] else islice(rule.starts(part.start, END_OF_TIME), 9))
    }
    return (steps.pop(), part.length.nominal) if len(steps) == 1 else None
