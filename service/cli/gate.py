"""`coincide gate`."""

from pathlib import Path

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say


@click.command()
@click.argument("name")
@click.option("--config", "path", type=click.Path(path_type=Path), required=True, help="The config.yaml with the gate.")
@click.option("--at", metavar="TIME", help="Ask for this time.  [default: now]")
@click.option("--for", "duration", default="0", metavar="DURATION", help="It must stay open this long, such as 2h.")
@options.output_format()
def gate(name: str, path: Path, at: str | None, duration: str, output: str) -> None:
    """Tell a script whether it may start now, and when next."""
    from calendars.doubts import doubt_words
    from calendars.rules import check_gate, closed_in_doubt
    from service.cli.inputs import config_calendars
    from service.config.file import load_config
    from service.times import duration_doubts, parse_duration, parse_moment
    from service.wire import gate_json

    config = load_config(path)
    config.require_name("gates", name, config.values.gates)
    definition = config.values.gates[name]
    config.require_calendars("gates", name, definition)
    with progress() as step:
        calendars = config_calendars(config, definition.calendar_names(), None, step)
        moment, length = parse_moment(at, config.tz), parse_duration(duration)
        state = check_gate(definition.gate(), calendars, at=moment, duration=length, tz=config.tz)
    if doubt := doubt_words(duration_doubts("the command", {"--for": duration})):
        state = closed_in_doubt(state.at, doubt)
    print_warnings(warning for calendar in calendars.values() for warning in calendar.warnings)
    if output == "json":
        print_json(gate_json(name, state))
    else:
        say(f"{name}: {state.reason}", color="green" if state.open else "red")
    raise SystemExit(EXIT_STATUS["ok" if state.open else "violated" if state.proved else "unknown"])
