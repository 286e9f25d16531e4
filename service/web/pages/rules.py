"""Adding, showing, changing and removing rules."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from service.config.rule import RuleDefinition
from service.findings import queries as findings
from service.store.definitions import all_of, named
from service.store.tables import GateRow, RuleRow
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes
from service.web.stored.status import rule_summary, runs_of

blueprint = Blueprint("rules", __name__)

_SHOWN_RUNS = 10
_OPTIONS = ("gap", "per", "at_most", "for", "every", "total", "horizon", "schedule", "warn_before", "hide_titles")


@blueprint.get("/rules")
def index() -> str:
    """Every rule and gate."""
    with current_service.reading() as session:
        rules = [rule_summary(session, row) for row in all_of(session, RuleRow)]
        return render_template("rules.html", rules=rules, gates=all_of(session, GateRow))


@blueprint.get("/rules/<name>")
def show(name: str) -> str:
    """One rule, with its soonest findings, its feeds and its latest checks."""
    tz = current_service.context.tz
    with current_service.reading() as session:
        soonest, total = findings.soonest(session, findings.Filter(name))
        return render_template(
            "rule.html",
            rule=rule_summary(session, named(session, RuleRow, name)),
            findings=soonest,
            total=total,
            groups=findings.worst_groups(session, findings.Filter(name)),
            runs=runs_of(session, name, tz)[:_SHOWN_RUNS],
        )


@blueprint.post("/rules/<name>/check")
def check(name: str) -> ResponseReturnValue:
    """Checks a rule now, ahead of its schedule."""
    current_service.editor.check_now(name)
    return redirect(url_for(".show", name=name), 303)


@blueprint.post("/rules/<name>/count-free")
def count_free(name: str) -> ResponseReturnValue:
    """Changes a rule against overlaps so that free events count too."""
    with current_service.reading() as session:
        definition = named(session, RuleRow, name).definition
    selectors = [selector | {"free": True} for selector in definition.get("never", ())]
    if selectors:
        definition = definition | {"never": selectors}
    current_service.editor.save_rule(name, definition)
    flash("Free events now count in this rule.", "done")
    return redirect(url_for(".show", name=name), 303)


@blueprint.post("/rules/<name>/feed-secret")
def rotate(name: str) -> ResponseReturnValue:
    """Gives a rule's feeds new addresses."""
    current_service.editor.rotate_feed_secret(name)
    flash("The feeds have new addresses. The old ones no longer work.", "done")
    return redirect(url_for(".show", name=name), 303)


class _RuleForm(DefinitionForm[RuleRow]):
    table, template, index = RuleRow, "rule_form.html", ".index"

    @staticmethod
    def kind_of(row: RuleRow) -> str:
        return RuleDefinition.parse(row.definition).kind

    def stored(self) -> dict[str, Any]:
        if self.row is None and "freeze" in request.args:
            # Calendar apps mark holidays and freezes as free.
            return {"never": [{}, {"free": True}]}
        return super().stored()

    def entered(self) -> dict[str, Any]:
        return self._entered_selectors() | forms.texts(*_OPTIONS)

    def _entered_selectors(self) -> dict[str, Any]:
        """What was left blank is there but empty, so that the error names its field."""
        if self.kind == "each":
            return {"each": forms.selector("each"), "inside": forms.selector("inside")}
        if self.kind == "covered":
            return {"covered": forms.selector("covered")}
        if self.kind == "at_most":
            return {"at_most": "", "of": forms.selectors("of") or [{}]}
        return {self.kind: forms.selectors(self.kind) or [{}]}

    def choices(self) -> dict[str, Any]:
        return {"calendars": forms.calendar_choices()}

    def save(self, name: str) -> str:
        current_service.editor.save_rule(name, self.entered())
        return url_for(".show", name=name)


add_routes(blueprint, _RuleForm, "/new/rule/<any(never, each, covered, at_most, together):kind>")
