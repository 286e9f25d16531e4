"""Gets the files behind the FILE arguments of a command: paths, addresses and standard input."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from calendars.errors import LimitError
from calendars.formats import File, ReadOptions, calendars_apart, read_by_one_systemd, with_drop_ins_unread
from service.errors import FetchError
from service.sources.local import local_files, read_stream

_URL = re.compile(r"(?:https?|webcals?)://(?:[^/?#]*@)?([^/?#]*)", re.IGNORECASE)


class GivenCalendar(NamedTuple):
    """The files of one calendar. `path` is its file or folder, if it is on this machine."""

    name: str
    path: Path | None
    files: list[File]


def one_for_each_argument(arguments: Sequence[str]) -> list[GivenCalendar]:
    """Each argument is a calendar. Those that would have one name are numbered."""
    names = [_short_name(argument) for argument in arguments]
    real_paths = [os.path.realpath(argument) for argument in arguments]
    systemd_folders = read_by_one_systemd(set(real_paths))
    calendars = []
    for index, (name, argument) in enumerate(zip(names, arguments, strict=True)):
        try:
            files = list(_files_of(argument))
        except LimitError as error:
            raise LimitError(f"{name}: {error}") from error
        if real_paths[index] in systemd_folders:
            files = with_drop_ins_unread(files)
        unique_name = name if names.count(name) == 1 else f"{name} ({index + 1})"
        calendars.append(GivenCalendar(unique_name, _path_of(argument), files))
    return calendars


def one_for_each_file(argument: str, options: ReadOptions) -> list[GivenCalendar]:
    """Each file in one folder or zip is a calendar."""
    calendars = []
    for name, files in calendars_apart(_files_of(argument), options):
        path = Path(argument, name)
        calendars.append(GivenCalendar(name, path if path.is_file() else None, files))
    return calendars


def _path_of(argument: str) -> Path | None:
    return None if argument == "-" or _URL.match(argument) else Path(argument)


def _short_name(argument: str) -> str:
    """Of an address only the host is shown, since the rest is often a secret."""
    address = _URL.match(argument)
    if address:
        return address[1]
    if argument == "-":
        return "stdin"
    name = Path(argument).name or argument
    return name.encode(errors="replace").decode()


def _files_of(argument: str) -> Iterable[File]:
    if argument == "-":
        return [("", read_stream(sys.stdin.buffer))]
    if _URL.match(argument):
        return [("", _download(argument))]
    return local_files(Path(argument))


def _download(address: str) -> bytes:
    from service.net.http import Http

    try:
        reply = Http().request("GET", address, {})
        reply.require(200)
    except FetchError as error:
        raise FetchError(f"{_short_name(address)}: {error}") from None
    return reply.body
