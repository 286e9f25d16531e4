"""The lines of one VEVENT as they stand in a file, to change a few of its properties."""

import re
from copy import copy

from calendars.formats.document import Document
from calendars.formats.ics.values import split_dates
from calendars.time import DAY, HOUR, MINUTE, Wall, date_of

_NAME = re.compile(r"[\w-]*")
_SUFFIX = re.compile(r"(?i)(?<=[0-9]{2})(?:Z|UTC|(?<=.{15})[-+][0-9:]{2,5})$")
_OCTETS = 74


class Block:
    """Those of an alarm inside it are not its own."""

    def __init__(self, document: Document, first_line: int) -> None:
        self.first_line, self.count, self._newline = first_line, 0, document.newline
        # Each with its name, or none inside an alarm, and its folded text.
        self._rows: list[tuple[str, str]] = []
        depth = 0
        for index in range(first_line - 1, len(document.lines)):
            line = document.lines[index]
            self.count += 1
            if self._rows and (line.startswith((" ", "\t")) or not line.strip()):
                self._rows[-1] = self._rows[-1][0], self._rows[-1][1] + line
                continue
            name = "".join(_NAME.findall(line.lstrip("\ufeff"))[:1]).upper()
            depth += name == "BEGIN"
            self._rows.append((name if depth == 1 else "", line))
            depth -= name == "END"
            if depth <= 0:
                break

    def copied(self) -> "Block":
        twin = copy(self)
        twin._rows = list(self._rows)
        return twin

    @property
    def lines(self) -> list[str]:
        return [text for _, text in self._rows]

    def get(self, name: str) -> str | None:
        """Its whole line, unfolded."""
        return next((re.sub(r"[\r\n]+[ \t]?", "", text) for each, text in self._rows if each == name), None)

    def put(self, name: str, *lines: str) -> None:
        """Those lines take the place of all of that name. New ones go before the alarms."""
        names = [each for each, _ in self._rows]
        position = names.index(name) if name in names else names.index("") if "" in names else len(names) - 1
        rest = [row for row in self._rows[position:] if row[0] != name]
        self._rows[position:] = [*((name, self._folded(line)) for line in lines), *rest]

    def _folded(self, line: str) -> str:
        pieces, size = [], 0
        for letter in line:
            size += (octets := len(letter.encode(errors="replace")))
            if size > _OCTETS:
                pieces.append(self._newline + " ")
                size = octets
            pieces.append(letter)
        return "".join(pieces) + self._newline


def like(model: str, name: str, wall: Wall) -> str:
    """A line for that wall time, with the zone and the type of the line `model`."""
    head, value = split_dates(model)
    parameters = "".join(head.partition(";")[1:])
    suffix = "".join(_SUFFIX.findall(value)[:1]).upper()
    if "TZID" in parameters.upper() and suffix[:1] in "+-":
        suffix = ""
    return f"{name}{parameters}:{stamp_text(wall, is_date=len(value) <= 10)}{suffix}"


def stamp_text(wall: Wall, *, is_date: bool = False) -> str:
    day, time = date_of(wall // DAY).isoformat().replace("-", ""), wall % DAY
    return day if is_date else f"{day}T{time // HOUR:02}{time % HOUR // MINUTE:02}{time % MINUTE:02}"
