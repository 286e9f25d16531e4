"""Compares two series that start at the same minutes on each of their days, as cron jobs do.

Each sequence becomes a mask of the 1,440 minutes of a day and a mask of its days. One starts inside another wherever
both the minutes and the days have a bit in common, so two ANDs settle 28 years. Poll takes a minute:

                                            minutes               days
    Poll, every 15 minutes, starting        00:00, 00:15, ...     all
    Backup, Sundays 02:10-02:40, running    02:10 to 02:39        Sundays
    in common                               02:15, 02:30          Sundays     first overlap: Sunday 02:15

What runs past midnight gets another pair of masks for each further day.
"""

from dataclasses import dataclass
from typing import NamedTuple

from calendars.recurrence import Cycle, lowest, ones
from calendars.sequences import OccurrenceSequence
from calendars.solver.groups import OwnedSequence
from calendars.time import DAY, MINUTE, Day, Instant

_MINUTES_A_DAY = DAY // MINUTE
_WHOLE_DAY = ones(_MINUTES_A_DAY)
_ALL_DAYS = -1
# Past these two, a series would have too many masks.
_LONGEST_REACH = 4 * DAY
_MOST_SEQUENCES = 100


@dataclass(slots=True)
class _Row:
    """The sequence starts, or is running, in each of those minutes on each of those days."""

    minutes: int
    days: int
    source: OwnedSequence


class SequencePair(NamedTuple):
    """Two sequences, of which the `starter` may start while the `holder` is running."""

    starter: OwnedSequence
    holder: OwnedSequence


@dataclass(slots=True)
class Hit:
    """At `start`, the `starter` starts while the `holder` is running."""

    start: Instant
    starter: OwnedSequence
    holder: OwnedSequence


def fit_minute_masks(sequences: list[OwnedSequence]) -> bool:
    """Whether `MinuteMasks` can hold them: they are few, short, and on the same whole minutes on all their days."""
    return len(sequences) <= _MOST_SEQUENCES and all(_fits(owned.sequence) for owned in sequences)


def _fits(sequence: OccurrenceSequence) -> bool:
    is_same_each_day = DAY % sequence.step == 0
    is_on_whole_minutes = sequence.origin % MINUTE == sequence.step % MINUTE == sequence.length % MINUTE == 0
    return is_same_each_day and is_on_whole_minutes and sequence.reach < _LONGEST_REACH


class MinuteMasks:
    """When some sequences start and when they are running, on the `day_count` days that begin with that of `since`."""

    def __init__(self, sequences: list[OwnedSequence], since: Instant, day_count: int) -> None:
        self._first_day: Day = since // DAY
        minutes_gone = (since % DAY + MINUTE - 1) // MINUTE
        self._rest_of_first_day = ~ones(minutes_gone)
        self._starting: list[_Row] = []
        self._running: list[_Row] = []
        # The minutes of all the rows together, whatever their days.
        self._ever_starting = 0
        self._ever_running = 0
        for owned in sequences:
            self._add(owned, day_count)

    def _add(self, owned: OwnedSequence, day_count: int) -> None:
        sequence = owned.sequence
        # The times are the same on all its days, so those of day 0 serve, whether or not that is one of them.
        times = sequence.starts_on(0)
        if not times:
            return
        first_start = times[0] // MINUTE
        last_start = times[-1] // MINUTE
        length = sequence.length // MINUTE
        end = last_start + length
        starting = Cycle(1, times.step // MINUTE).mask(0, last_start + 1 - first_start) << first_start
        if sequence.length < times.step:
            # The product puts a run of `length` bits at each start.
            running = starting * ones(length)
        else:
            without_pause = ones(end - first_start)
            running = without_pause << first_start
        # Those two masks can be longer than a day. Each further day of them comes so many days after the sequence's.
        # In UTC a window can pass midnight, so even the first start may be on a further day.
        for lag in range(first_start // _MINUTES_A_DAY, (end - 1) // _MINUTES_A_DAY + 1):
            days = sequence.mask(self._first_day - lag, day_count)
            starting_that_day = (starting >> (lag * _MINUTES_A_DAY)) & _WHOLE_DAY
            if starting_that_day:
                self._starting.append(_Row(starting_that_day, days, owned))
                self._ever_starting |= starting_that_day
            running_that_day = (running >> (lag * _MINUTES_A_DAY)) & _WHOLE_DAY
            if running_that_day:
                self._running.append(_Row(running_that_day, days, owned))
                self._ever_running |= running_that_day

    def share_a_minute_with(self, holders: "MinuteMasks") -> bool:
        """Whether one of these starts at a time of day at which one of the holders runs. If not, it never does so."""
        return bool(self._ever_starting & holders._ever_running)

    def pairs_sharing_a_minute(self, holders: "MinuteMasks") -> list[SequencePair]:
        """The sequences for which `share_a_minute_with` holds. A pair can come more than once."""
        return [
            SequencePair(starting.source, running.source)
            for starting in self._starting
            for running in holders._running
            if starting.minutes & running.minutes
        ]

    def first_start_inside(self, holders: "MinuteMasks") -> Hit | None:
        """The first time on these days, from `since` on, that one of these starts while a holder is running."""
        first = None
        days_left = _ALL_DAYS
        for starting in self._starting:
            if not starting.minutes & holders._ever_running:
                continue
            if first is not None and not starting.days & days_left:
                continue
            for running in holders._running:
                minutes = starting.minutes & running.minutes
                if not minutes:
                    continue
                start = self._earliest(days_left & starting.days & running.days, minutes)
                if start is not None and (first is None or start < first.start):
                    first = Hit(start, starting.source, running.source)
                    # Only the days up to its own can hold an earlier one.
                    days_left = ones(start // DAY - self._first_day + 1)
        return first

    def _earliest(self, days: int, minutes: int) -> Instant | None:
        """The first of those minutes on one of those days that is not before `since`."""
        if days & 1:
            still_to_come = minutes & self._rest_of_first_day
            if still_to_come:
                return self._first_day * DAY + lowest(still_to_come) * MINUTE
            days ^= 1
        if not days:
            return None
        return (self._first_day + lowest(days)) * DAY + lowest(minutes) * MINUTE
