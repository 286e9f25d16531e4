"""Gets the current bytes of a calendar that lives somewhere else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from calendars.formats import File, pack
from service.config.base import from_environment
from service.config.calendar import CalendarDefinition
from service.net.http import Http
from service.sources.caldav import CalDavCalendar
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
        return Copy(_bundle(list(local_files(definition.path_from(folder)))))
    if definition.caldav is not None:
        return Copy(pack(caldav_calendar(definition, http).listing().files()))
    http, headers = _with_credentials(definition, http)
    conditions = {"If-None-Match": earlier.etag, "If-Modified-Since": earlier.last_modified} if earlier else {}
    conditional = {name: value for name, value in conditions.items() if value}
    address = _filled(definition.url, http)
    reply = http.request("GET", address, {"Accept": "text/calendar, */*", **headers, **conditional})
    if reply.status == 304 and earlier and conditional:
        return Copy(None, earlier.etag, earlier.last_modified)
    reply.require(200)
    etag, last_modified = (reply.headers.get(name, "") for name in ("etag", "last-modified"))
    return Copy(reply.body, etag if etag.isascii() else None, last_modified if last_modified.isascii() else None)


def caldav_calendar(definition: CalendarDefinition, http: Http) -> CalDavCalendar:
    """The calendar that a `caldav:` definition names, with its credentials."""
    http, headers = _with_credentials(definition, http)
    return CalDavCalendar(http, _filled(definition.caldav, http), headers)


def _with_credentials(definition: CalendarDefinition, http: Http) -> tuple[Http, dict[str, str]]:
    headers = {"Authorization": f"Bearer {_filled(definition.token, http)}"} if definition.token else {}
    if definition.username:
        http = replace(http, login=(_filled(definition.username, http), _filled(definition.password, http)))
    return http, headers


def _filled(text: str | None, http: Http) -> str:
    return from_environment(text or "") if http.guard is None else text or ""


def _bundle(files: Sequence[File]) -> bytes:
    """A single file as it is, and a folder as a zip."""
    match files:
        case [("", bytes(content))]:
            return content
    return pack(files)
