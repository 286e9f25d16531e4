"""The options that several commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

files = click.argument("files", nargs=-1, metavar="FILE...")
config = click.option("--config", type=click.Path(path_type=Path), help="Take the calendars from this config.yaml.")
since = click.option("--from", "since", metavar="TIME", help="Start here, such as 2027-01-04.  [default: now]")
tz = click.option("--tz", metavar="ZONE", help="The zone for all-day and floating times, and for the output.")
gap = click.option("--gap", metavar="DURATION", help="Lengthen every occurrence by this, such as 15m.")
per = click.option(
    "--per",
    type=click.Choice(["location", "attendee", "resource"], case_sensitive=False),
    help="Compare only events that share such a value.",
)
include_free = click.option("--include-free", is_flag=True, help="Count events that are marked free.")
show_all = click.option("--all", "show_all", is_flag=True, help="Do not cut long lists in the text output.")


class ReadFlags(NamedTuple):
    """The options that say how files are read. Each is also a key in config.yaml."""

    duration: str | None = None
    dialect: Literal["debian", "cronie"] | None = None
    ignore: tuple[str, ...] = ()
    ignore_attendees: tuple[str, ...] = ()


class InputOptions(NamedTuple):
    """The options that say which calendars a command gets, and how they are read."""

    files: tuple[str, ...]
    config: Path | None
    tz: str | None
    flags: ReadFlags

    @classmethod
    def taken_from(cls, arguments: dict[str, Any]) -> "InputOptions":
        """Takes them out of a command's arguments."""
        return cls(*(arguments.pop(name) for name in cls._fields))


def read_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options of `ReadFlags`, and hands them to the command as its argument `flags`."""

    @click.option("--duration", metavar="DURATION", help="How long a job takes, unless it says so itself.")
    @click.option(
        "--dialect",
        type=click.Choice(["debian", "cronie"], case_sensitive=False),
        help="Which cron runs the crontabs. Debian's ignores CRON_TZ.",
    )
    @click.option(
        "--ignore", multiple=True, metavar="PATTERN", help="Set aside the files or documents with such a name."
    )
    @click.option(
        "--ignore-attendee",
        "ignore_attendees",
        multiple=True,
        metavar="ADDRESS",
        help="Take this address, such as a booking system's, for no person.",
    )
    @wraps(command)
    def with_flags(**arguments: Any) -> Any:
        flags = ReadFlags(*(arguments.pop(name) for name in ReadFlags._fields))
        return command(flags=flags, **arguments)

    return with_flags


def output_format(*more: str) -> Callable[[_Command], _Command]:
    """The option --format: text, json and any `more`."""
    choices = click.Choice(["text", "json", *more], case_sensitive=False)
    return click.option("--format", "output", type=choices, default="text", show_default=True)


def question(command: Callable[..., Any]) -> Callable[..., Any]:
    """The options that make a `Question`."""
    for option in reversed(
        (
            files,
            click.option("--config", type=click.Path(path_type=Path), help="Take the rules from this config.yaml."),
            click.option("--rule", "rules", multiple=True, metavar="NAME", help="With --config: only this rule."),
            since,
            click.option("--until", metavar="TIME", help="Stop here.  [default: never]"),
            tz,
            read_flags,
            gap,
            per,
            click.option("--between", is_flag=True, help="Only pairs from different files count."),
            include_free,
            click.option("--at-most", type=click.IntRange(0), metavar="K", help="Allow K at once, and no more."),
        )
    ):
        command = option(command)
    return command


def move_limits(hours: str) -> Callable[[_Command], _Command]:
    """The options that say how far a series may be moved."""
    step = click.option(
        "--step", default="15m", show_default=True, metavar="DURATION", help="Move by multiples of this."
    )
    within = click.option(
        "--within", default="12h", show_default=True, metavar="DURATION", help="Move at most this far."
    )
    in_hours = click.option(
        "--hours",
        default=hours,
        show_default=True,
        metavar="08:00-18:00|auto|any",
        help="Stay within these hours, on the same day. auto: those that the calendar uses.",
    )
    return lambda command: step(within(in_hours(command)))
