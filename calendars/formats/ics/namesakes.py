"""Sorts the events that share a UID into meetings. `model/meetings.py` does the same for whole calendars."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from calendars.formats.ics.extent import extent_between
from calendars.formats.ics.master import Master
from calendars.formats.ics.versions import first_event, first_start
from calendars.formats.ics.vevent import VEvent
from calendars.model import MeetingFingerprint, is_random, meeting_fingerprint
from calendars.time import END_OF_TIME, Instant
from calendars.words import comparable


class Meeting(NamedTuple):
    """The events that make one series: its versions, copies and edits."""

    events: list[VEvent]
    uid_is_shared: bool = False
    # For edits whose master is not sure: the events that they may belong to.
    possible_masters: Sequence[VEvent] = ()


def meetings_among(uid: str, events: list[VEvent]) -> list[Meeting]:
    """Each event is in exactly one of them. `events` are in the order in which they were read."""
    if len(events) == 1:
        return [Meeting(events)]
    # The periods of a VFREEBUSY are no version of an event.
    periods = [event for event in events if event.is_busy_time]
    if 0 < len(periods) < len(events):
        others = [event for event in events if not event.is_busy_time]
        return meetings_among(uid, others) + meetings_among(uid, periods)
    if events[0].calendar == events[-1].calendar or is_random(uid):
        return _by_title_if_shared(events)
    by_calendar = groupby(events, lambda event: event.calendar)
    return _with_copies_joined(meeting for _, own in by_calendar for meeting in _by_title_if_shared(list(own)))


def _is_amendment(event: VEvent) -> bool:
    """An edit, or a cancellation without a title, says only which event it is about."""
    return event.recurrence_id is not None or (event.cancelled and not event.details.summary)


def _is_shared(events: list[VEvent]) -> bool:
    """Whether one file has two titles under one SEQUENCE, so that they are no versions of each other."""
    titles: defaultdict[tuple[int, int], set[str]] = defaultdict(set)
    for event in events:
        if not (_is_amendment(event) or event.unreadable or event.is_busy_time):
            titles[event.file, event.sequence].add(comparable(event.details.summary))
    return any(len(own) > 1 for own in titles.values())


def _by_title_if_shared(events: list[VEvent]) -> list[Meeting]:
    if not _is_shared(events):
        return [Meeting(events)]
    masters = _Masters([event for event in events if not _is_amendment(event)])
    meetings = {title: Meeting(list(own), uid_is_shared=True) for title, own in masters.by_title.items()}
    alone = []
    for amendment in filter(_is_amendment, events):
        titles = masters.titles_meant_by(amendment)
        if len(titles) == 1:
            meetings[titles[0]].events.append(amendment)
        else:
            candidates = [master for title in titles for master in masters.by_title[title]]
            alone.append(_standing_alone([amendment], candidates))
    return [*meetings.values(), *alone]


class _Masters:
    """Events with one UID and several titles."""

    def __init__(self, events: list[VEvent]) -> None:
        self._readable = [event for event in events if not event.unreadable]
        self.by_title: dict[str, list[VEvent]] = {}
        for event in events:
            self.by_title.setdefault(comparable(event.details.summary), []).append(event)

    def titles_meant_by(self, amendment: VEvent) -> list[str]:
        """Its own title, if one of them has that. Otherwise those of all that have the occurrence which it names."""
        title = comparable(amendment.details.summary)
        if title and title in self.by_title:
            return [title]
        if amendment.unreadable:
            return list(self.by_title)
        return list(dict.fromkeys(comparable(event.details.summary) for event in self._at_time_of(amendment)))

    def _at_time_of(self, amendment: VEvent) -> list[VEvent]:
        named = amendment.recurrence_id
        if named is None:
            return self._by_start.get(amendment.instant, [])
        recurring = [master.event for master in self._recurring if master.has(master.reference(named))]
        return recurring + self._by_start.get(named.instant(amendment.zone), [])

    @cached_property
    def _recurring(self) -> list[Master]:
        return [Master(event) for event in self._readable if event.rules or event.rdates]

    @cached_property
    def _by_start(self) -> dict[Instant, list[VEvent]]:
        by_start: dict[Instant, list[VEvent]] = {}
        for event in self._readable:
            by_start.setdefault(event.instant, []).append(event)
        return by_start


def _standing_alone(amendments: list[VEvent], candidates: list[VEvent]) -> Meeting:
    """For those that may belong to several events, or belong to none."""
    if candidates:
        for amendment in amendments:
            _doubt_its_master(amendment)
    return Meeting(amendments, uid_is_shared=True, possible_masters=candidates)


def _doubt_its_master(amendment: VEvent) -> None:
    amendment.doubt("several events have its UID, and it is not sure which it changes; give each its own UID")
    if amendment.unreadable:
        return
    touched = [amendment.start]
    if amendment.recurrence_id is not None:
        touched.append(amendment.recurrence_id.wall)
    if amendment.recurrence_id is None or amendment.this_and_future:
        touched.append(END_OF_TIME)
    amendment.extent = extent_between(*touched)


def _with_copies_joined(meetings: Iterable[Meeting]) -> list[Meeting]:
    """Meetings of different VCALENDARs are one if they agree in title, first start, length and place."""
    joined: dict[MeetingFingerprint, Meeting] = {}
    without_master: dict[str, Meeting] = {}
    for meeting in meetings:
        first = first_event(meeting.events)
        if first.recurrence_id:
            title = comparable(first.details.summary)
            without_master[title] = _together(without_master.get(title), meeting)
        else:
            details = first.details
            key = meeting_fingerprint(details.summary, first_start(first), first.length.nominal, details.location)
            joined[key] = _together(joined.get(key), meeting)
    # Edits that came without their master go to the one master of their title.
    masters_titled = Counter(key.title for key in joined)
    for key, meeting in joined.items():
        if masters_titled[key.title] == 1 and key.title in without_master:
            _together(meeting, without_master.pop(key.title))
    alone = []
    for title, edits in without_master.items():
        rivals = [meeting for key, meeting in joined.items() if key.title == title] if masters_titled[title] else []
        candidates = [event for meeting in rivals for event in meeting.events]
        alone.append(_standing_alone(edits.events, candidates) if candidates else edits)
    return [*joined.values(), *alone]


def _together(known: Meeting | None, other: Meeting) -> Meeting:
    """Adds the events of `other` to those of `known`, if there is one."""
    if known is None:
        return other
    known.events.extend(other.events)
    possible_masters = [*known.possible_masters, *other.possible_masters]
    return Meeting(known.events, known.uid_is_shared or other.uid_is_shared, possible_masters)
