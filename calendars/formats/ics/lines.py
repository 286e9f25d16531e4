"""From bytes to unfolded content lines."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.encoding import decoded, main_code_page, narrowed
from calendars.formats.ics.names import is_property, is_timing
from calendars.formats.ics.transfer import as_plain_text, is_encoded, soft_breaks_as_folds
from calendars.limits import MAX_LINES

_PADDING = re.compile(rb"BEGIN:VCALENDAR([ \t]{1,80}\n)")
_FOLD = re.compile(rb"\n[ \t]")
# Blank lines come between a line and its continuation when line ends were converted twice.
_BLANK_IN_FOLD = re.compile(rb"\n\n(?<!\n\n\n)\n*+(?=[ \t])")
_INDENTED = re.compile(rb"\n[ \t]++(?=([A-Za-z][A-Za-z-]{2,60}+) ?[;:](.{0,200}))")
_INDENTED_BORDER = re.compile(rb"\n[ \t]+(?:BEGIN|END):V(?:EVENT|CALENDAR)[ \t]*\n[ \t]*[A-Z]{3}", re.IGNORECASE)
# Producers that fold do so near 75 octets, or near 75 letters.
_SHORTEST_FULL_LINE, _LONGEST_FULL_LINE = 60, 78
_CHUNK = 1 << 16
_WEB_PAGE = re.compile(rb"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html|head|body)", re.IGNORECASE)
_TABLE = re.compile(rb"(?:[^\n,;\t]*[,;\t]){2,}[^\n]*(?:\n[^\n]*[,;\t]|\n?$)")
_START = re.compile(r"^[ \t]*BEGIN[ \t]*:[ \t]*VCALENDAR", re.IGNORECASE | re.MULTILINE)


class Lines:
    """The unfolded lines of an ICS file, as text. Raises `UnreadableCalendarError` if it is no such file.

    `code_page` is the one that was guessed for any text that is not UTF-8, and `main_code_page` the one for new text.
    """

    def __init__(self, data: bytes) -> None:
        folded = _unpadded(narrowed(data))
        if folded.count(b"\n") > MAX_LINES:
            raise LimitError(f"it has more than {MAX_LINES:,} lines, the limit for one file")
        encoded = is_encoded(folded)
        self._folded = _unindented(folded)
        if encoded:
            self._folded = soft_breaks_as_folds(self._folded)
        # Unfold before decoding: a fold may fall inside a letter.
        unfolded = _BLANK_IN_FOLD.sub(b"\n", self._folded).replace(b"\n ", b"")
        if b"\t" in unfolded:
            unfolded = unfolded.replace(b"\n\t", b"")
        plain = as_plain_text(unfolded) if encoded else unfolded
        self._text, self.code_page = decoded(plain.rstrip(b"\0\x1a"))
        self.main_code_page = main_code_page(unfolded, self.code_page)
        if _WEB_PAGE.match(folded) or not _START.search(self._text):
            raise UnreadableCalendarError(_not_a_calendar(folded))

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._chunks())

    def _chunks(self) -> Iterator[list[str]]:
        """The lines, some thousand at a time, so that those of a large file are never all in memory."""
        text, start = self._text, 0
        while start < len(text):
            end = text.find("\n", start + _CHUNK)
            if end < 0:
                end = len(text)
            yield text[start:end].split("\n")
            start = end + 1

    def forget_text(self) -> None:
        """Keep only what `number` needs."""
        self._text = ""

    def number(self, index: int) -> int:
        """The line in the file at which the unfolded line `index` begins."""
        return index + 1 + bisect_left(self._folds, index)

    @cached_property
    def _folds(self) -> "array[int]":
        """For each line break that unfolding took out, the index of the unfolded line that it was in."""
        folds, index = array("l"), 0
        *before_folds, _ = _FOLD.split(self._folded)
        for text in before_folds:
            without_blank_lines = text.rstrip(b"\n")
            index += without_blank_lines.count(b"\n")
            blank_lines = len(text) - len(without_blank_lines)
            folds.extend([index] * (1 + blank_lines))
        return folds


def _unpadded(data: bytes) -> bytes:
    """Spaces that were added to every line would end up inside each folded value, such as a long UID."""
    padding = _PADDING.match(data)
    if padding and data.count(padding[1]) >= data.rstrip().count(b"\n"):
        return data.replace(padding[1], b"\n")
    return data


def _unindented(data: bytes) -> bytes:
    """Templates leave properties indented, which the format takes for a fold and so would swallow them."""
    if not _INDENTED.search(data):
        return data
    all_is_indented = bool(_INDENTED_BORDER.search(data))

    def mend(match: re.Match[bytes]) -> bytes:
        return b"\n" if _is_indented_property(match, all_is_indented) else match[0]

    return _INDENTED.sub(mend, data)


def _is_indented_property(match: re.Match[bytes], all_is_indented: bool) -> bool:
    """Whether an indented line that begins with a word and a colon is a property, and no true fold."""
    name = match[1].decode()
    rest = match[2].decode(errors="replace")
    if not is_property(name.upper()):
        return False
    if all_is_indented:
        return True
    is_no_prose = name.isupper() or is_timing(name.upper(), rest)
    return is_no_prose and not _follows_full_line(match.string, match.start())


def _follows_full_line(data: bytes, end: int) -> bool:
    line = data[max(end - 4 * _LONGEST_FULL_LINE - 4, 0) : end].rpartition(b"\n")[2]
    return len(line) >= _SHORTEST_FULL_LINE and len(line.decode(errors="replace")) <= _LONGEST_FULL_LINE


def _not_a_calendar(data: bytes) -> str:
    start = data[:2000].lstrip().lower()
    if not data.strip(b" \t\n\0"):
        return "it is empty"
    if start.startswith(b"<") and (_WEB_PAGE.match(start) or not start.startswith(b"<?xml")):
        return "it is a web page (HTML), not a calendar; the address may need a sign-in or may have expired"
    kinds = {
        b"\x1f\x8b": "is compressed with gzip; unpack it first",
        b"%pdf": "is a PDF document",
        b"<?xml": "is XML",
        b"{": "is JSON",
        b"[": "is JSON",
        b"begin:vcard": "holds contacts (vCard)",
    }
    for prefix, kind in kinds.items():
        if start.startswith(prefix):
            return f"it is not an iCalendar file, nor a schedule of jobs: it {kind}"
    if _TABLE.match(start):
        return "it is a table (CSV), which holds no rules of recurrence; export the calendar as .ics instead"
    if b"{{" in data:
        return "it is a template that has not been rendered; check the output of `helm template` or its like"
    if re.search(rb"(?m)^(?:calendars|rules|gates):", data):
        return "it is a config.yaml; give it with --config"
    return "it has no BEGIN:VCALENDAR line, and is no crontab, systemd timer or manifest either; give one of those"
