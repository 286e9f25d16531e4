"""Writes changes into the files that a calendar was read from."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.archive import check_total
from calendars.formats.document import Document
from calendars.formats.ics.writer import EventMove, start_of_new_part, write_move
from calendars.formats.ics.writing.file import EditedFile, uids_in
from calendars.formats.ics.writing.new_names import unused_file_name, unused_uid
from calendars.formats.jobs.series import JobOrigin
from calendars.formats.kinds import is_zip
from calendars.formats.reader import unpacked
from calendars.model import quoted
from calendars.repair.changes import Change, keeps_past
from calendars.repair.rescheduling import JobChange, write_jobs
from calendars.time import Instant


def rewritten(
    files: Iterable[tuple[str, bytes]], changes: Sequence[Change], since: Instant, *, now: Instant | None = None
) -> list[tuple[str, bytes]]:
    """The (name, content) of the files that a calendar was read from, with those changes to its series.

    In a folder or zip, a file that holds one UID goes on doing so: the coming part of a split series is a new file.
    New files follow the old ones, or are new members of their zip. Changed events are stamped with `now`, or else
    with `since`. Raises `InvalidValueError`.
    """
    old_files = list(files)
    if not changes:
        return old_files
    rewriter = _Rewriter(old_files, changes, since, since if now is None else now)
    kept, added = [], []
    for name, data in old_files:
        result = _Result(rewriter.zip(name, data), []) if is_zip(data) else rewriter.file(name, data)
        kept.append((name, result.content))
        added += result.new_files
    return kept + added


class _Result(NamedTuple):
    """What has become of one file."""

    content: bytes
    new_files: list[tuple[str, bytes]]


class _Rewriter:
    """Knows the names and UIDs that are taken in all the files of a calendar."""

    def __init__(self, files: list[tuple[str, bytes]], changes: Sequence[Change], since: Instant, now: Instant) -> None:
        self._files = files
        self._since = since
        self._now = now
        self._names = {name.lower() for name, _ in files}
        self._changes_by_file: defaultdict[str, list[Change]] = defaultdict(list)
        for change in changes:
            origin = change.before.origin
            self._changes_by_file[origin.file if origin else ""].append(change)

    @cached_property
    def _uids(self) -> set[str]:
        return {uid for _, data in unpacked(self._files) for uid in uids_in(data)}

    def file(self, name: str, data: bytes) -> _Result:
        changes = self._changes_by_file.get(name)
        if not changes:
            return _Result(data, [])
        if keeps_past(changes[0].before):
            return self._calendar(name, data, changes)
        document = Document(data)
        write_jobs(document, [_job_change(change) for change in changes])
        return _Result(document.to_bytes(), [])

    def zip(self, name: str, data: bytes) -> bytes:
        """Its members keep their order, dates, modes and comments. A new one takes after the one that it came from."""
        import zipfile

        prefix = f"{name}/" if name else ""
        if not any(changed.startswith(prefix) for changed in self._changes_by_file):
            return data
        buffer = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
            members = old.infolist()
            check_total(len(members), sum(member.file_size for member in members))
            self._names.update((prefix + member.filename).lower() for member in members)
            new.comment = old.comment
            added = []
            for member in members:
                result = self.file(prefix + member.filename, old.read(member))
                new.writestr(copy(member), result.content)
                for new_name, content in result.new_files:
                    sibling = zipfile.ZipInfo(new_name.removeprefix(prefix), member.date_time)
                    sibling.create_system = member.create_system
                    sibling.external_attr = member.external_attr
                    sibling.compress_type = member.compress_type
                    added.append((sibling, content))
            for sibling, content in added:
                new.writestr(sibling, content)
        return buffer.getvalue()

    def _calendar(self, name: str, data: bytes, changes: list[Change]) -> _Result:
        file = EditedFile(data)
        new_files = []
        for change in changes:
            new_uid = self._new_uid(change)
            move = EventMove(change.before, change.shift, change.room, self._since, self._now, new_uid)
            try:
                # A file that was given by itself has no name, and no folder for a second one.
                content = write_move(file, move, may_add_file=bool(name))
            except InvalidValueError as error:
                raise InvalidValueError(f"the move of {quoted(change.before)} cannot be written: {error}") from error
            if new_uid and content:
                new_name = unused_file_name(new_uid, name, self._names)
                self._names.add(new_name.lower())
                new_files.append((new_name, content))
        return _Result(file.document.to_bytes(), new_files)

    def _new_uid(self, change: Change) -> str | None:
        """None unless the change splits its series."""
        start = start_of_new_part(change.before, self._since)
        if start is None:
            return None
        uid = unused_uid(change.before, start + change.shift, self._uids)
        self._uids.add(uid)
        return uid


def _job_change(change: Change) -> JobChange:
    before, after = change.before.origin, change.after.origin
    assert isinstance(before, JobOrigin), "a file holds events or jobs"
    assert isinstance(after, JobOrigin), "a moved job is still a job"
    return JobChange(before, after)
