"""Results go to standard output, and messages and progress to standard error."""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import click

if TYPE_CHECKING:
    from datetime import datetime

    from calendars import Notice

T = TypeVar("T")
# Is told what the command is doing now, such as "Reading rooms.ics".
ShowProgress: TypeAlias = Callable[[str], None]

REFUSED = 2
EXIT_STATUS = {"ok": 0, "violated": 1, "unknown": 3}
MOST_ROWS = 20
_SECONDS_BEFORE_PROGRESS = 0.7


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+", " ", text)


def say(text: str = "", *, bold: bool = False, color: str | None = None) -> None:
    """Prints one line of a result. Users' text in it cannot drive the terminal."""
    click.secho(printable(text), bold=bold or None, fg=color)


def span_text(start: "datetime", end: "datetime") -> str:
    """A span with its offset from UTC, or with both offsets if the clocks change within it."""
    from calendars.time import wall_of
    from calendars.words import wall_span_words

    offsets = start.tzname() if start.utcoffset() == end.utcoffset() else f"{start.tzname()} to {end.tzname()}"
    return f"{wall_span_words(wall_of(start), wall_of(end))} ({offsets})"


def print_json(value: object) -> None:
    """Prints a result as one line of JSON."""
    sys.stdout.write(json.dumps(value, check_circular=False) + "\n")


def cut(rows: Sequence[T], show_all: bool, noun: str, most: int = MOST_ROWS, *, err: bool = False) -> Iterator[T]:
    """The first `most` rows, or all. After the last it prints how many were left out."""
    yield from rows if show_all else rows[:most]
    if not show_all and len(rows) > most:
        click.echo(f"... and {len(rows) - most:,} more {noun}. Add --all to list them.", err=err)


def print_warnings(warnings: "Iterable[Notice]", show_all: bool = False) -> None:
    """Prints them on standard error, first those that block the all-clear."""
    gravest_first = sorted(warnings, key=lambda warning: not warning.blocks_all_clear)
    for warning in cut(gravest_first, show_all, "warnings", err=True):
        line = f"line {warning.line}" if warning.line else ""
        uid = f"UID {warning.uid}" if warning.uid else ""
        place = ", ".join(filter(None, [warning.calendar, line, uid]))
        click.echo(printable(f"Warning: {place}: {warning.message}"), err=True)


@contextmanager
def progress() -> Iterator[ShowProgress]:
    """A terminal shows what the command is doing, once the work has gone on for a while."""
    activity = "Working"
    done = threading.Event()

    def note(text: str) -> None:
        nonlocal activity
        activity = printable(text)

    def show() -> None:
        if done.wait(_SECONDS_BEFORE_PROGRESS):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(activity)) as status:
            while not done.wait(0.2):
                status.update(Text(activity))

    thread = threading.Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield note
    finally:
        done.set()
        if thread.is_alive():
            thread.join()
