"""The lines of one component as they stand in a file, to change a few properties and keep the bytes of the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from calendars.formats.document import Document
from calendars.formats.ics.writing.content_line import name_of
from calendars.formats.ics.writing.folding import raw_line


class Row(NamedTuple):
    """One content line: `text` as it is read, and `raw` as it stands in the file.

    `inside` names the inner component, such as VALARM, that it is part of. `child` numbers those from 1.
    """

    name: str
    text: str
    raw: str
    inside: str = ""
    child: int = 0


@dataclass(slots=True)
class Block:
    """It was read from `line_count` lines of the document. A line that is set to what it was keeps its bytes."""

    document: Document
    first_line: int
    line_count: int
    rows: list[Row]

    def copied(self) -> "Block":
        """A block that can be changed without changing this one."""
        return replace(self, rows=list(self.rows))

    @property
    def raw_lines(self) -> list[str]:
        """Its lines as they stand in the document, with their folds and line ends."""
        return [row.raw for row in self.rows]

    def all(self, name: str) -> list[str]:
        """Its own lines of that name, unfolded. Those of an alarm are not its own."""
        return [row.text for row in self._own(name)]

    def get(self, name: str) -> str | None:
        """The first of its own lines of that name, if it has one."""
        return next(iter(self.all(name)), None)

    def put(self, name: str, line: str) -> None:
        """That line takes the place of all of that name."""
        own = self._own(name)
        if not own:
            self.add(line)
        elif self.all(name) != [line]:
            position = self.rows.index(own[0])
            self.remove(name)
            self.rows.insert(position, self._written(own[0], line))

    def add(self, line: str) -> None:
        """Adds a line after its other properties, and before any alarm."""
        self._append([Row(name_of(line), line, raw_line(line, self.document))])

    def copy_from(self, other: "Block", name: str) -> None:
        """Adds the lines of that name that the other has."""
        self._append(other._own(name))

    def remove(self, *names: str) -> None:
        """Takes out its own lines of those names. Those of an alarm stay."""
        self.rows = [row for row in self.rows if row.inside or row.name not in names]

    def remove_children(self, component: str, name: str, matches: Callable[[str], bool]) -> None:
        """Takes out each inner component of that kind in which a line of that name matches."""
        unwanted = {row.child for row in self.rows if (row.inside, row.name) == (component, name) and matches(row.text)}
        self.rows = [row for row in self.rows if row.child not in unwanted]

    def edit(self, name: str, change: Callable[[str], str | None], inside: str = "") -> None:
        """Each line of that name, in order, becomes what `change` makes of it. None takes it out."""
        rows = []
        for row in self.rows:
            line = change(row.text) if (row.inside, row.name) == (inside, name) else row.text
            if line is not None:
                rows.append(self._written(row, line))
        self.rows = rows

    def _own(self, name: str) -> list[Row]:
        return [row for row in self.rows if row.name == name and not row.inside]

    def _written(self, row: Row, line: str) -> Row:
        return row if line == row.text else row._replace(text=line, raw=raw_line(line, self.document, row.raw))

    def _append(self, rows: list[Row]) -> None:
        """Properties come before alarms."""
        inner = (position for position, row in enumerate(self.rows) if row.inside)
        position = next(inner, len(self.rows) - 1)
        self.rows[position:position] = rows
