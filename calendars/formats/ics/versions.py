"""Among events that share a UID: which are one meeting, and which version of each stands."""

from collections import Counter, defaultdict
from itertools import groupby

from calendars.formats.ics.values import value_of
from calendars.formats.ics.vevent import VEvent
from calendars.meetings import is_random
from calendars.time import Instant, Length
from calendars.words import comparable


def meetings_among(uid: str, events: list[VEvent]) -> list[list[VEvent]]:
    """Events of different VCALENDARs are one meeting if the UID is random, or they agree in title and first start."""
    if events[0].place[0] == events[-1].place[0] or is_random(uid):
        return [events]
    meetings: defaultdict[tuple[str, int | None], list[VEvent]] = defaultdict(list)
    for _, together in groupby(events, lambda event: event.place[0]):
        own = list(together)
        first = first_event(own)
        meetings[comparable(first.details.summary), None if first.recurrence_id else first_start(first)] += own
    # Edits that came without their master go to the one master of their title.
    titles = Counter(title for title, start in meetings if start is not None)
    for title, start in list(meetings):
        if start is not None and titles[title] == 1:
            meetings[title, start] += meetings.pop((title, None), [])
    return list(meetings.values())


def first_event(events: list[VEvent]) -> VEvent:
    """The one that gives the series its title and first start."""
    if len(events) == 1:
        return events[0]
    return min(events, key=lambda each: (each.unreadable, bool(each.recurrence_id), -each.sequence, *_order(each)))


def first_start(event: VEvent) -> int:
    return event.start if event.details.all_day else event.instant


def newest(events: list[VEvent]) -> list[VEvent]:
    """The highest SEQUENCE wins. Of those that also share a file and a start, so does the last modified."""
    highest = max((event.sequence for event in events), default=0)
    twins: defaultdict[tuple[int, Instant], list[VEvent]] = defaultdict(list)
    for event in events:
        if event.sequence == highest:
            twins[event.place[0], event.instant].append(event)
    standing = []
    for group in twins.values():
        latest = max(value_of(event.modified) for event in group)
        kept = [event for event in group if value_of(event.modified) == latest]
        if len({event.details.summary for event in kept if not (event.cancelled or event.details.free)}) > 1:
            kept[-1].doubt("another event has its UID, SEQUENCE and start, but another title; they were read as one")
        standing += kept
    return sorted(standing, key=_order)


def _order(event: VEvent) -> tuple[Instant, Length, str, str]:
    """So that the order in the file decides nothing."""
    return event.instant, event.length, event.details.summary, event.details.location
