"""How far apart two clocks can be."""

from collections import Counter
from functools import lru_cache
from operator import sub

from calendars.time.clock import DAY, Day
from calendars.time.zone import Zone


@lru_cache(maxsize=1024)
def usual_distances(a: Zone, b: Zone, since: Day) -> tuple[int, ...]:
    """The seconds by which `a` is ahead of `b` in the years from `since`, the most common first."""
    days = Counter(map(sub, _sampled_offsets(a, since), _sampled_offsets(b, since)))
    # Clocks that change in the same night are oddly far apart for a few hours. That is no season.
    return tuple(distance for distance, count in days.most_common() if count > 2)


@lru_cache(maxsize=256)
def _sampled_offsets(zone: Zone, since: Day) -> list[int]:
    return [zone.offset_at(instant) for instant in range(since * DAY, (since + 1100) * DAY, 3 * DAY)]
