"""Routes for calendars."""

import re
from typing import Literal

from flask import Blueprint, Response, request
from pydantic import Field
from typing_extensions import TypedDict

from calendars.formats import is_only_ics, is_zip
from service.config.base import Definition, PositiveDuration, Text, Texts, ZoneName
from service.config.calendar import CalendarDefinition
from service.errors import DefinitionError, NotFoundError
from service.store.definitions import all_of, named
from service.store.tables import CalendarRow
from service.web.access.bearer import require_token
from service.web.api.openapi import documented
from service.web.api.requests import json_body, query, saved, sent_files
from service.web.current import current_service
from service.web.stored.status import CalendarStatus, calendar_status

blueprint = Blueprint("calendars", __name__, url_prefix="/calendars")

_KEY_OF_A_MANIFEST = re.compile(rb'[{,]\s*"(?:apiVersion|kind|(?:mute_)?time_intervals)"\s*:')


class CalendarList(TypedDict):
    calendars: list[CalendarStatus]


class UploadOptions(Definition):
    tz: ZoneName | None = None
    duration: PositiveDuration | None = None
    application: Text | None = None
    dialect: Literal["debian", "cronie"] | None = None
    ignore: Texts = Field(default=[])


@blueprint.get("")
@documented(CalendarList)
def list_calendars() -> CalendarList:
    """Every calendar."""
    context = current_service.context
    with current_service.reading() as session:
        return {"calendars": [calendar_status(row, context.now(), context.tz) for row in all_of(session, CalendarRow)]}


@blueprint.get("/<name>")
@documented(CalendarStatus)
def get_calendar(name: str) -> CalendarStatus:
    """A calendar's state and warnings."""
    with current_service.reading() as session:
        return calendar_status(
            named(session, CalendarRow, name), current_service.context.now(), current_service.context.tz
        )


@blueprint.put("/<name>")
@documented(CalendarStatus, query=UploadOptions, body=CalendarDefinition, takes_files=True, statuses=(200, 201))
def put_calendar(name: str) -> tuple[CalendarStatus, int]:
    """Stores a file or a zip, or a definition as in config.yaml but without `file`. A refusal changes nothing."""
    options = query(UploadOptions)
    files = sent_files()
    if len(files) > 1:
        raise DefinitionError("send one file for each calendar, or a zip")
    [(_, content)] = files
    given = {"timezone" if key == "tz" else key: value for key, value in options.stored().items()}
    if "ignore" in given:
        # An empty `ignore=` takes the earlier patterns away.
        given["ignore"] = list(filter(None, options.ignore))
    if _is_definition(content):
        if options.tz:
            raise DefinitionError("with a JSON body, give the zone as its `timezone`", ("tz",))
        if given:
            raise DefinitionError("with a JSON body, give this as a key of it", (next(iter(given)),))
        is_new = current_service.editor.save_calendar(name, json_body())
    else:
        is_new = current_service.editor.upload(name, content, given)
    return get_calendar(name), saved(is_new)


def _is_definition(body: bytes) -> bool:
    """Manifests come as JSON too. Either can hold a cron expression, so only their keys tell them apart."""
    is_json = request.is_json or (not request.files and body[:100].lstrip().startswith(b"{"))
    return is_json and not _KEY_OF_A_MANIFEST.search(body)


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def delete_calendar(name: str) -> Response:
    """Removes a calendar. Rules that name it become unknown."""
    current_service.editor.remove(CalendarRow, name)
    return Response(status=204)


@blueprint.get("/<name>/source")
@documented(media=["text/calendar", "text/plain", "application/zip"])
def get_source(name: str) -> Response:
    """The bytes as uploaded, or the last good copy of a source. Anything but ICS needs the admin token."""
    with current_service.reading() as session:
        content = named(session, CalendarRow, name).content
    if content is None:
        raise NotFoundError(f"the calendar {name!r} has no file")
    is_ics = is_only_ics(content)
    if not is_ics:
        require_token(admin=True)
    if is_zip(content):
        return Response(content, content_type="application/zip")
    return Response(content, content_type="text/calendar" if is_ics else "text/plain")


@blueprint.post("/<name>/refresh")
@documented(CalendarStatus)
def refresh_calendar(name: str) -> CalendarStatus:
    """Fetches a source now."""
    current_service.editor.fetch_now(name)
    return get_calendar(name)
