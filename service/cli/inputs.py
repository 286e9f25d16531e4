"""Loads the calendars that a command is given."""

import gc
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from calendars.errors import CoincideError
from calendars.formats import is_zip, read_files, unpack
from calendars.model import Calendar, Notice
from calendars.time import zone_named
from service.errors import DefinitionError, FetchError
from service.sources.local import local_files, read_stream
from service.times import machine_zone

if TYPE_CHECKING:
    from service.config.file import Config

_URL = re.compile(r"(?:https?|webcals?)://(?:[^/?#]*@)?([^/?#]*)", re.IGNORECASE)


@dataclass(frozen=True)
class Inputs:
    calendars: list[Calendar]
    # The zone of a time that is given without an offset, and the zone for the output if one was chosen.
    input_tz: str
    output_tz: str | None

    @property
    def warnings(self) -> list[Notice]:
        return [warning for calendar in self.calendars for warning in calendar.warnings]


def load_inputs(
    files: Sequence[str],
    config_path: Path | None,
    tz: str | None,
    step: Callable[[str], None],
    *,
    between: bool = False,
) -> Inputs:
    if bool(files) == bool(config_path):
        raise click.UsageError("Give either FILE... or --config.")
    # Nearly all that is made from here on lives until the process ends, so collecting would only cost time.
    gc.disable()
    tz = tz and zone_named(tz).name
    if config_path:
        from service.config.file import load_config

        config = load_config(config_path)
        zone = tz or config.tz
        return Inputs(list(config_calendars(config, config.values.calendars, tz, step).values()), zone, zone)
    zone = tz or machine_zone()
    sources = _each_file(files[0]) if between and len(files) == 1 else _each_argument(files)
    calendars = [_noting_machine_zone(_read(name, contents, tz, zone, step)) for name, contents in sources]
    if between and len(calendars) < 2:
        raise click.UsageError("--between needs at least two files.")
    return Inputs(calendars, zone, tz)


def config_calendars(
    config: "Config", names: Iterable[str], tz: str | None, step: Callable[[str], None]
) -> dict[str, Calendar]:
    calendars = {}
    for name in names:
        try:
            calendars[name] = _config_calendar(config, name, tz, step)
        except CoincideError as error:
            path = "calendars", name, config.values.calendars[name].kind
            raise config.tree.located(DefinitionError(str(error).removeprefix(f"{name}: "), path)) from error
        if not tz and not config.values.timezone:
            calendars[name] = _noting_machine_zone(calendars[name])
    return calendars


def _config_calendar(config: "Config", name: str, tz: str | None, step: Callable[[str], None]) -> Calendar:
    definition = config.values.calendars[name]
    if not definition.is_fetched:
        return replace(definition.schedule(name, tz or config.tz), used_default_zone=definition.needs_default_zone)
    files: Iterable[tuple[str, bytes]]
    if definition.file is not None:
        files = local_files(definition.path_from(config.folder))
    else:
        from service.net.http import Http
        from service.sources.fetch import fetch

        step(f"Fetching {name}")
        files = [("", fetch(definition, Http(), config.folder).content or b"")]
    return _read(name, files, definition.timezone or tz, config.tz, step)


def _read(
    name: str, files: Iterable[tuple[str, bytes]], tz: str | None, default_tz: str, step: Callable[[str], None]
) -> Calendar:
    step(f"Reading {name}")
    return read_files(
        files, name, tz=tz, default_tz=default_tz, progress=lambda count: step(f"Reading {name}: {count:,} events")
    )


def _noting_machine_zone(calendar: Calendar) -> Calendar:
    if not calendar.used_default_zone:
        return calendar
    message = (
        f"times with no zone of their own were read in this machine's zone, {calendar.zone.name}; "
        "use --tz to choose another"
    )
    return replace(calendar, warnings=(*calendar.warnings, Notice(calendar.name, None, None, message)))


def _each_argument(arguments: Sequence[str]) -> list[tuple[str, Iterable[tuple[str, bytes]]]]:
    names = [_short_name(argument) for argument in arguments]
    return [
        (name if names.count(name) == 1 else f"{name} ({index + 1})", _contents(argument))
        for index, (name, argument) in enumerate(zip(names, arguments, strict=True))
    ]


def _each_file(argument: str) -> list[tuple[str, Iterable[tuple[str, bytes]]]]:
    """The files in one folder or zip, each as a calendar."""
    files = (file for name, data in _contents(argument) for file in (unpack(data) if is_zip(data) else [(name, data)]))
    return [(name, [("", data)]) for name, data in files]


def _short_name(argument: str) -> str:
    """Of an address only the host is shown, since the rest is often a secret."""
    if url := _URL.match(argument):
        return url[1]
    name = "stdin" if argument == "-" else Path(argument).name or argument
    return name.encode(errors="replace").decode()


def _contents(argument: str) -> Iterable[tuple[str, bytes]]:
    if argument == "-":
        return [("", read_stream(sys.stdin.buffer))]
    if not _URL.match(argument):
        return local_files(Path(argument))
    from service.net.http import Http

    try:
        reply = Http().request("GET", argument, {})
        reply.require(200)
    except FetchError as error:
        raise FetchError(f"{_short_name(argument)}: {error}") from None
    return [("", reply.body)]
