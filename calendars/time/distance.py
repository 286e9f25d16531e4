"""How far apart two clocks can be."""

from collections import Counter
from functools import lru_cache
from operator import sub

from calendars.time.clock import DAY, MEAN_YEAR, Day, Instant
from calendars.time.zone import Zone

_QUARTER = MEAN_YEAR // 4


@lru_cache(maxsize=1024)
def usual_distances(a: Zone, b: Zone, since: Day) -> tuple[int, ...]:
    """The seconds by which `a` is ahead of `b` in the years from `since`, the most common first."""
    days = Counter(map(sub, _sampled_offsets(a, since), _sampled_offsets(b, since)))
    # Clocks that change in the same night are oddly far apart for a few hours. That is no season.
    return tuple(distance for distance, count in days.most_common() if count > 2)


@lru_cache(maxsize=256)
def _sampled_offsets(zone: Zone, since: Day) -> list[int]:
    return [zone.offset_at(instant) for instant in range(since * DAY, (since + 1100) * DAY, 3 * DAY)]


def standard_distance(a: Zone, b: Zone, near: Instant) -> int:
    """The seconds by which `a` would be ahead of `b` at about that time, if neither had a summer time."""
    return 0 if a is b else _standard_distance(a, b, near // _QUARTER)


@lru_cache(maxsize=4096)
def _standard_distance(a: Zone, b: Zone, quarter: int) -> int:
    year = range((quarter - 1) * _QUARTER, (quarter + 3) * _QUARTER, _QUARTER)
    return min(map(a.offset_at, year)) - min(map(b.offset_at, year))
