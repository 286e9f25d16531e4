"""Compares any two series, so that a "never" shows its proof too."""

from flask import Blueprint, render_template, request

from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.web.current import current_service
from service.web.explanations.pair import SeriesName, explain_chosen, find_series
from service.web.pages.inputs import page_inputs

blueprint = Blueprint("compare", __name__, url_prefix="/compare")


@blueprint.get("")
def choose() -> str:
    """Two lists to choose a series from, each with its own search."""
    searches = [request.args.get(f"find_{side}", "") for side in "ab"]
    with current_service.reading() as session:
        names = [row.name for row in all_of(session, CalendarRow)]
        calendars = current_service.calendar_cache.calendars(session, names, current_service.context.tz)
    choices = find_series(searches, calendars)
    return render_template("compare.html", sides=list(zip("ab", searches, choices, strict=True)))


@blueprint.get("/result")
def result() -> str:
    """Whether the series `a` and `b` ever meet. Each is given as CALENDAR/UID."""
    chosen = [_series_name(request.args.get(side, "")) for side in "ab"]
    inputs, doubt = page_inputs({name.calendar for name in chosen})
    view = explain_chosen(chosen, inputs)
    return render_template("comparison.html", view=view, doubt=doubt)


def _series_name(text: str) -> SeriesName:
    # A calendar's name has no slash, so the first one ends it.
    calendar, _, uid = text.partition("/")
    return SeriesName(calendar, uid)
