"""Writes changes into the files that a calendar was read from."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence

from calendars.formats.archive import check_total
from calendars.formats.document import Document
from calendars.formats.ics.writer import write_move
from calendars.formats.jobs.series import JobOrigin
from calendars.formats.kinds import is_zip
from calendars.repair.changes import Change
from calendars.repair.rescheduling import write_job
from calendars.time import Instant


def rewritten(files: Iterable[tuple[str, bytes]], changes: Sequence[Change], since: Instant) -> list[tuple[str, bytes]]:
    """The files that a calendar was read from, with those changes to its series. Raises `InvalidValueError`."""
    by_file = defaultdict(list)
    for change in changes:
        by_file[change.before.origin.file if change.before.origin else ""].append(change)

    def new_content(label: str, data: bytes) -> bytes:
        if label not in by_file:
            return data
        document = Document(data)
        for change in by_file[label]:
            _write(document, change, since)
        return document.to_bytes()

    def new_zip(label: str, data: bytes) -> bytes:
        import zipfile

        buffer, prefix = io.BytesIO(), f"{label}/" if label else ""
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
            check_total(len(old.infolist()), sum(entry.file_size for entry in old.infolist()))
            for entry in old.infolist():
                new.writestr(entry, new_content(prefix + entry.filename, old.read(entry)))
        return buffer.getvalue()

    return [(label, (new_zip if changes and is_zip(data) else new_content)(label, data)) for label, data in files]


def _write(document: Document, change: Change, since: Instant) -> None:
    before, after = change.before.origin, change.after.origin
    if isinstance(before, JobOrigin) and isinstance(after, JobOrigin):
        write_job(document, before, after)
    else:
        write_move(document, change.before, change.shift, change.location, since)
