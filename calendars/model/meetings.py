"""Which series are one meeting, and which one a user means by a UID.

One meeting is often in several calendars, and must not clash with itself. But exporters that number their UIDs give
the same one to different events. So a UID is only believed if it is random:

    UID 9f8b2c1e-4d7a-4b3c-8e5f-0a6d1c2b3e4f in two files    one meeting, whatever the copies say
    UID 1 in two files                                       one meeting only if their fingerprints are equal
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.model.places import location_key
from calendars.model.series import Calendar, Series, SeriesPart, is_job, quoted
from calendars.words import comparable, list_words, nearest_words

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_LONG_WORD = re.compile(r"[0-9a-z]{16,}")
_DIGIT_THEN_LETTER = re.compile(r"[0-9][a-z]")
_TIME_STAMP = re.compile(r"[0-9]{8}t[0-9]{4,6}z?")
_NUMBERED = re.compile(r"(.+)#([1-9][0-9]{0,5})")
_BY_UID_ALONE = object()


def is_random(uid: str) -> bool:
    """Whether a UID is long and random, as calendar apps make them, so that no other event will have it by chance."""
    # A domain or a time stamp makes a UID long, but not random.
    local_part, _, _ = uid.lower().partition("@")
    rest = _TIME_STAMP.sub("-", local_part)
    mixed_words = [word for word in _LONG_WORD.findall(rest) if len(_DIGIT_THEN_LETTER.findall(word)) >= 3]
    return any(len(set(word)) >= 10 for word in _UUID.findall(rest) + mixed_words)


def event_key(uid: str, summary: str, *, uid_is_shared: bool = False) -> tuple[str, str]:
    """What an event is known by in another version of its file. Exporters that number their UIDs reuse them."""
    if is_random(uid) and not uid_is_shared:
        return uid, ""
    return uid, summary


class MeetingFingerprint(NamedTuple):
    """What two events must agree in to be copies of one meeting, where their UID proves nothing."""

    title: str
    first_start: int
    length: int
    places: frozenset[str]


def meeting_fingerprint(summary: str, first_start: int, length: int, location: str) -> MeetingFingerprint:
    """An event's fingerprint, which is the same for any spelling of its title and place."""
    return MeetingFingerprint(comparable(summary), first_start, length, location_key(location))


def _marks(series: Series) -> list[Hashable]:
    """Two series with one UID are one meeting if they have a mark in common. The surest comes first."""
    identity = series.identity
    if is_job(series) or identity.uid_is_made_up:
        return [id(series.origin)]
    if not is_random(series.uid):
        return [meeting_fingerprint(series.summary, series.first_start, identity.length, identity.location)]
    title = comparable(series.summary)
    return [title] if identity.uid_is_shared else [title, _BY_UID_ALONE]


def is_same_meeting(a: Series, b: Series) -> bool:
    """Whether two series are copies of one meeting. A shared UID is needed, but may not be enough."""
    return a.uid == b.uid and not set(_marks(a)).isdisjoint(_marks(b))


class Meetings:
    """Numbers meetings from 0, in the order in which they come. Copies get the same number."""

    def __init__(self) -> None:
        self._numbers: dict[Series, int] = {}
        # Most UIDs come once, so a series' marks are worked out only when it has a namesake.
        self._first_with_uid: dict[str, Series] = {}
        self._by_mark: dict[str, dict[Hashable, int]] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def number_of(self, series: Series) -> int:
        """The number of the series' meeting, which is a new one unless a copy of it came before."""
        number = self._numbers.get(series)
        if number is None:
            first = self._first_with_uid.setdefault(series.uid, series)
            number = self._count if first is series else self._number_of_namesake(series, first)
            self._numbers[series] = number
            self._count = max(self._count, number + 1)
        return number

    def _number_of_namesake(self, series: Series, first: Series) -> int:
        if series.uid not in self._by_mark:
            self._by_mark[series.uid] = dict.fromkeys(_marks(first), self._numbers[first])
        known = self._by_mark[series.uid]
        marks = _marks(series)
        for mark in marks:
            if mark in known:
                return known[mark]
        known.update(dict.fromkeys(marks, self._count))
        return self._count


def by_meeting(parts: Iterable[SeriesPart]) -> list[list[SeriesPart]]:
    """The parts of each meeting, with those of its copies."""
    meetings = Meetings()
    groups = defaultdict(list)
    for series, part in parts:
        groups[meetings.number_of(series)].append((series, part))
    return list(groups.values())


def copies_in(parts: Iterable[SeriesPart]) -> list[Series]:
    """The series that a meeting's parts belong to, each once."""
    return list(dict.fromkeys(series for series, _ in parts))


def as_one_series(parts: Sequence[SeriesPart]) -> Series:
    """The first of the copies, with the parts of all."""
    first_copy, _ = parts[0]
    return replace(first_copy, parts=tuple(dict.fromkeys(part for _, part in parts)))


def meeting_named(calendars: Sequence[Calendar], name: str) -> list[SeriesPart]:
    """The parts of the meeting whose UID is `name`. Of several events that have one UID, `UID#2` is the second.

    Raises `InvalidValueError` if there is none, or more than one.
    """
    meetings = _meetings_with_uid(calendars, name)
    if len(meetings) == 1:
        return meetings[0]
    if meetings:
        firsts = [copies_in(parts)[0] for parts in meetings]
        choices = [f"{name}#{number} for {quoted(first)} in {first.calendar}" for number, first in enumerate(firsts, 1)]
        raise InvalidValueError(f"{len(meetings)} different events have the UID {name!r}: write {list_words(choices)}")
    numbered = _NUMBERED.fullmatch(name)
    if numbered:
        uid, number = numbered[1], int(numbered[2])
        meetings = _meetings_with_uid(calendars, uid)
        if number <= len(meetings):
            return meetings[number - 1]
    raise InvalidValueError(_not_found(calendars, name))


def _meetings_with_uid(calendars: Sequence[Calendar], uid: str) -> list[list[SeriesPart]]:
    return by_meeting(
        (series, part) for calendar in calendars for series, part in calendar.parts() if series.uid == uid
    )


def names_in(calendar: Calendar) -> Iterator[tuple[str, Series]]:
    """Each series, with what `meeting_named` knows it by within that calendar."""
    totals = Counter(series.uid for series in calendar.series)
    seen: Counter[str] = Counter()
    for series in calendar.series:
        seen[series.uid] += 1
        name = series.uid if totals[series.uid] == 1 else f"{series.uid}#{seen[series.uid]}"
        yield name, series


def _not_found(calendars: Sequence[Calendar], uid: str) -> str:
    for calendar in calendars:
        for warning in calendar.warnings:
            if warning.uid == uid:
                return f"{warning.calendar}, line {warning.line}, UID {uid}: {warning.message}"
    everything = [series for calendar in calendars for series in calendar.series]
    titled = [series for series in everything if series.summary.casefold() == uid.casefold()]
    if titled:
        hint = f" The UID of {quoted(titled[0])} is {titled[0].uid!r}."
    else:
        hint = nearest_words(uid, (series.uid for series in everything))
    return f"no event has the UID {uid!r}, unless it is cancelled.{hint}"
