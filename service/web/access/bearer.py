"""Checks the token of a request from a program."""

from flask import abort, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from service.web.access.tokens import ADMIN, Identity
from service.web.current import client_address, current_service


def require_token(*, admin: bool = False) -> Identity:
    """Who sent the request. Answers 401 without a valid token, and 403 if `admin` is asked and it can only read."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    identity = None
    if scheme.lower() == "bearer" and token:
        identity = current_service.access.by_token(token, client_address())
    if identity is None:
        cause = "the token is wrong or was revoked" if token else "send the header Authorization: Bearer TOKEN"
        raise Unauthorized(cause, www_authenticate=WWWAuthenticate("bearer"))
    if admin and identity.role != ADMIN:
        abort(403, "this token can only read")
    return identity
