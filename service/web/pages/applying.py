"""The pages that apply a plan to CalDAV calendars: the changes first, then what was done and how to undo it."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from service.plans.caldav.applying import ATTENDEE_WARNING, Outcome, require_applicable
from service.plans.caldav.saved_copies import saved_in
from service.plans.diff import diff_of, for_display
from service.plans.shown import ShownPlan
from service.plans.todo import todo_of
from service.web.current import current_service
from service.web.pages.forms import sentence
from service.web.pages.signin import require_admin
from service.web.stored import applying
from service.web.stored.planning import task_of

blueprint = Blueprint("applying", __name__, url_prefix="/plan")
blueprint.before_request(require_admin)


@blueprint.post("/changes")
def preview() -> ResponseReturnValue:
    """Asks the servers whether the plan could be applied, and writes nothing."""
    shown = ShownPlan.parse(request.form.get("plan", ""))
    try:
        task = task_of(shown)
        changed = current_service.context.workers.run(task.changed_files, shown.chosen(), shown.remaining)
    except CoincideError as error:
        return _not_done([str(error)], shown.rule)
    calendars = applying.calendars_to_apply(task, changed)
    try:
        require_applicable(calendars)
    except CoincideError as error:
        applying.fetch_again(planned.remote.name for planned in calendars)
        return _not_done([str(error)], shown.rule)
    names = [planned.remote.name for planned in calendars if planned.repaired]
    others = [file.calendar for file in changed if file.calendar not in names]
    diff = current_service.context.workers.run(diff_of, [file for file in changed if file.calendar in names])
    return render_template(
        "plan_changes.html",
        shown=shown,
        names=names,
        others=others,
        todos=[todo_of(move, by_hand=False) for move in shown.moves_in(names)],
        other_todos=[todo_of(move) for move in shown.moves_in(others)],
        diff=for_display(diff),
        attendee_warning=ATTENDEE_WARNING,
    )


@blueprint.post("/apply")
def apply() -> ResponseReturnValue:
    """Writes the plan that was previewed to the servers, all of it or nothing."""
    shown = ShownPlan.parse(request.form.get("plan", ""))
    try:
        task = task_of(shown)
        changed = current_service.context.workers.run(task.changed_files, shown.chosen(), shown.remaining)
        outcome = applying.apply(applying.calendars_to_apply(task, changed))
    except CoincideError as error:
        return _not_done([str(error)], shown.rule)
    if outcome.failure:
        return _failed(outcome, shown.rule)
    return redirect(url_for(".applied", name=outcome.folder.name), 303)


@blueprint.get("/applied/<name>")
def applied(name: str) -> str:
    """What was written, with the button that undoes it. `name` is that of its folder of saved events."""
    folder = applying.saved_folder(name)
    writes = saved_in(folder)
    return render_template(
        "plan_applied.html",
        folder=folder,
        written=len(writes),
        names=sorted({write.calendar for write in writes}),
        attendee_warning=ATTENDEE_WARNING,
    )


@blueprint.post("/applied/<name>/undo")
def undo(name: str) -> ResponseReturnValue:
    """Puts back the events that were saved when the plan was applied."""
    folder = applying.saved_folder(name)
    try:
        outcome = applying.undo(folder)
    except CoincideError as error:
        return _not_done([str(error)], None, "The plan was not undone")
    if outcome.failure:
        return _failed(outcome, None, "The plan was not undone")
    flash("The plan is undone. Its events are as they were before.", "done")
    return redirect(url_for("pages.overview.index"), 303)


def _failed(outcome: Outcome, rule: str | None, title: str = "The plan was not applied") -> ResponseReturnValue:
    return _not_done(outcome.sentences(), rule, "Some changes were left half-way" if outcome.left else title)


def _not_done(reasons: list[str], rule: str | None, title: str = "The plan was not applied") -> ResponseReturnValue:
    # A reason may begin with a calendar's name, which keeps its letter case.
    sentences = [reason[:1] + sentence(reason)[1:] for reason in reasons]
    return render_template("plan_refused.html", title=title, sentences=sentences, rule=rule), 409
