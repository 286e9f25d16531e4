"""The options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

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
duration = click.option("--duration", metavar="DURATION", help="How long a job takes, unless it says so itself.")
include_free = click.option("--include-free", is_flag=True, help="Count events that are marked free.")
show_all = click.option("--all", "show_all", is_flag=True, help="Do not cut long lists in the text output.")


def output_format(*more: str) -> Callable[[_Command], _Command]:
    choices = click.Choice(["text", "json", *more], case_sensitive=False)
    return click.option("--format", "output", type=choices, default="text", show_default=True)


def question(command: _Command) -> _Command:
    """The options that make a `Question`."""
    for option in reversed(
        (
            files,
            click.option("--config", type=click.Path(path_type=Path), help="Take the rules from this config.yaml."),
            click.option("--rule", "rules", multiple=True, metavar="NAME", help="With --config: only this rule."),
            since,
            click.option("--until", metavar="TIME", help="Stop here.  [default: never]"),
            tz,
            duration,
            gap,
            per,
            click.option("--between", is_flag=True, help="Only pairs from different files count."),
            include_free,
            click.option("--at-most", type=click.IntRange(0), metavar="K", help="Allow K at once, and no more."),
        )
    ):
        command = option(command)
    return command


def leeway(hours: str) -> Callable[[_Command], _Command]:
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
