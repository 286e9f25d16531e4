"""`coincide suggest`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from calendars.sharing import Per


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
@options.duration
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
    duration: str | None,
    gap: str | None,
    per: "Per | None",
    include_free: bool,
    output: str,
) -> None:
    """Find the nearest shifts that make a series clear forever."""
    import calendars
    from calendars.conflicts import warnings_in_check
    from calendars.time import scope_of, seconds_of, wall_of
    from calendars.words import shift_words, wall_words
    from service.cli.inputs import load_inputs
    from service.times import duration_doubts, parse_duration, parse_moment
    from service.wire import suggestions_json

    with progress() as step:
        inputs = load_inputs(files, config, tz, step, duration=duration)
        step("Trying shifts")
        start, apart = parse_moment(since, inputs.input_tz), parse_duration(gap or "0")
        found = calendars.suggest(
            inputs.calendars,
            uid,
            since=start,
            step=parse_duration(step_size),
            within=parse_duration(within),
            tz=inputs.output_tz,
            gap=apart,
            per=per,
            include_free=include_free,
        )
    warnings = warnings_in_check(inputs.calendars, scope_of(start, None, None, apart), per, include_free=include_free)
    warnings += duration_doubts("the command", {"--gap": gap})
    in_doubt = any(warning.blocks_all_clear for warning in warnings)
    if output == "json":
        print_json(suggestions_json(found, warnings))
    else:
        print_warnings(warnings)
        verdict = "Clear of the events that could be read:" if in_doubt else "Clear of all the others forever:"
        say(verdict if found else f"No shift within {within} leaves it clear and still to come.", bold=True)
        for each in found:
            when = f"{wall_words(wall_of(each.start))} ({each.start.tzname()})"
            say(f"  {shift_words(seconds_of(each.shift)):28} next on {when}")
    raise SystemExit(EXIT_STATUS["violated" if not found else "unknown" if in_doubt else "ok"])
