"""Adding, testing, changing and removing alert targets."""

import base64
import secrets
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from service.config.target import TargetDefinition
from service.store.definitions import all_of
from service.store.tables import RuleRow, TargetRow
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes
from service.web.pages.forms import sentence
from service.web.stored.status import target_status

blueprint = Blueprint("alerts", __name__)


@blueprint.get("/alerts")
def index() -> str:
    """Every alert target, with what waits to be sent to it."""
    with current_service.reading() as session:
        targets = [target_status(session, row, current_service.context.tz) for row in all_of(session, TargetRow)]
    return render_template("alerts.html", targets=targets)


@blueprint.post("/alerts/<name>/test")
def send_test(name: str) -> ResponseReturnValue:
    """Sends a trial message to a target, and says whether it arrived."""
    try:
        current_service.editor.send_test(name)
        flash(f"The test reached {name}.", "done")
    except CoincideError as error:
        flash(f"The test did not reach {name}: {error}.", "problem")
    return redirect(url_for(".index"), 303)


class _TargetForm(DefinitionForm[TargetRow]):
    table, template, index = TargetRow, "alert_form.html", ".index"

    @staticmethod
    def kind_of(row: TargetRow) -> str:
        return TargetDefinition.parse(row.definition).kind

    def stored(self) -> dict[str, Any]:
        if self.row:
            return {"rules": self.row.definition.get("rules", [])}
        return {"secret": f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"}

    def entered(self) -> dict[str, Any]:
        return forms.texts(self.kind, "secret") | {"rules": request.form.getlist("rules")}

    def choices(self) -> dict[str, Any]:
        with current_service.reading() as session:
            return {"rules": [rule.name for rule in all_of(session, RuleRow)]}

    def field_to_blame(self) -> str:
        return self.kind

    def save(self, name: str) -> str:
        # Secrets are never shown again, so blank means unchanged.
        stored = self.row.definition if self.row else {}
        _, warning = current_service.editor.save_target(name, stored | self.entered())
        if warning:
            flash(sentence(warning), "problem")
        return url_for(".index")


add_routes(blueprint, _TargetForm, "/new/alert/<any(webhook, apprise):kind>")
