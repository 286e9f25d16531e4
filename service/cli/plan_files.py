"""The files of `coincide plan --diff` and `--write`."""

import difflib
import os
import re
import shutil
from collections import Counter
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import TYPE_CHECKING, NamedTuple

from calendars import Calendar, Plan
from calendars.formats import decoded, narrowed, unpacked
from calendars.repair import Change, changed_keys, rewritten, rewritten_yaml
from calendars.time import instant_of
from calendars.yaml_text import Items, Keys
from service.cli.inputs import Inputs, config_inputs
from service.errors import DefinitionError
from service.plans.asking import Task
from service.times import parse_datetime

if TYPE_CHECKING:
    from service.config.file import Config


class Copy(NamedTuple):
    """A file as it is to be written. `name` is its path in the folder, and `origin` where it was read from."""

    name: Path
    origin: Path | None
    old: bytes
    new: bytes


def repaired_files(plan: Plan, task: Task, inputs: Inputs, folder: Path | None) -> list[Copy]:
    """Every input, after the moves. Raises `DefinitionError` unless they then check as planned."""
    changes: dict[str, list[Change]] = {name: [] for name in inputs.sources}
    for change in (change for move in plan.moves for change in move.changes):
        changes[change.before.calendar].append(change)
    config, sources = inputs.config, dict(inputs.sources)
    places = {name: Path(source.path.resolve().name if source.path else name) for name, source in sources.items()}
    copies, read_back = [], dict[str, Calendar]()
    if config and config.path:
        others = [name for name, each in config.values.calendars.items() if each.file and name not in sources]
        sources |= config_inputs(config, others, None, lambda _: None).sources
        places = _places_beside(config, folder)
        content = _config_content(config, inputs, changes, places)
        copies.append(Copy(Path(config.path.name), config.path, config.content, content))
        for name in [name for name in sources if name not in places]:
            if changes[name] and config.values.calendars[name].is_fetched:
                raise DefinitionError(f"{name} comes from an address, and cannot be written; leave it out with --move")
            source = sources.pop(name)
            read_back |= {name: source.read([("", content)])} if changes[name] else {}
    # Two calendars of a config may read one file.
    for name, source in sources.items():
        own = [each for other in changes if places.get(other) == places[name] for each in changes[other]]
        old = [(label, content) for label, content in source.files if isinstance(content, bytes)]
        new = rewritten(old, own, instant_of(task.since))
        settled = [(label, content) for label, content in source.files if not isinstance(content, bytes)]
        read_back |= {name: source.read([*new, *settled])} if own and name in changes else {}
        for (label, before), (_, after) in zip(old, new, strict=True):
            copies.append(Copy(places[name] / label, source.path and source.path / label, before, after))
    task.require_as_planned(read_back, len(plan.remaining))
    return list(dict.fromkeys(copies))


def _places_beside(config: "Config", folder: Path | None) -> dict[str, Path]:
    """Where each of its files goes. What lies outside its folder is brought in, unless it is written in place."""
    in_place = folder is None or folder.resolve() == config.folder
    paths = {name: each.path_from(Path()) for name, each in config.values.calendars.items() if each.file}
    return {
        name: path
        if in_place or not (path.is_absolute() or ".." in path.parts)
        else Path((config.folder / path).resolve().name)
        for name, path in paths.items()
    }


def _config_content(
    config: "Config", inputs: Inputs, changes: dict[str, list[Change]], places: dict[str, Path]
) -> bytes:
    root, edits = config.tree.root, []
    for name, definition in config.values.calendars.items():
        keys = root.at("calendars", name) if isinstance(root, Keys) else None
        if isinstance(keys, Keys) and definition.file and places[name] != definition.path_from(Path()):
            edits.append((keys, {"file": places[name].name}))
        if isinstance(keys, Keys) and isinstance(events := keys.at("events"), Items):
            series = next((each.series for each in inputs.calendars if each.name == name), ())
            found = ((events[series.index(change.before)], change) for change in changes.get(name, ()))
            edits += [
                (event, changed_keys(change, event, parse_datetime))
                for event, change in found
                if isinstance(event, Keys)
            ]
    return rewritten_yaml(config.content, edits)


def diff_of(copies: list[Copy]) -> str:
    """A unified diff. Of a file in UTF-8, `patch` can apply it."""
    lines: list[str] = []
    for copy in (each for each in copies if each.old != each.new):
        for (label, old), (_, new) in zip(unpacked([("", copy.old)]), unpacked([("", copy.new)]), strict=True):
            name = ((copy.origin or copy.name) / label).as_posix()
            lines += difflib.unified_diff(_lines(old), _lines(new), name, name)
    return "".join(line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines)


def _lines(data: bytes) -> list[str]:
    text = decoded(narrowed(data) if b"\0" in data[:8] or b"\n" not in data else data)[0]
    return [line for line in re.split(r"(?<=\n)", text) if line]


def write_into(folder: Path, copies: list[Copy]) -> None:
    """Overwrites nothing but an input itself, and that atomically. A refusal comes before anything is written."""
    if twice := [name for name, count in Counter(copy.name for copy in copies).items() if count > 1]:
        raise DefinitionError(f"two inputs would both be written as {twice[0]}; plan them from folders of their own")
    try:
        targets = [(_target(folder, copy), copy) for copy in copies]
        for target, copy in targets:
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("xb") as file:
                    if copy.origin and copy.origin.is_file():
                        target.chmod(copy.origin.stat().st_mode & 0o777 | 0o600)
                    file.write(copy.new)
            elif copy.new != copy.old:
                _replace(target.resolve(), copy.new)
    except OSError as error:
        raise DefinitionError(f"cannot write {error.filename or folder}: {error.strerror}") from None


def _target(folder: Path, copy: Copy) -> Path:
    target = folder / copy.name
    # A folder that was the input itself takes its files directly.
    if (
        copy.origin
        and copy.name.parts[1:]
        and (own := folder.joinpath(*copy.name.parts[1:])).exists()
        and own.samefile(copy.origin)
    ):
        target = own
    if target.exists() and not (copy.origin and target.samefile(copy.origin)):
        raise DefinitionError(f"{target} is there already, and is not the input; nothing was written")
    if target.exists() and copy.new != copy.old and target.read_bytes() != copy.old:
        raise DefinitionError(f"{target} has changed since it was read; nothing was written")
    return target


def _replace(target: Path, content: bytes) -> None:
    with NamedTemporaryFile(dir=target.parent, prefix=".", delete=False) as file:
        try:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            shutil.copymode(target, file.name)
            if (before := target.stat()).st_uid != os.fstat(file.fileno()).st_uid:
                shutil.chown(file.name, before.st_uid, before.st_gid)
            Path(file.name).replace(target)
        finally:
            Path(file.name).unlink(missing_ok=True)
