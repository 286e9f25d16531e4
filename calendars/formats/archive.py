"""Zips, such as Google's export, and the limits on what a zip or a folder may hold."""

import io
import json
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.outcomes import Passed, Reason, Unread
from calendars.formats.sifting import Content, File, is_read_whole, sifted
from calendars.limits import MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, MEGABYTE

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

# Each member's entry in the zip's directory begins so.
_ENTRY_MARK = b"PK\x01\x02"
_OUTCOME_MARK = b"coincide:"


def check_size(size: int) -> None:
    """Raises `LimitError` for a file that is too large."""
    if size > MAX_FILE_BYTES:
        raise LimitError(f"it is larger than {MAX_FILE_BYTES // MEGABYTE} MB, the limit for one file")


def check_total(files: int, size: int) -> None:
    """Raises `LimitError` for a calendar that has too many files, or too large ones."""
    if files > MAX_FILES:
        raise LimitError(f"it holds more than {MAX_FILES:,} files, the limit for one calendar")
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(f"its files come to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB, the limit for one calendar")


def unpack(data: bytes) -> Iterator[File]:
    """Every member of a zip, in order of name. Raises `UnreadableCalendarError` and `LimitError`."""
    import zipfile
    import zlib

    # Before zipfile, which takes seconds to list that many.
    check_total(data.count(_ENTRY_MARK), 0)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            check_total(len(members), sum(member.file_size for member in members if is_read_whole(member.filename)))
            reader = _MemberReader(archive)
            for member in sorted(members, key=lambda member: member.filename):
                read = partial(reader.read, member)
                yield member.filename, _packed_outcome(member) or sifted(member.filename, member.file_size, read)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError) as error:
        raise UnreadableCalendarError(f"the zip is damaged or was cut short ({error})") from error


class _MemberReader:
    """Counts all that it unpacks, since a small zip can hold any amount."""

    def __init__(self, archive: "ZipFile") -> None:
        self._archive = archive
        self._sizes: dict[ZipInfo, int] = {}
        self._total = 0

    def read(self, member: "ZipInfo", most: int) -> bytes:
        import zipfile

        if member.flag_bits & 1:
            raise UnreadableCalendarError("the zip has a password; unpack it first")
        # Only these two unpack a piece at a time, so only they cannot outgrow their stated size.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise UnreadableCalendarError("the zip uses an unusual compression; unpack it first")
        with self._archive.open(member) as file:
            data = file.read(min(most, member.file_size + 1))
        self._total += len(data) - self._sizes.get(member, 0)
        self._sizes[member] = len(data)
        check_total(0, self._total)
        return data


def pack(files: Iterable[File]) -> bytes:
    """A zip that `unpack` turns into those files again. The same files always give the same bytes.

    A file that is only its outcome becomes an empty member, with the outcome as its comment.
    """
    import zipfile

    buffer, taken = io.BytesIO(), set[str]()
    with zipfile.ZipFile(buffer, "w") as archive:
        for index, (name, content) in enumerate(files):
            member = zipfile.ZipInfo(f"{index}-{name}" if name in taken else name)
            taken.add(name)
            member.comment = _comment_for(content)
            archive.writestr(member, content if isinstance(content, bytes) else b"", zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def _comment_for(content: Content) -> bytes:
    match content:
        case Passed(reason):
            return _OUTCOME_MARK + json.dumps({"kind": reason.kind, "why": reason.why}).encode()
        case Unread(message, line):
            return _OUTCOME_MARK + json.dumps({"message": message, "line": line}).encode()
    return b""


def _packed_outcome(member: "ZipInfo") -> Passed | Unread | None:
    if member.file_size or not member.comment.startswith(_OUTCOME_MARK):
        return None
    match json.loads(member.comment.removeprefix(_OUTCOME_MARK)):
        case {"kind": str(kind), "why": str(why)}:
            return Passed(Reason(kind, why))
        case {"message": str(message), "line": int() | None as line}:
            return Unread(message, line, member.filename)
    return None
