"""Routes for declared places."""

from typing import Any

from flask import Blueprint, Response
from typing_extensions import TypedDict

from service.config.place import PlaceDefinition
from service.store.definitions import all_of, named
from service.store.tables import PlaceRow
from service.web.api.openapi import documented
from service.web.api.requests import json_body, saved
from service.web.current import current_service

blueprint = Blueprint("places", __name__, url_prefix="/places")


class PlaceStatus(TypedDict):
    name: str
    from_config: bool
    definition: dict[str, Any]


class PlaceList(TypedDict):
    places: list[PlaceStatus]


def _status(row: PlaceRow) -> PlaceStatus:
    return {"name": row.name, "from_config": row.from_config, "definition": row.definition}


@blueprint.get("")
@documented(PlaceList)
def list_places() -> PlaceList:
    """Every declared place."""
    with current_service.reading() as session:
        return {"places": [_status(row) for row in all_of(session, PlaceRow)]}


@blueprint.get("/<path:name>")
@documented(PlaceStatus)
def get_place(name: str) -> PlaceStatus:
    """A declared place. Its name may hold slashes, commas and quotes."""
    with current_service.reading() as session:
        return _status(named(session, PlaceRow, name))


@blueprint.put("/<path:name>")
@documented(PlaceStatus, body=PlaceDefinition, statuses=(200, 201))
def put_place(name: str) -> tuple[PlaceStatus, int]:
    """Declares a place as in config.yaml, and checks the rules again."""
    is_new = current_service.editor.save_place(name, json_body())
    return get_place(name), saved(is_new)


@blueprint.delete("/<path:name>")
@documented(statuses=(204,))
def delete_place(name: str) -> Response:
    """Takes a declaration back. Bookings of that name are then read as they are written."""
    current_service.editor.remove_place(name)
    return Response(status=204)
