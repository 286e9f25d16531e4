"""Suggests where one series could go, while all others stay.

That needs no optimiser. Its options are put in order, nearest first, and go through sieves, each of which keeps those
that it can prove sound. Here Choir is on Mondays 18:00-19:00, and Board on Mondays 18:30-19:30:

    options, in steps of 30 minutes    0   +30   -30   +60   -60   +90   -90
    clear of Board                               -30         -60   +90   -90
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from typing import TypeAlias

from calendars.model import (
    Calendar,
    Per,
    Rooms,
    Series,
    SeriesPart,
    Sharing,
    as_one_series,
    is_same_meeting,
    meeting_named,
    parts_of,
)
from calendars.repair.allowed import AllowedMoves
from calendars.repair.candidates import moves_of
from calendars.repair.moves import next_start
from calendars.repair.options import Option
from calendars.repair.usage import CalendarUsage
from calendars.solver import Groups, first_overlaps
from calendars.time import Scope, scope_of, seconds_of

# Options are sieved this many at a time, so that far ones are never tried if enough near ones pass.
_BATCH = 128

# Is given some options, and gives back those that pass, in the same order.
Sieve: TypeAlias = Callable[[Iterable[Option]], Iterable[Option]]


@dataclass(frozen=True, slots=True)
class Suggestion:
    """Move every coming occurrence by `shift` on its wall clock, or to `location`. The next then begins at `start`."""

    shift: timedelta
    start: datetime
    location: str | None = None


def suggest(
    calendars: Sequence[Calendar],
    uid: str,
    *,
    since: datetime,
    step: timedelta = timedelta(minutes=15),
    within: timedelta = timedelta(hours=12),
    tz: str | None = None,
    gap: timedelta = timedelta(0),
    per: Per | None = None,
    include_free: bool = False,
    most: int = 5,
    hours: str = "any",
) -> list[Suggestion]:
    """Up to `most` shifts after which the series with that UID never overlaps another.

    They come nearest first, and of two equally near the later first. A series that is clear already gets a shift of 0.
    """
    own_parts = meeting_named(calendars, uid)
    scope = scope_of(since, None, tz, gap)
    all_parts = [row for calendar in calendars for row in calendar.parts(include_free=include_free)]
    series = as_one_series(own_parts)
    first_copy, _ = own_parts[0]
    own_calendar = next(calendar for calendar in calendars if first_copy in calendar.series)

    allowed = AllowedMoves(seconds_of(step), seconds_of(within), hours)
    usage = CalendarUsage(own_calendar, scope, Rooms(calendars))
    unmoved = Option([series], scope.since)
    moves = moves_of([series], usage, allowed, scope, writable=False)
    sieve = clear_of(series, all_parts, scope, Sharing.of(calendars, per))
    return nearest([unmoved, *moves], [sieve], scope, most)


def nearest(options: list[Option], sieves: Sequence[Sieve], scope: Scope, most: int) -> list[Suggestion]:
    """The first `most` options that pass all sieves, as suggestions."""
    suggestions = _as_suggestions(_passing(options, sieves), scope)
    return list(islice(suggestions, max(most, 0)))


def _passing(options: list[Option], sieves: Sequence[Sieve]) -> Iterator[Option]:
    for first in range(0, len(options), _BATCH):
        batch: Iterable[Option] = options[first : first + _BATCH]
        for sieve in sieves:
            batch = sieve(batch)
        yield from batch


def _as_suggestions(options: Iterable[Option], scope: Scope) -> Iterator[Suggestion]:
    """An option with no occurrence to come is passed over."""
    for option in options:
        coming = next_start(option.series[0], scope.since)
        if coming is not None:
            start, sequence = coming
            zone = scope.zone or sequence.part.zone
            yield Suggestion(timedelta(seconds=option.shift), zone.datetime(start), option.location)


def clear_of(
    series: Series,
    others: list[SeriesPart],
    scope: Scope,
    sharing: Sharing,
    takes_part: Callable[[SeriesPart], bool] = lambda row: True,
) -> Sieve:
    """A sieve for options of `series`, which keeps those that are proved never to overlap the `others`.

    The series' own copies among those are passed over. Of an option, only the parts that `takes_part` are compared.
    """
    rivals = [(other, part) for other, part in others if not is_same_meeting(other, series)]
    unsure_sharing = sharing.unsure()

    def sieve(options: Iterable[Option]) -> list[Option]:
        clear = _proved_clear(list(options), rivals, scope, sharing, takes_part)
        if unsure_sharing:
            # Places that only may be the same are kept apart too.
            clear = _proved_clear(clear, rivals, scope, unsure_sharing, takes_part)
        return clear

    return sieve


def _proved_clear(
    options: list[Option],
    rivals: list[SeriesPart],
    scope: Scope,
    sharing: Sharing,
    takes_part: Callable[[SeriesPart], bool],
) -> list[Option]:
    """Decides all options in one sweep. They are on one side, so they are not compared with each other."""
    moved = [row for option in options for series in option.series for row in parts_of(series) if takes_part(row)]
    shared = {group for _, part in moved for group in sharing.values(part.details)}
    sharers = [(series, part) for series, part in rivals if not shared.isdisjoint(sharing.values(part.details))]
    groups = Groups([moved, sharers], scope, sharing, between=True)
    not_clear: set[Series] = set()
    for group in groups:
        overlaps = first_overlaps(group, scope.since, scope.until)
        for one, other in [*overlaps.by_pair, *overlaps.undecided]:
            not_clear.update([one.series, other.series])
    if groups.too_intricate:
        return []
    return [option for option in options if not_clear.isdisjoint(option.series)]
