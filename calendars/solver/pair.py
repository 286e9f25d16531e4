"""Decides for all time whether one sequence, the starter, ever starts inside an occurrence of another, the holder.

Every overlap begins so, one way round or the other. A sequence is evenly spaced starts, of which only those in a daily
window and on some days take place. So there are two things to ask, and the search goes back and forth between them:
masks tell the next day that both have, and `first_start_inside` tells the next time at which their steps meet.

    Starter: every 5 hours from Monday 00:00, day 0.    Holder: daily at 09:00-10:00, but only on Mondays.

    day 0    both have it, but the steps first meet on day 4; they repeat every 5 days, so days 0 to 3 always miss
    day 7    both have it, but it is like day 2, and is passed over
    day 14   both have it, and the steps meet that day: the answer is day 14 at 09:00

The steps "meet" where a start would be inside an occurrence if both took place on all days. If the two go through their
whole joint period without a day like day 14, they never overlap this way round.

An occurrence of the holder may have begun on an earlier day than the starter's. That number of days is the "lag", and
there is one search for each lag that is possible. A long holder has many lags at which it covers the starter's whole
window, so that the time of day does not matter. Those take one search together.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from math import lcm

from calendars.limits import Budget
from calendars.recurrence import Cycle, ShiftedDays, between, lowest, ones
from calendars.sequences import OccurrenceSequence, days_apart, first_start_inside, starts_inside
from calendars.time import CYCLE_DAYS, DAY, Day, Instant

# Dates and weekdays repeat after 28 years, except across a year like 2100. So these hold most first overlaps.
NEAR_DAYS = 10_240
# Stretches of days begin on multiples of this, so that all pairs share their masks.
_ROUND_DAYS = 1024
# With more lags than this, a proof by the gcd partition of the days is not tried.
_MOST_LAGS_TO_PROVE = 7
# With a longer period than this, a search does not remember the days on which the steps missed.
_LONGEST_REMEMBERED_PERIOD = 32_768
# Looking at so many days of a holder's own period counts as one step of a budget.
_DAYS_PER_STEP = 50


class Apart(IntEnum):
    """How it was proved that no start lies inside, the plainest argument first."""

    TIMES = 1  # the gcd partition of the two steps, or the times of day
    DAYS = 2  # the gcd partition of the two sets of days
    DATES = 3  # one is over before the other begins
    CYCLE = 4  # nothing in their whole joint cycle, or before one ends


@dataclass(slots=True)
class _Lags:
    """The lags of one search: all those at which the holder covers the starter's whole window, or one other."""

    days: range
    cover_window: bool


def first_overlap_start(
    starter: OccurrenceSequence, holder: OccurrenceSequence, after: Instant, before: Instant, budget: Budget
) -> Instant | Apart:
    """The starter's first start inside the holder from `after` up to `before`, or the proof that there is none.

    Raises `WorkLimitError` if the budget runs out first.
    """
    if not starts_inside(starter, holder):
        return Apart.TIMES
    proof = Apart.TIMES
    first = None
    for lags in _possible_lags(starter, holder):
        budget.spend()
        outcome = _Search(starter, holder, lags, range(after, before), budget).run()
        if isinstance(outcome, Apart):
            # The pair needs the least plain argument that any of its lags needs, and `Apart` is in that order.
            proof = max(proof, outcome)
        else:
            first = outcome
            # The other lags need only look for an earlier one.
            before = outcome
    return proof if first is None else first


def _possible_lags(starter: OccurrenceSequence, holder: OccurrenceSequence) -> Iterator[_Lags]:
    """Every lag at which an occurrence of the holder can touch the starter's window.

    A holder from 12:00 for three days touches a window of 09:00-17:00 at lags 0 to 3, and covers it at lags 1 and 2.
    A window's last second is the one before `closes`.
    """
    touching = range((holder.opens - starter.closes) // DAY + 1, (holder.reach - 1 - starter.opens) // DAY + 1)
    # Wherever in its own window the holder starts, it has begun when the starter's opens, and lasts until that closes.
    first_covering = -((starter.opens - holder.closes + 1) // DAY)
    last_covering = (holder.opens + holder.length - starter.closes) // DAY
    others: Sequence[int] = touching
    if first_covering <= last_covering:
        yield _Lags(range(first_covering, last_covering + 1), cover_window=True)
        others = [*range(touching.start, first_covering), *range(last_covering + 1, touching.stop)]
    for lag in others:
        yield _Lags(range(lag, lag + 1), cover_window=False)


def days_never_meet(starts: Sequence[ShiftedDays], holds: Sequence[ShiftedDays], lags: range, since: Day) -> bool:
    """Whether gcd partitions prove that from `since` on no day of the starter is `lags` after one of the holder.

    The starter's days are in every set of `starts`, and the holder's in every set of `holds`. So it is enough that one
    set of each are apart. A partition speaks only of sets that have settled into their periods.
    """
    longest_lag = lags[-1]
    for start_days, start_lead in starts:
        if start_days.settled > since + start_lead:
            continue
        for held_days, held_lead in holds:
            if held_days.settled > since - longest_lag + held_lead:
                continue
            lead = held_lead - longest_lag - start_lead
            if days_apart(start_days, held_days, lead=lead, reach=len(lags) - 1):
                return True
    if len(lags) == 1:
        return False
    # Some lags may be ruled out by the season, say, and the others by the clock.
    half = len(lags) // 2
    return days_never_meet(starts, holds, lags[:half], since) and days_never_meet(starts, holds, lags[half:], since)


class _Search:
    """Looks among the instants of `times` for the first start inside an occurrence that began `lags` days before."""

    def __init__(
        self, starter: OccurrenceSequence, holder: OccurrenceSequence, lags: _Lags, times: range, budget: Budget
    ) -> None:
        self._starter = starter
        self._holder = holder
        self._lags = lags.days
        self._covers_window = lags.cover_window
        self._times = times
        self._budget = budget
        # The times of day of both repeat after so many days, so a day on which the steps miss stands for many.
        self._step_period = lcm(starter.step_period, holder.step_period)
        # A mask of the days of that period on which they are known to miss.
        self._missed_days = 0

    def run(self) -> Instant | Apart:
        starter, holder, lags = self._starter, self._holder, self._lags
        starter_days = starter.days_touching(self._times.start, self._times.stop)
        first_day = max(starter_days.start, holder.first + lags[0])
        stop_day = min(starter_days.stop, holder.last + lags[-1] + 1)
        if first_day >= stop_day:
            return Apart.DATES
        if stop_day - first_day > 1:
            if len(lags) <= _MOST_LAGS_TO_PROVE and days_never_meet(starter.day_sets, holder.day_sets, lags, first_day):
                return Apart.DAYS
            # The first day may be searched only in part, so it is no part of the joint period.
            both_repeat_from = max(first_day + 1, starter.settled, holder.settled + lags[-1])
            stop_day = min(stop_day, both_repeat_from + lcm(starter.period, holder.period))
        for stretch in _stretches(first_day, stop_day):
            unsearched = between(first_day - stretch.start, stop_day - stretch.start, len(stretch))
            start_days = unsearched & starter.mask(stretch.start, len(stretch))
            if start_days:
                start = self._first_among(start_days & self._held_days(stretch), stretch)
                if start is not None:
                    return start
            first_day = stretch.stop
        return Apart.CYCLE

    def _held_days(self, stretch: range) -> int:
        """A mask of the days of the stretch that are one of the lags after a day of the holder."""
        day_count = len(stretch)
        self._budget.spend(day_count // NEAR_DAYS)
        if not self._covers_window:
            return self._holder.mask(stretch.start - self._lags[0], day_count)
        self._budget.spend(min(self._holder.step_period, day_count) // _DAYS_PER_STEP)
        return self._holder.mask_after(stretch.start, day_count, self._lags)

    def _first_among(self, candidates: int, days: range) -> Instant | None:
        """The first start inside on any day of `candidates`, a mask of `days`. Both shrink as the search goes on."""
        while candidates:
            if self._missed_days:
                candidates &= ~Cycle(self._missed_days, self._step_period).mask(days.start, len(days))
                if not candidates:
                    break
            self._budget.spend()
            day = days.start + lowest(candidates)
            times = self._times_on(day)
            # There is always such a start, since `first_overlap_start` has asked `starts_inside`.
            start = first_start_inside(self._starter, self._holder, times.start)
            if start < times.stop:
                return start
            # The steps do not meet before `start`, so go on from the day whose window may hold it.
            # No start on the days in between is inside any step of the holder, and none on this day is at our lags.
            # The steps fall the same way one step period later, so those days will miss again for these lags.
            next_day = max(day + 1, (start - self._starter.closes) // DAY + 1)
            self._remember_missed(day, next_day)
            candidates >>= next_day - days.start
            days = range(next_day, days.stop)
        return None

    def _times_on(self, day: Day) -> range:
        """The instants in the starter's window of that day that the holder's occurrences at these lags can reach."""
        low = max(day * DAY + self._starter.opens, self._times.start)
        high = min(day * DAY + self._starter.closes, self._times.stop)
        if self._covers_window:
            return range(low, high)
        holder_starts = self._holder.starts_on(day - self._lags[0])
        if not holder_starts:
            return range(low, low)
        return range(max(low, holder_starts[0]), min(high, holder_starts[-1] + self._holder.length))

    def _remember_missed(self, first_day: Day, stop_day: Day) -> None:
        period = self._step_period
        was_searched_whole = first_day * DAY + self._starter.opens >= self._times.start
        if was_searched_whole and period <= _LONGEST_REMEMBERED_PERIOD:
            missed = Cycle(ones(min(stop_day - first_day, period)), period, first_day)
            self._missed_days |= missed.mask(0, period)


def _stretches(first_day: Day, stop_day: Day) -> Iterator[range]:
    """Ranges of days that together hold those given: up to 28 years, and then 400 at a time. They may overlap."""
    round_first = first_day - first_day % _ROUND_DAYS
    round_stop = stop_day + -stop_day % _ROUND_DAYS
    near_stop = min(round_first + NEAR_DAYS, round_stop)
    yield range(round_first, near_stop)
    if near_stop < stop_day:
        for cycle_start in range(near_stop - near_stop % CYCLE_DAYS, stop_day, CYCLE_DAYS):
            yield range(cycle_start, cycle_start + CYCLE_DAYS)
