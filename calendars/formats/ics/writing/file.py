"""An ICS file that is being changed."""

import re
from collections.abc import Iterator
from functools import cached_property

from calendars.errors import UnreadableCalendarError
from calendars.formats.document import Document
from calendars.formats.ics.lines import Lines
from calendars.formats.ics.names import TEXTS, is_timing
from calendars.formats.ics.scanner import Component, is_sentence, scan
from calendars.formats.ics.strays import continues
from calendars.formats.ics.values import text_of
from calendars.formats.ics.writing.block import Block, Row
from calendars.formats.ics.writing.content_line import name_of

_BORDER = re.compile(r"\s*(BEGIN|END)\s*:\s*(V[A-Z]{2,}|STANDARD|DAYLIGHT|AVAILABLE|PARTICIPANT|X-[A-Z0-9-]+)\s*")


def uids_in(data: bytes) -> set[str]:
    """All that a file has, also those of cancelled events and of tasks. There are none if it is no ICS."""
    try:
        return {text_of(line) for line in Lines(data) if line[:3].upper() == "UID"}
    except UnreadableCalendarError:
        return set()


class EditedFile:
    """It is unfolded and decoded by the reader's own `Lines`, so both see the same properties."""

    def __init__(self, data: bytes) -> None:
        self._lines = Lines(data)
        self._texts = list(self._lines)
        self.document = Document(data, self._lines.main_code_page)
        self._raw_lines = list(self.document.lines)

    @cached_property
    def _calendars(self) -> list[Component]:
        return scan(self._texts).calendars

    @cached_property
    def holds_one_uid(self) -> bool:
        """Components without a UID do not have the same one."""
        children = [child for calendar in self._calendars for child in calendar.children]
        uids = [text_of(child.first("UID")) for child in children if child.name != "VTIMEZONE"]
        return len(uids) == 1 or (len(set(uids)) == 1 and all(uids))

    def block_at(self, index: int) -> Block:
        """The component that begins at that unfolded line, as it was read."""
        rows = list(self._rows_from(index))
        first_line = self._lines.number(index)
        line_count = self._lines.number(index + len(rows)) - first_line
        return Block(self.document, first_line, line_count, _with_broken_values_joined(rows))

    def replace(self, old: Block, new: list[Block]) -> None:
        """Writes the new components where the old one stood."""
        raw_lines = [line for block in new for line in self._ended(block)]
        self.document.replace_lines(old.first_line, old.line_count, raw_lines)

    def sibling(self, index: int, events: list[Block]) -> bytes:
        """A whole file for those events, with the header and the time zones of the VCALENDAR around that line."""
        around = max(calendar.index for calendar in self._calendars if calendar.index <= index)
        calendar = self.block_at(around)
        # By RFC 7986 a calendar may have a UID too, which no other may have.
        calendar.remove("UID")
        *header, end = [row.raw for row in calendar.rows if row.inside in ("", "VTIMEZONE")]
        return self.document.sibling([*header, *(line for event in events for line in self._ended(event)), end])

    def _ended(self, block: Block) -> list[str]:
        """The last line of a file may lack its line end."""
        lines = block.raw_lines
        return lines if lines[-1].endswith(("\r", "\n")) else [*lines, self.document.newline]

    def _rows_from(self, first: int) -> Iterator[Row]:
        open_components: list[str] = []
        children = 0
        for index in range(first, len(self._texts)):
            text = self._texts[index]
            raw = "".join(self._raw_lines[self._lines.number(index) - 1 : self._lines.number(index + 1) - 1])
            border = _BORDER.fullmatch(text.upper())
            if border and border[1] == "BEGIN":
                open_components.append(border[2])
                children += len(open_components) == 2
            if len(open_components) > 1:
                yield Row(name_of(text), text, raw, open_components[1], children)
            else:
                yield Row(name_of(text), text, raw)
            if border and border[1] == "END" and border[2] in open_components:
                del open_components[open_components.index(border[2]) :]
            if not open_components:
                return


def _with_broken_values_joined(rows: list[Row]) -> list[Row]:
    """A value with a raw line break in it is one row. So is a line with the blank ones after it."""
    joined = rows[:1]
    for row in rows[1:]:
        previous = joined[-1]
        rest = _as_rest_of(previous, row)
        if rest is None:
            joined.append(row)
        else:
            joined[-1] = previous._replace(text=previous.text + rest, raw=previous.raw + row.raw)
    return joined


def _as_rest_of(previous: Row, row: Row) -> str | None:
    """What the reader takes the row to add to the value before it. None if it stands by itself."""
    if not row.text.strip():
        return ""
    if row.name:
        is_prose = is_sentence(row.text, previous.name, previous.text) and not is_timing(row.name, row.text)
        return "\\n" + row.text if is_prose else None
    if previous.name in TEXTS | {"DESCRIPTION", "COMMENT"}:
        return "\\n" + row.text
    return row.text if continues(previous.name, previous.text, row.text) else None
