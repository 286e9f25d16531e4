"""Serves feeds. A request only looks up what the last check wrote, unless the next is overdue."""

from flask import Blueprint, Response, abort, request
from sqlalchemy import select
from sqlalchemy.orm import Session
from werkzeug.exceptions import ServiceUnavailable

from service.config.rule import RuleDefinition
from service.feeds.filtered import filtered_topics
from service.feeds.publish import MEDIA_TYPES, Publication, publish
from service.findings import queries as findings
from service.scheduler.check import check_inputs_for, site_of
from service.scheduler.evaluate import failed
from service.scheduler.overdue import why_overdue
from service.store.tables import FeedBodyRow, FeedRow, RuleRow
from service.web.api.openapi import documented
from service.web.current import current_service

blueprint = Blueprint("feeds", __name__)


@blueprint.get("/feeds/<secret>.<any(ics, atom, json):feed_format>")
@documented(media=list(MEDIA_TYPES.values()), public=True, statuses=(200, 304))
def feed(secret: str, feed_format: str) -> Response:
    """A rule's feed. Its address is its only protection, also with `?shared=`, which keeps one room or person."""
    with current_service.reading() as session:
        rule = session.scalar(
            select(RuleRow).join(FeedRow, RuleRow.name == FeedRow.rule).where(FeedRow.secret == secret)
        )
        if rule is None:
            abort(404, "there is no such feed; its address may have been changed")
        row = _current_body(session, rule, feed_format)
        if row is None:
            # An empty feed would pass for an all-clear.
            raise ServiceUnavailable("the rule is being checked for the first time", retry_after=5)
        unchanged = request.if_none_match.contains_weak(row.etag)
        response = Response(status=304) if unchanged else Response(row.body, content_type=MEDIA_TYPES[feed_format])
    response.set_etag(row.etag)
    response.headers["Cache-Control"] = "private, no-cache"
    return response


def _current_body(session: Session, rule: RuleRow, feed_format: str) -> FeedBodyRow | None:
    """What the last check wrote, or its part for one room. If the next check is overdue, a feed that says so."""
    context = current_service.context
    written = session.get(FeedBodyRow, (rule.name, feed_format))
    overdue = why_overdue(context, session, rule)
    shared = "".join(filter(str.isprintable, request.args.get("shared", ""))).strip()
    if overdue:
        publication = failed(check_inputs_for(context, session, rule), overdue).publication
    elif written and shared:
        publication = _filtered(session, rule, shared)
    else:
        return written
    etag, body = publication.bodies[feed_format]
    return FeedBodyRow(etag=etag, body=body)


def _filtered(session: Session, rule: RuleRow, shared: str) -> Publication:
    """What belongs to no room, such as a doubt, is in every room's feed."""
    own = findings.matching(session, findings.Filter(rule.name, shared=shared))
    general = findings.without_series(session, rule.name)
    whole = session.get_one(FeedBodyRow, (rule.name, "ics")).body
    now = rule.checked_at or 0
    topics = filtered_topics(rule.name, RuleDefinition.parse(rule.definition), general + own, whole, now)
    versions = session.get_one(FeedRow, rule.name).versions
    site = site_of(current_service.context, session)
    return publish(f"{rule.name}, {shared[:100]}", topics, versions, now, site)
