"""Routes that answer a question, and store nothing."""

from flask import Blueprint, Response

from service.config.base import Text
from service.jobs.one_off import (
    CheckOptions,
    FilePlanOptions,
    SuggestOptions,
    check_files,
    plan_for_files,
    suggest_in_files,
)
from service.plans.answer import PlanJson
from service.plans.asking import PlanOptions
from service.times import from_unix
from service.web.api.requests import query, sent_files
from service.web.openapi import documented
from service.web.parts import parts
from service.web.planning import in_time, stored_plan, stored_task
from service.wire_types import ReportJson, SuggestionsJson

blueprint = Blueprint("questions", __name__)


class StoredPlanOptions(PlanOptions):
    rule: Text | None = None


@blueprint.post("/check")
@documented(ReportJson, query=CheckOptions, takes_files=True)
def check() -> Response:
    """As `coincide check`. With `at_most`, the answer has `rules` in place of `conflicts`."""
    context = parts.context
    report = context.workers.run(check_files, sent_files(), query(CheckOptions), from_unix(context.now()), context.tz)
    return Response(report, content_type="application/json")


@blueprint.post("/suggest")
@documented(SuggestionsJson, query=SuggestOptions, takes_files=True)
def suggest() -> SuggestionsJson:
    """As `coincide suggest`."""
    context = parts.context
    return context.workers.run(
        suggest_in_files, sent_files(), query(SuggestOptions), from_unix(context.now()), context.tz
    )


@blueprint.post("/plan")
@documented(PlanJson, query=FilePlanOptions, takes_files=True)
def plan() -> PlanJson:
    """As `coincide plan`."""
    context, options = parts.context, query(FilePlanOptions)
    options = options.model_copy(update=in_time(options))
    return context.workers.run(plan_for_files, sent_files(), options, from_unix(context.now()), context.tz)


@blueprint.get("/plan")
@documented(PlanJson, query=StoredPlanOptions)
def plan_stored() -> PlanJson:
    """The plan for the stored calendars and rules. With `rule`, for those that bear on that one."""
    options = query(StoredPlanOptions)
    return stored_plan(stored_task(options.rule), PlanOptions.parse(options.model_dump(exclude={"rule"})))
