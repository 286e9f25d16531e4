"""A short calendar that stands for a long one, because it has a day of each kind that the long one has.

Thousands of years have only thousands of kinds of days (see `day_kinds`). One day of each is cut out, and they are laid
end to end. Each comes after a lead-in: the few days from which an occurrence could run into it. A rule is worked out on
this short calendar, and its result is spread back. In a sketch with three kinds and a lead-in of one day:

    long calendar     x y a b c a b c a b c a b c a ...      x and y have exceptions
    short calendar    x y (c) a (a) b (b) c                  lead-ins are in brackets
    result on it      0 1     1     0     1
    spread back       0 1 1 0 1 1 0 1 1 0 1 1 0 1 1 ...

(An example that closely follows the one before needs no lead-in of its own. The sketch leaves that saving out.)

Only eras are abridged: long ranges of days that come after every sequence has begun and has had its last exception, and
in which none ends. All other days are kept. The standing days of the short calendar are all but the lead-ins: an
example stands for its kind, and a kept day for itself. tests/calendars/test_abridged.py compares the results with
those of the whole calendar.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calendars.recurrence import LAST_DAY, Cycle, Days
from calendars.sequences import OccurrenceSequence
from calendars.time import CYCLE_DAYS, DAY, Day
from calendars.timesets.columns import column_of, mask_of
from calendars.timesets.day_kinds import DayKinds, KindCriteria, criteria_for, kinds_in
from calendars.timesets.timeset import Window

# In days. Beyond these, abridging costs more than it saves.
_SHORTEST_ERA = 12_000
_LONGEST_LAP = 3 * CYCLE_DAYS
_LONGEST_CYCLE = 25_000
# Eras begin and end at multiples of this from the window's start, so that the rooms of a rule share one abridgement.
_ROUND_DAYS = 512
# Those who read a sequence look back one day more than its occurrences are long. A second day is to spare.
_DAYS_LOOKED_BACK = 2


class Abridgement:
    """A short calendar of `count` days, which begins on the same day as the long one.

    This base class leaves nothing out. It serves where abridging is not worth while.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        # An index into a column of the short calendar. It picks the days that stand for any, and drops the lead-ins.
        self.standing: NDArray[np.integer] | slice = slice(None)

    def shorten(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        """A sequence that does on each day of the short calendar what this one does on the day that it was cut from."""
        return sequence

    def spread(self, values: NDArray[np.integer], count: int) -> NDArray[np.integer]:
        """From a value for each standing day to a value for each of the `count` days of the long calendar."""
        return values


def abridge(sequences: Sequence[OccurrenceSequence], window: Window) -> Abridgement:
    """A short calendar for these sequences in this window, or the whole window if too little would be saved."""
    whole = Abridgement(window.count)
    if window.count < _SHORTEST_ERA:
        return whole
    eras = list(_eras(sequences, window))
    if not eras:
        return whole
    criteria = criteria_for(sequence for sequence in sequences if sequence.last >= eras[0].start)
    if criteria.lap_days > _LONGEST_LAP or criteria.joint_cycle > min(_LONGEST_CYCLE, window.count // 8):
        return whole
    stop = window.first + window.count
    if eras[-1].stop == stop:
        # Round up to whole laps, so that windows of nearly the same length share one abridgement.
        stop += -len(eras[-1]) % criteria.lap_days
        eras[-1] = range(eras[-1].start, stop)
    window.budget.spend(window.count // 100)
    excerpts = _shared_excerpts(range(window.first, stop), tuple(eras), criteria)
    return excerpts if 2 * excerpts.count < window.count else whole


def _eras(sequences: Sequence[OccurrenceSequence], window: Window) -> Iterator[range]:
    """The eras of a window, in order. The first begins when all sequences have settled, and each ending breaks one."""
    stop = window.first + window.count

    def rounded_down(day: Day) -> Day:
        return day - (day - window.first) % _ROUND_DAYS

    settled = window.first
    endings = set()
    for sequence in sequences:
        settled = max(settled, sequence.settled + sequence.reach // DAY)
        if not sequence.endless and sequence.last < stop:
            # From its last start until that occurrence is over.
            endings.add((rounded_down(sequence.last), rounded_down(sequence.final_day) + _ROUND_DAYS))

    start = rounded_down(settled) + _ROUND_DAYS
    for ending_start, ending_stop in sorted(endings):
        if ending_start - start >= _SHORTEST_ERA:
            yield range(start, ending_start)
        start = max(start, ending_stop)
    if stop - start >= _SHORTEST_ERA:
        yield range(start, stop)


class _Chapter(NamedTuple):
    """An era, and the days that are kept between it and the next era or the end."""

    era: range
    kinds: DayKinds
    days_after: range
    # Counted among the standing days: where the era's examples begin. The days after it follow them.
    examples_index: int

    @property
    def days_after_index(self) -> int:
        return self.examples_index + len(self.kinds.examples)

    @property
    def stop_index(self) -> int:
        return self.days_after_index + len(self.days_after)


class _Excerpts(Abridgement):
    """Of `long_days`, it keeps one example of each kind in each era, and all that are in no era.

    Say the long calendar begins on day 100, days 100 and 101 are kept, the examples are days 110 and 140, and a lead-in
    is one day. An excerpt is a standing day with its lead-in.

        index among standing days    0     1           2           3
        chosen_days                  100   101         110         140      days of the long calendar
        lengths                      1     1           2           2        of the excerpts
        _positions                   0     1           3           5        in the short calendar
        cut_from                     100   101   109   110   139   140      for every short position
    """

    def __init__(self, long_days: range, eras: tuple[range, ...], criteria: KindCriteria) -> None:
        self._first = long_days.start
        self._first_era_start = eras[0].start
        self._chapters = _chapters(long_days, eras, criteria)

        # By standing day: the `Day` that it is cut from, the length of its excerpt, and its short position.
        pieces = [np.arange(self._first, self._first_era_start)]
        for chapter in self._chapters:
            pieces.append(chapter.kinds.examples)
            pieces.append(np.arange(chapter.days_after.start, chapter.days_after.stop))
        chosen_days = np.concatenate(pieces)
        lengths = _excerpt_lengths(chosen_days, self._first, criteria)
        self._positions = np.cumsum(lengths) - 1
        super().__init__(int(self._positions[-1]) + 1)
        self.standing = self._positions

        # A sequence is also asked about a few days before the window. They are the same in both calendars.
        self._origin = self._first - criteria.overrun_days - _DAYS_LOOKED_BACK
        # By short day, counted from `_origin`: the `Day` that it is cut from. A lead-in moves with its standing day.
        cut_from = np.arange(self.count) + np.repeat(chosen_days - self._positions, lengths)
        self._cut_from = np.append(np.arange(self._origin, self._first), cut_from)

        # Many sequences have the same sets of days, and many sets the same period.
        self._cached_short_set = lru_cache(maxsize=4096)(self._short_set)
        self._cached_earliest_equivalents = cache(self._earliest_equivalents)

    def shorten(self, sequence: OccurrenceSequence) -> OccurrenceSequence:
        if sequence.last < self._first_era_start:
            return sequence
        # Each set's lead is built into its short form.
        day_sets = tuple((self._cached_short_set(days, lead), 0) for days, lead in sequence.day_sets)
        return replace(sequence, last=self._short_last_day(sequence.last), day_sets=day_sets)

    def spread(self, values: NDArray[np.integer], count: int) -> NDArray[np.integer]:
        pieces = [values[: self._chapters[0].examples_index]]
        for chapter in self._chapters:
            by_kind = values[chapter.examples_index : chapter.days_after_index]
            by_lap_and_class = by_kind.take(chapter.kinds.kind_by_lap_and_class)
            by_lap_and_position = by_lap_and_class.take(chapter.kinds.class_by_position, axis=1)
            pieces.append(by_lap_and_position.ravel()[: len(chapter.era)])
            pieces.append(values[chapter.days_after_index : chapter.stop_index])
        return np.concatenate(pieces)[:count]

    def _short_last_day(self, last: Day) -> Day:
        """Where a sequence's last day comes in the short calendar. It is between eras, or else beyond the window."""
        for chapter in self._chapters:
            if last in chapter.days_after:
                index = chapter.days_after_index + last - chapter.days_after.start
                return self._first + int(self._positions[index])
        return LAST_DAY

    def _short_set(self, days: Days, lead: int) -> Days:
        """The short days that are cut from a day which comes `lead` days before one of `days`."""
        equivalents = self._cached_earliest_equivalents(days.period)
        count = int(equivalents.max()) + 1
        long_column = column_of(days.mask(self._origin + lead, count), count)
        short_column = long_column.take(equivalents)
        # `Cycle` only serves to hold a mask here. It is as long as the short calendar, so it never comes round.
        return Cycle(mask_of(short_column), len(short_column), self._origin)

    def _earliest_equivalents(self, period: int) -> NDArray[np.integer]:
        """`_cut_from`, moved back by whole periods as far as the first era's start, and counted from `_origin`.

        A set with that period is the same there, so only one period of it need be written out. With a period
        of 7 and an era from day 110, day 140 becomes day 112. A day before the era stays, as the smaller of the two.
        """
        in_first_period = self._first_era_start + (self._cut_from - self._first_era_start) % period
        equivalents: NDArray[np.integer] = np.minimum(self._cut_from, in_first_period) - self._origin
        return equivalents


_shared_excerpts = lru_cache(maxsize=16)(_Excerpts)


def _chapters(long_days: range, eras: Sequence[range], criteria: KindCriteria) -> list[_Chapter]:
    next_starts = [era.start for era in eras[1:]] + [long_days.stop]
    chapters = []
    index = eras[0].start - long_days.start
    for era, next_start in zip(eras, next_starts, strict=True):
        chapter = _Chapter(era, kinds_in(era, criteria), range(era.stop, next_start), index)
        chapters.append(chapter)
        index = chapter.stop_index
    return chapters


def _excerpt_lengths(chosen_days: NDArray[np.integer], first: Day, criteria: KindCriteria) -> NDArray[np.integer]:
    """For each chosen day: how many days are cut out for it, which are its lead-in and then itself."""
    distances = np.diff(chosen_days, prepend=first - 1)
    shortest = criteria.overrun_days + 1
    # Only whole step periods may be left out, or steps would land on other times of day. With a step period
    # of 7, a distance of 30 and a shortest excerpt of 3, the excerpt has 9 days, which leaves out 21.
    needed = shortest + (distances - shortest) % criteria.step_period
    # A day that closely follows the one chosen before just continues that one's excerpt. A distance is negative after
    # an example that lies beyond its era.
    follows_closely = (distances > 0) & (distances < needed)
    return np.where(follows_closely, distances, needed)
