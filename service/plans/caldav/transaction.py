"""Makes several writes to CalDAV calendars, all or none.

CalDAV has no transactions. So each write is conditional, the calendars are read again at the end, and after any fault
what was written is taken back, last first. A resource that somebody else has edited is never overwritten.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote

from service.errors import FetchError
from service.net.reply import status_words
from service.plans.caldav.same_event import first_value, is_same_event
from service.sources.caldav import CalDavCalendar, Listing, Version

_TRIES_TO_PUT_BACK = 3
_PRECONDITION_FAILED = 412


class Opened(NamedTuple):
    """A calendar, and what it held before the first write."""

    server: CalDavCalendar
    listing: Listing


class Write(NamedTuple):
    """A change to one resource. `old` is None if it is created, and `new` is None if it is deleted."""

    calendar: str
    url: str
    old: Version | None
    new: str | None

    @property
    def old_text(self) -> str | None:
        """The resource's text before the write, or None if there was none."""
        return self.old.text if self.old else None

    @property
    def series(self) -> str:
        """The same for all parts of a split series: a later part has the UID of the first, then "_R" and a time."""
        uid = first_value(self.old_text or self.new or "", "UID")
        return f"{self.calendar}/{uid.partition('_R')[0]}"

    @property
    def label(self) -> str:
        """How a message names the event."""
        return label_of(self.old_text or self.new or "", self.calendar)


class Left(NamedTuple):
    """A write that could not be taken back."""

    write: Write
    why: str


class Failure(NamedTuple):
    """Why the writes were taken back, and those that could not be.

    `is_unanswered` if the server never said what became of a write, so that it may yet carry it out.
    """

    why: str
    left: list[Left]
    is_unanswered: bool


class _StoppedError(Exception):
    pass


class _EditedError(Exception):
    pass


@dataclass
class _Sent:
    """A write that the server may have carried out. `etag` is that of its result, if the server gave one."""

    write: Write
    is_answered: bool = False
    etag: str | None = None

    def is_result(self, current: Version | None) -> bool:
        if current and self.etag:
            return current.etag == self.etag
        return is_same_event(current.text if current else None, self.write.new)


def label_of(text: str, calendar: str) -> str:
    """How a message names the event in that text, such as: “Choir” in rooms."""
    title = first_value(text, "SUMMARY") or first_value(text, "UID")
    return f"“{title[:100]}” in {calendar}"


def by_url(listing: Listing) -> dict[str, Version]:
    """The resources by their unquoted URLs. Look up `unquote(url)`, since a server may quote in its own way."""
    return {unquote(version.url): version for version in listing.versions}


def _was_edited(old: Version, new: Version) -> bool:
    return old.text != new.text and (old.etag != new.etag or not old.etag)


@dataclass
class Transaction:
    """One run of writes. `should_stop` is asked between them, and once it says yes, they are taken back."""

    calendars: Mapping[str, Opened]
    should_stop: Callable[[], bool]
    _sent: list[_Sent] = field(default_factory=list)

    def run(self, writes: Sequence[Write]) -> Failure | None:
        """Makes the writes. Returns None if all were made, and nothing else has changed in the calendars."""
        try:
            for write in writes:
                self._require_going_on()
                self._send(write)
            for name in self.calendars:
                self._require_as_written(name)
            self._require_going_on()
        except _StoppedError as stop:
            return self._put_back(str(stop))
        except KeyboardInterrupt:
            return self._put_back("it was interrupted")
        except BaseException:
            self._put_back("")
            raise
        return None

    def _require_going_on(self) -> None:
        if self.should_stop():
            raise _StoppedError("it was interrupted")

    def _send(self, write: Write) -> None:
        sent = _Sent(write)
        self._sent.append(sent)
        try:
            reply = self.calendars[write.calendar].server.write(write.url, write.new, write.old)
        except FetchError as error:
            raise _StoppedError(f"{write.label} could not be written: {error}") from None
        # These two come from a gateway, which does not know what the server did.
        sent.is_answered = reply.status not in (502, 504)
        if 400 <= reply.status < 500:
            self._sent.pop()
        if reply.status == _PRECONDITION_FAILED:
            raise _StoppedError(f"{write.label} was changed by someone else meanwhile")
        if reply.status >= 300:
            raise _StoppedError(f"{write.label} could not be written: {status_words(reply.status)}")
        etag = reply.headers.get("etag", "")
        sent.etag = etag if etag.startswith('"') else None

    def _require_as_written(self, name: str) -> None:
        server, before = self.calendars[name]
        try:
            after = server.listing()
        except FetchError as error:
            raise _StoppedError(f"{name} could not be read again: {error}") from None
        if after.zone != before.zone:
            raise _StoppedError(f"the time zone of {name} was changed meanwhile")
        old = by_url(before)
        new = by_url(after)
        # Two calendars of a config may be one collection.
        sent_here = [sent for sent in self._sent if self.calendars[sent.write.calendar].listing.url == before.url]
        for sent in sent_here:
            old.pop(unquote(sent.write.url), None)
            current = new.pop(unquote(sent.write.url), None)
            if not (sent.is_result(current) or is_same_event(current.text if current else None, sent.write.new)):
                raise _StoppedError(f"{sent.write.label} is not on the server as it was written")
        for url, version in (old | new).items():
            if url not in old or url not in new or _was_edited(old[url], new[url]):
                raise _StoppedError(f"{label_of(version.text, name)} was changed by someone else meanwhile")

    def _put_back(self, why: str) -> Failure:
        left: list[Left] = []
        known: dict[str, dict[str, Version]] = {}
        for sent in reversed(self._sent):
            if any(other.write.series == sent.write.series for other in left):
                left.append(Left(sent.write, "without it, a part of the series would be missing"))
                continue
            fault = self._take_back(sent, known)
            if fault:
                left.append(Left(sent.write, fault))
        return Failure(why, left, is_unanswered=any(not sent.is_answered for sent in self._sent))

    def _take_back(self, sent: _Sent, known: dict[str, dict[str, Version]]) -> str | None:
        """Undoes a write, or returns why it could not. `known` is what each calendar was last seen to hold."""
        name = sent.write.calendar
        fault = None
        for _ in range(_TRIES_TO_PUT_BACK):
            try:
                if name not in known:
                    known[name] = by_url(self.calendars[name].server.listing())
                self._restore(sent, known[name].get(unquote(sent.write.url)))
            except _EditedError:
                return "someone else has changed it since"
            except FetchError as error:
                fault = str(error)
                known.pop(name, None)
            else:
                return None
        # A server that can no longer list the calendar may still take a write.
        if sent.etag:
            with suppress(FetchError):
                self._restore(sent, Version(sent.write.url, sent.etag, sent.write.new or ""))
                return None
        return fault

    def _restore(self, sent: _Sent, current: Version | None) -> None:
        write = sent.write
        if is_same_event(current.text if current else None, write.old_text):
            return
        if not sent.is_result(current):
            raise _EditedError
        sent.is_answered = True
        self.calendars[write.calendar].server.write(write.url, write.old_text, current).require(200, 201, 204)
