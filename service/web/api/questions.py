"""Routes that answer a question, and store nothing."""

from flask import Blueprint, Response

from service.config.base import Text
from service.plans.asking import PlanOptions
from service.plans.handover import PlanWithFilesJson
from service.store.places import declared_in
from service.times import from_unix
from service.web.access.bearer import require_token
from service.web.access.tokens import ADMIN
from service.web.api.openapi import documented
from service.web.api.requests import query, sent_files
from service.web.api.sent_files import (
    CheckOptions,
    FilePlanOptions,
    Sent,
    SuggestOptions,
    check_files,
    plan_for_files,
    suggest_in_files,
)
from service.web.current import current_service
from service.web.stored.planning import in_time, stored_task
from service.wire_types import ReportJson, SuggestionsJson

blueprint = Blueprint("questions", __name__)


class StoredPlanOptions(PlanOptions):
    rule: Text | None = None


def _sent() -> Sent:
    files = sent_files()
    with current_service.reading() as session:
        return Sent(files, from_unix(current_service.context.now()), current_service.context.tz, declared_in(session))


@blueprint.post("/check")
@documented(ReportJson, query=CheckOptions, takes_files=True)
def check() -> Response:
    """As `coincide check`. With `at_most`, the answer has `rules` in place of `conflicts`."""
    report = current_service.context.workers.run(check_files, _sent(), query(CheckOptions))
    return Response(report, content_type="application/json")


@blueprint.post("/suggest")
@documented(SuggestionsJson, query=SuggestOptions, takes_files=True)
def suggest() -> SuggestionsJson:
    """As `coincide suggest`."""
    return current_service.context.workers.run(suggest_in_files, _sent(), query(SuggestOptions))


@blueprint.post("/plan")
@documented(PlanWithFilesJson, query=FilePlanOptions, takes_files=True)
def plan() -> PlanWithFilesJson:
    """As `coincide plan`, with the changed files and their diff."""
    options = in_time(query(FilePlanOptions))
    return current_service.context.workers.run(plan_for_files, _sent(), options)


@blueprint.get("/plan")
@documented(PlanWithFilesJson, query=StoredPlanOptions)
def plan_stored() -> PlanWithFilesJson:
    """The plan for the stored calendars and rules, with the changed files and their diff.

    With `rule`, for those that bear on that one. Files that are not ICS are given only to the admin token.
    """
    options = in_time(query(StoredPlanOptions))
    is_admin = require_token().role == ADMIN
    return current_service.context.workers.run(stored_task(options.rule).plan_with_files, options, is_admin)
