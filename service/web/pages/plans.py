"""The page of a plan, and its download."""

import io
import json
from datetime import datetime

from flask import Blueprint, Response, render_template, request, send_file
from pydantic import TypeAdapter, ValidationError

from calendars.errors import CoincideError
from calendars.time import instant_of
from service.errors import DefinitionError
from service.plans.answer import MoveJson, PlanJson, clash_words, ends_words, move_words, verdict_words
from service.plans.asking import PlanOptions
from service.plans.stored import Chosen
from service.times import unix_of
from service.web.explanations.pictures import Strip, timeline, timeline_range
from service.web.pages.display import viewer_zone
from service.web.pages.forms import sentence
from service.web.parts import parts
from service.web.planning import stored_plan, stored_task
from service.wire_types import SpanJson

blueprint = Blueprint("plans", __name__, url_prefix="/plan")
for _each in clash_words, ends_words, move_words, verdict_words:
    blueprint.add_app_template_filter(_each)

_MOST_PICTURES = 30
_SECONDS = 20


@blueprint.get("")
def show() -> str:
    values = {
        key: value for key in ("step", "within", "hours", "rooms") if (value := request.args.get(key, "").strip())
    }
    keep, task = request.args.getlist("keep"), stored_task(request.args.get("rule") or None)
    plan: PlanJson | None = None
    problem = None
    if "go" in request.args:
        try:
            plan = stored_plan(task, PlanOptions.parse({**values, "keep": keep, "seconds": _SECONDS}))
        except CoincideError as error:
            problem = sentence(str(error))
    moves = plan["moves"] if plan else []
    chosen = [
        Chosen(each["calendar"], each["uid"], each["line"], round(each["shift_minutes"] * 60), each["location"])
        for each in moves
    ]
    return render_template(
        "plan.html",
        plan=plan,
        problem=problem,
        values=values,
        error=None,
        keep=keep,
        pictures=[_before_and_after(each) for each in moves[:_MOST_PICTURES]],
        chosen=json.dumps(chosen),
        since=unix_of(task.since),
    )


@blueprint.post("/download")
def download() -> Response:
    """Of the very moves that were shown: planning again could give others that are as good."""
    form = request.form
    try:
        moves = TypeAdapter(list[Chosen]).validate_json(form.get("moves", ""))
    except ValidationError:
        raise DefinitionError("those are not the moves of a plan; plan again") from None
    task = stored_task(form.get("rule") or None, min(max(form.get("since", 0, int), 0), parts.context.now()))
    file = parts.context.workers.run(task.download, moves, form.get("remaining", 0, int))
    return send_file(io.BytesIO(file.content), "application/octet-stream", as_attachment=True, download_name=file.name)


def _before_and_after(move: MoveJson) -> Strip | None:
    if not move["shift_minutes"]:
        return None
    before, after = _span(move["before"]), _span(move["after"])
    low, high = timeline_range(min(before[0], after[0]), max(before[1], after[1]), viewer_zone())
    return timeline([("Before", "both", [before]), ("After", "b", [after])], low, high, viewer_zone())


def _span(span: SpanJson) -> tuple[int, int]:
    return instant_of(datetime.fromisoformat(span["start"])), instant_of(datetime.fromisoformat(span["end"]))
