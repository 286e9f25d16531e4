"""The list of findings, and the page of one."""

import re
from dataclasses import replace
from urllib.parse import urlencode

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from calendars.errors import CoincideError
from calendars.words import comparable, plural
from service.config.rule import RuleDefinition
from service.findings import queries as findings
from service.findings.finding import OPEN, RESOLVED, UNKNOWN
from service.store.definitions import added_calendars, all_of, named
from service.store.tables import RuleRow
from service.web.current import current_service
from service.web.explanations.finding import Slots, explain_finding, slots_for
from service.web.pages.inputs import page_inputs
from service.web.stored.planning import stored_task
from service.web.stored.status import feed_addresses

blueprint = Blueprint("findings", __name__, url_prefix="/findings")

_PER_PAGE = 50
_PATIENCE = 60


@blueprint.get("")
def index() -> str:
    with current_service.reading() as session:
        wanted, groups = _wanted(session)
        total = findings.count(session, wanted)
        pages = max(-(-total // _PER_PAGE), 1)
        page = min(max(request.args.get("page", 1, type=int), 1), pages)
        rows = findings.matching(session, wanted, (page - 1) * _PER_PAGE, _PER_PAGE)
        rules = [row.name for row in all_of(session, RuleRow)]
        rule = wanted.rule if wanted.rule in rules else rows[0].rule if len({each.rule for each in rows}) == 1 else None
        feeds = feed_addresses(session, rule, wanted.shared) if rule and wanted.shared else None
    shown = {"total": total, "page": page, "pages": pages, "wanted": wanted, "rules": rules, "rule": rule}
    return render_template("findings.html", findings=rows, groups=groups, feeds=feeds, **shown)


def _wanted(session: Session) -> tuple[findings.Filter, list[tuple[str, int]]]:
    """A search for the very name of a room means that room, so that Room 1 does not find Room 131."""
    wanted = findings.Filter(*(request.args.get(key) or None for key in ("rule", "state", "q", "shared")))
    groups = findings.worst_groups(session, replace(wanted, search=None, shared=None))
    search = comparable(wanted.search or "")
    if search and not wanted.shared and _is_like_a_group(search, groups):
        wanted = replace(wanted, search=None, shared=wanted.search)
    return wanted, groups


def _is_like_a_group(search: str, groups: list[tuple[str, int]]) -> bool:
    """Also Room 1 where only other rooms of that pattern have findings."""
    pattern = re.sub("[0-9]+", "0", search)
    return any(re.sub("[0-9]+", "0", comparable(name)) == pattern for name, _ in groups)


@blueprint.post("")
def acknowledge_many() -> ResponseReturnValue:
    with current_service.reading() as session:
        matching = findings.matching(session, _wanted(session)[0])
    chosen = set(request.form.getlist("id"))
    ids = [each.id for each in matching if each.state == OPEN and ("all" in request.form or each.id in chosen)]
    current_service.editor.acknowledge_all(ids, accepted=True)
    flash(f"Acknowledged {plural(len(ids), 'finding')}.", "done")
    return redirect(f"{url_for('.index')}?{urlencode(request.args)}", 303)


@blueprint.get("/<finding_id>")
def show(finding_id: str) -> str:
    with current_service.reading() as session:
        finding = findings.with_id(session, finding_id)
        rule, added = RuleDefinition.parse(named(session, RuleRow, finding.rule).definition), added_calendars(session)
        feeds = feed_addresses(session, finding.rule)
    view = problem = doubt = None
    if finding.state != RESOLVED and finding.kind != UNKNOWN:
        try:
            inputs, doubt = page_inputs(rule.calendar_names(added))
            view = explain_finding(finding, rule.rule(added), inputs)
        except CoincideError as error:
            problem = str(error)
    return render_template("finding.html", finding=finding, view=view, problem=problem, feeds=feeds, doubt=doubt)


@blueprint.get("/<finding_id>/moves")
def moves(finding_id: str) -> str:
    """A page of its own, since it takes longer. A script puts it into the finding's."""
    with current_service.reading() as session:
        finding = findings.with_id(session, finding_id)
    task = stored_task(finding.rule)
    slots = (
        current_service.context.workers.run(slots_for, finding, task, timeout=_PATIENCE)
        if finding.rule in task.rules
        else Slots([], None)
    )
    return render_template("moves.html", finding=finding, slots=slots, doubt=task.doubt)


@blueprint.post("/<finding_id>")
def acknowledge(finding_id: str) -> ResponseReturnValue:
    accepted = request.form.get("accepted") == "yes"
    current_service.editor.acknowledge(finding_id, accepted=accepted)
    flash("Acknowledged. It stays quiet until it changes." if accepted else "Reopened.", "done")
    return redirect(url_for(".show", finding_id=finding_id), 303)
