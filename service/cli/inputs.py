"""Loads the calendars that a command is given."""

import gc
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import click

from calendars.errors import CoincideError
from calendars.formats import File, ReadOptions, read_files
from calendars.model import Calendar, Notice
from calendars.time import zone_named
from service.cli.arguments import one_for_each_argument, one_for_each_file
from service.cli.options import InputOptions, ReadFlags
from service.cli.output import ShowProgress
from service.errors import DefinitionError
from service.sources.local import local_files
from service.sources.source import Source, only_content
from service.times import duration_doubts, machine_zone, parse_duration

if TYPE_CHECKING:
    from service.config.file import Config

_NO_FLAGS = ReadFlags()
Files: TypeAlias = list[File]


@dataclass(frozen=True)
class Inputs:
    """The calendars that a command works on, with what each was read from."""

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
        """Those of all calendars, whether or not they bear on the question."""
        return [warning for calendar in self.calendars for warning in calendar.warnings]

    @property
    def by_name(self) -> dict[str, Calendar]:
        """The calendars, as rules look them up."""
        return {calendar.name: calendar for calendar in self.calendars}

    @property
    def paths(self) -> dict[str, Path]:
        """The file or folder of each calendar that is on this machine."""
        return {name: source.path for name, source in self.sources.items() if source.path}


def load_inputs(given: InputOptions, show_progress: ShowProgress, *, between: bool = False) -> Inputs:
    """Reads the files, or else all calendars of the config. With `between`, a single folder is taken apart."""
    if bool(given.files) == bool(given.config):
        raise click.UsageError("Give either FILE... or --config.")
    # Nearly all that is made from here on lives until the process ends, so collecting would only cost time.
    gc.disable()
    tz = zone_named(given.tz).name if given.tz else given.tz
    if given.config:
        from service.config.file import load_config

        config = load_config(given.config)
        return config_inputs(config, config.values.calendars, tz, show_progress, given.flags)
    inputs = _file_inputs(given._replace(tz=tz), show_progress, between)
    if between and len(inputs.calendars) < 2:
        raise click.UsageError("--between needs at least two files.")
    return inputs


def _file_inputs(given: InputOptions, show_progress: ShowProgress, between: bool) -> Inputs:
    flags = given.flags
    input_tz = given.tz or machine_zone()
    options = ReadOptions(
        name="",
        chosen_zone=zone_named(given.tz) if given.tz else None,
        default_zone=zone_named(input_tz),
        duration=None if flags.duration is None else parse_duration(flags.duration),
        dialect=flags.dialect,
        ignore=flags.ignore,
    )

    def read(name: str, files: Files) -> Calendar:
        calendar = read_files(files, options._replace(name=name), _progress_of_reading(name, show_progress))
        calendar = _noting_machine_zone(calendar)
        warnings = (*calendar.warnings, *duration_doubts(name, {"--duration": flags.duration}))
        return replace(calendar, warnings=warnings, ignored_attendees=flags.ignore_attendees)

    if between and len(given.files) == 1:
        found = one_for_each_file(given.files[0], options)
    else:
        found = one_for_each_argument(given.files)
    sources = {name: Source(files, partial(read, name), path) for name, path, files in found}
    calendars = [source.read(source.files) for source in sources.values()]
    return Inputs(calendars, input_tz, given.tz, sources)


def config_inputs(
    config: "Config", names: Iterable[str], tz: str | None, show_progress: ShowProgress, flags: ReadFlags = _NO_FLAGS
) -> Inputs:
    """Reads the config's calendars of those names, and no others."""
    calendars, sources = [], {}
    for name in names:
        try:
            source = _config_source(config, name, tz, show_progress, flags)
            sources[name] = source._replace(read=partial(_as_declared, source.read, config, flags))
            calendar = sources[name].read(source.files)
        except CoincideError as error:
            path = "calendars", name, config.values.calendars[name].kind
            raise config.tree.located(DefinitionError(str(error).removeprefix(f"{name}: "), path)) from error
        is_zone_chosen = tz or config.values.timezone
        calendars.append(calendar if is_zone_chosen else _noting_machine_zone(calendar))
    return Inputs(calendars, tz or config.tz, tz or config.tz, sources, config)


def with_other_calendars(inputs: Inputs, tz: str | None, show_progress: ShowProgress, flags: ReadFlags) -> Inputs:
    """Adds the rest of a config's calendars, with which a plan must make no new clash either."""
    config = inputs.config
    assert config is not None, "they were read from a config"
    for name in [name for name in config.values.calendars if name not in inputs.sources]:
        try:
            other = config_inputs(config, [name], tz, show_progress, flags)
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
    config: "Config", name: str, tz: str | None, show_progress: ShowProgress, flags: ReadFlags
) -> Source:
    definition, path = config.values.calendars[name], config.paths.get(name)
    if not definition.is_fetched:
        return Source(
            [("", config.content)],
            lambda files: config.with_content(only_content(files)).schedule(name, tz),
            path,
            is_config=True,
        )
    if definition.file is not None:
        files = list(local_files(definition.path_from(config.folder)))
    else:
        from service.net.http import Http
        from service.sources.fetch import fetch

        show_progress(f"Fetching {name}")
        files = [("", fetch(definition, Http(), config.folder).content or b"")]
    given = definition.model_copy(
        update={
            "timezone": definition.timezone or tz,
            "duration": flags.duration or definition.duration,
            "dialect": flags.dialect or definition.dialect,
            "ignore": [*definition.ignore, *flags.ignore],
        }
    )
    return Source(
        files, lambda contents: given.read(name, contents, config.tz, _progress_of_reading(name, show_progress)), path
    )


def _progress_of_reading(name: str, show_progress: ShowProgress) -> Callable[[int], None]:
    show_progress(f"Reading {name}")
    return lambda count: show_progress(f"Reading {name}: {count:,} events")


def _noting_machine_zone(calendar: Calendar) -> Calendar:
    if not calendar.used_default_zone:
        return calendar
    message = (
        f"times with no zone of their own were read in this machine's zone, {calendar.zone.name}; "
        "use --tz to choose another"
    )
    return replace(calendar, warnings=(*calendar.warnings, Notice(calendar.name, None, None, message)))
