"""Where `coincide plan --write` puts each input."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from calendars.formats import Unread
from calendars.formats.yaml_text import Keys
from calendars.repair import rewritten_yaml
from service.cli.inputs import Inputs, config_inputs
from service.errors import DefinitionError
from service.plans.changed_files import ChangedFile
from service.plans.folder.writing import Copy, write_into
from service.sources.source import Source

if TYPE_CHECKING:
    from service.config.file import Config


def write_inputs(inputs: Inputs, changed: Sequence[ChangedFile], folder: Path) -> None:
    """Writes every input into the folder, with those changes. Raises `DefinitionError`."""
    if inputs.config and inputs.config.path:
        copies = _config_copies(inputs, inputs.config, inputs.config.path, changed, folder)
    else:
        copies = []
        for name, source in inputs.sources.items():
            target = _target_of(source.path, folder) if source.path else folder / name
            copies += _copies(source, _changes_to(source, name, inputs, changed), target)
    write_into(folder, copies)


def _target_of(path: Path, folder: Path) -> Path:
    """The input itself if it is that folder or lies directly in it, also behind a link. Else its name there."""
    real_path, real_folder = path.resolve(), folder.resolve()
    if real_folder in (real_path, real_path.parent):
        return real_path
    # Without following links, so that it keeps the name that it was given by.
    return folder / Path(os.path.normpath(path.absolute())).name


def _changes_to(source: Source, name: str, inputs: Inputs, changed: Sequence[ChangedFile]) -> list[ChangedFile]:
    """Those of its own calendar, and of any other that is read from the same file."""

    def is_same_file(other: Source) -> bool:
        return source.path is not None and other.path is not None and source.path.resolve() == other.path.resolve()

    return [file for file in changed if file.calendar == name or is_same_file(inputs.sources[file.calendar])]


def _copies(source: Source, changed: Sequence[ChangedFile], target: Path) -> Iterator[Copy]:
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


def _config_copies(
    inputs: Inputs, config: "Config", path: Path, changed: Sequence[ChangedFile], folder: Path
) -> list[Copy]:
    """The config, and the files that it names, also those that no rule looks at."""
    content = config.content
    for file in changed:
        if inputs.sources[file.calendar].is_config:
            content = file.new
        elif config.values.calendars[file.calendar].file is None:
            raise DefinitionError(
                f"{file.calendar} comes from an address, so there is no file to write. "
                "Leave it out with --move or, if it is a CalDAV calendar, use --apply"
            )
    places = _places_beside(config, folder)
    unplanned = [name for name in places if name not in inputs.sources]
    sources = inputs.sources | config_inputs(config, unplanned, None, lambda _: None).sources
    if path.parent.resolve() == folder.resolve() != config.folder:
        raise DefinitionError(f"{path} is a link to a config in {config.folder}; to change it, use --write with that")
    # In place, a file may lie wherever the config says, also above it.
    home = config.folder if folder.resolve() == config.folder else folder
    copies = [Copy(_target_of(path, folder), path, config.content, _naming(config.with_content(content), places))]
    for name, place in places.items():
        copies += _copies(sources[name], _changes_to(sources[name], name, inputs, changed), home / place)
    return copies


def _places_beside(config: "Config", folder: Path) -> dict[str, Path]:
    """Where each of its files goes. What lies outside its folder is brought in, unless it is written in place."""
    places = {}
    for name, definition in config.values.calendars.items():
        if definition.file:
            path = definition.path_from(Path())
            is_outside = path.is_absolute() or ".." in path.parts
            is_brought_in = is_outside and folder.resolve() != config.folder
            places[name] = Path((config.folder / path).resolve().name) if is_brought_in else path
    return places


def _naming(config: "Config", places: dict[str, Path]) -> bytes:
    """The config's content, with the new name of each file that was brought in."""
    root, edits = config.tree.root, []
    for name, place in places.items():
        keys = root.at("calendars", name) if isinstance(root, Keys) else None
        if isinstance(keys, Keys) and place != config.values.calendars[name].path_from(Path()):
            edits.append((keys, {"file": place.name}))
    return rewritten_yaml(config.content, edits) if edits else config.content
