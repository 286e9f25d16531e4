"""Compares any two series, so that a "never" shows its proof too."""

from flask import Blueprint, render_template, request

from service.sources.state import doubts_about, stored_calendars
from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.times import from_unix
from service.web.explanations.pair import PageInputs, explain_chosen, find_series
from service.web.pages.display import viewer_zone
from service.web.pages.findings import PATIENCE
from service.web.parts import parts

blueprint = Blueprint("compare", __name__, url_prefix="/compare")


@blueprint.get("")
def choose() -> str:
    searches = [request.args.get(f"find_{side}", "") for side in "ab"]
    choices = parts.context.workers.run(find_series, searches, _inputs(None)[0], timeout=PATIENCE)
    return render_template("compare.html", sides=list(zip("ab", searches, choices, strict=True)))


@blueprint.get("/result")
def result() -> str:
    # A calendar's name has no slash, so the first one ends it.
    chosen = [request.args.get(side, "").partition("/")[::2] for side in "ab"]
    inputs, doubt = _inputs({name for name, _ in chosen})
    view = parts.context.workers.run(explain_chosen, chosen, inputs, timeout=PATIENCE)
    return render_template("comparison.html", view=view, doubt=doubt)


def _inputs(names: set[str] | None) -> tuple[PageInputs, str | None]:
    """For those calendars or all, with the reason why any cannot be trusted."""
    context = parts.context
    with parts.reading() as session:
        names = names or {row.name for row in all_of(session, CalendarRow)}
        stored, doubt = (
            stored_calendars(session, sorted(names)),
            doubts_about(session, names, context.now(), context.tz),
        )
    return PageInputs(stored, from_unix(context.now()), viewer_zone().name, context.tz), doubt
