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
from service.findings.finding import OPEN, RESOLVED, UNKNOWN, Finding
from service.store.definitions import added_calendars, all_of, named
from service.store.tables import RuleRow
from service.web.current import current_service
from service.web.explanations.finding import Slots, explain_finding, slots_for
from service.web.pages.inputs import page_inputs
from service.web.pages.paging import PER_PAGE, asked_page
from service.web.stored.planning import stored_task
from service.web.stored.status import feed_addresses

blueprint = Blueprint("findings", __name__, url_prefix="/findings")

_SECONDS_FOR_SLOTS = 60


@blueprint.get("")
def index() -> str:
    """One page of the findings that match the filters in the query."""
    with current_service.reading() as session:
        wanted, groups = _wanted(session)
        total = findings.count(session, wanted)
        page = asked_page(total)
        listed = findings.matching(session, wanted, page.offset, PER_PAGE)
        rules = [row.name for row in all_of(session, RuleRow)]
        rule = wanted.rule if wanted.rule in rules else _only_rule_of(listed)
        feeds = feed_addresses(session, rule, wanted.shared) if rule and wanted.shared else None
    return render_template(
        "findings.html",
        findings=listed,
        groups=groups,
        feeds=feeds,
        total=total,
        page=page.number,
        pages=page.last,
        wanted=wanted,
        rules=rules,
        rule=rule,
    )


def _only_rule_of(listed: list[Finding]) -> str | None:
    rules = {finding.rule for finding in listed}
    return rules.pop() if len(rules) == 1 else None


def _wanted(session: Session) -> tuple[findings.Filter, list[tuple[str, int]]]:
    """The filter that the query asks for, and the rooms or people that have findings, with their counts.

    A search for the very name of a room means that room, so that Room 1 does not find Room 131.
    """
    given = {key: value for key, value in request.args.items() if value}
    wanted = findings.Filter(given.get("rule"), given.get("state"), search=given.get("q"), shared=given.get("shared"))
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
    """Acknowledges the open findings that were ticked, or all that match the filters."""
    with current_service.reading() as session:
        wanted, _ = _wanted(session)
        ids = [finding.id for finding in findings.matching(session, wanted) if finding.state == OPEN]
    if "all" not in request.form:
        ticked = set(request.form.getlist("id"))
        ids = [finding_id for finding_id in ids if finding_id in ticked]
    current_service.editor.acknowledge_all(ids, accepted=True)
    flash(f"Acknowledged {plural(len(ids), 'finding')}.", "done")
    return redirect(f"{url_for('.index')}?{urlencode(request.args)}", 303)


@blueprint.get("/<finding_id>")
def show(finding_id: str) -> str:
    """One finding, with its pictures unless it is resolved or only a doubt."""
    with current_service.reading() as session:
        finding = findings.with_id(session, finding_id)
        rule = RuleDefinition.parse(named(session, RuleRow, finding.rule).definition)
        added = added_calendars(session)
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
    """Where the finding's series could go. That takes longer, so it is a page that a script puts into the finding's."""
    with current_service.reading() as session:
        finding = findings.with_id(session, finding_id)
    task = stored_task(finding.rule)
    if finding.rule in task.rules:
        slots = current_service.context.workers.run(slots_for, finding, task, timeout=_SECONDS_FOR_SLOTS)
    else:
        slots = Slots([], None)
    return render_template("moves.html", finding=finding, slots=slots, doubt=task.doubt)


@blueprint.post("/<finding_id>")
def acknowledge(finding_id: str) -> ResponseReturnValue:
    """Acknowledges one finding, or reopens it."""
    accepted = request.form.get("accepted") == "yes"
    current_service.editor.acknowledge(finding_id, accepted=accepted)
    flash("Acknowledged. It stays quiet until it changes." if accepted else "Reopened.", "done")
    return redirect(url_for(".show", finding_id=finding_id), 303)
