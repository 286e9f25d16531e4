"""Routes for gates."""

from flask import Blueprint, Response
from pydantic import Field
from typing_extensions import TypedDict

from service.config.base import Definition, Duration, Moment
from service.config.rule import GateDefinition
from service.store.definitions import all_of
from service.store.tables import GateRow
from service.times import parse_moment
from service.web.api.openapi import documented
from service.web.api.requests import json_body, query, saved
from service.web.current import current_service
from service.wire import gate_json
from service.wire_types import GateJson

blueprint = Blueprint("gates", __name__, url_prefix="/gates")


class GateList(TypedDict):
    gates: list[GateJson]


class GateOptions(Definition):
    at: Moment | None = None
    duration: Duration = Field(default="0", alias="for")
    strict: bool = False


@blueprint.get("")
@documented(GateList)
def list_gates() -> GateList:
    """Every gate's state now."""
    with current_service.reading() as session:
        names = [row.name for row in all_of(session, GateRow)]
    return {"gates": [gate_json(name, current_service.gate_cache.state(name)) for name in names]}


@blueprint.get("/<name>")
@documented(GateJson, query=GateOptions, statuses=(200, 423))
def get_gate(name: str) -> tuple[GateJson, int]:
    """Whether work may start, for how long, and when next. A closed gate answers 200 too, or 423 with `strict`."""
    options = query(GateOptions)
    at = parse_moment(options.at, current_service.context.tz) if options.at else None
    state = current_service.gate_cache.state(name, at, options.duration)
    return gate_json(name, state), 423 if options.strict and not state.open else 200


@blueprint.put("/<name>")
@documented(GateJson, body=GateDefinition, statuses=(200, 201))
def put_gate(name: str) -> tuple[GateJson, int]:
    """Stores a gate as in config.yaml."""
    is_new = current_service.editor.save_gate(name, json_body())
    return gate_json(name, current_service.gate_cache.state(name)), saved(is_new)


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def delete_gate(name: str) -> Response:
    """Removes a gate."""
    current_service.editor.remove(GateRow, name)
    return Response(status=204)
