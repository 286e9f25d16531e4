"""`coincide gate`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from service.wire_types import GateJson


class _Request(NamedTuple):
    """Whether the gate of that name is open `at` that time, for that `duration`, as they were typed."""

    name: str
    at: str | None
    duration: str


@click.command()
@click.argument("name")
@click.option("--config", "path", type=click.Path(path_type=Path), help="The config.yaml with the gate.")
@click.option("--server", metavar="URL", help="Or ask this service, with the token in COINCIDE_TOKEN.")
@click.option("--at", metavar="TIME", help="Ask for this time.  [default: now]")
@click.option("--for", "duration", default="0", metavar="DURATION", help="It must stay open this long, such as 2h.")
@options.output_format()
def gate(path: Path | None, server: str | None, output: str, **arguments: Any) -> None:
    """Tell a script whether it may start now, and when next."""
    if bool(path) == bool(server):
        raise click.UsageError("Give either --config or --server.")
    request = _Request(**arguments)
    state = _from_config(request, path) if path else _from_server(request, server or "")
    if output == "json":
        print_json(state)
    else:
        say(f"{request.name}: {state['reason']}", color="green" if state["open"] else "red")
    if state["open"]:
        raise SystemExit(EXIT_STATUS["ok"])
    raise SystemExit(EXIT_STATUS["violated" if state["proved"] else "unknown"])


def _from_config(request: _Request, path: Path) -> "GateJson":
    from calendars.model import doubt_words
    from calendars.rules import check_gate, closed_in_doubt
    from service.cli.inputs import config_inputs
    from service.config.file import load_config
    from service.times import duration_doubts, parse_duration, parse_moment
    from service.wire import gate_json

    name, at, duration = request
    config = load_config(path)
    config.require_name("gates", name, config.values.gates)
    definition = config.values.gates[name]
    config.require_calendars("gates", name, definition)
    with progress() as show_progress:
        calendars = config_inputs(config, definition.calendar_names(), None, show_progress).by_name
        moment = parse_moment(at, config.tz)
        length = parse_duration(duration)
        state = check_gate(definition.gate(), calendars, at=moment, duration=length, tz=config.tz)
    doubt = doubt_words(duration_doubts("the command", {"--for": duration}))
    if doubt:
        state = closed_in_doubt(state.at, doubt)
    print_warnings(warning for calendar in calendars.values() for warning in calendar.warnings)
    return gate_json(name, state)


def _from_server(request: _Request, server: str) -> "GateJson":
    """Whatever keeps the answer from coming, the gate is closed and that is not proved."""
    from urllib.parse import quote, urlencode

    from pydantic import TypeAdapter

    from service.errors import FetchError
    from service.net.http import Http
    from service.times import parse_duration, parse_moment
    from service.wire_types import GateJson

    name, at, duration = request
    moment = parse_moment(at, "UTC")
    # A slip in it is bad usage, and no fault of the service.
    parse_duration(duration)
    query = urlencode({"for": duration} | ({"at": at} if at else {}))
    try:
        token = os.environ.get("COINCIDE_TOKEN", "").strip()
        if not token:
            raise FetchError("COINCIDE_TOKEN is not set")
        address = f"{server.rstrip('/')}/api/v1/gates/{quote(name, safe='')}?{query}"
        reply = Http(timeout=30).request("GET", address, {"Authorization": f"Bearer {token}"})
        if reply.status == 404:
            raise FetchError("it has no such gate, or the address is not the service's")
        reply.require(200)
        return TypeAdapter(GateJson).validate_json(reply.body, strict=True)
    except (FetchError, ValueError) as error:
        cause = str(error) if isinstance(error, FetchError) else "its answer is not that of a gate"
    reason = f"Closed, since the service could not be asked: {cause}."
    return GateJson(
        gate=name, open=False, at=moment.isoformat(), next_open=None, closes=None, reason=reason, proved=False
    )
