"""Makes a plan's changes in CalDAV calendars, and undoes them. The command line and the pages both use this."""

import io
import uuid
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from calendars.formats import pack
from calendars.words import plural
from service.config.calendar import CalendarDefinition
from service.errors import DefinitionError, FetchError
from service.net.http import Http
from service.plans.caldav.same_event import first_value, is_same_event
from service.plans.caldav.saved_copies import Saved, file_name, save, saved_in, saved_text
from service.plans.caldav.transaction import Opened, Transaction, Write, by_url, label_of
from service.plans.changed_files import ChangedFile
from service.sources.caldav import CalDavCalendar, Listing
from service.sources.fetch import caldav_calendar

ATTENDEE_WARNING = "The server may send updates to the attendees of these events. Those cannot be taken back."


class Remote(NamedTuple):
    """A calendar, and the way to reach it. `http` is the one that it is fetched with."""

    name: str
    definition: CalendarDefinition
    http: Http


class Planned(NamedTuple):
    """A calendar of a plan. `content` is the zip that was planned on, and `repaired` is that after any moves."""

    remote: Remote
    content: bytes
    repaired: bytes | None = None


@dataclass(frozen=True)
class Outcome:
    """What came of the writes. `folder` has the saved copies, and `failure` is None if all were made.

    `left` has a sentence for each event that could not be put back after a failure.
    """

    folder: Path
    written: int
    failure: str | None = None
    left: Sequence[str] = ()
    is_unanswered: bool = False

    def sentences(self) -> list[str]:
        """What happened, for the user."""
        if self.failure is None:
            return [f"Wrote {plural(self.written, 'event')}. What was there before is saved in {self.folder}."]
        sentences = [f"The changes were not made, because {self.failure}.", *self.left]
        sentences.append("All else is as it was." if self.left else "Whatever had been written was put back.")
        if self.is_unanswered:
            sentences.append("The server did not answer one write, and may still carry it out. Look at that event.")
        return [*sentences, f"What was there before is saved in {self.folder}."]


def planned_calendars(
    remotes: Mapping[str, Remote], contents: Mapping[str, bytes], changed: Sequence[ChangedFile]
) -> list[Planned]:
    """Those of the calendars in `contents` that are CalDAV calendars, each before and after the plan."""
    repaired = {file.calendar: file.new for file in changed}
    return [
        Planned(remotes[name], content, repaired.get(name)) for name, content in contents.items() if name in remotes
    ]


def require_writable(remote: Remote) -> None:
    """Asks the server, and changes nothing. Raises `DefinitionError` or `FetchError` unless it can be written."""
    _require_privileges(remote.name, _server_of(remote), ["write-content"])


def require_applicable(calendars: Sequence[Planned]) -> None:
    """Changes nothing, but raises whatever `apply` would raise now."""
    _prepared(calendars)


def apply(calendars: Sequence[Planned], backups: Path, should_stop: Callable[[], bool] = lambda: False) -> Outcome:
    """Writes what was repaired, all or nothing, after saving the old events in a new folder below `backups`.

    Raises `DefinitionError` or `FetchError` only while nothing has been changed.
    """
    writes, opened = _prepared(calendars)
    return _run(writes, opened, backups, should_stop)


def undo(folder: Path, remotes: Sequence[Remote], should_stop: Callable[[], bool] = lambda: False) -> Outcome:
    """Puts back what is saved in that folder, all or nothing. What it replaces is saved in a folder beside it.

    Raises `DefinitionError` or `FetchError` only while nothing has been changed.
    """
    index = saved_in(folder)
    names = {saved.calendar for saved in index}
    opened = {remote.name: _open(remote) for remote in remotes if remote.name in names}
    writes = [_reversal(saved, folder, opened) for saved in reversed(index)]
    needed = [write for write in writes if not is_same_event(write.old_text, write.new)]
    if not needed:
        raise DefinitionError("there is nothing to undo: the events are as they were")
    _require_possible(needed, opened)
    return _run(needed, opened, folder.resolve().parent, should_stop)


def events_in(folder: Path) -> list[str]:
    """The title and calendar of each series that is saved in that folder. Raises `DefinitionError`."""
    labels = []
    for saved in saved_in(folder):
        text = saved_text(folder, saved.before or saved.after)
        labels.append(label_of(text or "", saved.calendar))
    return list(dict.fromkeys(labels))


def _prepared(calendars: Sequence[Planned]) -> tuple[list[Write], dict[str, Opened]]:
    opened = {planned.remote.name: _open(planned.remote) for planned in calendars}
    writes = [write for planned in calendars for write in _writes_for(planned, opened[planned.remote.name].listing)]
    if not writes:
        raise DefinitionError("the plan changes nothing")
    _require_possible(writes, opened)
    return _once_each(writes), opened


def _run(writes: list[Write], opened: Mapping[str, Opened], backups: Path, should_stop: Callable[[], bool]) -> Outcome:
    folder = save(writes, opened, backups)
    failure = Transaction(opened, should_stop).run(writes)
    if failure is None:
        return Outcome(folder, len(writes))
    sentences = []
    for write, why in failure.left:
        if write.old:
            copy = folder / file_name(writes.index(write), "before")
            sentences.append(f"{write.label} could not be put back: {why}. Its old version is {copy}.")
        else:
            copy = folder / file_name(writes.index(write), "after")
            sentences.append(f"The new event {write.label} was not removed: {why}. A copy of it is {copy}.")
    return Outcome(folder, 0, failure.why, sentences, failure.is_unanswered)


def _server_of(remote: Remote) -> CalDavCalendar:
    if remote.definition.caldav is None:
        raise DefinitionError(f"{remote.name} is not a CalDAV calendar, so a plan cannot be applied to it")
    return caldav_calendar(remote.definition, remote.http)


def _open(remote: Remote) -> Opened:
    server = _server_of(remote)
    with _asking(remote.name):
        return Opened(server, server.listing())


@contextmanager
def _asking(name: str) -> Iterator[None]:
    try:
        yield
    except FetchError as error:
        raise FetchError(f"{name}: {error}. Nothing was changed") from None


def _require_privileges(name: str, server: CalDavCalendar, privileges: list[str]) -> None:
    with _asking(name):
        is_allowed = server.allows(*privileges)
    if not is_allowed:
        raise DefinitionError(f"{name} is read-only for this login, or does not allow this change. Nothing was changed")


def _require_possible(writes: list[Write], opened: Mapping[str, Opened]) -> None:
    for name, calendar in opened.items():
        own = [write for write in writes if write.calendar == name]
        if own:
            _require_possible_in(name, calendar.server, own)


def _require_possible_in(name: str, server: CalDavCalendar, writes: list[Write]) -> None:
    adds_or_removes = any(write.old is None or write.new is None for write in writes)
    _require_privileges(name, server, ["write-content", "bind", "unbind"] if adds_or_removes else ["write-content"])
    if any(write.old and not write.old.etag for write in writes):
        raise DefinitionError(f"the server of {name} gives no ETags, so it is not safe to write. Nothing was changed")
    if not all(server.is_on_server(write.url) for write in writes):
        raise DefinitionError(f"the address of {name} leads to another server; give that one's. Nothing was changed")


def _writes_for(planned: Planned, listing: Listing) -> Iterator[Write]:
    """The coming part of a split series comes first: a kill half-way then leaves it twice, rather than not at all."""
    name = planned.remote.name
    files = _members(pack(listing.files()))
    # So the ETags of this listing are those of the very versions that were planned on.
    if files != _members(planned.content):
        raise DefinitionError(f"{name} has changed since the plan was made. Nothing was changed; plan again")
    if planned.repaired is None:
        return
    repaired = _members(planned.repaired)
    for file in sorted(repaired.keys() - files.keys()):
        text = listing.as_resource(repaired[file], None)
        new_name = uuid.uuid5(uuid.NAMESPACE_URL, first_value(text, "UID"))
        yield Write(name, f"{listing.url.rstrip('/')}/{new_name}.ics", None, text)
    for file, old in zip(files, listing.versions, strict=False):
        if repaired[file] != files[file]:
            yield Write(name, old.url, old, listing.as_resource(repaired[file], old))


def _members(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _once_each(writes: list[Write]) -> list[Write]:
    """Two calendars of a config may be one collection."""
    first: dict[str, Write] = {}
    for write in writes:
        if not is_same_event(first.setdefault(write.url, write).new, write.new):
            raise DefinitionError(f"the plan changes {write.label} in two ways. Nothing was changed")
    return list(first.values())


def _reversal(saved: Saved, folder: Path, opened: Mapping[str, Opened]) -> Write:
    """The write that undoes a saved one. Refuses if that would lose somebody's later edit."""
    calendar = opened.get(saved.calendar)
    if calendar is None or calendar.listing.url != saved.calendar_url:
        raise DefinitionError(f"{saved.calendar} is missing, or has another address than it had. Nothing was changed")
    before = saved_text(folder, saved.before)
    after = saved_text(folder, saved.after)
    current = by_url(calendar.listing).get(unquote(saved.url))
    text = current.text if current else None
    if not is_same_event(text, after) and not is_same_event(text, before):
        raise DefinitionError(
            f"{label_of(after or before or '', saved.calendar)} was changed or deleted after the plan was applied, "
            f"and undoing would lose that. Nothing was changed. The old events are in {folder}"
        )
    return Write(saved.calendar, saved.url, current, before)
