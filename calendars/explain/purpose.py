"""Guesses what a calendar is for. A guess only ever suggests a question: it changes no answer."""

import re
from collections import Counter
from itertools import islice, pairwise
from typing import Literal

from calendars.limits import WorkLimitError
from calendars.model import Calendar, Places, Series, is_job
from calendars.sequences import OccurrenceSequence, sequences_of
from calendars.time import DAY, Instant

Look = Literal["diary", "rooms", "jobs", "window", "freeze"]

_NAMES: dict[Look, str] = {"freeze": r"(?i)freeze|blackout|embargo", "window": r"(?i)\bwindows?$"}
_SAMPLE, _SAMPLE_DAYS = 400, 60


def looks_like(calendar: Calendar, since: Instant) -> Look:
    """A window or a freeze is told by its name, or by the titles of all its events."""
    categories = {each for _, part in calendar.parts() for each in part.details.categories or [""]}
    for look, pattern in _NAMES.items():
        titles = [series.summary for series in calendar.series]
        is_named = re.search(pattern, calendar.name) or (titles and all(re.search(pattern, each) for each in titles))
        if is_named or categories == {"allow" if look == "window" else "deny"}:
            return look
    if any(is_job(series) for series in calendar.series):
        return "jobs"
    return "rooms" if _are_bookings(calendar, since) else "diary"


def _are_bookings(calendar: Calendar, since: Instant) -> bool:
    """A diary has places too, but one person is seldom in two of them at once."""
    read = Places.of([calendar]).read
    places = {
        series: next(iter(read(series.parts[0].details.location)), None) for series in calendar.series if series.parts
    }
    counts = Counter(filter(None, places.values()))
    if len(counts) < 2 or counts.total() < 0.8 * len(places) or counts.total() < 2 * len(counts):
        return False
    spans = sorted(
        (start, start + sequence.length, place.key)
        for series, place in islice(places.items(), 0, None, len(places) // _SAMPLE + 1)
        if place and not series.parts[0].details.all_day
        for sequence in _sequences(series, since)
        for start in islice(
            sequence.starts(max(since, sequence.first * DAY), max(since, sequence.first * DAY) + _SAMPLE_DAYS * DAY), 10
        )
    )
    side_by_side = sum(later[0] < earlier[1] and later[2] != earlier[2] for earlier, later in pairwise(spans))
    return side_by_side > len(spans) / 10


def _sequences(series: Series, since: Instant) -> list[OccurrenceSequence]:
    try:
        return sequences_of(series.parts[0], since)
    except WorkLimitError:
        return []
