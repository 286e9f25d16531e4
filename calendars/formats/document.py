"""A text file that is changed in a few places, and keeps every other byte."""

import codecs
import re
from functools import cached_property
from typing import NamedTuple

from calendars.errors import InvalidValueError
from calendars.formats.encoding import UTF_8, decoded, encoded, has_foreign_bytes, main_code_page, wide_encoding

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# A value may stand below its key.
_LINES_BELOW = 3
_BYTE_ORDER_MARK = "\ufeff"


class _Change(NamedTuple):
    """`text` takes the place of the columns from `start` up to `end` in `lines[line_index]`."""

    line_index: int
    start: int
    end: int
    text: str


class Document:
    """`lines` have their line ends. Changes count lines from 1, as they were read.

    Bytes that are not UTF-8 stand in `lines` as surrogates, so that they are written back as they came. New text
    is put into the same code page, which is guessed unless `code_page` gives it.
    """

    def __init__(self, data: bytes, code_page: str | None = None) -> None:
        self._data = data
        self._known_page = code_page
        self.is_wide = wide_encoding(data) is not None
        encoding = wide_encoding(data) or "utf-8"
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
        self._codec = encoding, "surrogateescape" if encoding == "utf-8" else "surrogatepass"
        self.lines: list[str] = _LINE.findall(data.decode(*self._codec))
        self._has_mark = data.startswith(_BYTE_ORDER_MARK.encode(encoding))
        first_line = self.lines[0] if self.lines else ""
        first_line_end = first_line.removeprefix(first_line.rstrip("\r\n"))
        self.newline = first_line_end or "\n"
        self._changes: list[_Change] = []

    @cached_property
    def code_page(self) -> str:
        """The encoding of new text. For a file in UTF-16 or UTF-32 it is UTF-8, which says the same."""
        if self.is_wide:
            return UTF_8
        return self._known_page or main_code_page(self._data, decoded(self._data)[1])

    def raw(self, text: str) -> str:
        """New text as it must stand in `lines`. Raises `InvalidValueError` if the file's code page cannot say it."""
        return text if text.isascii() else as_raw(encoded(text, self.code_page))

    def replace(self, line: int, column: int, old: str, new: str) -> None:
        """The first `old` at or after that place. If both have as many words, the spaces between them stay."""
        for index in range(line - 1, min(line + _LINES_BELOW, len(self.lines))):
            pattern = re.compile(r"(\s+)".join(map(re.escape, self._as_in(index, old).split())))
            first_column = column if index == line - 1 else 0
            match = pattern.search(self.lines[index], first_column)
            if not match:
                continue
            words = new.split()
            if len(words) == len(old.split()):
                spaces = [*match.groups(), ""]
                new = "".join(word + space for word, space in zip(words, spaces, strict=True))
            self._changes.append(_Change(index, match.start(), match.end(), self.raw(new)))
            return
        raise InvalidValueError(f"line {line} is written in a way that cannot be changed in place")

    def _as_in(self, index: int, text: str) -> str:
        """How that line would hold the text. A file may have lines in UTF-8 beside lines in a code page."""
        if text.isascii() or not has_foreign_bytes(self.lines[index]):
            return text
        code_page = decoded(self._data)[1] or UTF_8
        return as_raw(text.encode(code_page, "replace"))

    def insert(self, line: int, column: int, text: str) -> None:
        """Puts the text before that column of the line as it was read."""
        self._changes.append(_Change(line - 1, column, column, self.raw(text)))

    def replace_lines(self, first: int, count: int, lines: list[str]) -> None:
        """`lines` are raw text. No other change may touch those that they replace."""
        # Empty strings keep the numbers of the later lines as they were.
        padding = [""] * (count - 1)
        self.lines[first - 1 : first - 1 + count] = ["".join(lines), *padding]

    def to_bytes(self) -> bytes:
        """The file with all its changes, in the encoding that it came in."""
        lines = list(self.lines)
        for index, start, end, text in sorted(set(self._changes), reverse=True):
            lines[index] = lines[index][:start] + text + lines[index][end:]
        return "".join(lines).encode(*self._codec)

    def sibling(self, lines: list[str]) -> bytes:
        """Another file in the same encoding, of that raw text."""
        mark = _BYTE_ORDER_MARK if self._has_mark else ""
        return (mark + "".join(lines).removeprefix(_BYTE_ORDER_MARK)).encode(*self._codec)


def as_raw(data: bytes) -> str:
    """What stands in a document's `lines` for those bytes."""
    return data.decode(errors="surrogateescape")
