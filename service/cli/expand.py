"""`coincide expand`."""

from pathlib import Path

import click

from service.cli import options
from service.cli.output import cut, print_json, print_warnings, progress, say, span_text

_MOST_ROWS = 100


@click.command()
@options.files
@options.config
@options.since
@click.option("--until", metavar="TIME", required=True, help="Stop here.")
@options.tz
@options.read_flags
@options.output_format()
@options.show_all
def expand(
    files: tuple[str, ...],
    config: Path | None,
    since: str | None,
    until: str,
    tz: str | None,
    flags: options.ReadFlags,
    output: str,
    show_all: bool,
) -> None:
    """List the occurrences in a range of time."""
    import calendars
    from calendars.formats import account_words
    from calendars.words import plural
    from service.cli.inputs import load_inputs
    from service.times import parse_moment
    from service.wire import input_json, warnings_json

    with progress() as step:
        inputs = load_inputs(files, config, tz, step, flags)
        step("Listing")
        start, end = parse_moment(since, inputs.input_tz), parse_moment(until, inputs.input_tz)
        occurrences = calendars.expand(inputs.calendars, since=start, until=end, tz=inputs.output_tz)
    if output == "json":
        rows = [
            {
                "calendar": each.series.calendar,
                "uid": each.series.uid,
                "summary": each.summary,
                "start": each.start.isoformat(),
                "end": each.end.isoformat(),
                "free": each.free,
            }
            for each in occurrences
        ]
        print_json({"occurrences": rows, "warnings": warnings_json(inputs.warnings), **input_json(inputs.calendars)})
        return
    print_warnings(inputs.warnings, show_all)
    for each in cut(occurrences, show_all, "occurrences", _MOST_ROWS):
        when = span_text(each.start, each.end)
        say(f"{when:46}  {each.summary or '(no title)'}{' (free)' if each.free else ''}  [{each.series.uid}]")
    say(f"{plural(len(occurrences), 'occurrence')}.", bold=True)
    say(account_words(inputs.calendars))
