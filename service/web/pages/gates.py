"""Adding, showing, changing and removing gates."""

from typing import Any

from flask import Blueprint, render_template, url_for

from service.store.definitions import named
from service.store.tables import GateRow
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes

blueprint = Blueprint("gates", __name__)


@blueprint.get("/gates/<name>")
def show(name: str) -> str:
    """One gate, with its state now and the command that asks it."""
    with current_service.reading() as session:
        row = named(session, GateRow, name)
    return render_template("gate.html", gate=row, state=current_service.gate_cache.state(name))


class _GateForm(DefinitionForm[GateRow]):
    table, template, index = GateRow, "gate_form.html", "pages.rules.index"

    def stored(self) -> dict[str, Any]:
        """Calendar apps mark holidays and freezes as free."""
        return super().stored() or {"open": [{"free": True}], "closed": [{"free": True}]}

    def entered(self) -> dict[str, Any]:
        entered = {key: forms.selectors(key) for key in ("open", "closed")}
        return {key: selectors for key, selectors in entered.items() if selectors}

    def choices(self) -> dict[str, Any]:
        return {"calendars": forms.calendar_choices()}

    def save(self, name: str) -> str:
        current_service.editor.save_gate(name, self.entered())
        return url_for(".show", name=name)


add_routes(blueprint, _GateForm, "/new/gate")
