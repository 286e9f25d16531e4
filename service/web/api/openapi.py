"""Describes the routes in OpenAPI 3.1, from the same models that read their input and type their output."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar

from flask import Flask
from pydantic import BaseModel, TypeAdapter

from service.web.problems import Problem

_View = TypeVar("_View", bound=Callable[..., Any])
_STATUSES_WITHOUT_BODY = (204, 304)
_BINARY = {"type": "string", "contentMediaType": "text/calendar"}
_FILES = {
    "text/calendar": {"schema": _BINARY},
    "application/zip": {},
    "multipart/form-data": {"schema": {"type": "object", "additionalProperties": _BINARY}},
}


@dataclass(frozen=True)
class Operation:
    """What `documented` was told about one view."""

    returns: type | None
    query: type[BaseModel] | None
    body: type[BaseModel] | None
    takes_files: bool
    media: Sequence[str]
    statuses: Sequence[int]
    public: bool


OPERATIONS: dict[Callable[..., Any], Operation] = {}


def documented(
    returns: type | None = None,
    *,
    query: type[BaseModel] | None = None,
    body: type[BaseModel] | None = None,
    takes_files: bool = False,
    media: Sequence[str] = (),
    statuses: Sequence[int] = (200,),
    public: bool = False,
) -> Callable[[_View], _View]:
    """Puts a view into the description, with the view's docstring as its text.

    `returns` types its JSON answer, and `media` lists its other kinds of answer. A `public` view needs no token.
    """

    def register(view: _View) -> _View:
        OPERATIONS[view] = Operation(returns, query, body, takes_files, media, statuses, public)
        return view

    return register


def describe(app: Flask, server: str) -> dict[str, Any]:
    """The OpenAPI document of the application's documented views."""
    schemas: dict[str, Any] = {}
    paths: dict[str, dict[str, Any]] = {}
    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if view in OPERATIONS:
            [method] = (rule.methods or set()) - {"HEAD", "OPTIONS"}
            path = re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule)
            paths.setdefault(path, {})[method.lower()] = _operation(view, sorted(rule.arguments), schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "Coincide", "version": version("coincide")},
        "servers": [{"url": server}],
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _operation(view: Callable[..., Any], arguments: list[str], schemas: dict[str, Any]) -> dict[str, Any]:
    """Describes one view. The models that it refers to are added to `schemas`."""
    operation = OPERATIONS[view]
    described = {
        "operationId": view.__name__,
        "description": " ".join((view.__doc__ or "").split()),
        "parameters": _parameters(operation, arguments, schemas),
        "responses": _responses(operation, schemas),
    }
    accepted = dict(_FILES) if operation.takes_files else {}
    if operation.body:
        accepted["application/json"] = {"schema": _reference(operation.body, schemas)}
    if accepted:
        described["requestBody"] = {"required": True, "content": accepted}
    if operation.public:
        described["security"] = []
    return described


def _parameters(operation: Operation, arguments: list[str], schemas: dict[str, Any]) -> list[dict[str, Any]]:
    parameters = [{"name": name, "in": "path", "required": True, "schema": {"type": "string"}} for name in arguments]
    if operation.query:
        query = _schema(operation.query, schemas)
        parameters += [
            {"name": name, "in": "query", "required": name in query.get("required", ()), "schema": schema}
            for name, schema in query["properties"].items()
        ]
    return parameters


def _responses(operation: Operation, schemas: dict[str, Any]) -> dict[str, Any]:
    content: dict[str, Any] = {media.partition(";")[0]: {} for media in operation.media}
    if operation.returns:
        content["application/json"] = {"schema": _reference(operation.returns, schemas)}
    responses: dict[str, Any] = {}
    for status in operation.statuses:
        responses[str(status)] = {"description": "Done"}
        if status not in _STATUSES_WITHOUT_BODY:
            responses[str(status)]["content"] = content
    problem = {"application/problem+json": {"schema": _reference(Problem, schemas)}}
    responses["default"] = {"description": "Refused or failed", "content": problem}
    return responses


def _schema(model: type, schemas: dict[str, Any]) -> dict[str, Any]:
    schema = TypeAdapter(model).json_schema(ref_template="#/components/schemas/{model}")
    schemas |= schema.pop("$defs", {})
    return schema


def _reference(model: type, schemas: dict[str, Any]) -> dict[str, str]:
    schemas[model.__name__] = _schema(model, schemas)
    return {"$ref": f"#/components/schemas/{model.__name__}"}
