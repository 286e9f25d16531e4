"""Zips that hold several calendars: Google's exports, and a plan's repaired files. This runs in a worker."""

import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from typing import NamedTuple

from calendars.errors import CoincideError
from calendars.formats import Passed, check_total, is_zip, members_of

_MOST_CALENDARS = 60
_REPAIRED_MARK = b"Repaired by Coincide. Each file is one calendar."
_OWN_NAME = re.compile(rb"\nX-WR-CALNAME[^:\n]*:([^\n]+)")


class Bundle(NamedTuple):
    """The content of each calendar by the name that it gives itself, and the other files, which hold no schedule."""

    calendars: dict[str, bytes]
    passed_over: list[str]


def pack_repaired(files: Mapping[str, bytes]) -> bytes:
    """A zip with one file for each calendar. Its comment tells it from a zip of one calendar, whatever it is called."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = _REPAIRED_MARK
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def is_repaired_zip(content: bytes) -> bool:
    """Whether `pack_repaired` made it."""
    return is_zip(content) and content.endswith(_REPAIRED_MARK)


def unpack_repaired(content: bytes) -> list[tuple[str, bytes]] | None:
    """The files of such a zip, of which some may be zips too. None if it is damaged: the upload will name the cause."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            check_total(len(members), sum(member.file_size for member in members))
            # Other kinds of compression can outgrow their stated size.
            if any(member.compress_type != zipfile.ZIP_DEFLATED for member in members):
                return None
            return [(member.filename, _read_member(archive, member)) for member in members]
    except (CoincideError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        return None


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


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
