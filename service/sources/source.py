"""What a calendar was read from, so that it can be read again after a change."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from calendars.formats import File
from calendars.model import Calendar


class Source(NamedTuple):
    """`read` makes the calendar of such files. `path` is its file or folder, if it is on this machine."""

    files: list[File]
    read: Callable[[list[File]], Calendar]
    path: Path | None = None
    # Whether the one file is a config, in which the calendar is a list of `events` or a `cycle`.
    is_config: bool = False


def only_content(files: list[File]) -> bytes:
    """The bytes of a calendar that is one file or one zip, as every stored or fetched calendar is."""
    [(_, content)] = files
    assert isinstance(content, bytes)
    return content
