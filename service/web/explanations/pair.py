"""Works out what a page shows about any two series."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

from calendars import Calendar, Conflict, Series
from calendars.conflicts import first_overlap
from calendars.explain import Explanation, SequenceView, describe, explain
from calendars.model import as_one_series, meeting_named, names_in, title_of
from calendars.sequences import occurrence_starts
from calendars.solver import days_with_overlap
from calendars.time import DAY, Instant, Zone, zone_named
from service.errors import NotFoundError
from service.web.explanations.pictures import (
    Month,
    Strip,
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
    title: str
    calendar: str
    words: str
    sequences: list[SequenceView]


@dataclass(frozen=True)
class ExplanationView:
    status: str
    reason: str
    cards: list[Card] = field(default_factory=list)
    timeline: Strip | None = None
    months: list[Month] = field(default_factory=list)
    partitions: list[Strip] = field(default_factory=list)


@dataclass(frozen=True)
class PageInputs:
    """`tz` is the viewer's zone."""

    calendars: dict[str, Calendar]
    now: datetime
    tz: str


def explain_chosen(chosen: list[tuple[str, str]], inputs: PageInputs) -> ExplanationView:
    """`chosen` are two (calendar, UID)."""
    calendars = inputs.calendars
    if missing := [name for name, _ in chosen if name not in calendars]:
        raise NotFoundError(f"there is no calendar called {missing[0]!r}")
    a, b = (as_one_series(meeting_named([calendars[name]], uid)) for name, uid in chosen)
    warnings = [warning for calendar in calendars.values() for warning in calendar.warnings]
    return view_of_pair(explain(a, b, warnings, since=inputs.now, tz=inputs.tz), inputs)


def find_series(searches: list[str], calendars: list[Calendar]) -> list[tuple[list[tuple[str, str, str]], int]]:
    """For each search, some (calendar, UID, label) that match, and how many do. A label tells namesakes apart."""
    everything = [(name, each) for calendar in calendars for name, each in names_in(calendar) if each.parts]
    everything.sort(key=lambda row: (row[1].calendar, title_of(row[1]).casefold()))
    texts = [
        f"{each.calendar} {name} {each.summary} {each.parts[0].details.location}".casefold()
        for name, each in everything
    ]
    found = [
        [row for row, text in zip(everything, texts, strict=True) if all(word in text for word in words)]
        for words in (search.casefold().split() for search in searches)
    ]
    return [([(each.calendar, name, _label(each)) for name, each in rows[:_MOST_CHOICES]], len(rows)) for rows in found]


def _label(series: Series) -> str:
    return ", ".join(
        filter(None, [title_of(series)[:70], series.parts[0].details.location[:40], describe(series)[:90]])
    )


def view_of_pair(explanation: Explanation, inputs: PageInputs) -> ExplanationView:
    cards = [
        Card(title_of(view.series), view.series.calendar, view.words, view.sequences) for view in explanation.series
    ]
    partitions = [partition_strip(each, cards[0].title, cards[-1].title) for each in explanation.partitions]
    view = ExplanationView(explanation.status, explanation.reason, cards, partitions=partitions)
    if explanation.conflict is None:
        return view
    zone, first = zone_named(inputs.tz), first_overlap(explanation.conflict)
    days = set(days_with_overlap(first, year_end(first.start, zone), zone))
    return replace(
        view, timeline=_overlap_timeline(explanation.conflict, zone), months=year_view(first.start, days, zone)
    )


def _overlap_timeline(conflict: Conflict, zone: Zone) -> Strip:
    first = first_overlap(conflict)
    (a_start, b_start), end = first.occurrence_starts, first.end
    start = max(a_start, b_start)
    both_end = max(a_start + first.a_sequence.length, b_start + first.b_sequence.length)
    low, high = timeline_range(max(min(a_start, b_start), start - 2 * DAY), min(both_end, end + 2 * DAY), zone)
    if conflict.a is conflict.b:
        spans = [[(a_start, a_start + first.a_sequence.length)], [(b_start, b_start + first.b_sequence.length)]]
    else:
        spans = [_spans(series, low, high) for series in (conflict.a, conflict.b)]
    rows = (
        (title_of(conflict.a), "a", spans[0]),
        (title_of(conflict.b), "b", spans[1]),
        ("Overlap", "both", [(start, end)]),
    )
    return timeline(rows, low, high, zone)


def _spans(series: Series, low: Instant, high: Instant) -> list[tuple[Instant, Instant]]:
    return [
        (start, start + sequence.length) for start, sequence in islice(occurrence_starts(series, low, high), MOST_BARS)
    ]
