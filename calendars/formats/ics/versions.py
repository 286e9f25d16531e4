"""Which version of an event stands, among those that are one meeting."""

from collections import defaultdict
from collections.abc import Callable

from calendars.formats.ics.reasons import OLDER_VERSION
from calendars.formats.ics.values import value_of
from calendars.formats.ics.vevent import VEvent
from calendars.formats.outcomes import Reason
from calendars.time import Instant, Length


def keep(events: list[VEvent], stands: Callable[[VEvent], bool], reason: Reason) -> list[VEvent]:
    """The events that stand. The others are marked as left out for that reason."""
    standing = []
    for event in events:
        if stands(event):
            standing.append(event)
        else:
            event.left_out = reason
    return standing


def first_event(events: list[VEvent]) -> VEvent:
    """The one that gives the series its title and first start."""
    if len(events) == 1:
        return events[0]
    return min(events, key=lambda event: (event.unreadable, bool(event.recurrence_id), -event.sequence, *_order(event)))


def first_start(event: VEvent) -> int:
    """The start by which copies of an event are compared: an instant, or for an all-day event its wall time."""
    return event.start if event.details.all_day else event.instant


def newest(events: list[VEvent]) -> list[VEvent]:
    """The highest SEQUENCE wins. Of those that also share a VCALENDAR and a start, so does the last modified."""
    if len(events) <= 1:
        return events
    highest = max(event.sequence for event in events)
    twins: defaultdict[tuple[int, Instant], list[VEvent]] = defaultdict(list)
    for event in keep(events, lambda event: event.sequence == highest, OLDER_VERSION):
        twins[event.calendar, event.instant].append(event)
    return sorted((event for group in twins.values() for event in _last_modified(group)), key=_order)


def _last_modified(twins: list[VEvent]) -> list[VEvent]:
    """All of them, unless each says when it was modified."""
    times = [value_of(event.modified) for event in twins]
    if not all(times):
        return twins
    latest = max(times)
    return keep(twins, lambda event: value_of(event.modified) == latest, OLDER_VERSION)


def _order(event: VEvent) -> tuple[Instant, Length, str, str]:
    """So that the order in the file decides nothing."""
    return event.instant, event.length, event.details.summary, event.details.location
