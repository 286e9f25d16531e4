"""A week of some series: each occurrence with its clashes marked, or how many run at once."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, islice
from typing import NamedTuple, TypeAlias

from calendars.model import Series, title_of
from calendars.sequences import occurrence_starts
from calendars.time import DAY, HOUR, MINUTE, Day, Instant, Zone
from calendars.words import day_words, time_words

_MOST_OCCURRENCES = 100_000
_MOST_BARS, _MOST_LANES = 400, 6
_SLOT = 5 * MINUTE


class Bar(NamedTuple):
    """`left` and `width` are in percent. `level` is its lane, or how many run at once."""

    left: float
    width: float
    level: int
    title: str = ""
    times: str = ""
    clashes: bool = False


@dataclass(frozen=True)
class Week:
    """With a `peak`, the bars are counts. `is_cut` if there were too many occurrences to draw all."""

    days: list[tuple[str, list[Bar]]]
    ticks: list[tuple[float, str]]
    peak: int | None
    is_cut: bool


class _Shown(NamedTuple):
    start: Instant
    end: Instant
    title: str
    location: str


# Whether events at two LOCATIONs clash when they overlap.
CanClash: TypeAlias = Callable[[str, str], bool]


def week_of(everything: Iterable[Series], monday: Day, zone: Zone, can_clash: CanClash, *, as_counts: bool) -> Week:
    low, high = zone.instant(monday * DAY), zone.instant((monday + 7) * DAY)
    found = (
        _Shown(
            start,
            start + sequence.length,
            sequence.part.details.summary or title_of(series),
            sequence.part.details.location,
        )
        for series in everything
        for start, sequence in occurrence_starts(series, low, high)
        if sequence.length and not sequence.part.details.free
    )
    shown = sorted(islice(found, _MOST_OCCURRENCES))
    is_cut = len(shown) == _MOST_OCCURRENCES
    if as_counts or len(shown) > _MOST_BARS or (week := _as_bars(shown, monday, zone, can_clash)) is None:
        return _as_counts(shown, monday, zone, is_cut)
    return week


def _as_bars(shown: list[_Shown], monday: Day, zone: Zone, can_clash: CanClash) -> Week | None:
    ends: list[Instant] = []
    pieces = []
    for each in shown:
        lane = next((number for number, end in enumerate(ends) if end <= each.start), len(ends))
        ends[lane : lane + 1] = [each.end]
        at_once = [other for other in shown if other is not each and other.start < each.end and each.start < other.end]
        clashes = any(can_clash(each.location, other.location) for other in at_once)
        start, end = zone.wall(each.start), max(zone.wall(each.end), zone.wall(each.start) + MINUTE)
        for day in range(max(start // DAY, monday), min((end - 1) // DAY + 1, monday + 7)):
            pieces.append((day, max(start - day * DAY, 0), min(end - day * DAY, DAY), lane, each.title, clashes))
    if len(ends) > _MOST_LANES:
        return None
    opens = min((piece[1] for piece in pieces), default=8 * HOUR) // HOUR * HOUR
    width = -(-max((piece[2] for piece in pieces), default=18 * HOUR) // HOUR) * HOUR - opens
    days: list[tuple[str, list[Bar]]] = [(day_words(day)[:-5], []) for day in range(monday, monday + 7)]
    for day, start, end, lane, title, clashes in pieces:
        times = f"{time_words(start)} to {time_words(end % DAY)}"
        days[day - monday][1].append(
            Bar(100 * (start - opens) / width, 100 * (end - start) / width, lane, title, times, clashes)
        )
    return Week(days, _ticks(opens, width), None, is_cut=False)


def _as_counts(shown: list[_Shown], monday: Day, zone: Zone, is_cut: bool) -> Week:
    changes = Counter(each.start for each in shown)
    changes.subtract(each.end for each in shown)
    times, slots = sorted(changes), [0] * (7 * DAY // _SLOT)
    for start, end, count in zip(times, times[1:], accumulate(changes[time] for time in times), strict=False):
        first, last = ((zone.wall(each) - monday * DAY) // _SLOT for each in (start, end - 1))
        for slot in range(max(first, 0), min(last + 1, len(slots))):
            slots[slot] = max(slots[slot], count)
    per_day = DAY // _SLOT
    days = [
        (
            day_words(monday + day)[:-5],
            [
                Bar(100 * slot / per_day, 100 / per_day, count, times=time_words(slot * _SLOT), clashes=count > 1)
                for slot, count in enumerate(slots[day * per_day : (day + 1) * per_day])
                if count
            ],
        )
        for day in range(7)
    ]
    return Week(days, _ticks(0, DAY), max(slots), is_cut)


def _ticks(opens: int, width: int) -> list[tuple[float, str]]:
    step = HOUR * (width // (8 * HOUR) + 1 if width < DAY else 3)
    return [(100 * time / width, time_words(opens + time)) for time in range(0, width, step)]
