"""Works out what a page shows about any two series."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from calendars import Calendar, Conflict, Series
from calendars.conflicts import first_overlap
from calendars.explain import Explanation, SequenceView, describe, explain
from calendars.model import as_one_series, meeting_named, names_in, title_of
from calendars.sequences import occurrence_starts
from calendars.solver import days_with_overlap
from calendars.time import DAY, Zone, zone_named
from service.errors import NotFoundError
from service.web.explanations.pictures import (
    Month,
    Span,
    Strip,
    Track,
    partition_strip,
    timeline,
    timeline_range,
    year_end,
    year_view,
)

MOST_BARS = 2000
_MOST_CHOICES = 300


@dataclass(frozen=True)
class Card:
    """One series as a page introduces it. `words` say how it recurs."""

    title: str
    calendar: str
    words: str
    sequences: list[SequenceView]


@dataclass(frozen=True)
class ExplanationView:
    """The verdict on two series or a violation, with the pictures that show why."""

    status: str
    reason: str
    cards: list[Card] = field(default_factory=list)
    timeline: Strip | None = None
    months: list[Month] = field(default_factory=list)
    partitions: list[Strip] = field(default_factory=list)


@dataclass(frozen=True)
class PageInputs:
    """The calendars by their names, the present moment, and the viewer's zone."""

    calendars: dict[str, Calendar]
    now: datetime
    tz: str


class SeriesName(NamedTuple):
    """Names one series of the service."""

    calendar: str
    uid: str


class Choice(NamedTuple):
    """A series in a list to choose from. Its `label` tells it from others of the same title."""

    calendar: str
    uid: str
    label: str


class Matches(NamedTuple):
    """The first few series that match a search, and how many do."""

    choices: list[Choice]
    total: int


class _Searchable(NamedTuple):
    uid: str
    series: Series
    text: str


def explain_chosen(chosen: list[SeriesName], inputs: PageInputs) -> ExplanationView:
    """Whether the two chosen series ever meet, and why. Raises `NotFoundError` for a calendar that is not there."""
    calendars = inputs.calendars
    for name in chosen:
        if name.calendar not in calendars:
            raise NotFoundError(f"there is no calendar called {name.calendar!r}")
    a, b = (as_one_series(meeting_named([calendars[name.calendar]], name.uid)) for name in chosen)
    warnings = [warning for calendar in calendars.values() for warning in calendar.warnings]
    return view_of_pair(explain(a, b, warnings, since=inputs.now, tz=inputs.tz), inputs)


def find_series(searches: list[str], calendars: list[Calendar]) -> list[Matches]:
    """For each search, the series that have all its words in their calendar, UID, title or location."""
    entries = [
        _Searchable(uid, series, f"{series.calendar} {uid} {series.summary} {_location_of(series)}".casefold())
        for calendar in calendars
        for uid, series in names_in(calendar)
        if series.parts
    ]
    entries.sort(key=lambda entry: (entry.series.calendar, title_of(entry.series).casefold()))
    return [_matches(search, entries) for search in searches]


def _matches(search: str, entries: list[_Searchable]) -> Matches:
    words = search.casefold().split()
    found = [entry for entry in entries if all(word in entry.text for word in words)]
    choices = [Choice(entry.series.calendar, entry.uid, _label(entry.series)) for entry in found[:_MOST_CHOICES]]
    return Matches(choices, len(found))


def _location_of(series: Series) -> str:
    return series.parts[0].details.location


def _label(series: Series) -> str:
    phrases = [title_of(series)[:70], _location_of(series)[:40], describe(series)[:90]]
    return ", ".join(phrase for phrase in phrases if phrase)


def view_of_pair(explanation: Explanation, inputs: PageInputs) -> ExplanationView:
    """The explanation with its pictures. A conflict also gets a timeline and a year's view."""
    cards = [
        Card(title_of(view.series), view.series.calendar, view.words, view.sequences) for view in explanation.series
    ]
    partitions = [partition_strip(partition, cards[0].title, cards[-1].title) for partition in explanation.partitions]
    view = ExplanationView(explanation.status, explanation.reason, cards, partitions=partitions)
    if explanation.conflict is None:
        return view
    zone = zone_named(inputs.tz)
    first = first_overlap(explanation.conflict)
    days = set(days_with_overlap(first, year_end(first.start, zone), zone))
    return replace(
        view, timeline=_overlap_timeline(explanation.conflict, zone), months=year_view(first.start, days, zone)
    )


def _overlap_timeline(conflict: Conflict, zone: Zone) -> Strip:
    first = first_overlap(conflict)
    a_start, b_start = first.occurrence_starts
    a = Span(a_start, a_start + first.a_sequence.length)
    b = Span(b_start, b_start + first.b_sequence.length)
    overlap = Span(max(a.start, b.start), first.end)
    # Both occurrences are shown whole, but for what lies over two days from the overlap.
    start = max(min(a.start, b.start), overlap.start - 2 * DAY)
    end = min(max(a.end, b.end), overlap.end + 2 * DAY)
    shown = timeline_range(start, end, zone)
    overlaps_itself = conflict.a is conflict.b
    tracks = [
        Track(title_of(conflict.a), "a", [a] if overlaps_itself else _occurrences(conflict.a, shown)),
        Track(title_of(conflict.b), "b", [b] if overlaps_itself else _occurrences(conflict.b, shown)),
        Track("Overlap", "both", [overlap]),
    ]
    return timeline(tracks, shown, zone)


def _occurrences(series: Series, shown: Span) -> list[Span]:
    starts = islice(occurrence_starts(series, shown.start, shown.end), MOST_BARS)
    return [Span(start, start + sequence.length) for start, sequence in starts]
