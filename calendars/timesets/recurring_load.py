"""What recurring occurrences add to the load, noted by masks of days so that none is listed.

An occurrence is cut at its midnights, into parts of days and whole days. For one that starts each Monday at 22:00 and
ends on Thursday at 06:00, in a week from Monday:

    parts of days   22-24   1000000
                    0-6     0001000
    whole days      +1      0100000     one more than on the day before
                    -1      0001000     one fewer

Whole days are noted only where their number changes, so a long occurrence costs no more than a short one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import ones
from calendars.sequences import OccurrenceSequence, cut_at_midnights, daily_starts, split_days
from calendars.time import DAY
from calendars.timesets.columns import column_of
from calendars.timesets.timeset import Window

# A start and an end, in seconds after one midnight. Unlike those of a shape, the spans in a list of these may overlap.
DaySpan: TypeAlias = tuple[int, int]


class _Starts(NamedTuple):
    """Occurrences of one length that start at some times of one day."""

    times: range
    length: int


class _Cuts(NamedTuple):
    """The occurrences that start on one day, cut at midnights. A lag is a number of days after that day."""

    parts_by_lag: dict[int, list[DaySpan]]
    # For a range of lags: how many of the occurrences hold just those days whole.
    whole_days: Counter[range]


class RecurringLoad:
    """The recurring occurrences of any number of meetings, in a window."""

    def __init__(self, window: Window) -> None:
        self._window = window
        # For a mask of days: the parts of each of them that are held, with a span for each occurrence.
        self.parts_by_days: defaultdict[int, list[DaySpan]] = defaultdict(list)
        # For a mask of days: how many more occurrences hold all of such a day than held all of the day before.
        self._changes_by_days: Counter[int] = Counter()
        self._holding_day_before_window = 0

    @property
    def mask_count(self) -> int:
        """How many masks have been noted, which is a measure of the work to come."""
        return len(self.parts_by_days) + len(self._changes_by_days)

    def add(self, meeting: Sequence[OccurrenceSequence]) -> None:
        """Adds the sequences of one meeting. Where several start at one instant, only the longest counts."""
        # Starts from this many days before the window can reach into it, so masks of starts begin there.
        days_back = max((sequence.length for sequence in meeting), default=0) // DAY + 1
        # `split_days` gives sets of days that do not overlap, each with all the starts that such a day has.
        for start_days, starts in split_days(self._starts_of(meeting, days_back), self._window.budget):
            cuts = _cut(starts)
            for lag, parts in cuts.parts_by_lag.items():
                self._spend(len(parts), days_back)
                days = (start_days >> (days_back - lag)) & ones(self._window.count)
                if days:
                    self.parts_by_days[days] += parts
            for lags, number in cuts.whole_days.items():
                self._spend(number, days_back)
                self._add_whole_days(start_days, days_back, lags, number)

    def whole_days(self) -> NDArray[np.int32]:
        """By the position of a day: how many occurrences hold all of it."""
        changes = np.zeros(self._window.count, np.int32)
        for days, change in self._changes_by_days.items():
            if change:
                changes += column_of(days, self._window.count) * np.int32(change)
        return np.cumsum(changes, dtype=np.int32) + np.int32(self._holding_day_before_window)

    def _starts_of(self, meeting: Sequence[OccurrenceSequence], days_back: int) -> Iterator[tuple[int, _Starts]]:
        """Masks of days, each with what starts on those."""
        window = self._window
        for sequence in meeting:
            for days, times in daily_starts(
                sequence, window.first - days_back, window.count + days_back, window.budget
            ):
                yield days, _Starts(times, sequence.length)

    def _add_whole_days(self, start_days: int, days_back: int, lags: range, number: int) -> None:
        """Notes a rise on the first whole day that each occurrence holds, and a fall on the day after its last.

        With lags 1 to 3, a start on day 10 rises on day 11 and falls on day 14. A start on day -2 falls on day 2, but
        its rise on day -1 is before the window. So it is for every fall in the window's first `len(lags)` days.
        """
        in_window = ones(self._window.count)
        first_days = start_days >> (days_back - lags.start)
        days_after_last = start_days >> (days_back - lags.stop)
        self._changes_by_days[first_days & in_window] += number
        self._changes_by_days[days_after_last & in_window] -= number
        # An occurrence that lets go this early in the window took hold before it.
        let_go_early = days_after_last & ones(len(lags))
        self._holding_day_before_window += let_go_early.bit_count() * number

    def _spend(self, span_count: int, days_back: int) -> None:
        self._window.budget.spend(span_count + 1 + (self._window.count + days_back) // 1000)


def _cut(starts_of_day: Iterable[_Starts]) -> _Cuts:
    longest_by_time: dict[int, int] = {}
    for starts in sorted(starts_of_day, key=lambda starts: starts.length):
        longest_by_time.update(dict.fromkeys(starts.times, starts.length))
    parts_by_lag: defaultdict[int, list[DaySpan]] = defaultdict(list)
    whole_days: Counter[range] = Counter()
    for time, length in longest_by_time.items():
        if time + length < DAY:
            parts_by_lag[0].append((time, time + length))
            continue
        for lags, opens, closes in cut_at_midnights(time, time + length):
            if closes - opens == DAY:
                whole_days[lags] += 1
            else:
                parts_by_lag[lags.start].append((opens, closes))
    return _Cuts(parts_by_lag, whole_days)
