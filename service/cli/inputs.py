"""Loads the calendars that a command is given."""

import gc
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import click

from calendars.errors import CoincideError, LimitError
from calendars.formats import File, ReadOptions, calendars_apart, read_by_one_systemd, read_files, with_drop_ins_unread
from calendars.model import Calendar, Notice
from calendars.time import zone_named
from service.cli.options import ReadFlags
from service.errors import DefinitionError, FetchError
from service.sources.local import local_files, read_stream
from service.sources.source import Source
from service.times import duration_doubts, machine_zone, parse_duration

if TYPE_CHECKING:
    from service.config.file import Config

_URL = re.compile(r"(?:https?|webcals?)://(?:[^/?#]*@)?([^/?#]*)", re.IGNORECASE)
_NO_FLAGS = ReadFlags()
Files: TypeAlias = list[File]


@dataclass(frozen=True)
class Inputs:
    calendars: list[Calendar]
    # The zone of a time that is given without an offset, and the zone for the output if one was chosen.
    input_tz: str
    output_tz: str | None
    sources: dict[str, Source]
    config: "Config | None" = None
    # A warning for each calendar that was only wanted beside the others, and could not be read.
    unread: tuple[Notice, ...] = ()

    @property
    def warnings(self) -> list[Notice]:
        return [warning for calendar in self.calendars for warning in calendar.warnings]

    @property
    def paths(self) -> dict[str, Path]:
        return {name: source.path for name, source in self.sources.items() if source.path}


def load_inputs(
    files: Sequence[str],
    config_path: Path | None,
    tz: str | None,
    step: Callable[[str], None],
    flags: ReadFlags,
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
        return config_inputs(config, config.values.calendars, tz, step, flags)
    zone = tz or machine_zone()
    options = ReadOptions(
        "",
        zone_named(tz) if tz else None,
        zone_named(zone),
        _length(flags.duration),
        dialect=flags.dialect,
        ignore=flags.ignore,
    )

    def read(name: str, contents: Files) -> Calendar:
        calendar = _noting_machine_zone(read_files(contents, options._replace(name=name), _reading(name, step)))
        warnings = (*calendar.warnings, *duration_doubts(name, {"--duration": flags.duration}))
        return replace(calendar, warnings=warnings, ignored_attendees=flags.ignore_attendees)

    found = _each_file(files[0], options) if between and len(files) == 1 else _each_argument(files)
    sources = {name: Source(contents, partial(read, name), path) for name, path, contents in found}
    calendars = [source.read(source.files) for source in sources.values()]
    if between and len(calendars) < 2:
        raise click.UsageError("--between needs at least two files.")
    return Inputs(calendars, zone, tz, sources)


def config_inputs(
    config: "Config", names: Iterable[str], tz: str | None, step: Callable[[str], None], flags: ReadFlags = _NO_FLAGS
) -> Inputs:
    """Only the calendars of those names are read."""
    calendars, sources = [], {}
    for name in names:
        try:
            source = _config_source(config, name, tz, step, flags)
            sources[name] = source = source._replace(read=partial(_as_declared, source.read, config, flags))
            calendar = source.read(source.files)
        except CoincideError as error:
            path = "calendars", name, config.values.calendars[name].kind
            raise config.tree.located(DefinitionError(str(error).removeprefix(f"{name}: "), path)) from error
        calendars.append(calendar if tz or config.values.timezone else _noting_machine_zone(calendar))
    return Inputs(calendars, tz or config.tz, tz or config.tz, sources, config)


def with_other_calendars(inputs: Inputs, tz: str | None, step: Callable[[str], None], flags: ReadFlags) -> Inputs:
    """Adds the rest of a config's calendars, with which a plan must make no new clash either."""
    config = inputs.config
    assert config is not None, "they were read from a config"
    for name in [name for name in config.values.calendars if name not in inputs.sources]:
        try:
            other = config_inputs(config, [name], tz, step, flags)
        except CoincideError as error:
            message = f"no rule names it and it could not be read, so a move may clash with its events: {error}"
            inputs = replace(inputs, unread=(*inputs.unread, Notice(name, None, None, message)))
        else:
            inputs = replace(
                inputs, calendars=inputs.calendars + other.calendars, sources=inputs.sources | other.sources
            )
    return inputs


def _as_declared(read: Callable[[Files], Calendar], config: "Config", flags: ReadFlags, files: Files) -> Calendar:
    """The calendar, with what the config and the flags say of its places and people."""
    ignored = (*config.values.ignore_attendees, *flags.ignore_attendees)
    return replace(read(files), places=config.places, ignored_attendees=ignored)


def _config_source(
    config: "Config", name: str, tz: str | None, step: Callable[[str], None], flags: ReadFlags
) -> Source:
    definition, path = config.values.calendars[name], config.paths.get(name)
    if not definition.is_fetched:
        return Source(
            [("", config.content)],
            lambda files: config.with_content(_only_content(files)).schedule(name, tz),
            path,
            is_config=True,
        )
    if definition.file is not None:
        files = list(local_files(definition.path_from(config.folder)))
    else:
        from service.net.http import Http
        from service.sources.fetch import fetch

        step(f"Fetching {name}")
        files = [("", fetch(definition, Http(), config.folder).content or b"")]
    given = definition.model_copy(
        update={
            "timezone": definition.timezone or tz,
            "duration": flags.duration or definition.duration,
            "dialect": flags.dialect or definition.dialect,
            "ignore": [*definition.ignore, *flags.ignore],
        }
    )
    return Source(files, lambda contents: given.read(name, contents, config.tz, _reading(name, step)), path)


def _only_content(files: Files) -> bytes:
    [(_, content)] = files
    assert isinstance(content, bytes)
    return content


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


def _each_argument(arguments: Sequence[str]) -> list[tuple[str, Path | None, Files]]:
    names = [_short_name(argument) for argument in arguments]
    real_paths = [os.path.realpath(argument) for argument in arguments]
    parted = read_by_one_systemd(set(real_paths))
    found = []
    for index, (name, argument) in enumerate(zip(names, arguments, strict=True)):
        files = _named_contents(name, argument)
        if real_paths[index] in parted:
            files = with_drop_ins_unread(files)
        found.append((name if names.count(name) == 1 else f"{name} ({index + 1})", _path(argument), files))
    return found


def _path(argument: str) -> Path | None:
    return None if argument == "-" or _URL.match(argument) else Path(argument)


def _each_file(argument: str, options: ReadOptions) -> list[tuple[str, Path | None, Files]]:
    """The files in one folder or zip, each as a calendar."""
    folder = Path(argument)
    return [
        (name, folder / name if (folder / name).is_file() else None, files)
        for name, files in calendars_apart(_contents(argument), options)
    ]


def _short_name(argument: str) -> str:
    """Of an address only the host is shown, since the rest is often a secret."""
    if url := _URL.match(argument):
        return url[1]
    name = "stdin" if argument == "-" else Path(argument).name or argument
    return name.encode(errors="replace").decode()


def _contents(argument: str) -> Iterable[File]:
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


def _named_contents(name: str, argument: str) -> Files:
    try:
        return list(_contents(argument))
    except LimitError as error:
        raise LimitError(f"{name}: {error}") from error
