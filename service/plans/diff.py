"""The changed files of a plan as a unified diff."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath

from calendars.formats import decoded, narrowed, unpacked
from service.plans.changed_files import ChangedFile

_NO_FILE = "/dev/null"
# All that a terminal would act on, but for a tab and the end of a line.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NEEDS_QUOTING = re.compile(rf'{_CONTROL.pattern}|[\t\n"\\]')


def diff_of(files: Iterable[ChangedFile], paths: Mapping[str, PurePath] | None = None) -> str:
    """One diff of all the files, which `patch` can apply to those in UTF-8.

    `paths` says where calendars lie. The others go by their names.
    """
    lines: list[str] = []
    for file in files:
        place = (paths or {}).get(file.calendar, PurePath(file.calendar)) / file.name
        lines += _diff_of_file(place, file)
    return "".join(line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines)


def for_display(diff: str) -> str:
    """The diff with each control character spelt out, so that a file's text cannot drive a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0]).strip("'"), diff.replace("\r\n", "\n"))


def _diff_of_file(place: PurePath, file: ChangedFile) -> Iterator[str]:
    """A zip gives the diffs of its members."""
    old_members = {} if file.old is None else dict(unpacked([("", file.old)]))
    for member, new in unpacked([("", file.new)]):
        old = old_members.get(member)
        if old == new:
            continue
        name = _header_name((place / member).as_posix())
        old_name = _NO_FILE if old is None else name
        yield from difflib.unified_diff(_lines(old or b""), _lines(new), old_name, name)


def _header_name(name: str) -> str:
    """In quotes and with octal escapes if need be, as git and patch write it."""
    if not _NEEDS_QUOTING.search(name):
        return name
    escaped = _NEEDS_QUOTING.sub(lambda match: "".join(f"\\{byte:03o}" for byte in match[0].encode()), name)
    return f'"{escaped}"'


def _lines(data: bytes) -> list[str]:
    may_be_wide = b"\0" in data[:8] or b"\n" not in data
    text = decoded(narrowed(data) if may_be_wide else data)[0]
    return [line for line in re.split(r"(?<=\n)", text) if line]
