"""Takes the calendar files out of a zip, such as Google's export."""

import io
from collections.abc import Iterator
from pathlib import PurePosixPath

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.limits import MAX_FILES, MAX_UNPACKED_BYTES, MEGABYTE

_SUFFIXES = (".ics", ".ical", ".icalendar", ".ifb", ".vfb", ".vcs")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_calendar_file(path: str) -> bool:
    """Whether a file in a zip or folder is one to read. Hidden files and macOS's shadows are not."""
    pure = PurePosixPath(path)
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in pure.parts)
    return pure.suffix.lower() in (*_SUFFIXES, ".zip") and not hidden


def check_total(files: int, size: int) -> None:
    if files > MAX_FILES:
        raise LimitError(f"it holds more than {MAX_FILES:,} files, the limit for one calendar")
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(f"its files come to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB, the limit for one calendar")


def unpack(data: bytes) -> Iterator[tuple[str, bytes]]:
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [entry for entry in archive.infolist() if is_calendar_file(entry.filename) and not entry.is_dir()]
            check_total(len(entries), sum(entry.file_size for entry in entries))
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if entry.flag_bits & 1:
                    raise UnreadableCalendarError("the zip has a password; unpack it first")
                # Only these two unpack a piece at a time, so only they cannot outgrow their stated size.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise UnreadableCalendarError("the zip uses an unusual compression; unpack it first")
                with archive.open(entry) as file:
                    yield entry.filename, file.read(entry.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError) as error:
        raise UnreadableCalendarError(f"the zip is damaged or was cut short ({error})") from error
