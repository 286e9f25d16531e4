"""Which series are one meeting, and which one a user means by a UID."""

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
_TIME_STAMP = re.compile(r"[0-9]{8}t[0-9]{4,6}z?")
_NUMBERED = re.compile(r"(.+)#([1-9][0-9]{0,5})")
_BY_UID_ALONE = object()


def is_random(uid: str) -> bool:
    """Whether a UID is long and random, as calendar apps make them, so that no other event will have it by chance."""
    own = _TIME_STAMP.sub("-", uid.lower().partition("@")[0])
    mixed = [word for word in _LONG_WORD.findall(own) if len(re.findall(r"[0-9][a-z]", word)) >= 3]
    return any(len(set(word)) >= 10 for word in _UUID.findall(own) + mixed)


def event_key(uid: str, summary: str, *, uid_is_shared: bool = False) -> tuple[str, str]:
    """What an event is known by in another version of its file. Exporters that number their UIDs reuse them."""
    return uid, "" if is_random(uid) and not uid_is_shared else summary


class Likeness(NamedTuple):
    """What the copies of a meeting agree in."""

    title: str
    first_start: int
    length: int
    places: frozenset[str]


def likeness(summary: str, first_start: int, length: int, location: str) -> Likeness:
    """The same for any spelling of the title and the place."""
    return Likeness(comparable(summary), first_start, length, location_key(location))


def _marks(series: Series) -> list[Hashable]:
    """Two series with one UID are one meeting if they have a mark in common. The surest comes first."""
    identity = series.identity
    if is_job(series) or identity.uid_is_made_up:
        return [id(series.origin)]
    if not is_random(series.uid):
        return [likeness(series.summary, series.first_start, identity.length, identity.location)]
    title = comparable(series.summary)
    return [title] if identity.uid_is_shared else [title, _BY_UID_ALONE]


def is_same_meeting(a: Series, b: Series) -> bool:
    """Exporters that number their UIDs give the same ones to different events, so a UID alone may prove nothing."""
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
        known, marks = self._by_mark[series.uid], _marks(series)
        for mark in marks:
            if mark in known:
                return known[mark]
        known.update(dict.fromkeys(marks, self._count))
        return self._count


def by_meeting(parts: Iterable[SeriesPart]) -> list[list[SeriesPart]]:
    """The parts of each meeting, with those of its copies."""
    meetings, groups = Meetings(), defaultdict(list)
    for series, part in parts:
        groups[meetings.number_of(series)].append((series, part))
    return list(groups.values())


def copies_in(parts: Iterable[SeriesPart]) -> list[Series]:
    """The series that a meeting's parts belong to, each once."""
    return list(dict.fromkeys(series for series, _ in parts))


def as_one_series(parts: Sequence[SeriesPart]) -> Series:
    """The first of the copies, with the parts of all."""
    return replace(parts[0][0], parts=tuple(dict.fromkeys(part for _, part in parts)))


def meeting_named(calendars: Sequence[Calendar], name: str) -> list[SeriesPart]:
    """`name` is a UID. Of several events that have it, `UID#2` is the second. Raises `InvalidValueError`."""
    everything = [each for calendar in calendars for each in calendar.parts()]
    found = by_meeting(each for each in everything if each[0].uid == name)
    if not found and (numbered := _NUMBERED.fullmatch(name)):
        found = by_meeting(each for each in everything if each[0].uid == numbered[1])[int(numbered[2]) - 1 :][:1]
    if len(found) == 1:
        return found[0]
    if found:
        firsts = enumerate((parts[0][0] for parts in found), 1)
        choices = [f"{name}#{number} for {quoted(series)} in {series.calendar}" for number, series in firsts]
        raise InvalidValueError(f"{len(found)} different events have the UID {name!r}: write {list_words(choices)}")
    raise InvalidValueError(_not_found(calendars, name))


def names_in(calendar: Calendar) -> Iterator[tuple[str, Series]]:
    """Each series, with what `meeting_named` knows it by within that calendar."""
    counts, numbers = Counter(series.uid for series in calendar.series), Counter[str]()
    for series in calendar.series:
        numbers[series.uid] += 1
        yield series.uid if counts[series.uid] == 1 else f"{series.uid}#{numbers[series.uid]}", series


def _not_found(calendars: Sequence[Calendar], uid: str) -> str:
    if warning := next((each for calendar in calendars for each in calendar.warnings if each.uid == uid), None):
        return f"{warning.calendar}, line {warning.line}, UID {uid}: {warning.message}"
    everything = [series for calendar in calendars for series in calendar.series]
    titled = [series for series in everything if series.summary.casefold() == uid.casefold()]
    if titled:
        hint = f" The UID of {quoted(titled[0])} is {titled[0].uid!r}."
    else:
        hint = nearest_words(uid, (series.uid for series in everything))
    return f"no event has the UID {uid!r}, unless it is cancelled.{hint}"
