"""Routes that answer a question about the calendars in the request, and store nothing."""

from flask import Blueprint, Response

from service.jobs.one_off import CheckOptions, SuggestOptions, check_files, suggest_in_files
from service.times import from_unix
from service.web.api.requests import query, sent_files
from service.web.openapi import documented
from service.web.parts import parts
from service.wire import ReportJson, SuggestionsJson

blueprint = Blueprint("questions", __name__)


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
