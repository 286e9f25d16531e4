"""The UID and the file of the coming part of a split series. Both are the same each time, and nothing else has them."""

import re
from collections.abc import Container, Iterator
from itertools import count

from calendars.formats.ics.writing.content_line import stamp_text
from calendars.model import Series
from calendars.time import Wall

# The mark of an earlier split, by Coincide or by Google Calendar. A new one takes its place.
_SPLIT_MARK = re.compile(r"_R[0-9]{8}T[0-9]{6}(?:-[0-9]+)?$")
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]+")
_LONGEST_NAME = 120


def unused_uid(series: Series, start: Wall, taken: Container[str]) -> str:
    """For the part of the series that begins at `start`."""
    # A made-up UID begins with the calendar's name, which may be any text.
    uid = series.uid.rpartition("/")[2] if series.identity.uid_is_made_up else series.uid
    wanted = f"{_SPLIT_MARK.sub('', uid)}_R{stamp_text(start)}"
    return next(wanted + suffix for suffix in _suffixes() if wanted + suffix not in taken)


def unused_file_name(uid: str, beside: str, taken: Container[str]) -> str:
    """In the folder of the file `beside`. `taken` are in lower case, since some file systems ignore case."""
    folder = "".join(beside.rpartition("/")[:2])
    stem = _UNSAFE.sub("-", uid)[-_LONGEST_NAME:].lstrip("-_")
    names = (f"{folder}{stem}{suffix}.ics" for suffix in _suffixes())
    return next(name for name in names if name.lower() not in taken)


def _suffixes() -> Iterator[str]:
    yield ""
    for number in count(2):
        yield f"-{number}"
