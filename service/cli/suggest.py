"""`coincide suggest`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from calendars.solver import Per


@click.command()
@options.files
@options.config
@click.option("--uid", required=True, help="The series to move.")
@click.option(
    "--step", "step_size", default="15m", show_default=True, metavar="DURATION", help="Try multiples of this."
)
@click.option("--within", default="12h", show_default=True, metavar="DURATION", help="Move it at most this far.")
@options.since
@options.tz
@options.gap
@options.per
@options.include_free
@options.output_format()
def suggest(
    files: tuple[str, ...],
    config: Path | None,
    uid: str,
    step_size: str,
    within: str,
    since: str | None,
    tz: str | None,
    gap: str | None,
    per: "Per | None",
    include_free: bool,
    output: str,
) -> None:
    """Find the nearest shifts that make a series clear forever."""
    import calendars
    from calendars.time import seconds_of, wall_of
    from calendars.words import shift_words, wall_words
    from service.cli.inputs import load_inputs
    from service.times import parse_duration, parse_moment
    from service.wire import suggestions_json

    with progress() as step:
        inputs = load_inputs(files, config, tz, step)
        step("Trying shifts")
        found = calendars.suggest(
            inputs.calendars,
            uid,
            since=parse_moment(since, inputs.input_tz),
            step=parse_duration(step_size),
            within=parse_duration(within),
            tz=inputs.output_tz,
            gap=parse_duration(gap or "0"),
            per=per,
            include_free=include_free,
        )
    in_doubt = any(warning.blocks_all_clear for warning in inputs.warnings)
    if output == "json":
        print_json(suggestions_json(found, inputs.warnings))
    else:
        print_warnings(inputs.warnings)
        verdict = "Clear of the events that could be read:" if in_doubt else "Clear of all the others forever:"
        say(verdict if found else f"No shift within {within} leaves it clear and still to come.", bold=True)
        for each in found:
            start = f"{wall_words(wall_of(each.start))} ({each.start.tzname()})"
            say(f"  {shift_words(seconds_of(each.shift)):28} next on {start}")
    raise SystemExit(EXIT_STATUS["violated" if not found else "unknown" if in_doubt else "ok"])
