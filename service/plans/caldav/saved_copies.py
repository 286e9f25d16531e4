"""The folder that holds each resource as it was before a write and as it was to be after it.

Only its owner can read it. It holds no credentials.
"""

import os
import tempfile
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from service.errors import DefinitionError
from service.plans.caldav.transaction import Opened, Write
from service.sources.caldav import with_crlf

_INDEX = "writes.json"


class Saved(BaseModel):
    """One write. `before` and `after` are names of files in the folder, or None where there was no resource."""

    calendar: str
    calendar_url: str
    url: str
    before: str | None
    after: str | None


_SAVED_LIST = TypeAdapter(list[Saved])


def save(writes: Sequence[Write], calendars: Mapping[str, Opened], backups: Path) -> Path:
    """Saves both sides of each write in a new folder below `backups`, and returns that. Raises `DefinitionError`."""
    try:
        backups.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-", dir=backups))
        index = [
            Saved(
                calendar=write.calendar,
                calendar_url=calendars[write.calendar].listing.url,
                url=write.url,
                before=_save_text(folder / file_name(position, "before"), write.old_text),
                after=_save_text(folder / file_name(position, "after"), write.new),
            )
            for position, write in enumerate(writes)
        ]
        _create(folder / _INDEX, _SAVED_LIST.dump_json(index, indent=2))
    except OSError as error:
        message = f"cannot save the old events in {backups}: {error.strerror}. Nothing was changed"
        raise DefinitionError(message) from None
    return folder


def file_name(position: int, side: str) -> str:
    """The name of the copy from "before" or "after" the write at that position."""
    return f"{position + 1}-{side}.ics"


def saved_in(folder: Path) -> list[Saved]:
    """The writes, in the order in which they were to be made. Raises `DefinitionError`."""
    try:
        return _SAVED_LIST.validate_json((folder / _INDEX).read_bytes())
    except (OSError, ValidationError):
        message = f"{folder} has no {_INDEX} that can be read. Give the folder that was named when the plan was applied"
        raise DefinitionError(message) from None


def saved_text(folder: Path, name: str | None) -> str | None:
    """The text of the saved copy of that name, or None for no name. Raises `DefinitionError`."""
    try:
        return None if name is None else (folder / Path(name).name).read_bytes().decode()
    except (OSError, UnicodeDecodeError):
        raise DefinitionError(f"the saved copy {name} in {folder} cannot be read. Nothing was changed") from None


def _save_text(path: Path, text: str | None) -> str | None:
    if text is None:
        return None
    _create(path, with_crlf(text).encode())
    return path.name


def _create(path: Path, content: bytes) -> None:
    path.touch(mode=0o600, exist_ok=False)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
