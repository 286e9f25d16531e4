"""Routes for alert targets."""

from flask import Blueprint, Response
from typing_extensions import TypedDict

from service.config.target import TargetDefinition
from service.store.definitions import all_of, named
from service.store.tables import TargetRow
from service.web.api.openapi import documented
from service.web.api.requests import json_body, saved
from service.web.current import current_service
from service.web.stored.status import TargetStatus, target_status

blueprint = Blueprint("alerts", __name__, url_prefix="/alerts")


class SavedTarget(TargetStatus):
    warning: str | None


class TargetList(TypedDict):
    alerts: list[TargetStatus]


@blueprint.get("")
@documented(TargetList)
def list_targets() -> TargetList:
    """Every alert target."""
    with current_service.reading() as session:
        return {
            "alerts": [target_status(session, row, current_service.context.tz) for row in all_of(session, TargetRow)]
        }


@blueprint.get("/<name>")
@documented(TargetStatus)
def get_target(name: str) -> TargetStatus:
    """A target's backlog and last error. Its address and secret are never given back."""
    with current_service.reading() as session:
        return target_status(session, named(session, TargetRow, name), current_service.context.tz)


@blueprint.put("/<name>")
@documented(SavedTarget, body=TargetDefinition, statuses=(200, 201))
def put_target(name: str) -> tuple[SavedTarget, int]:
    """Stores a target as in config.yaml. `warning` says if its alerts cannot reach it."""
    is_new, warning = current_service.editor.save_target(name, json_body())
    return {**get_target(name), "warning": warning}, saved(is_new)


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def delete_target(name: str) -> Response:
    """Removes a target, and the alerts that wait for it."""
    current_service.editor.remove(TargetRow, name)
    return Response(status=204)


@blueprint.post("/<name>/test")
@documented(statuses=(204,))
def send_test(name: str) -> Response:
    """Sends a test message now, and answers with the cause if it does not arrive."""
    current_service.editor.send_test(name)
    return Response(status=204)
