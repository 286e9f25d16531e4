"""Making and revoking read-only tokens."""

from flask import Blueprint, flash, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from service.errors import DefinitionError
from service.web.access import tokens
from service.web.current import current_service
from service.web.pages import forms

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")


@blueprint.get("")
def index() -> str:
    """The names of the read-only tokens."""
    return _page()


@blueprint.post("")
def add() -> ResponseReturnValue:
    """Makes a read-only token. This answer is the only one that shows it."""
    try:
        with current_service.context.database.writing() as session:
            token = tokens.add_read_token(session, forms.entered_name())
    except DefinitionError as error:
        return _page(error=forms.FieldError("name", forms.sentence(error.message)), values=forms.texts("name")), 400
    return _page(new_token=token)


@blueprint.post("/<name>/remove")
def remove(name: str) -> ResponseReturnValue:
    """Revokes a token, which also ends the sessions that were begun with it."""
    with current_service.context.database.writing() as session:
        tokens.revoke_read_token(session, name)
    flash(f"Revoked {name}.", "done")
    return redirect(url_for(".index"), 303)


def _page(**shown: object) -> str:
    with current_service.reading() as session:
        return render_template("tokens.html", tokens=tokens.read_tokens(session), **{"values": {}, **shown})
