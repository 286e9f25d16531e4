"""`coincide suggest`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from calendars.model import Per


@click.command()
@options.files
@options.config
@click.option("--uid", required=True, help="The series to move.")
@options.leeway("any")
@options.since
@options.tz
@options.read_flags
@options.gap
@options.per
@options.include_free
@options.output_format()
def suggest(
    files: tuple[str, ...],
    config: Path | None,
    uid: str,
    step: str,
    within: str,
    hours: str,
    since: str | None,
    tz: str | None,
    flags: options.ReadFlags,
    gap: str | None,
    per: "Per | None",
    include_free: bool,
    output: str,
) -> None:
    """Find the nearest shifts that make a series clear forever, or that keep to the rules of a config."""
    from calendars import suggest as suggest_apart
    from calendars.conflicts import warnings_in_check
    from calendars.model import copies_in, meeting_named
    from calendars.repair import Leeway, suggest_under_rules
    from calendars.time import scope_of, seconds_of, wall_of
    from calendars.words import shift_words, wall_words
    from service.cli.inputs import load_inputs
    from service.times import duration_doubts, parse_duration, parse_moment
    from service.wire import suggestions_json

    with progress() as show:
        inputs = load_inputs(files, config, tz, show, flags)
        show("Trying shifts")
        start, apart = parse_moment(since, inputs.input_tz), parse_duration(gap or "0")
        size, reach = parse_duration(step), parse_duration(within)
        rules = [each.rule() for each in inputs.config.values.rules.values()] if inputs.config else []
        keeps_rules = bool(rules) and not (gap or per or include_free)
        if keeps_rules:
            copies = copies_in(meeting_named(inputs.calendars, uid))
            calendars, leeway = (
                {each.name: each for each in inputs.calendars},
                Leeway(seconds_of(size), seconds_of(reach), hours),
            )
            found = suggest_under_rules(copies, rules, calendars, scope_of(start, None, inputs.output_tz), leeway, 5)
        else:
            found = suggest_apart(
                inputs.calendars, uid, since=start, step=size, within=reach, tz=inputs.output_tz, gap=apart, per=per,
                include_free=include_free, hours=hours,
            )  # fmt: skip
    warnings = warnings_in_check(inputs.calendars, scope_of(start, None, None, apart), per, include_free=include_free)
    warnings += duration_doubts("the command", {"--gap": gap})
    in_doubt = any(warning.blocks_all_clear for warning in warnings)
    if output == "json":
        print_json(suggestions_json(found, warnings))
    else:
        print_warnings(warnings)
        verdict = "Within the rules forever:" if keeps_rules else "Clear of all the others forever:"
        verdict = "Clear of the events that could be read:" if in_doubt else verdict
        say(verdict if found else f"No shift within {within} leaves it clear and still to come.", bold=True)
        for each in found:
            when = f"{wall_words(wall_of(each.start))} ({each.start.tzname()})"
            say(f"  {shift_words(seconds_of(each.shift)):28} next on {when}")
    raise SystemExit(EXIT_STATUS["violated" if not found else "unknown" if in_doubt else "ok"])
