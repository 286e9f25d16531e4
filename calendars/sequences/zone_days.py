"""What a zone's clock does on which days, so that clock changes become more periodic sets of days.

Once only yearly rules apply, a zone repeats with the 400 Gregorian years. In Berlin, from Friday 26 March 2027:

                                        Fr Sa Su Mo
    14:00 is one hour ahead of UTC      1  1  0  0     `OffsetDays`
    the clock skips 02:00 to 03:00      0  0  1  0     `ChangeDays`
"""

from abc import abstractmethod
from functools import cached_property, lru_cache
from itertools import pairwise
from math import lcm

from calendars.recurrence import Cycle, Days, ShiftedDays, common, mask_of_runs, ones, season_after, season_of
from calendars.time import CYCLE_DAYS, DAY, ClockChange, Day, Zone, ceil_div

# Windows of up to so many days come once, and would not repay working out 400 years.
_SHORT_WINDOW = 2048


class _ZoneDays(Days):
    """A set of days that a zone's clock decides."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.period = CYCLE_DAYS if zone.repeats else 1
        self.settled = zone.settled // DAY + 1

    def mask(self, first: Day, count: int) -> int:
        if first >= self.settled and count > _SHORT_WINDOW:
            return self._cycle.mask(first, count)
        return self._from_changes(first, count)

    @cached_property
    def _cycle(self) -> Cycle:
        return Cycle(self._from_changes(self.settled, self.period), self.period, self.settled)

    @abstractmethod
    def _from_changes(self, first: Day, count: int) -> int:
        """The same as `mask`, worked out from the zone's list of changes."""


class OffsetDays(_ZoneDays):
    """The days whose wall time `time` has `offset`."""

    def __init__(self, zone: Zone, time: int, offset: int) -> None:
        super().__init__(zone)
        self.time, self.offset = time, offset

    def season_from(self, first: Day) -> int:
        # Rounded down, so that all series of a check ask the same.
        return _seasons(self.zone, first - first % 366).get(self.offset, 0)

    def _from_changes(self, first: Day, count: int) -> int:
        on_first_day = first * DAY + self.time
        runs = [
            (ceil_div(start - on_first_day, DAY), ceil_div(end - on_first_day, DAY))
            for start, end, offset in self.zone.stretches(on_first_day, on_first_day + count * DAY)
            if offset == self.offset
        ]
        return mask_of_runs(runs, count)


class ChangeDays(_ZoneDays):
    """The days on which the clock makes that change or, if `happens` is false, all the others."""

    def __init__(self, zone: Zone, change: ClockChange, happens: bool) -> None:
        super().__init__(zone)
        self.change, self.happens = change, happens

    def _from_changes(self, first: Day, count: int) -> int:
        stretches = self.zone.stretches(first * DAY - 1, (first + count) * DAY)
        days = 0
        for (_, wall, offset_before), (_, _, offset_after) in pairwise(stretches):
            day, time = divmod(wall, DAY)
            if ClockChange(time, offset_before, offset_after) == self.change:
                days |= 1 << (day - first)
        return days if self.happens else days ^ ones(count)


class _CommonDays(Days):
    """The days that are in all of some sets."""

    def __init__(self, day_sets: tuple[ShiftedDays, ...]) -> None:
        self._day_sets = day_sets
        self.period = lcm(*(days.period for days, _ in day_sets))
        self.settled = max(days.settled - lead for days, lead in day_sets)

    def mask(self, first: Day, count: int) -> int:
        return common(self._day_sets, first, count, ones(count))


@lru_cache(maxsize=4096)
def with_zone_days_joined(day_sets: tuple[ShiftedDays, ...]) -> tuple[ShiftedDays, ...]:
    """The same days, with one set for all that the clocks decide.

    Days that begin and end in winter time never hold one in summer time. Neither condition shows that alone.
    """
    of_zone = [(days, lead) for days, lead in day_sets if isinstance(days, _ZoneDays)]
    if len(of_zone) < 2:
        return day_sets
    others = [(days, lead) for days, lead in day_sets if not isinstance(days, _ZoneDays)]
    joined = _common_days(tuple(of_zone))
    return (*others, (joined, 0))


@lru_cache(maxsize=256)
def _seasons(zone: Zone, first: Day) -> dict[int, int]:
    """For each offset, the days of the year on which it is ever in use from `first` on."""
    stop = max(first, zone.settled // DAY) + CYCLE_DAYS + 1
    stretches = {
        (offset, season_of(start // DAY), end // DAY - start // DAY)
        for start, end, offset in zone.stretches(first * DAY, stop * DAY)
    }
    seasons: dict[int, int] = {}
    for offset, begin, days in stretches:
        seasons[offset] = seasons.get(offset, 0) | season_after(begin, 0, days)
    return seasons


# Equal sets are one object, so that all series in a zone share their masks.
offset_days = lru_cache(maxsize=1024)(OffsetDays)
change_days = lru_cache(maxsize=1024)(ChangeDays)
_common_days = lru_cache(maxsize=1024)(_CommonDays)
