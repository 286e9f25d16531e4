"""Tells whether a zip is a bundle of named calendars, as Google exports, and takes it apart. It runs in a worker."""

import io
import re
import zipfile
from typing import NamedTuple

from calendars import read_calendar
from calendars.errors import CoincideError
from calendars.formats import is_zip, unpacked

_MOST_CALENDARS = 60
_OWN_NAME = re.compile(rb"\nX-WR-CALNAME[^:\n]*:([^\n]+)")


class Bundle(NamedTuple):
    """The content of each calendar by the name that it gives itself, and the other files, which hold no schedule."""

    calendars: dict[str, bytes]
    passed_over: list[str]


def bundle_in(content: bytes) -> Bundle | None:
    """None if it must stay one calendar, whose account then tells of every file in it."""
    try:
        return _bundle_in(content) if is_zip(content) else None
    except CoincideError:
        # The upload itself will name the cause.
        return None


def _bundle_in(content: bytes) -> Bundle | None:
    calendars: dict[str, bytes] = {}
    taken = []
    for file, data in unpacked([("", content)]):
        if match := _OWN_NAME.search(data[:4000]):
            calendars[match[1].decode(errors="replace").strip()] = data
            taken.append(file)
    if not 1 < len(calendars) == len(taken) <= _MOST_CALENDARS:
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        others = [entry.filename for entry in archive.infolist() if not entry.is_dir()]
    for file in taken:
        others.remove(file)
    return Bundle(calendars, others) if _hold_nothing(others, content) else None


def _hold_nothing(files: list[str], content: bytes) -> bool:
    """Whether the reader passes over each of those files of the zip as a whole."""
    if not files:
        return True
    calendar = read_calendar(content)
    harmless = {item.file for item in calendar.passed_over if item.line is None}
    harmless -= {warning.file for warning in calendar.warnings}
    harmless -= {series.origin.file for series in calendar.series if series.origin}
    return harmless.issuperset(files)
