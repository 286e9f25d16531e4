"""Routes for gates."""

from flask import Blueprint, Response
from pydantic import Field
from typing_extensions import TypedDict

from service.config.base import Definition, Duration, Moment
from service.config.rule import GateDefinition
from service.store.definitions import all_of
from service.store.tables import GateRow
from service.times import parse_moment
from service.web.api.requests import json_body, query, saved
from service.web.openapi import documented
from service.web.parts import parts
from service.wire import GateJson, gate_json

blueprint = Blueprint("gates", __name__, url_prefix="/gates")


class GateList(TypedDict):
    gates: list[GateJson]


class GateOptions(Definition):
    at: Moment | None = None
    duration: Duration = Field(default="0", alias="for")


@blueprint.get("")
@documented(GateList)
def list_gates() -> GateList:
    """Every gate's state now."""
    with parts.reading() as session:
        names = [row.name for row in all_of(session, GateRow)]
    return {"gates": [gate_json(name, parts.gates.state(name)) for name in names]}


@blueprint.get("/<name>")
@documented(GateJson, query=GateOptions)
def get_gate(name: str) -> GateJson:
    """Whether work may start, for how long, and when next. A closed gate answers 200 too: read `open`."""
    options = query(GateOptions)
    at = parse_moment(options.at, parts.context.tz) if options.at else None
    return gate_json(name, parts.gates.state(name, at, options.duration))


@blueprint.put("/<name>")
@documented(GateJson, body=GateDefinition, statuses=(200, 201))
def put_gate(name: str) -> tuple[GateJson, int]:
    """Stores a gate as in config.yaml."""
    is_new = parts.editor.save_gate(name, json_body())
    return gate_json(name, parts.gates.state(name)), saved(is_new)


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def delete_gate(name: str) -> Response:
    """Removes a gate."""
    parts.editor.remove(GateRow, name)
    return Response(status=204)
