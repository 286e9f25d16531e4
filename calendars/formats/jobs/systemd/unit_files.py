"""The text of unit files, as in systemd.syntax(7), and the listing of several that `systemctl cat` prints."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from calendars.formats.jobs.systemd.unit_paths import UnitPath, belongs_to_timer, unit_path

_TYPE = "(?:timer|service|socket|target|path|mount|automount|swap|slice|scope|device)"
_HEADING = re.compile(rf"# ((?:/[^/]+)*?/(?:[^/\s]+\.{_TYPE}|(?:[^/\s]+\.)?{_TYPE}\.d/[^/]+\.conf))(?: -> /.*)?\s*")
_LONGEST_PATH = 4096
_LINE_END = re.compile(r"\r\n|\r|\n")
_SETTING = re.compile(r"\s*([\w.-]+)\s*=\s*(.*)")


@dataclass(frozen=True, eq=False)
class UnitFile:
    """A unit or a drop-in. It stands in the input's `file` from `first_line` on; `path` is where systemd has it."""

    file: str
    path: UnitPath
    lines: list[str]
    first_line: int = 1

    @property
    def is_mask(self) -> bool:
        """Whether it is empty or a link to /dev/null, which a zip keeps as that text."""
        return self.lines in ([], [""], ["/dev/null"])


class Listing(NamedTuple):
    """What `systemctl cat` printed: each unit followed by its drop-ins, and whatever stands above the first."""

    above: UnitFile
    parts: list[UnitFile]


class Line(NamedTuple):
    """A line that is neither a comment nor a section's header. `key` is empty if it is no setting either.

    `column` is that of the value, and None if the value goes on over several lines.
    """

    section: str
    key: str
    value: str
    number: int
    column: int | None


def whole_file(file: str, text: str, unnamed: str) -> UnitFile:
    """`unnamed` is the name that it takes if it has none."""
    path = unit_path(file) if file else UnitPath("", "", unnamed)
    return UnitFile(file, path, _LINE_END.split(text))


def listing_in(whole: UnitFile) -> Listing | None:
    """The file as a listing, or None if it is not one."""
    headings = dict(_headings(whole.lines))
    timers = {unit_path(path).unit for path in headings.values() if path.endswith(".timer")}
    # People also put a unit's path at the top of its own file.
    if belongs_to_timer(whole.file) and len(timers) < 2:
        return None
    if not any(map(belongs_to_timer, headings.values())):
        return None
    starts = list(headings)
    parts = [
        UnitFile(whole.file, unit_path(headings[start]), _trimmed(whole.lines[start + 1 : end]), start + 2)
        for start, end in zip(starts, [*starts[1:], len(whole.lines)], strict=True)
    ]
    return Listing(UnitFile(whole.file, whole.path, whole.lines[: starts[0]]), parts)


def _headings(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The index and the path of each. A path among the comments right below a heading is one of those comments."""
    is_below_heading = False
    for index, line in enumerate(lines):
        if not line.startswith("#"):
            is_below_heading = False
        elif not is_below_heading and (heading := _HEADING.fullmatch(line[:_LONGEST_PATH])):
            is_below_heading = True
            yield index, heading[1]


def _trimmed(lines: list[str]) -> list[str]:
    return lines if any(lines) else []


def lines_of(unit_file: UnitFile) -> Iterator[Line]:
    """Its lines, each with the name of its section. A header that is not closed counts as a line in no section."""
    section = ""
    for number, text, is_continued in _joined_lines(unit_file):
        stripped = text.strip()
        if stripped.startswith("[") and stripped.endswith("]"):
            section = stripped[1:-1]
        elif stripped.startswith("["):
            section = ""
            yield Line(section, "", stripped, number, None)
        elif setting := _SETTING.fullmatch(text.rstrip()):
            yield Line(section, setting[1], setting[2], number, None if is_continued else setting.start(2))
        elif stripped:
            yield Line(section, "", stripped, number, None)


def _joined_lines(unit_file: UnitFile) -> Iterator[tuple[int, str, bool]]:
    """The number and text of each line that is no comment, and whether a backslash has joined others to it."""
    pieces: list[str] = []
    first_number = 0
    # The empty line ends a last line that ends in a backslash.
    for number, text in enumerate([*unit_file.lines, ""], unit_file.first_line):
        if text.lstrip().startswith(("#", ";")):
            continue
        if not pieces:
            first_number = number
        backslashes = len(text) - len(text.rstrip("\\"))
        if backslashes % 2:
            pieces.append(text[:-1])
        else:
            yield first_number, " ".join([*pieces, text]), bool(pieces)
            pieces = []
