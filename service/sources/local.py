"""Files and folders."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO

from calendars.formats import (
    TOOL_FOLDER,
    Content,
    File,
    Passed,
    Reason,
    check_size,
    check_total,
    is_read_whole,
    is_tool_folder,
    sifted,
    sifted_broken_link,
)
from calendars.limits import MAX_FILE_BYTES
from service.errors import FetchError

_SEEN_FOLDER = Reason("linked folder", "it is the same folder as one that was read under another name")
_SPECIAL_FILE = Reason("special file", "it is a pipe, a socket or a device")


def local_files(path: Path) -> Iterator[File]:
    """Everything in a folder, each with its name there. A single file has no name of its own."""
    try:
        if not path.is_dir():
            check_size(path.stat().st_size)
            yield "", _read(path, MAX_FILE_BYTES + 1)
            return
        listing = _Listing(path)
        paths = [path / name for name in listing.files if is_read_whole(name)]
        check_total(len(listing.files), sum(file.stat().st_size for file in paths if file.is_file()))
        for name in sorted(listing.files):
            yield _printable(name), _content(path / name, _printable(name))
        for name, reason in sorted(listing.unopened):
            yield _printable(name), Passed(reason)
    except OSError as error:
        raise FetchError(f"cannot read {error.filename or path}: {error.strerror}") from None


class _Listing:
    """The names in a folder and all below it. Unlike `rglob`, it fails on a folder that it may not read."""

    def __init__(self, root: Path) -> None:
        self.files: list[str] = []
        self.unopened: list[tuple[str, Reason]] = []
        self._seen: set[Path] = set()
        # Links come last, so that a folder is known by its own name.
        self._links: list[str] = []
        self._add_folder(root, "")
        for name in self._links:
            self._add_folder(root / name, name)

    def _add_folder(self, folder: Path, name: str) -> None:
        if name and is_tool_folder(folder.name):
            self.unopened.append((name, TOOL_FOLDER))
        elif folder.resolve() in self._seen:
            self.unopened.append((name, _SEEN_FOLDER))
        else:
            self._seen.add(folder.resolve())
            self._add_entries(folder, f"{name}/" if name else "")

    def _add_entries(self, folder: Path, prefix: str) -> None:
        with os.scandir(folder) as scan:
            entries = sorted(scan, key=lambda entry: entry.name)
        check_total(len(self.files) + len(entries), 0)
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                self._add_folder(folder / entry.name, prefix + entry.name)
            elif entry.is_symlink() and Path(entry).is_dir():
                self._links.append(prefix + entry.name)
            else:
                self.files.append(prefix + entry.name)


def _content(file: Path, name: str) -> Content:
    if not file.exists():
        return sifted_broken_link(name)
    # systemd masks a unit with a link to /dev/null, which reads as an empty file.
    if file.is_file() or file.samefile(os.devnull):
        return sifted(name, file.stat().st_size, partial(_read, file))
    return Passed(_SPECIAL_FILE)


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _read(path: Path, most: int) -> bytes:
    with path.open("rb") as file:
        return file.read(most)


def read_stream(stream: IO[bytes]) -> bytes:
    """Stops just past the limit, which the reader then names."""
    return stream.read(MAX_FILE_BYTES + 1)
