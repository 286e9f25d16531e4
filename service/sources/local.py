"""Files and folders."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO

from calendars.formats import check_size, check_total, is_calendar_file
from calendars.limits import MAX_FILE_BYTES
from service.errors import FetchError


def local_files(path: Path) -> Iterator[tuple[str, bytes]]:
    """(name, bytes) of each calendar file in a folder. A single file has no name of its own."""
    try:
        if not path.is_dir():
            yield "", _read(path)
            return
        names = sorted(_names_in(path, ""))
        check_total(len(names), sum((path / name).stat().st_size for name in names))
        for name in names:
            yield name.encode(errors="replace").decode(), _read(path / name)
    except OSError as error:
        raise FetchError(f"cannot read {error.filename or path}: {error.strerror}") from None


def _names_in(folder: Path, prefix: str) -> Iterator[str]:
    # Not rglob, which passes over folders that it may not read.
    for entry in folder.iterdir():
        if entry.is_dir() and not entry.name.startswith("."):
            yield from _names_in(entry, f"{prefix}{entry.name}/")
        elif is_calendar_file(prefix + entry.name):
            yield prefix + entry.name


def _read(path: Path) -> bytes:
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        return read_stream(file)


def read_stream(stream: IO[bytes]) -> bytes:
    """Stops just past the limit, which the reader then names."""
    return stream.read(MAX_FILE_BYTES + 1)
