"""Files and folders."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO

from calendars.formats import check_size, check_total, has_own_suffix, is_worth_opening, kind_of
from calendars.limits import MAX_FILE_BYTES
from service.errors import FetchError


def local_files(path: Path) -> Iterator[tuple[str, bytes]]:
    """(name, bytes) of each file of a known format in a folder. A single file has no name of its own."""
    try:
        if not path.is_dir():
            yield "", _read(path)
            return
        names = sorted(_names_in(path, ""))
        check_total(len(names), sum((path / name).stat().st_size for name in names))
        for name in names:
            if kind_of(name, data := _read(path / name)):
                yield name.encode(errors="replace").decode(), data
    except OSError as error:
        raise FetchError(f"cannot read {error.filename or path}: {error.strerror}") from None


def _names_in(folder: Path, prefix: str) -> Iterator[str]:
    # Not rglob, which passes over folders that it may not read.
    for entry in folder.iterdir():
        if entry.is_dir() and not entry.name.startswith("."):
            yield from _names_in(entry, f"{prefix}{entry.name}/")
        elif is_worth_opening(name := prefix + entry.name, _size(entry)) and (entry.is_file() or has_own_suffix(name)):
            yield name


def _size(entry: Path) -> int:
    return entry.stat().st_size if entry.is_file() else 0


def _read(path: Path) -> bytes:
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        return read_stream(file)


def read_stream(stream: IO[bytes]) -> bytes:
    """Stops just past the limit, which the reader then names."""
    return stream.read(MAX_FILE_BYTES + 1)
