"""Gets the current bytes of a calendar that lives somewhere else."""

import base64
import io
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from service.config.base import from_environment
from service.config.calendar import CalendarDefinition
from service.net.http import Http
from service.sources.caldav import collection_files
from service.sources.local import local_files


@dataclass(frozen=True)
class Copy:
    """`content` is None if the server says that nothing has changed. Many files come as one zip."""

    content: bytes | None
    etag: str | None = None
    last_modified: str | None = None


def fetch(definition: CalendarDefinition, http: Http, folder: Path, earlier: Copy | None = None) -> Copy:
    """Only an unguarded `http` marks a definition as the operator's, who may use ${VARIABLES}."""
    if definition.file is not None:
        return Copy(_bundle(local_files(definition.path_from(folder))))
    filled: Callable[[str], str] = from_environment if http.guard is None else str
    headers = _authorization(definition, filled)
    if definition.caldav is not None:
        return Copy(_bundle(collection_files(http, filled(definition.caldav), headers)))
    conditions = {"If-None-Match": earlier.etag, "If-Modified-Since": earlier.last_modified} if earlier else {}
    conditional = {name: value for name, value in conditions.items() if value}
    reply = http.request(
        "GET", filled(definition.url or ""), {"Accept": "text/calendar, */*", **headers, **conditional}
    )
    if reply.status == 304 and earlier and conditional:
        return Copy(None, earlier.etag, earlier.last_modified)
    reply.require(200)
    etag, last_modified = (reply.headers.get(name, "") for name in ("etag", "last-modified"))
    return Copy(reply.body, etag if etag.isascii() else None, last_modified if last_modified.isascii() else None)


def _authorization(definition: CalendarDefinition, filled: Callable[[str], str]) -> dict[str, str]:
    if definition.token:
        return {"Authorization": f"Bearer {filled(definition.token)}"}
    if definition.username:
        pair = f"{filled(definition.username)}:{filled(definition.password or '')}"
        return {"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"}
    return {}


def _bundle(files: Iterable[tuple[str, bytes]]) -> bytes:
    """The same files always give the same bytes, so that content can be compared."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for index, (name, data) in enumerate(files):
            if not name:
                return data
            unique = name if name not in archive.NameToInfo else f"{index}-{name}"
            archive.writestr(zipfile.ZipInfo(unique), data, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()
