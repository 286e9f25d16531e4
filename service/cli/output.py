"""Results go to standard output, and messages and progress to standard error."""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import click

if TYPE_CHECKING:
    from datetime import datetime

    from calendars import Notice

T = TypeVar("T")

REFUSED = 2
EXIT_STATUS = {"ok": 0, "violated": 1, "unknown": 3}
MOST_ROWS = 20
_PATIENCE = 0.7


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+", " ", text)


def say(text: str = "", *, bold: bool = False, color: str | None = None) -> None:
    click.secho(printable(text), bold=bold or None, fg=color)


def span_text(start: "datetime", end: "datetime") -> str:
    """A span with its offset from UTC, or with both offsets if the clocks change within it."""
    from calendars.time import wall_of
    from calendars.words import wall_span_words

    offsets = start.tzname() if start.utcoffset() == end.utcoffset() else f"{start.tzname()} to {end.tzname()}"
    return f"{wall_span_words(wall_of(start), wall_of(end))} ({offsets})"


def print_json(value: object) -> None:
    sys.stdout.write(json.dumps(value, check_circular=False) + "\n")


def cut(rows: Sequence[T], show_all: bool, noun: str, most: int = MOST_ROWS, *, err: bool = False) -> Iterator[T]:
    yield from rows if show_all else rows[:most]
    if not show_all and len(rows) > most:
        click.echo(f"... and {len(rows) - most:,} more {noun}. Add --all to list them.", err=err)


def print_warnings(warnings: "Iterable[Notice]", show_all: bool = False) -> None:
    gravest_first = sorted(warnings, key=lambda warning: not warning.blocks_all_clear)
    for warning in cut(gravest_first, show_all, "warnings", err=True):
        place = [warning.calendar, warning.line and f"line {warning.line}", warning.uid and f"UID {warning.uid}"]
        click.echo(printable(f"Warning: {', '.join(map(str, filter(None, place)))}: {warning.message}"), err=True)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that takes the current step. A terminal shows it once the work has gone on a while."""
    step, done = ["Working"], threading.Event()

    def show() -> None:
        if done.wait(_PATIENCE):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(step[0])) as status:
            while not done.wait(0.2):
                status.update(Text(step[0]))

    thread = threading.Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield lambda text: step.__setitem__(0, printable(text))
    finally:
        done.set()
        if thread.is_alive():
            thread.join()
