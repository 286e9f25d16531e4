"""Takes the schedules out of a zip, such as Google's export."""

import io
from collections.abc import Iterator

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.kinds import has_own_suffix, is_passed_over, kind_of
from calendars.limits import MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, MEGABYTE

_LARGEST_STRANGER = 4 * MEGABYTE


def is_worth_opening(path: str, size: int) -> bool:
    """Whether a file in a zip or folder may be a schedule, for all that its name and size tell."""
    return not is_passed_over(path) and (has_own_suffix(path) or size <= _LARGEST_STRANGER)


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"it is larger than {MAX_FILE_BYTES // MEGABYTE} MB, the limit for one file")


def check_total(files: int, size: int) -> None:
    if files > MAX_FILES:
        raise LimitError(f"it holds more than {MAX_FILES:,} files, the limit for one calendar")
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(f"its files come to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB, the limit for one calendar")


def unpack(data: bytes, *, everything: bool = False) -> Iterator[tuple[str, bytes]]:
    """The files that are of a known format. With `everything` the others too, and an empty one for those not opened."""
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = [entry for entry in archive.infolist() if not entry.is_dir()]
            entries = [entry for entry in files if is_worth_opening(entry.filename, entry.file_size)]
            if everything and len(entries) < len(files):
                yield "", b""
            check_total(len(entries), sum(entry.file_size for entry in entries))
            for entry in sorted(entries, key=lambda entry: entry.filename):
                if entry.flag_bits & 1:
                    raise UnreadableCalendarError("the zip has a password; unpack it first")
                # Only these two unpack a piece at a time, so only they cannot outgrow their stated size.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise UnreadableCalendarError("the zip uses an unusual compression; unpack it first")
                with archive.open(entry) as file:
                    content = file.read(entry.file_size + 1)
                if everything or kind_of(entry.filename, content):
                    yield entry.filename, content
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError) as error:
        raise UnreadableCalendarError(f"the zip is damaged or was cut short ({error})") from error
