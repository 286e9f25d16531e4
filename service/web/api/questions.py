"""Routes that answer a question, and store nothing."""

from flask import Blueprint, Response

from service.config.base import Text
from service.jobs.one_off import (
    CheckOptions,
    FilePlanOptions,
    Sent,
    SuggestOptions,
    check_files,
    plan_for_files,
    suggest_in_files,
)
from service.plans.answer import PlanJson
from service.plans.asking import PlanOptions
from service.store.places import declared_in
from service.times import from_unix
from service.web.api.requests import query, sent_files
from service.web.openapi import documented
from service.web.parts import parts
from service.web.planning import in_time, stored_plan, stored_task
from service.wire_types import ReportJson, SuggestionsJson

blueprint = Blueprint("questions", __name__)


class StoredPlanOptions(PlanOptions):
    rule: Text | None = None


def _sent() -> Sent:
    files = sent_files()
    with parts.reading() as session:
        return Sent(files, from_unix(parts.context.now()), parts.context.tz, declared_in(session))


@blueprint.post("/check")
@documented(ReportJson, query=CheckOptions, takes_files=True)
def check() -> Response:
    """As `coincide check`. With `at_most`, the answer has `rules` in place of `conflicts`."""
    report = parts.context.workers.run(check_files, _sent(), query(CheckOptions))
    return Response(report, content_type="application/json")


@blueprint.post("/suggest")
@documented(SuggestionsJson, query=SuggestOptions, takes_files=True)
def suggest() -> SuggestionsJson:
    """As `coincide suggest`."""
    return parts.context.workers.run(suggest_in_files, _sent(), query(SuggestOptions))


@blueprint.post("/plan")
@documented(PlanJson, query=FilePlanOptions, takes_files=True)
def plan() -> PlanJson:
    """As `coincide plan`."""
    options = query(FilePlanOptions)
    options = options.model_copy(update=in_time(options))
    return parts.context.workers.run(plan_for_files, _sent(), options)


@blueprint.get("/plan")
@documented(PlanJson, query=StoredPlanOptions)
def plan_stored() -> PlanJson:
    """The plan for the stored calendars and rules. With `rule`, for those that bear on that one."""
    options = query(StoredPlanOptions)
    return stored_plan(stored_task(options.rule), PlanOptions.parse(options.model_dump(exclude={"rule"})))
