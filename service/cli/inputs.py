"""Loads the calendars that a command is given."""

import gc
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import click

from calendars.errors import CoincideError
from calendars.formats import ReadOptions, read_files, unpacked
from calendars.model import Calendar, Notice
from calendars.time import zone_named
from service.errors import DefinitionError, FetchError
from service.sources.local import local_files, read_stream
from service.times import duration_doubts, machine_zone, parse_duration

if TYPE_CHECKING:
    from service.config.file import Config

_URL = re.compile(r"(?:https?|webcals?)://(?:[^/?#]*@)?([^/?#]*)", re.IGNORECASE)
# A calendar's name, its path if it has one, and its files.
_Source: TypeAlias = tuple[str, Path | None, Iterable[tuple[str, bytes]]]


@dataclass(frozen=True)
class Inputs:
    calendars: list[Calendar]
    # The zone of a time that is given without an offset, and the zone for the output if one was chosen.
    input_tz: str
    output_tz: str | None
    # For each calendar that is a local file or folder: its path.
    paths: dict[str, Path]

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
    duration: str | None = None,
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
        calendars = list(config_calendars(config, config.values.calendars, tz, step, duration).values())
        return Inputs(calendars, zone, zone, config.paths)
    zone = tz or machine_zone()
    sources = _each_file(files[0]) if between and len(files) == 1 else _each_argument(files)
    options = ReadOptions("", zone_named(tz) if tz else None, zone_named(zone), _length(duration), {}, None)
    calendars = [
        _noting_machine_zone(read_files(contents, options._replace(name=name), _reading(name, step)))
        for name, _, contents in sources
    ]
    if calendars and (doubts := duration_doubts(calendars[0].name, {"--duration": duration})):
        calendars[0] = replace(calendars[0], warnings=(*calendars[0].warnings, *doubts))
    if between and len(calendars) < 2:
        raise click.UsageError("--between needs at least two files.")
    return Inputs(calendars, zone, tz, {name: path for name, path, _ in sources if path})


def config_calendars(
    config: "Config", names: Iterable[str], tz: str | None, step: Callable[[str], None], duration: str | None = None
) -> dict[str, Calendar]:
    calendars = {}
    for name in names:
        try:
            calendars[name] = _config_calendar(config, name, tz, step, duration)
        except CoincideError as error:
            path = "calendars", name, config.values.calendars[name].kind
            raise config.tree.located(DefinitionError(str(error).removeprefix(f"{name}: "), path)) from error
        if not tz and not config.values.timezone:
            calendars[name] = _noting_machine_zone(calendars[name])
    return calendars


def _config_calendar(
    config: "Config", name: str, tz: str | None, step: Callable[[str], None], duration: str | None
) -> Calendar:
    definition = config.values.calendars[name]
    if not definition.is_fetched:
        lines = [
            config.tree.line_of(("calendars", name, "events", index)) for index in range(len(definition.events or ()))
        ]
        calendar = definition.schedule(name, tz or config.tz, config.path.name if config.path else "", lines)
        return replace(calendar, used_default_zone=definition.needs_default_zone)
    files: Iterable[tuple[str, bytes]]
    if definition.file is not None:
        files = local_files(definition.path_from(config.folder))
    else:
        from service.net.http import Http
        from service.sources.fetch import fetch

        step(f"Fetching {name}")
        files = [("", fetch(definition, Http(), config.folder).content or b"")]
    given = {"timezone": definition.timezone or tz, "duration": duration or definition.duration}
    return definition.model_copy(update=given).read(name, files, config.tz, _reading(name, step))


def _reading(name: str, step: Callable[[str], None]) -> Callable[[int], None]:
    step(f"Reading {name}")
    return lambda count: step(f"Reading {name}: {count:,} events")


def _length(duration: str | None) -> timedelta | None:
    return None if duration is None else parse_duration(duration)


def _noting_machine_zone(calendar: Calendar) -> Calendar:
    if not calendar.used_default_zone:
        return calendar
    message = (
        f"times with no zone of their own were read in this machine's zone, {calendar.zone.name}; "
        "use --tz to choose another"
    )
    return replace(calendar, warnings=(*calendar.warnings, Notice(calendar.name, None, None, message)))


def _each_argument(arguments: Sequence[str]) -> list[_Source]:
    names = [_short_name(argument) for argument in arguments]
    return [
        (name if names.count(name) == 1 else f"{name} ({index + 1})", _path(argument), _contents(argument))
        for index, (name, argument) in enumerate(zip(names, arguments, strict=True))
    ]


def _path(argument: str) -> Path | None:
    return None if argument == "-" or _URL.match(argument) else Path(argument)


def _each_file(argument: str) -> list[_Source]:
    """The files in one folder or zip, each as a calendar."""
    folder = Path(argument)
    return [
        (name, folder / name if (folder / name).is_file() else None, [("", data)])
        for name, data in unpacked(_contents(argument))
    ]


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
