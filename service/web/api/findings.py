"""Routes for findings."""

from typing import Literal

from flask import Blueprint
from pydantic import Field
from typing_extensions import TypedDict

from service.config.base import Definition, Text
from service.findings import queries as findings
from service.findings.finding import FindingJson
from service.web.api.openapi import documented
from service.web.api.requests import query
from service.web.current import current_service

blueprint = Blueprint("findings", __name__, url_prefix="/findings")


class FindingList(TypedDict):
    findings: list[FindingJson]
    total: int


class FindingOptions(Definition):
    rule: Text | None = None
    state: Literal["open", "acknowledged", "resolved"] | None = None
    q: Text | None = None
    shared: Text | None = None
    offset: int = Field(default=0, ge=0, le=1_000_000_000)
    limit: int = Field(default=100, ge=1, le=1000)


@blueprint.get("")
@documented(FindingList, query=FindingOptions)
def list_findings() -> FindingList:
    """Findings, soonest first. Without `state`, all but the resolved."""
    options = query(FindingOptions)
    wanted = findings.Filter(options.rule, options.state, options.q, options.shared)
    with current_service.reading() as session:
        page = findings.matching(session, wanted, options.offset, options.limit)
        return {
            "findings": [finding.as_json(current_service.context.tz) for finding in page],
            "total": findings.count(session, wanted),
        }


@blueprint.get("/<finding_id>")
@documented(FindingJson)
def get_finding(finding_id: str) -> FindingJson:
    """One finding."""
    with current_service.reading() as session:
        return findings.with_id(session, finding_id).as_json(current_service.context.tz)


@blueprint.put("/<finding_id>/acknowledgement")
@documented(FindingJson)
def acknowledge(finding_id: str) -> FindingJson:
    """Accepts a finding: it raises no alert until it changes or is resolved."""
    return current_service.editor.acknowledge(finding_id, accepted=True).as_json(current_service.context.tz)


@blueprint.delete("/<finding_id>/acknowledgement")
@documented(FindingJson)
def reopen(finding_id: str) -> FindingJson:
    """Takes an acknowledgement back."""
    return current_service.editor.acknowledge(finding_id, accepted=False).as_json(current_service.context.tz)
