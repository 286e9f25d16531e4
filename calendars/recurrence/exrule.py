"""Takes the starts of an EXRULE out of a rule's progressions.

The starts that two progressions share are evenly spaced too. They are set apart in a progression of their own, which
then loses the days on which the EXRULE applies. Setting apart goes by turn or by time of day, whichever makes fewer
progressions. For a rule that starts every hour:

    less every 2 hours on Sundays    by turn: the odd hours on all days, and the even hours on all but Sundays
    less 12:00 on Sundays            by time: the hours before 12:00, those after it, and 12:00 on all but Sundays
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple

from calendars.limits import MAX_PROGRESSIONS
from calendars.recurrence.days import LAST_DAY, Except, ShiftedDays
from calendars.recurrence.progression import Progression, daily
from calendars.recurrence.rrule_times import too_intricate, within_limit
from calendars.time import DAY, Wall, ceil_div


class _Hours(NamedTuple):
    """The times of day from `opens` up to `closes`, on the days that are in all of `day_sets`."""

    opens: int
    closes: int
    day_sets: tuple[ShiftedDays, ...]


def subtract(progressions: list[Progression], struck: Progression, begin: Wall, end: Wall) -> list[Progression]:
    """`progressions` without the starts that `struck` has from `begin` up to `end`."""
    return within_limit([piece for progression in progressions for piece in _subtract(progression, struck, begin, end)])


def _subtract(progression: Progression, struck: Progression, begin: Wall, end: Wall) -> Iterator[Progression]:
    opens = max(progression.opens, struck.opens)
    closes = min(progression.closes, struck.closes)
    shared_start = _shared_step(progression, struck)
    if shared_start is None or opens >= closes:
        yield progression
        return
    shared = Progression(shared_start, lcm(progression.step, struck.step), opens, closes, ())
    turns = shared.step // progression.step
    times = shared.times_of_day()
    # Each time of day makes a progression, and so does the stretch up to the next.
    pieces_by_time = 2 * len(times)
    if min(turns, pieces_by_time) > MAX_PROGRESSIONS:
        raise too_intricate()
    if turns <= pieces_by_time:
        for turn in range(1, turns):
            yield replace(progression, origin=shared.origin + turn * progression.step, step=shared.step)
        struck_turn = replace(progression, origin=shared.origin, step=shared.step)
        yield from _without(struck_turn, [_Hours(opens, closes, struck.day_sets)], begin, end)
    else:
        struck_hours = [_Hours(time, time + 1, struck.day_sets + struck.days_landing_at(time)) for time in times]
        yield from _without(progression, struck_hours, begin, end)


def _shared_step(a: Progression, b: Progression) -> Wall | None:
    """The first of the steps of `a` that `b` has too, windows and days aside. None if there is none."""
    cell = gcd(a.step, b.step)
    cells_apart, rest = divmod(b.origin - a.origin, cell)
    if rest:
        return None
    # Solve a.origin + steps * a.step = b.origin, modulo b.step.
    turns = b.step // cell
    steps = cells_apart * pow(a.step // cell, -1, turns) % turns
    return a.origin + steps * a.step


def _without(progression: Progression, struck: list[_Hours], begin: Wall, end: Wall) -> Iterator[Progression]:
    """The progression, less its starts from `begin` up to `end` that are in any of the sorted hours `struck`."""
    for hours in _hours_left(progression, struck, begin, end):
        piece = Progression(progression.origin, progression.step, hours.opens, hours.closes, hours.day_sets)
        times = piece.times_of_day()
        if len(times) == 1:
            yield daily(times[0], hours.day_sets + piece.days_landing_at(times[0]))
        elif times:
            yield piece


def _hours_left(progression: Progression, struck: list[_Hours], begin: Wall, end: Wall) -> Iterator[_Hours]:
    """Cuts the daily window into the hours that keep all their days, and those that lose some."""
    done = progression.opens
    for hours in struck:
        yield _Hours(done, hours.opens, progression.day_sets)
        # The EXRULE may begin or end within these hours, and then strikes other days on either side of that time.
        cuts = sorted(cut for cut in {begin % DAY, end % DAY} if hours.opens < cut < hours.closes)
        for opens, closes in pairwise([hours.opens, *cuts, hours.closes]):
            first_struck = ceil_div(begin - opens, DAY)
            last_struck = min((end - 1 - opens) // DAY, LAST_DAY)
            days_left = Except(hours.day_sets, first_struck, last_struck)
            yield _Hours(opens, closes, (*progression.day_sets, (days_left, 0)))
        done = hours.closes
    yield _Hours(done, progression.closes, progression.day_sets)
