"""A suggestion is a plan in which one series may move: its nearest options that the ordinary check finds clear."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice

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
from calendars.repair.allowed import Leeway
from calendars.repair.candidates import moves_of
from calendars.repair.moves import next_start
from calendars.repair.options import Option
from calendars.repair.usage import CalendarUsage
from calendars.solver import Groups, first_overlaps
from calendars.time import Scope, scope_of, seconds_of

_BATCH = 128

# Keeps those of some options that pass.
Sieve = Callable[[Iterable[Option]], Iterable[Option]]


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
    """Nearest first, and of two equally near the later first. A series that is clear already gets a shift of 0."""
    own, scope = meeting_named(calendars, uid), scope_of(since, None, tz, gap)
    others = [each for calendar in calendars for each in calendar.parts(include_free=include_free)]
    series, home = as_one_series(own), next(each for each in calendars if own[0][0] in each.series)
    allowed = Leeway(seconds_of(step), seconds_of(within), hours)
    options = [
        Option([series], scope.since),
        *moves_of([series], CalendarUsage(home, scope, Rooms(calendars)), allowed, scope, writable=False),
    ]
    return nearest(options, [clear_of(series, others, scope, Sharing.of(calendars, per))], scope, most)


def nearest(options: list[Option], sieves: Sequence[Sieve], scope: Scope, most: int) -> list[Suggestion]:
    """The first `most` that pass all sieves."""

    def passing() -> Iterator[Suggestion]:
        for first in range(0, len(options), _BATCH):
            batch: Iterable[Option] = options[first : first + _BATCH]
            for sieve in sieves:
                batch = sieve(batch)
            for option in batch:
                if coming := next_start(option.series[0], scope.since):
                    start = (scope.zone or coming[1].part.zone).datetime(coming[0])
                    yield Suggestion(timedelta(seconds=option.shift), start, option.location)

    return list(islice(passing(), max(most, 0)))


def clear_of(
    series: Series,
    others: list[SeriesPart],
    scope: Scope,
    sharing: Sharing,
    takes_part: Callable[[SeriesPart], bool] = bool,
) -> Sieve:
    """Proves options of `series` clear of the others. All are decided in one sweep, on a side of their own."""
    others = [each for each in others if not is_same_meeting(each[0], series)]
    unsure = sharing.unsure()

    def sieve(given: Iterable[Option]) -> list[Option]:
        options = clear_by(sharing, list(given))
        return clear_by(unsure, options) if unsure else options

    def clear_by(grouping: Sharing, options: list[Option]) -> list[Option]:
        moved = [each for option in options for own in option.series for each in parts_of(own) if takes_part(each)]
        keys = {key for _, part in moved for key in grouping.values(part.details)}
        rivals = [each for each in others if not keys.isdisjoint(grouping.values(each[1].details))]
        groups = Groups([moved, rivals], scope, grouping, between=True)
        taken: set[Series] = set()
        for group in groups:
            found = first_overlaps(group, scope.since, scope.until)
            taken |= {each.series for pair in (*found.by_pair, *found.undecided) for each in pair}
        return [] if groups.too_intricate else [each for each in options if taken.isdisjoint(each.series)]

    return sieve
