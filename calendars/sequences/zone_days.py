"""The days on which a zone has a given offset, so that clock changes become one more periodic set."""

from functools import cached_property, lru_cache

from calendars.recurrence import Cycle, Days, joined
from calendars.time import CYCLE_DAYS, DAY, Day, Zone


class ZoneDays(Days):
    """The days whose wall time `time` has `offset`."""

    def __init__(self, zone: Zone, time: int, offset: int) -> None:
        self.zone, self.time, self.offset = zone, time, offset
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

    def _from_changes(self, first: Day, count: int) -> int:
        base = first * DAY + self.time
        stretches = [
            (offset == self.offset, (base - start) // DAY - (base - end) // DAY)
            for start, end, offset in self.zone.stretches(base, base + count * DAY)
        ]
        return joined([((is_on << days) - is_on, days) for is_on, days in stretches])


zone_days = lru_cache(maxsize=1024)(ZoneDays)
