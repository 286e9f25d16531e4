"""Signing in and out, and who may see or change what."""

import re

from flask import Blueprint, abort, current_app, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError

from service.web.access.tokens import ADMIN, Identity
from service.web.current import client_address, current_service
from service.web.pages.forms import FieldError

blueprint = Blueprint("signin", __name__)

# A path on this site. A browser would take //host and /\host for another site.
_OWN_PATH = re.compile(r"/(?![/\\])[^\x00-\x1f\\]*")


def require_session() -> ResponseReturnValue | None:
    """Runs before every page. It sends strangers to sign in, and lets only the admin change anything."""
    identity = current_service.access.by_mark(session["mark"]) if "mark" in session else None
    g.signed_in = identity is not None
    g.is_admin = identity is not None and identity.role == ADMIN
    if request.blueprint != "pages.signin":
        if identity is None:
            wanted = request.full_path.rstrip("?") if request.method == "GET" and request.path != "/" else None
            return redirect(url_for("pages.signin.form", next=wanted), 303)
        if request.method == "POST" or request.blueprint == "pages.tokens":
            require_admin()
    try:
        current_app.extensions["csrf"].protect()
    except CSRFError:
        abort(400, "the form has expired or came from another site; go back, reload the page and try again")
    return None


def require_admin() -> None:
    """Answers 403 unless the session was begun with the admin token."""
    if not g.is_admin:
        abort(403, "you signed in with a token that can only read")


@blueprint.get("/sign-in")
def form() -> ResponseReturnValue:
    """The form that asks for a token. A link with a `code` signs in without it."""
    code = request.args.get("code")
    identity = current_service.access.by_link_code(code, client_address()) if code else None
    if identity:
        return _enter(identity)
    if g.signed_in:
        return redirect(url_for("pages.overview.index"), 303)
    error = FieldError("token", "That address has been used or has expired. Enter a token instead.") if code else None
    return render_template("sign_in.html", error=error)


@blueprint.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    """Begins a session with the token that was typed."""
    identity = current_service.access.by_token(request.form.get("token", ""), client_address())
    if identity is None:
        return render_template("sign_in.html", error=FieldError("token", "That token is wrong or was revoked.")), 401
    return _enter(identity)


@blueprint.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    """Ends this browser's session. The token stays valid."""
    session.clear()
    return redirect(url_for("pages.signin.form"), 303)


def _enter(identity: Identity) -> ResponseReturnValue:
    session.clear()
    session["mark"] = identity.mark
    session.permanent = True
    wanted = request.args.get("next", "")
    return redirect(request.script_root + (wanted if _OWN_PATH.fullmatch(wanted) else "/"), 303)
