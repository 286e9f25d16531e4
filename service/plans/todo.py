"""A plan as a to-do list for each organiser, for calendars that Coincide cannot write to."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from calendars.time import DAY, Zone, find_zone, instant_of, wall_of
from calendars.words import day_words, shift_words, span_words, wall_span_words
from service.plans.answer import MoveJson
from service.wire_types import SpanJson

IMPORT_WARNING = (
    "Do not import a repaired file into the calendar that it came from. "
    "A calendar app may keep the old events beside the new ones, which doubles the clashes."
)


class Todo(NamedTuple):
    """One change to make by hand: a title, and a line for each thing to know about it."""

    title: str
    lines: list[str]


class TodoList(NamedTuple):
    """All that one person has to change."""

    heading: str
    todos: list[Todo]

    @property
    def text(self) -> str:
        """As plain text, for a message or a terminal."""
        lines = [self.heading]
        for number, todo in enumerate(self.todos, 1):
            lines += ["", f"{number}. {todo.title}"]
            lines += [f"   {line}" for line in todo.lines]
        return "\n".join(lines)


def todo_lists(moves: Sequence[MoveJson]) -> list[TodoList]:
    """One for each organiser. Moves that have none go to whoever keeps their calendar."""
    by_person: dict[str, list[Todo]] = defaultdict(list)
    for move in moves:
        person = move["organizer"].lower() if move["organizer"] else f"whoever keeps {move['calendar']}"
        by_person[_one_line(person)].append(todo_of(move))
    return [TodoList(f"To do for {person}", todos) for person, todos in sorted(by_person.items())]


def todo_text(moves: Sequence[MoveJson]) -> str:
    """All the lists as plain text."""
    return "\n\n".join(todo_list.text for todo_list in todo_lists(moves))


def todo_of(move: MoveJson, *, by_hand: bool = True) -> Todo:
    """What one move changes, and if it is to be made `by_hand`, how."""
    title = f"Move “{move['summary'] or move['uid']}” {_change_words(move)}"
    lines = _job_lines(move) if move["schedule"] else _event_lines(move)
    if by_hand and move["repeats"] and not move["schedule"]:
        lines += _steps_for_a_series(move)
    return Todo(_one_line(title), [_one_line(line) for line in lines])


def _change_words(move: MoveJson) -> str:
    changes = []
    if move["shift_minutes"]:
        changes.append(shift_words(round(move["shift_minutes"] * 60)))
    if move["location"]:
        changes.append(f"to {move['location']}")
    return " and ".join(changes)


def _job_lines(move: MoveJson) -> list[str]:
    line = f", line {move['line']}" if move["line"] else ""
    return [f"File: {move['file']}{line}", f"From: {move['old_schedule']}", f"To: {move['schedule']}"]


def _event_lines(move: MoveJson) -> list[str]:
    zone = _own_zone(move)
    lines = [
        f"Calendar: {move['calendar']}",
        f"From: {_when_and_where(move['before'], zone, move['old_location'])}",
        f"To: {_when_and_where(move['after'], zone, move['location'] or move['old_location'])}",
    ]
    if move["repeats"]:
        lines.append(f"As it repeats now: {move['repeats']}")
    return lines


def _steps_for_a_series(move: MoveJson) -> list[str]:
    start = datetime.fromisoformat(move["before"]["start"])
    zone = _own_zone(move)
    wall = zone.wall(instant_of(start)) if zone else wall_of(start)
    first_day = day_words(wall // DAY)
    return [
        f"Open it on {first_day}, make the change, and save it for “this and following” events.",
        "Then check that dates which were cancelled are still free, and that those moved by hand have the change too.",
    ]


def _own_zone(move: MoveJson) -> Zone | None:
    """The zone in which its organiser sees it. Exports write single events in UTC, whatever that zone is."""
    is_telling = move["repeats"] or move["timezone"] != "UTC"
    return find_zone(move["timezone"]) if is_telling else None


def _when_and_where(span: SpanJson, zone: Zone | None, location: str) -> str:
    start = datetime.fromisoformat(span["start"])
    end = datetime.fromisoformat(span["end"])
    if zone:
        when = span_words(instant_of(start), instant_of(end), zone)
    else:
        when = f"{wall_span_words(wall_of(start), wall_of(end))} ({start.tzname()})"
    return f"{when}, in {location}" if location else when


def _one_line(text: str) -> str:
    """A line break in a title or a place must not look like another step."""
    return " ".join(text.split())
