"""Sorts content lines into components, keeping only the properties that matter to time.

icalendar parses every property of every event, and keeps zones in a cache that all files share. This
is some thirty times quicker and keeps files apart. The tests hold the two against each other.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from calendars.errors import LimitError, UnreadableCalendarError
from calendars.formats.ics.names import BORDERS, KNOWN, NEEDED, SCHEDULING, TEXTS, TIMING, is_property, is_timing
from calendars.formats.ics.strays import begins_like_a_rule, continues, is_misspelt_timing, may_be_about_time
from calendars.limits import MAX_EVENTS, MAX_NESTING

_NAME = re.compile(r"\s*([A-Za-z][A-Za-z0-9_-]*)\s*([;:]?)")
_COMPONENT = re.compile(r"V[A-Z]{2,}|STANDARD|DAYLIGHT|AVAILABLE|PARTICIPANT|X-[A-Z0-9-]+")
_TOP_LEVEL = frozenset({"VEVENT", "VFREEBUSY", "VTIMEZONE", "VTODO", "VJOURNAL"})
_OBSERVANCES = ("STANDARD", "DAYLIGHT")
_ALARM_PROPERTIES = frozenset({"SUMMARY", "DURATION", "UID", "ATTENDEE"})
# Looking a name up here gives one shared string for it, where each line would otherwise keep its own.
_CANONICAL = {name: name for name in KNOWN}
# Stands for the name of any property that is not known.
_OTHER_PROPERTY = "X-"
_PROSE = TEXTS | {"DESCRIPTION", "COMMENT", _OTHER_PROPERTY}


@dataclass(slots=True)
class Component:
    """What stands between a BEGIN and its END. `names[i]` is the upper-case name of the content line `lines[i]`.

    `index` is that of its BEGIN among the unfolded lines, and `strays` are the lines that belong to no property.
    """

    name: str
    index: int
    names: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    children: "list[Component]" = field(default_factory=list)
    closed: bool = False
    strays: tuple[str, ...] = ()

    def all(self, name: str) -> list[str]:
        """The content lines of that property, in the order of the file."""
        return [line for line_name, line in zip(self.names, self.lines, strict=True) if line_name == name]

    def first(self, name: str) -> str | None:
        """The first content line of that property, if there is one."""
        return self.lines[self.names.index(name)] if name in self.names else None

    def holds_times(self) -> bool:
        """Whether it, or anything inside it, says when something happens."""
        return not SCHEDULING.isdisjoint(self.names) or any(child.holds_times() for child in self.children)


class Scanned(NamedTuple):
    """The VCALENDARs of a file, and the lines that stand in no component, each by its index."""

    calendars: list[Component]
    outside: dict[int, str]


def scan(lines: Iterable[str]) -> Scanned:
    """Raises `UnreadableCalendarError` for a file that is not whole."""
    return _Scanner().run(lines)


class _Scanner:
    """Reads the lines once, with a stack of the components that have begun and not yet ended."""

    def __init__(self) -> None:
        self.calendars: list[Component] = []
        self.open: list[Component] = []
        self.outside = Component("", 0)
        self.outside_lines: dict[int, str] = {}
        self.count = 0
        # The lines since the last property, which may be the rest of its value after a raw line break.
        self.broken_off: list[str] = []

    def run(self, lines: Iterable[str]) -> Scanned:
        current = outside = self.outside
        previous_name = previous_line = ""
        for index, line in enumerate(lines):
            if current is outside and line.strip():
                self.outside_lines[index] = line
            head = line.partition(":")[0]
            name = _CANONICAL.get(head) or _CANONICAL.get(head.partition(";")[0])
            if name is None:
                name = self._odd_line(line, current, previous_name, previous_line)
                if name is None:
                    continue
            if self.broken_off:
                self._join_broken_off(current, previous_name)
            if name in NEEDED:
                current.names.append(name)
                current.lines.append(line)
            elif name in BORDERS:
                current = self._border(name, line, index)
            previous_name, previous_line = name, line
        if self.open:
            raise UnreadableCalendarError(_cut_short(self.open[-1]))
        if not self.calendars:
            raise UnreadableCalendarError("it is not an iCalendar file: it has no BEGIN:VCALENDAR line")
        return Scanned(self.calendars, self.outside_lines)

    def _odd_line(self, line: str, current: Component, previous_name: str, previous_line: str) -> str | None:
        """The name of a loosely written property. None for the rest of a value with a raw line break in it."""
        match = _NAME.match(line)
        written, separator = match.groups() if match else ("", "")
        name = written.upper()
        if written in TIMING or (separator and is_timing(name, line.partition(":")[2])):
            return _CANONICAL[name]
        if separator and is_property(name) and not is_sentence(line, previous_name, previous_line):
            return _CANONICAL.get(name, _OTHER_PROPERTY)
        in_prose = previous_name in _PROSE
        looks_like_a_property = bool(separator) and ":" in line and (not in_prose or written.isupper())
        previous_lacks_value = previous_name in NEEDED and ":" not in previous_line and not self.broken_off
        if looks_like_a_property and not previous_lacks_value:
            if may_be_about_time(line) and is_misspelt_timing(name):
                current.strays += (line,)
            return _OTHER_PROPERTY
        if previous_name in NEEDED and line.strip():
            self.broken_off.append(line)
        elif not in_prose and begins_like_a_rule(line):
            current.strays += (line,)
        return None

    def _join_broken_off(self, current: Component, name: str) -> None:
        """Adds the broken-off lines to the last property, whose name is given, or else keeps them as a stray."""
        rest = "".join(self.broken_off)
        if name in TEXTS:
            current.lines[-1] = "\\n".join([current.lines[-1], *self.broken_off])
        elif continues(name, current.lines[-1], rest):
            current.lines[-1] += rest
        else:
            current.strays += (" ".join(self.broken_off),)
        self.broken_off.clear()

    def _border(self, border: str, line: str, index: int) -> Component:
        """Takes a BEGIN or END line, and returns the component to which the next lines belong."""
        # Nearly all borders of a large export are one of the first two.
        if line == "END:VEVENT" and self._is_inside("VEVENT"):
            self.open.pop().closed = True
        elif line == "BEGIN:VEVENT":
            self._begin(Component("VEVENT", index))
        else:
            name = line.partition(":")[2].strip().upper()
            is_component = name in _TOP_LEVEL or _COMPONENT.fullmatch(name)
            if is_component and border == "BEGIN":
                self._begin(Component(name, index))
            elif is_component:
                self._end(name, index)
        return self.open[-1] if self.open else self.outside

    def _is_inside(self, name: str) -> bool:
        """Whether the innermost open component has that name."""
        return bool(self.open) and self.open[-1].name == name

    def _begin(self, component: Component) -> None:
        self.outside_lines.pop(component.index, None)
        if component.name != "VALARM":
            self.count += 1
        if self.count > MAX_EVENTS:
            raise too_many_events()
        if component.name == "VCALENDAR":
            if self.open:
                raise UnreadableCalendarError(_cut_short(self.open[-1]))
            self.calendars.append(component)
        elif component.name in _TOP_LEVEL or not self.open:
            while self.open and self.open[-1].name != "VCALENDAR":
                self._leave_unclosed()
            if not self.calendars:
                self.calendars.append(Component("VCALENDAR", 0))
            # One that stands after END:VCALENDAR was appended to the file.
            self.calendars[-1].children.append(component)
        else:
            # A STANDARD or DAYLIGHT without its END ends where the next one begins.
            if component.name in _OBSERVANCES and self.open[-1].name in _OBSERVANCES and len(self.open) > 1:
                self.open.pop()
            self.open[-1].children.append(component)
        self.open.append(component)
        if len(self.open) > MAX_NESTING:
            raise LimitError(f"its components are nested more than {MAX_NESTING} deep, the limit")

    def _end(self, name: str, index: int) -> None:
        if any(component.name == name for component in self.open):
            while self.open[-1].name != name:
                self._leave_unclosed()
            ended = self.open.pop()
            ended.closed = True
            # An export has as many alarms as events, and they would take as much memory.
            if name == "VALARM" and self._is_inside("VEVENT") and not ended.holds_times():
                self.open[-1].children.pop()
        elif name == "VEVENT" and self.calendars:
            # An END without its BEGIN is kept under this name, so that the lost event is reported.
            self._begin(Component("END:VEVENT", index))
            self.open.pop()

    def _leave_unclosed(self) -> None:
        """Leave a component that has no END. What an alarm cannot have belongs to the event around it."""
        component = self.open.pop()
        if self._is_inside("VEVENT"):
            for name, line in zip(component.names, component.lines, strict=True):
                if name not in _ALARM_PROPERTIES:
                    self.open[-1].names.append(name)
                    self.open[-1].lines.append(line)


def is_sentence(line: str, previous_name: str, previous_line: str) -> bool:
    """A line like "Status: cancelled" in a description is prose, unless the file writes its properties so."""
    in_prose = previous_name in _PROSE or previous_name.startswith("X-")
    return in_prose and _reads_as_prose(line) and not _reads_as_prose(previous_line)


def _reads_as_prose(line: str) -> bool:
    head, _, value = line.partition(":")
    return not head.partition(";")[0].isupper() and value.startswith(" ")


def _cut_short(component: Component) -> str:
    return f"it is incomplete: it ends before END:{component.name}, so the download or copy was probably cut short"


def too_many_events() -> LimitError:
    """The error for a calendar that is over `MAX_EVENTS`."""
    return LimitError(f"it has more than {MAX_EVENTS:,} events, the limit for one calendar")
