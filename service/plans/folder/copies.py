"""Decides where in the folder each input of a plan goes, and what it then holds."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from calendars.formats import Unread
from calendars.formats.yaml_text import Keys
from calendars.repair import rewritten_yaml
from service.errors import DefinitionError
from service.plans.changed_files import ChangedFile
from service.plans.folder.writing import Copy
from service.sources.source import Source

if TYPE_CHECKING:
    from service.config.file import Config


def file_copies(sources: Mapping[str, Source], changed: Sequence[ChangedFile], folder: Path) -> list[Copy]:
    """The copies to write for calendars that were given as files, folders or addresses."""
    copies: list[Copy] = []
    for name, source in sources.items():
        target = _target_of(source.path, folder) if source.path else folder / name
        copies += _copies(source, _changes_to(name, sources, changed), target)
    return copies


def config_copies(
    config: "Config",
    sources: Mapping[str, Source],
    changed: Sequence[ChangedFile],
    folder: Path,
    read_sources: Callable[[list[str]], Mapping[str, Source]],
) -> list[Copy]:
    """The copies to write for a config and the files that it names. Raises `DefinitionError`.

    `read_sources` reads those of its calendars that were no part of the plan, since they are copied too.
    """
    assert config.path, "the config was read from a file"
    content = _changed_config(config, sources, changed)
    destinations = _destinations(config, folder)
    unplanned = [name for name in destinations if name not in sources]
    sources = {**sources, **read_sources(unplanned)}

    is_in_place = folder.resolve() == config.folder
    if not is_in_place and folder.resolve() == config.path.parent.resolve():
        raise DefinitionError(
            f"{config.path} is a link to a config in {config.folder}; to change it, use --write with that"
        )
    # In place, a file may lie wherever the config says, also above it.
    home = config.folder if is_in_place else folder
    content = _with_new_file_names(config.with_content(content), destinations)
    copies = [Copy(_target_of(config.path, folder), config.path, config.content, content)]
    for name, destination in destinations.items():
        copies += _copies(sources[name], _changes_to(name, sources, changed), home / destination)
    return copies


def _target_of(path: Path, folder: Path) -> Path:
    """The input itself if it is that folder or lies directly in it, also behind a link. Else its name there."""
    real_path = path.resolve()
    if folder.resolve() in (real_path, real_path.parent):
        return real_path
    # Without following links, so that it keeps the name that it was given by.
    return folder / Path(os.path.normpath(path.absolute())).name


def _changes_to(name: str, sources: Mapping[str, Source], changed: Sequence[ChangedFile]) -> list[ChangedFile]:
    """The changed files of that calendar, and of any other that is read from the same file."""
    path = sources[name].path

    def is_same_file(other: Source) -> bool:
        return path is not None and other.path is not None and path.resolve() == other.path.resolve()

    return [file for file in changed if file.calendar == name or is_same_file(sources[file.calendar])]


def _copies(source: Source, changed: Sequence[ChangedFile], target: Path) -> Iterator[Copy]:
    """A copy of each file of one calendar, changed or not, and of each file that the plan adds to it."""
    new = {file.name: file.new for file in changed}
    for name, content in source.files:
        origin = source.path / name if source.path else None
        if isinstance(content, bytes):
            yield Copy(target / name, origin, content, new.get(name, content))
        elif isinstance(content, Unread) and origin and origin.is_file():
            # It blocks the all-clear, and so it must in the copy.
            unread = origin.read_bytes()
            yield Copy(target / name, origin, unread, unread)
    for file in changed:
        if file.old is None:
            yield Copy(target / file.name, _sibling_of(file, changed, source), None, file.new)


def _sibling_of(new_file: ChangedFile, changed: Sequence[ChangedFile], source: Source) -> Path | None:
    """A changed file in the same folder, such as the one that it was split from."""
    for file in changed:
        if source.path and file.old is not None and Path(file.name).parent == Path(new_file.name).parent:
            return source.path / file.name
    return None


def _changed_config(config: "Config", sources: Mapping[str, Source], changed: Sequence[ChangedFile]) -> bytes:
    """The config's content after the moves. Refuses a move in a calendar that has no file to write."""
    content = config.content
    for file in changed:
        if sources[file.calendar].is_config:
            content = file.new
        elif config.values.calendars[file.calendar].file is None:
            raise DefinitionError(
                f"{file.calendar} comes from an address, so there is no file to write. "
                "Leave it out with --move or, if it is a CalDAV calendar, use --apply"
            )
    return content


def _destinations(config: "Config", folder: Path) -> dict[str, Path]:
    """Where each calendar's file goes, relative to the config's copy.

    A file outside the config's folder is brought in, unless the config is written in place.
    """
    destinations = {}
    for name, definition in config.values.calendars.items():
        if not definition.file:
            continue
        path = definition.path_from(Path())
        is_outside = path.is_absolute() or ".." in path.parts
        if is_outside and folder.resolve() != config.folder:
            path = Path((config.folder / path).resolve().name)
        destinations[name] = path
    return destinations


def _with_new_file_names(config: "Config", destinations: dict[str, Path]) -> bytes:
    """The config's content, with the new name of each file that was brought in."""
    root = config.tree.root
    edits = []
    for name, destination in destinations.items():
        keys = root.at("calendars", name) if isinstance(root, Keys) else None
        if isinstance(keys, Keys) and destination != config.values.calendars[name].path_from(Path()):
            edits.append((keys, {"file": destination.name}))
    return rewritten_yaml(config.content, edits) if edits else config.content
