"""Guesses what a calendar is for. A guess only ever suggests a question: it changes no answer."""

import re
from collections import Counter
from itertools import islice, pairwise
from typing import Literal, NamedTuple

from calendars.limits import WorkLimitError
from calendars.model import Calendar, Part, Place, Places, Series, is_job
from calendars.sequences import sequences_of
from calendars.time import DAY, Instant

Look = Literal["diary", "rooms", "jobs", "window", "freeze"]

_SAMPLE_SERIES = 400
_SAMPLE_DAYS = 60
_SAMPLE_STARTS = 10


class _Booking(NamedTuple):
    start: Instant
    end: Instant
    place_key: str


def looks_like(calendar: Calendar, since: Instant) -> Look:
    """What the calendar seems to be for. A freeze or a window is told by its name, or by those of all its events."""
    if _is_called(calendar, r"(?i)freeze|blackout|embargo", category="deny"):
        return "freeze"
    if _is_called(calendar, r"(?i)\bwindows?$", category="allow"):
        return "window"
    if any(is_job(series) for series in calendar.series):
        return "jobs"
    return "rooms" if _are_bookings(calendar, since) else "diary"


def _is_called(calendar: Calendar, pattern: str, category: str) -> bool:
    """Whether its name or all its titles match, or all its events have that category and no other."""
    if re.search(pattern, calendar.name):
        return True
    if calendar.series and all(re.search(pattern, series.summary) for series in calendar.series):
        return True
    categories = {frozenset(part.details.categories) for _, part in calendar.parts()}
    return categories == {frozenset([category])}


def _are_bookings(calendar: Calendar, since: Instant) -> bool:
    """A diary has places too, but one person is seldom in two of them at once."""
    places = _first_places(calendar)
    uses = Counter(place for place in places.values() if place)
    most_have_a_place = uses.total() >= 0.8 * len(places)
    places_are_reused = uses.total() >= 2 * len(uses)
    if len(uses) < 2 or not most_have_a_place or not places_are_reused:
        return False
    stride = len(places) // _SAMPLE_SERIES + 1
    bookings: list[_Booking] = []
    for series, place in islice(places.items(), 0, None, stride):
        if place and not series.parts[0].details.all_day:
            bookings += _first_bookings(series.parts[0], place, since)
    side_by_side = [
        later.start < earlier.end and later.place_key != earlier.place_key
        for earlier, later in pairwise(sorted(bookings))
    ]
    return side_by_side.count(True) > len(bookings) / 10


def _first_places(calendar: Calendar) -> dict[Series, Place | None]:
    reading = Places.of([calendar])
    first_places = {}
    for series in calendar.series:
        if series.parts:
            places = reading.read(series.parts[0].details.location)
            first_places[series] = places[0] if places else None
    return first_places


def _first_bookings(part: Part, place: Place, since: Instant) -> list[_Booking]:
    try:
        sequences = sequences_of(part, since)
    except WorkLimitError:
        return []
    bookings = []
    for sequence in sequences:
        begins = max(since, sequence.first * DAY)
        starts = islice(sequence.starts(begins, begins + _SAMPLE_DAYS * DAY), _SAMPLE_STARTS)
        bookings += [_Booking(start, start + sequence.length, place.key) for start in starts]
    return bookings
