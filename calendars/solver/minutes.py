"""Compares series that start at the same minutes on each of their days, as cron jobs do, on masks of those minutes."""

from typing import NamedTuple

from calendars.recurrence import Cycle, lowest, ones
from calendars.sequences import OccurrenceSequence
from calendars.time import DAY, MINUTE, Day, Instant

_MINUTES = DAY // MINUTE
_LONGEST_REACH = 4 * DAY
_MOST_SEQUENCES = 100


class _Row(NamedTuple):
    minutes: int
    days: int
    sequence: OccurrenceSequence


class Hit(NamedTuple):
    """`starter` starts while `holder` is in progress."""

    start: Instant
    starter: OccurrenceSequence
    holder: OccurrenceSequence


class Minutes:
    """When some sequences start and are in progress, on the `count` days from `since`. They must `fit`."""

    def __init__(self, sequences: list[OccurrenceSequence], since: Instant, count: int) -> None:
        self._first: Day = since // DAY
        self._coming = ~ones(-(-(since % DAY) // MINUTE))
        self._starting: list[_Row] = []
        self._on: list[_Row] = []
        self._all_starting = self._all_on = 0
        for sequence in sequences:
            self._add(sequence, count)

    @staticmethod
    def fit(sequences: list[OccurrenceSequence]) -> bool:
        return len(sequences) <= _MOST_SEQUENCES and all(
            DAY % each.step == 0
            and each.origin % MINUTE == each.step % MINUTE == each.length % MINUTE == 0
            and each.reach < _LONGEST_REACH
            for each in sequences
        )

    def _add(self, sequence: OccurrenceSequence, count: int) -> None:
        if not (times := sequence.starts_on(0)):
            return
        first, last, length = times[0] // MINUTE, times[-1] // MINUTE, sequence.length // MINUTE
        starts = Cycle(1, times.step // MINUTE).mask(0, last + 1 - first) << first
        on = starts * ones(length) if sequence.length < times.step else ones(last + length - first) << first
        for lag in range(first // _MINUTES, (last + length - 1) // _MINUTES + 1):
            days = sequence.mask(self._first - lag, count)
            if minutes := starts >> lag * _MINUTES & ones(_MINUTES):
                self._starting.append(_Row(minutes, days, sequence))
                self._all_starting |= minutes
            if minutes := on >> lag * _MINUTES & ones(_MINUTES):
                self._on.append(_Row(minutes, days, sequence))
                self._all_on |= minutes

    def first_start_inside(
        self, other: "Minutes", later: list[tuple[OccurrenceSequence, OccurrenceSequence]]
    ) -> Hit | None:
        """If there is none, `later` gains each starter and holder that share a minute, but none of these days."""
        if not self._all_starting & other._all_on:
            return None
        # After a hit, only the days up to its own can hold an earlier one.
        first, days_left = None, -1
        for starts, start_days, starter in self._starting:
            if starts & other._all_on and (first is None or start_days & days_left):
                for on, on_days, holder in other._on:
                    if minutes := starts & on:
                        days = days_left & start_days & on_days
                        if not days or (start := self._earliest(days, minutes)) is None:
                            later.append((starter, holder))
                        elif first is None or start < first.start:
                            first, days_left = Hit(start, starter, holder), ones(start // DAY - self._first + 1)
        return first

    def _earliest(self, days: int, minutes: int) -> Instant | None:
        if days & 1:
            if today := minutes & self._coming:
                return self._first * DAY + lowest(today) * MINUTE
            days ^= 1
        return (self._first + lowest(days)) * DAY + lowest(minutes) * MINUTE if days else None
