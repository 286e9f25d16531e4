"""The page of a plan, and its download."""

import io
from datetime import datetime

from flask import Blueprint, Response, render_template, request, send_file

from calendars.errors import CoincideError
from calendars.time import instant_of
from service.plans.answer import MoveJson
from service.plans.asking import PlanOptions
from service.plans.sentences import clash_words, ends_words, move_words, verdict_words
from service.plans.shown import ShownPlan
from service.plans.stored import Proposal, StoredTask
from service.plans.todo import IMPORT_WARNING, todo_lists
from service.web.current import current_service
from service.web.explanations.pictures import Span, Strip, Track, timeline, timeline_range
from service.web.pages.display import viewer_zone
from service.web.pages.forms import sentence
from service.web.stored.applying import caldav_remotes
from service.web.stored.planning import in_time, stored_task, task_of
from service.wire_types import SpanJson

blueprint = Blueprint("plans", __name__, url_prefix="/plan")
for _filter in clash_words, ends_words, move_words, verdict_words:
    blueprint.add_app_template_filter(_filter)

_MOST_PICTURES = 30
_SECONDS = 20


@blueprint.get("")
def show() -> str:
    """The form for a plan, and with `go` the plan itself."""
    typed = {key: request.args.get(key, "").strip() for key in ("step", "within", "hours", "rooms")}
    values = {key: value for key, value in typed.items() if value}
    keep = request.args.getlist("keep")
    rule = request.args.get("rule") or None
    task = stored_task(rule)
    form = {"values": values, "keep": keep, "error": None}
    if "go" not in request.args:
        return render_template("plan.html", plan=None, **form)
    try:
        options = PlanOptions.parse({**values, "keep": keep, "seconds": _SECONDS})
        proposal = current_service.context.workers.run(task.plan, in_time(options))
    except CoincideError as error:
        return render_template("plan.html", plan=None, problem=sentence(str(error)), **form)
    plan = proposal.plan
    return render_template(
        "plan.html",
        plan=plan,
        shown=ShownPlan.of(proposal, task, rule),
        pictures=[_before_and_after(move) for move in plan["moves"][:_MOST_PICTURES]],
        caldav_calendars=sorted(caldav_remotes().keys() & set().union(*proposal.calendars)),
        todo_lists=todo_lists(_made_by_hand(proposal, task)),
        import_warning=IMPORT_WARNING if any(not move["schedule"] for move in plan["moves"]) else None,
        **form,
    )


def _made_by_hand(proposal: Proposal, task: StoredTask) -> list[MoveJson]:
    """The moves for the to-do lists: all but those of jobs whose file can simply be replaced."""
    from_address = {stored.name for stored in task.calendars if "url" in stored.definition}
    return [move for move in proposal.plan["moves"] if not move["schedule"] or move["calendar"] in from_address]


@blueprint.post("/download")
def download() -> Response:
    """The files with the moves that the page showed."""
    shown = ShownPlan.parse(request.form.get("plan", ""))
    file = current_service.context.workers.run(task_of(shown).download, shown.chosen(), shown.remaining)
    return send_file(io.BytesIO(file.content), "application/octet-stream", as_attachment=True, download_name=file.name)


def _before_and_after(move: MoveJson) -> Strip | None:
    """A picture of a move in time. A move to another room has none."""
    if not move["shift_minutes"]:
        return None
    before = _span(move["before"])
    after = _span(move["after"])
    shown = timeline_range(min(before.start, after.start), max(before.end, after.end), viewer_zone())
    return timeline([Track("Before", "both", [before]), Track("After", "b", [after])], shown, viewer_zone())


def _span(span: SpanJson) -> Span:
    return Span(instant_of(datetime.fromisoformat(span["start"])), instant_of(datetime.fromisoformat(span["end"])))
