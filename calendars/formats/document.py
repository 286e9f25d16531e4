"""A text file that is changed in a few places, and keeps every other byte."""

import codecs
import re

from calendars.errors import InvalidValueError
from calendars.formats.encoding import wide_encoding

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# A value may stand below its key.
_LINES_BELOW = 3


class Document:
    """`lines` have their line ends. Changes count lines from 1, as they were read."""

    def __init__(self, data: bytes) -> None:
        encoding = wide_encoding(data) or "utf-8"
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
        self._codec = encoding, "surrogateescape" if encoding == "utf-8" else "surrogatepass"
        self.lines: list[str] = _LINE.findall(data.decode(*self._codec))
        self.newline = next((line[len(line.rstrip("\r\n")) :] for line in self.lines), "") or "\n"
        self._changes: list[tuple[int, int, int, str]] = []

    def replace(self, line: int, column: int, old: str, new: str) -> None:
        """The first `old` at or after that place. If both have as many words, the spaces between them stay."""
        pattern = re.compile(r"(\s+)".join(map(re.escape, old.split())))
        for index in range(line - 1, min(line + _LINES_BELOW, len(self.lines))):
            if match := pattern.search(self.lines[index], column if index < line else 0):
                if len(words := new.split()) == len(old.split()):
                    new = "".join(word + space for word, space in zip(words, [*match.groups(), ""], strict=True))
                self._changes.append((index, match.start(), match.end(), new))
                return
        raise InvalidValueError(f"line {line} is written in a way that cannot be changed in place")

    def insert(self, line: int, column: int, text: str) -> None:
        self._changes.append((line - 1, column, column, text))

    def replace_lines(self, first: int, count: int, lines: list[str]) -> None:
        """No other change may touch them."""
        self.lines[first - 1 : first - 1 + count] = ["".join(lines), *[""] * (count - 1)]

    def to_bytes(self) -> bytes:
        lines = list(self.lines)
        for index, start, end, text in sorted(set(self._changes), reverse=True):
            lines[index] = lines[index][:start] + text + lines[index][end:]
        return "".join(lines).encode(*self._codec)
