"""The pages. They are rendered on the server and work without scripts; a small one enhances them."""

from flask import Blueprint

from service.web.pages import (
    alerts,
    applying,
    calendars,
    compare,
    display,
    findings,
    gates,
    overview,
    plans,
    rooms,
    rules,
    signin,
    tokens,
    uploads,
    week,
)

pages = Blueprint("pages", __name__)
pages.before_request(signin.require_session)
display.register(pages)
_MODULES = (
    alerts, applying, calendars, compare, findings, gates, overview, plans, rooms, rules, signin, tokens, uploads, week
)  # fmt: skip
for _module in _MODULES:
    pages.register_blueprint(_module.blueprint)
