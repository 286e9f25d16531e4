"""Decides one ordered pair of sequences for all time.

Every overlap begins where one occurrence starts inside another, so the question is always: which is the
first start of the `starter` that lies inside an occurrence of the `holder`?
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from math import lcm

from calendars.limits import Budget
from calendars.recurrence import Cycle, ShiftedDays, between, lowest
from calendars.sequences import OccurrenceSequence, days_apart, first_start_inside, starts_inside
from calendars.time import CYCLE_DAYS, DAY, Day, Instant

# 28 years hold every kind of year, and most first overlaps.
NEAR_DAYS = 10_240
# Windows begin on round days, so that all pairs share their masks.
_PAGE_DAYS = 1024
_SHORT_PERIOD = 32_768


class Apart(IntEnum):
    """How it was proved that no start lies inside, the plainest argument first."""

    TIMES = 1  # the gcd partition of the two steps, or the times of day
    DAYS = 2  # the gcd partition of the two sets of days
    DATES = 3  # one is over before the other begins
    CYCLE = 4  # nothing in their whole joint cycle, or before one ends


def first_overlap_start(
    starter: OccurrenceSequence, holder: OccurrenceSequence, after: Instant, before: Instant, budget: Budget
) -> Instant | Apart:
    """The first such start from `after` up to `before`, or the proof that there is none. It spends `budget`."""
    if not starts_inside(starter, holder):
        return Apart.TIMES
    proof, first = Apart.TIMES, None
    for lags, solid in _lags(starter, holder):
        budget.spend()
        outcome = _Search(starter, holder, lags, solid, after, before, budget).run()
        if isinstance(outcome, Apart):
            proof = max(proof, outcome)
        else:
            first = before = outcome
    return proof if first is None else first


def _lags(starter: OccurrenceSequence, holder: OccurrenceSequence) -> Iterator[tuple[range, bool]]:
    """How many days before the starter's day the holder's can be, and whether it then holds the whole window."""
    low = (holder.opens - starter.closes) // DAY + 1
    high = (holder.reach - 1 - starter.opens) // DAY + 1
    # Wherever in its window the holder starts, it has begun by the starter's window and outlasts it.
    solid = range(
        -((starter.opens - holder.closes + 1) // DAY), (holder.opens + holder.length - starter.closes) // DAY + 1
    )
    if solid:
        yield solid, True
    for lags in (range(low, solid.start), range(solid.stop, high)) if solid else (range(low, high),):
        for lag in lags:
            yield range(lag, lag + 1), False


def days_never_meet(starts: Sequence[ShiftedDays], holds: Sequence[ShiftedDays], lags: range, since: Day) -> bool:
    """Whether partitions prove that from `since` on no day of the starter is `lags` after one of the holder."""
    back, reach = lags[-1], len(lags) - 1
    for days, lead in starts:
        if days.settled <= since + lead:
            for other, own_lead in holds:
                if other.settled <= since - back + own_lead and days_apart(days, other, own_lead - back - lead, reach):
                    return True
    # Some lags may be ruled out by the season, say, and the others by the clock.
    half = len(lags) // 2
    return half > 0 and all(days_never_meet(starts, holds, some, since) for some in (lags[:half], lags[half:]))


class _Search:
    """Candidate days come from the two sets of days, and the time within one from the descent."""

    __slots__ = ("after", "barren", "before", "budget", "holder", "lags", "period", "solid", "starter")

    def __init__(
        self,
        starter: OccurrenceSequence,
        holder: OccurrenceSequence,
        lags: range,
        solid: bool,
        after: Instant,
        before: Instant,
        budget: Budget,
    ) -> None:
        self.starter, self.holder, self.lags, self.solid = starter, holder, lags, solid
        self.after, self.before, self.budget = after, before, budget
        # The times of day repeat with this period, so a day without a hit rules out all its later turns.
        self.period = lcm(starter.step_period, holder.step_period)
        self.barren = 0

    def run(self) -> Instant | Apart:
        starter, holder, lags = self.starter, self.holder, self.lags
        days = starter.days_touching(self.after, self.before)
        first, stop = max(days.start, holder.first + lags[0]), min(days.stop, holder.last + lags[-1] + 1)
        if first >= stop:
            return Apart.DATES
        if stop - first > 1:
            if len(lags) <= 7 and days_never_meet(starter.day_sets, holder.day_sets, lags, first):
                return Apart.DAYS
            settled = max(first + 1, starter.settled, holder.settled + lags[-1])
            stop = min(stop, settled + lcm(starter.period, holder.period))
        for page, count in _windows(first, stop):
            candidates = between(first - page, stop - page, count) & starter.mask(page, count)
            if candidates:
                # In a solid search, each day of the holder's own period is looked at.
                self.budget.spend(count // NEAR_DAYS + (min(holder.step_period, count) // 50 if self.solid else 0))
                held = holder.mask_after(page, count, lags) if self.solid else holder.mask(page - lags[0], count)
                start = self._first_among(candidates & held, page, count)
                if start is not None:
                    return start
            first = page + count
        return Apart.CYCLE

    def _first_among(self, candidates: int, page: Day, count: int) -> Instant | None:
        while candidates:
            if self.barren:
                candidates &= ~Cycle(self.barren, self.period).mask(page, count)
                if not candidates:
                    break
            self.budget.spend()
            day = page + lowest(candidates)
            start, is_hit = self._next_start(day)
            if is_hit:
                return start
            skipped = max(1, (start - self.starter.closes) // DAY + 1 - day)
            if self.period <= _SHORT_PERIOD and self.after <= day * DAY + self.starter.opens:
                self.barren |= Cycle((1 << min(skipped, self.period)) - 1, self.period, day).mask(0, self.period)
            done = min(day + skipped - page, count)
            candidates, page, count = candidates >> done, page + done, count - done
        return None

    def _next_start(self, day: Day) -> tuple[Instant, bool]:
        """The first start from that day on that would be inside if all days counted, and whether it is that day's."""
        starter, holder = self.starter, self.holder
        low = max(day * DAY + starter.opens, self.after)
        high = min(day * DAY + starter.closes, self.before)
        if not self.solid:
            held = holder.starts_on(day - self.lags[0])
            low, high = (max(low, held[0]), min(high, held[-1] + holder.length)) if held else (low, low)
        start = first_start_inside(starter, holder, low)
        return start, start < high


def _windows(first: Day, stop: Day) -> Iterator[tuple[Day, int]]:
    page = first - first % _PAGE_DAYS
    count = min(NEAR_DAYS, -((page - stop) // _PAGE_DAYS) * _PAGE_DAYS)
    yield page, count
    if page + count < stop:
        for block in range((page + count) // CYCLE_DAYS * CYCLE_DAYS, stop, CYCLE_DAYS):
            yield block, CYCLE_DAYS
