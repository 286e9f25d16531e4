"""Routes for read-only tokens."""

from flask import Blueprint, Response
from typing_extensions import TypedDict

from service.config.base import Definition, Name
from service.times import from_unix
from service.web.access import tokens
from service.web.api.openapi import documented
from service.web.api.requests import json_body
from service.web.current import current_service

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")


class TokenRequest(Definition):
    name: Name


class TokenStatus(TypedDict):
    name: str
    created_at: str


class TokenList(TypedDict):
    tokens: list[TokenStatus]


class NewToken(TypedDict):
    name: str
    token: str


@blueprint.get("")
@documented(TokenList)
def list_tokens() -> TokenList:
    """The read-only tokens, by name."""
    with current_service.reading() as session:
        rows = tokens.read_tokens(session)
    return {"tokens": [{"name": row.name, "created_at": from_unix(row.created_at).isoformat()} for row in rows]}


@blueprint.post("")
@documented(NewToken, body=TokenRequest, statuses=(201,))
def add_token() -> tuple[NewToken, int]:
    """Makes a read-only token. Only this answer holds it."""
    name = TokenRequest.parse(json_body()).name
    with current_service.context.database.writing() as session:
        return {"name": name, "token": tokens.add_read_token(session, name)}, 201


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def revoke_token(name: str) -> Response:
    """Revokes a token, and ends the sessions that signed in with it."""
    with current_service.context.database.writing() as session:
        tokens.revoke_read_token(session, name)
    return Response(status=204)
