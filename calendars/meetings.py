"""Which series are one meeting, and which one a user means by a UID."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from calendars.errors import InvalidValueError
from calendars.model import Calendar, Series, SeriesPart, is_job, quoted
from calendars.words import comparable, list_words, nearest_words

_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_LONG_WORD = re.compile(r"[0-9a-z]{16,}")
_TIME_STAMP = re.compile(r"[0-9]{8}t[0-9]{4,6}z?")
_NUMBERED = re.compile(r"(.+)#([1-9][0-9]{0,5})")


def is_random(uid: str) -> bool:
    """Whether a UID is long and random, as calendar apps make them, so that no other event will have it by chance."""
    own = _TIME_STAMP.sub("-", uid.lower().partition("@")[0])
    mixed = [word for word in _LONG_WORD.findall(own) if len(re.findall(r"[0-9][a-z]", word)) >= 3]
    return any(len(set(word)) >= 10 for word in _UUID.findall(own) + mixed)


def event_key(uid: str, summary: str) -> tuple[str, str]:
    """What an event is known by in another version of its file. Exporters that number their UIDs reuse them."""
    return uid, "" if is_random(uid) else summary


def is_same_meeting(a: Series, b: Series) -> bool:
    """Exporters that number their UIDs give the same ones to different events, so a UID alone may prove nothing."""
    if a.uid != b.uid:
        return False
    if is_job(a):
        return a.origin is b.origin
    return (a.first_start == b.first_start and comparable(a.summary) == comparable(b.summary)) or is_random(a.uid)


class Meetings:
    """Numbers meetings from 0, in the order in which they come. Copies get the same number."""

    def __init__(self) -> None:
        self._by_uid: dict[str, list[tuple[Series, int]]] = {}
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def number_of(self, series: Series) -> int:
        namesakes = self._by_uid.setdefault(series.uid, [])
        for known, number in namesakes:
            if known is series or is_same_meeting(known, series):
                return number
        namesakes.append((series, self._count))
        self._count += 1
        return self._count - 1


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
