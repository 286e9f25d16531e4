"""The JSON API. A read-only token may read and ask; all else takes the admin's."""

from typing import Any

from flask import Blueprint, current_app, request

from service.web.access.bearer import require_token
from service.web.api import alerts, calendars, findings, gates, places, questions, rules, tokens
from service.web.api.openapi import describe, documented

api = Blueprint("api", __name__, url_prefix="/api/v1")
for _module in alerts, calendars, findings, gates, places, questions, rules, tokens:
    api.register_blueprint(_module.blueprint)


@api.before_app_request
def _authorize() -> None:
    # By path, so that even a route that does not exist is not revealed without a token.
    if request.path.startswith("/api/"):
        only_reads = request.method in ("GET", "HEAD", "OPTIONS") or request.blueprint == "api.questions"
        require_token(admin=not only_reads or request.blueprint == "api.tokens")


@api.get("/openapi.json")
@documented(media=["application/json"])
def openapi() -> dict[str, Any]:
    """This description."""
    return describe(current_app, request.script_root or "/")
