"""The first page."""

from flask import Blueprint, render_template

from service.config.rule import RuleDefinition
from service.findings import queries as findings
from service.store.definitions import added_calendars, all_of
from service.store.purposes import is_built_in, purposes_of
from service.store.tables import CalendarRow, GateRow, RuleRow, TargetRow
from service.web.current import current_service
from service.web.stored.status import RuleSummary, calendar_status, rule_summary, target_status

blueprint = Blueprint("overview", __name__)

_GRAVEST_FIRST = ("violated", "unknown", "ok")


@blueprint.get("/")
def index() -> str:
    """The state of every rule and gate, and what needs attention. With nothing added yet, how to start."""
    context = current_service.context
    with current_service.reading() as session:
        calendars = [calendar_status(row, context.now(), context.tz) for row in all_of(session, CalendarRow)]
        rules = [rule_summary(session, row) for row in all_of(session, RuleRow)]
        gates = all_of(session, GateRow)
        if not calendars and not gates and len(rules) <= 1:
            return render_template("start.html")
        added = added_calendars(session)
        if not all(_is_idle(rule, added) for rule in rules):
            rules = [rule for rule in rules if not _is_idle(rule, added)]
        targets = [target_status(session, row, context.tz) for row in all_of(session, TargetRow)]
        soonest, total = findings.soonest(session, findings.Filter(state="open"))
        return render_template(
            "overview.html",
            rules=sorted(rules, key=lambda rule: _GRAVEST_FIRST.index(rule["status"])),
            counts=findings.counts_by_rule(session),
            gates=[(row, current_service.gate_cache.state(row.name)) for row in gates],
            stale=[calendar for calendar in calendars if calendar["state"] != "ok"],
            failing=[target for target in targets if target["error"]],
            findings=soonest,
            total=total,
            has_own=bool(added),
            waiting=[name for name, purpose in purposes_of(session).items() if purpose == "waiting"],
            scheduler_alive=current_service.scheduler.alive,
        )


def _is_idle(rule: RuleSummary, added: list[str]) -> bool:
    """With every calendar in a rule of its own kind, the built-in rule for the rest has nothing to say."""
    return is_built_in(rule["definition"]) and not RuleDefinition.parse(rule["definition"]).calendar_names(added)
