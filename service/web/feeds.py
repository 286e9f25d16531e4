"""Serves feeds. A request only looks up what the last check wrote, unless the next is overdue."""

from flask import Blueprint, Response, abort, request
from sqlalchemy import select
from werkzeug.exceptions import ServiceUnavailable

from service.feeds.publish import MEDIA_TYPES
from service.jobs.check import job_for
from service.jobs.evaluate import failed
from service.jobs.overdue import why_overdue
from service.store.tables import FeedBodyRow, FeedRow, RuleRow
from service.web.openapi import documented
from service.web.parts import parts

blueprint = Blueprint("feeds", __name__)


@blueprint.get("/feeds/<secret>.<any(ics, atom, json):feed_format>")
@documented(media=list(MEDIA_TYPES.values()), public=True, statuses=(200, 304))
def feed(secret: str, feed_format: str) -> Response:
    """A rule's feed. Its address is its only protection."""
    with parts.reading() as session:
        rule = session.scalar(
            select(RuleRow).join(FeedRow, RuleRow.name == FeedRow.rule).where(FeedRow.secret == secret)
        )
        if rule is None:
            abort(404, "there is no such feed; its address may have been changed")
        row = session.get(FeedBodyRow, (rule.name, feed_format))
        if overdue := why_overdue(parts.context, session, rule):
            etag, body = failed(job_for(parts.context, session, rule), overdue).publication.bodies[feed_format]
            row = FeedBodyRow(etag=etag, body=body)
        if row is None:
            # An empty feed would pass for an all-clear.
            raise ServiceUnavailable("the rule is being checked for the first time", retry_after=5)
        unchanged = request.if_none_match.contains_weak(row.etag)
        response = Response(status=304) if unchanged else Response(row.body, content_type=MEDIA_TYPES[feed_format])
    response.set_etag(row.etag)
    response.headers["Cache-Control"] = "private, no-cache"
    return response
