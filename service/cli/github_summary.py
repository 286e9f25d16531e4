"""Lists the problems that GitHub has no annotations left for: in the job summary, or else in the log."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import click

from calendars.words import plural
from service.cli.output import printable

# GitHub drops the whole summary of a step if it is larger.
MAX_SUMMARY_BYTES = 1024 * 1024

_HEADING = b"\n### Coincide: further problems\n\nGitHub had no room to annotate these, or not on all their lines.\n\n"
_GOES_ON = b"\nThe summary is full. The list goes on in the log of this step.\n"


def write_summary(problems: Iterable[str]) -> str | None:
    """Takes a sentence for each problem. Returns one that says where they are, or None if there are none."""
    lines: Iterator[str] = map(printable, problems)
    in_summary: list[str] = []
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        in_summary, lines = _fill_summary(Path(path), lines)
    in_log = 0
    for line in lines:
        # The runner takes `::` at the start of a line as a command, and `##[` anywhere in it.
        click.echo(f"- {line.replace('##[', '## [')}")
        in_log += 1
    counts = {"the job summary": len(in_summary), "the log of this step": in_log}
    lists = [f"{where} lists {plural(count, 'problem')}" for where, count in counts.items() if count]
    return f"There was no room to annotate everything: {', and '.join(lists)}." if lists else None


def _fill_summary(path: Path, lines: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """Appends as many as fit beside what the step has already written. Returns those, and the others."""
    room = MAX_SUMMARY_BYTES - len(_HEADING) - len(_GOES_ON) - (path.stat().st_size if path.is_file() else 0)
    taken, ending = [], b""
    for line in lines:
        room -= len(_list_item(line))
        if room < 0:
            lines, ending = chain([line], lines), _GOES_ON
            break
        taken.append(line)
    if not taken:
        return [], lines
    try:
        with path.open("ab") as summary:
            summary.write(b"".join([_HEADING, *map(_list_item, taken), ending]))
    except OSError as error:
        click.echo(f"Warning: cannot write the job summary: {error.strerror}", err=True)
        return [], chain(taken, lines)
    return taken, lines


def _list_item(line: str) -> bytes:
    """As a code span, in which Markdown finds no markup, link or mention."""
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"- {fence} {line} {fence}\n".encode(errors="replace")
