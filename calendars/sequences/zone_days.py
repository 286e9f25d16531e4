"""What a zone's clock does on which days, so that clock changes become more periodic sets of days."""

from abc import abstractmethod
from functools import cached_property, lru_cache
from itertools import pairwise
from math import lcm

from calendars.recurrence import Cycle, Days, ShiftedDays, common, mask_of_runs, ones, season_after, season_of
from calendars.time import CYCLE_DAYS, DAY, ClockChange, Day, Zone


class _ZoneDays(Days):
    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.period = CYCLE_DAYS if zone.repeats else 1
        self.settled = zone.settled // DAY + 1

    def mask(self, first: Day, count: int) -> int:
        # Short windows come once, and would not repay working out 400 years.
        if first >= self.settled and count > 2048:
            return self._cycle.mask(first, count)
        return self._from_changes(first, count)

    @cached_property
    def _cycle(self) -> Cycle:
        return Cycle(self._from_changes(self.settled, self.period), self.period, self.settled)

    @abstractmethod
    def _from_changes(self, first: Day, count: int) -> int: ...


class OffsetDays(_ZoneDays):
    """The days whose wall time `time` has `offset`."""

    def __init__(self, zone: Zone, time: int, offset: int) -> None:
        super().__init__(zone)
        self.time, self.offset = time, offset

    def season_from(self, first: Day) -> int:
        # Rounded down, so that all series of a check ask the same.
        return _seasons(self.zone, first - first % 366).get(self.offset, 0)

    def _from_changes(self, first: Day, count: int) -> int:
        base = first * DAY + self.time
        stretches = self.zone.stretches(base, base + count * DAY)
        runs = (
            (-((base - start) // DAY), -((base - end) // DAY)) for start, end, own in stretches if own == self.offset
        )
        return mask_of_runs(runs, count)


class ChangeDays(_ZoneDays):
    """The days on which the clock makes that change, or else all the others."""

    def __init__(self, zone: Zone, change: ClockChange, happens: bool) -> None:
        super().__init__(zone)
        self.change, self.happens = change, happens

    def _from_changes(self, first: Day, count: int) -> int:
        stretches = pairwise(self.zone.stretches(first * DAY - 1, (first + count) * DAY))
        days = sum(
            1 << wall // DAY - first
            for (_, wall, before), (_, _, after) in stretches
            if (wall % DAY, before, after) == self.change
        )
        return days if self.happens else days ^ ones(count)


class _CommonDays(Days):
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
    zonal = tuple([each for each in day_sets if isinstance(each[0], _ZoneDays)])
    if len(zonal) < 2:
        return day_sets
    return (*(each for each in day_sets if each not in zonal), (_common_days(zonal), 0))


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


offset_days = lru_cache(maxsize=1024)(OffsetDays)
change_days = lru_cache(maxsize=1024)(ChangeDays)
_common_days = lru_cache(maxsize=1024)(_CommonDays)
