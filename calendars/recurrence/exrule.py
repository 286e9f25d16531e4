"""Takes the starts of an EXRULE out of a rule's progressions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import gcd, lcm

from calendars.limits import MAX_PROGRESSIONS
from calendars.recurrence.days import LAST_DAY, Except, ShiftedDays, cycle
from calendars.recurrence.progression import Progression
from calendars.recurrence.rrule_times import too_intricate, within_limit
from calendars.time import DAY, Wall


def subtract(progressions: list[Progression], struck: Progression, begin: Wall, end: Wall) -> list[Progression]:
    """`progressions` without the starts that `struck` has from `begin` up to `end`."""
    return within_limit([piece for progression in progressions for piece in _subtract(progression, struck, begin, end)])


def _subtract(progression: Progression, struck: Progression, begin: Wall, end: Wall) -> Iterator[Progression]:
    opens, closes = max(progression.opens, struck.opens), min(progression.closes, struck.closes)
    shared = _first_shared(progression, struck)
    if shared is None or opens >= closes:
        yield progression
        return
    # The starts that both have are `step` apart. Set them apart by their turn or by their time of day,
    # whichever makes fewer progressions.
    step = lcm(progression.step, struck.step)
    turns, cell = step // progression.step, gcd(step, DAY)
    times = range(opens + (shared - opens) % cell, closes, cell)
    if min(turns, 2 * len(times)) > MAX_PROGRESSIONS:
        raise too_intricate()
    if turns <= 2 * len(times):
        yield from (
            replace(progression, origin=shared + turn * progression.step, step=step) for turn in range(1, turns)
        )
        hit = replace(progression, origin=shared, step=step)
        yield from _without_days(hit, [(opens, closes, struck.day_sets)], begin, end)
    else:
        windows = [(time, time + 1, struck.day_sets + _days_with(struck, time)) for time in times]
        yield from _without_days(progression, windows, begin, end)


def _first_shared(a: Progression, b: Progression) -> Wall | None:
    """The first of the steps of `a` that `b` has too, windows and days aside."""
    cell = gcd(a.step, b.step)
    distance, rest = divmod(b.origin - a.origin, cell)
    turns = b.step // cell
    return None if rest else a.origin + distance * pow(a.step // cell, -1, turns) % turns * a.step


def _days_with(progression: Progression, time: int) -> tuple[ShiftedDays, ...]:
    """The days on which the progression's steps land on that time of day."""
    cell, period = gcd(progression.step, DAY), progression.step_period
    day = (progression.origin - time) // cell * pow(DAY // cell, -1, period) % period
    return ((cycle(1, period, day), 0),) if period > 1 else ()


def _without_days(
    progression: Progression, windows: list[tuple[int, int, tuple[ShiftedDays, ...]]], begin: Wall, end: Wall
) -> Iterator[Progression]:
    """Within each of the sorted windows, the progression loses that window's days."""
    pieces, done = [], progression.opens
    for opens, closes, days in windows:
        pieces.append((done, opens, progression.day_sets))
        cuts = sorted(cut for cut in {begin % DAY, end % DAY} if opens < cut < closes)
        for low, high in pairwise([opens, *cuts, closes]):
            lost = Except(days, -((low - begin) // DAY), min((end - 1 - low) // DAY, LAST_DAY))
            pieces.append((low, high, (*progression.day_sets, (lost, 0))))
        done = closes
    pieces.append((done, progression.closes, progression.day_sets))
    cell = gcd(progression.step, DAY)
    for opens, closes, day_sets in pieces:
        times = range(opens + (progression.origin - opens) % cell, closes, cell)
        if len(times) == 1:
            yield Progression(times[0], DAY, times[0], times[0] + 1, day_sets + _days_with(progression, times[0]))
        elif times:
            yield Progression(progression.origin, progression.step, opens, closes, day_sets)
