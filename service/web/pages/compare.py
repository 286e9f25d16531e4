"""Compares any two series, so that a "never" shows its proof too."""

from flask import Blueprint, render_template, request

from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.web.current import current_service
from service.web.explanations.pair import explain_chosen, find_series
from service.web.pages.inputs import page_inputs

blueprint = Blueprint("compare", __name__, url_prefix="/compare")


@blueprint.get("")
def choose() -> str:
    searches = [request.args.get(f"find_{side}", "") for side in "ab"]
    with current_service.reading() as session:
        calendars = current_service.calendar_cache.calendars(
            session, [row.name for row in all_of(session, CalendarRow)], current_service.context.tz
        )
    choices = find_series(searches, calendars)
    return render_template("compare.html", sides=list(zip("ab", searches, choices, strict=True)))


@blueprint.get("/result")
def result() -> str:
    # A calendar's name has no slash, so the first one ends it.
    chosen = [request.args.get(side, "").partition("/")[::2] for side in "ab"]
    inputs, doubt = page_inputs({name for name, _ in chosen})
    view = explain_chosen(chosen, inputs)
    return render_template("comparison.html", view=view, doubt=doubt)
