"""`coincide expand`."""

from typing import TYPE_CHECKING, Any

import click

from service.cli import options
from service.cli.output import cut, print_json, print_warnings, progress, say, span_text

if TYPE_CHECKING:
    from calendars import Occurrence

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
def expand(since: str | None, until: str, output: str, show_all: bool, **arguments: Any) -> None:
    """List the occurrences in a range of time."""
    import calendars
    from calendars.formats import account_words
    from calendars.words import plural
    from service.cli.inputs import load_inputs
    from service.times import parse_moment
    from service.wire import input_json, warnings_json

    with progress() as show_progress:
        inputs = load_inputs(options.InputOptions(**arguments), show_progress)
        show_progress("Listing")
        start = parse_moment(since, inputs.input_tz)
        end = parse_moment(until, inputs.input_tz)
        occurrences = calendars.expand(inputs.calendars, since=start, until=end, tz=inputs.output_tz)
    if output == "json":
        rows = [_as_json(occurrence) for occurrence in occurrences]
        print_json({"occurrences": rows, "warnings": warnings_json(inputs.warnings), **input_json(inputs.calendars)})
        return
    print_warnings(inputs.warnings, show_all)
    for occurrence in cut(occurrences, show_all, "occurrences", _MOST_ROWS):
        say(_as_line(occurrence))
    say(f"{plural(len(occurrences), 'occurrence')}.", bold=True)
    say(account_words(inputs.calendars))


def _as_json(occurrence: "Occurrence") -> dict[str, object]:
    return {
        "calendar": occurrence.series.calendar,
        "uid": occurrence.series.uid,
        "summary": occurrence.summary,
        "start": occurrence.start.isoformat(),
        "end": occurrence.end.isoformat(),
        "free": occurrence.free,
    }


def _as_line(occurrence: "Occurrence") -> str:
    when = span_text(occurrence.start, occurrence.end)
    title = occurrence.summary or "(no title)"
    free = " (free)" if occurrence.free else ""
    return f"{when:46}  {title}{free}  [{occurrence.series.uid}]"
