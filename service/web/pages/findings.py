"""The list of findings, and the page of one."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from service.findings import queries as findings
from service.findings.finding import RESOLVED, UNKNOWN
from service.store.definitions import all_of
from service.store.tables import RuleRow
from service.times import from_unix
from service.web.explanations.finding import explain_finding
from service.web.explanations.pair import PageInputs
from service.web.pages.display import viewer_zone
from service.web.parts import parts
from service.web.planning import stored_task
from service.web.status import feed_addresses

blueprint = Blueprint("findings", __name__, url_prefix="/findings")

_PER_PAGE = 50
PATIENCE = 60


@blueprint.get("")
def index() -> str:
    wanted = findings.Filter(*(request.args.get(key) or None for key in ("rule", "state", "q")))
    with parts.reading() as session:
        total = findings.count(session, wanted)
        pages = max(-(-total // _PER_PAGE), 1)
        page = min(max(request.args.get("page", 1, type=int), 1), pages)
        rows = findings.matching(session, wanted, (page - 1) * _PER_PAGE, _PER_PAGE)
        rules = [row.name for row in all_of(session, RuleRow)]
    return render_template(
        "findings.html", findings=rows, total=total, page=page, pages=pages, wanted=wanted, rules=rules
    )


@blueprint.get("/<finding_id>")
def show(finding_id: str) -> str:
    context = parts.context
    with parts.reading() as session:
        finding = findings.with_id(session, finding_id)
        feeds = feed_addresses(session, finding.rule)
    task = stored_task(finding.rule)
    view = problem = None
    if finding.state != RESOLVED and finding.kind != UNKNOWN and finding.rule in task.rules:
        inputs = PageInputs(task.calendars, from_unix(context.now()), viewer_zone().name, context.tz)
        try:
            view = context.workers.run(explain_finding, finding, task.rules, task.added, inputs, timeout=PATIENCE)
        except CoincideError as error:
            problem = str(error)
    return render_template("finding.html", finding=finding, view=view, problem=problem, feeds=feeds, doubt=task.doubt)


@blueprint.post("/<finding_id>")
def acknowledge(finding_id: str) -> ResponseReturnValue:
    accepted = request.form.get("accepted") == "yes"
    parts.editor.acknowledge(finding_id, accepted=accepted)
    flash("Acknowledged. It stays quiet until it changes." if accepted else "Reopened.", "done")
    return redirect(url_for(".show", finding_id=finding_id), 303)
