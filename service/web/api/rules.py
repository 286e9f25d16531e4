"""Routes for rules."""

from flask import Blueprint, Response
from typing_extensions import TypedDict

from service.config.rule import RuleDefinition
from service.store.definitions import all_of, named
from service.store.tables import RuleRow
from service.web.api.openapi import documented
from service.web.api.requests import json_body, saved
from service.web.current import current_service
from service.web.stored.status import RuleStatus, RuleSummary, RunStatus, rule_status, rule_summary, runs_of

blueprint = Blueprint("rules", __name__, url_prefix="/rules")


class RuleList(TypedDict):
    rules: list[RuleSummary]


class RunList(TypedDict):
    runs: list[RunStatus]


@blueprint.get("")
@documented(RuleList)
def list_rules() -> RuleList:
    """Every rule's result, without its list of conflicts."""
    with current_service.reading() as session:
        rows = all_of(session, RuleRow)
        return {"rules": [rule_summary(session, row) for row in rows]}


@blueprint.get("/<name>")
@documented(RuleStatus)
def get_rule(name: str) -> RuleStatus:
    """A rule's result and the addresses of its feeds. While it is `pending`, its status is unknown."""
    with current_service.reading() as session:
        row = named(session, RuleRow, name)
        return rule_status(session, row)


@blueprint.put("/<name>")
@documented(RuleStatus, body=RuleDefinition, statuses=(200, 201))
def put_rule(name: str) -> tuple[RuleStatus, int]:
    """Stores a rule as in config.yaml, and checks it."""
    is_new = current_service.editor.save_rule(name, json_body())
    return get_rule(name), saved(is_new)


@blueprint.delete("/<name>")
@documented(statuses=(204,))
def delete_rule(name: str) -> Response:
    """Removes a rule with its findings and feeds."""
    current_service.editor.remove(RuleRow, name)
    return Response(status=204)


@blueprint.get("/<name>/runs")
@documented(RunList)
def list_runs(name: str) -> RunList:
    """The rule's last checks, latest first."""
    with current_service.reading() as session:
        return {"runs": runs_of(session, named(session, RuleRow, name).name, current_service.context.tz)}


@blueprint.post("/<name>/runs")
@documented(RuleStatus)
def check_rule_now(name: str) -> RuleStatus:
    """Checks the rule now."""
    current_service.editor.check_now(name)
    return get_rule(name)


@blueprint.post("/<name>/feed-secret")
@documented(RuleStatus)
def rotate_feed_secret(name: str) -> RuleStatus:
    """Gives the rule's feeds new addresses. The old ones stop working at once."""
    current_service.editor.rotate_feed_secret(name)
    return get_rule(name)
