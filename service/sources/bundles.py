"""Tells whether a zip is a bundle of named calendars, as Google exports, and takes it apart. It runs in a worker."""

import re
from typing import NamedTuple

from calendars.errors import CoincideError
from calendars.formats import Passed, is_zip, members_of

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
    bundle = Bundle({}, [])
    for file, member in members_of([("", content)]):
        if isinstance(member, Passed):
            bundle.passed_over.append(file)
            continue
        name = _own_name(member) if isinstance(member, bytes) else None
        if not isinstance(member, bytes) or name is None or name in bundle.calendars:
            return None
        bundle.calendars[name] = member
    return bundle if 1 < len(bundle.calendars) <= _MOST_CALENDARS else None


def _own_name(content: bytes) -> str | None:
    match = _OWN_NAME.search(content[:4000])
    return match[1].decode(errors="replace").strip() if match else None
