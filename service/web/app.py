"""Makes the Flask application."""

from collections.abc import Iterable
from datetime import timedelta
from types import TracebackType
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, abort, request
from flask_wtf import CSRFProtect
from werkzeug.middleware.proxy_fix import ProxyFix

from calendars.limits import MAX_FILE_BYTES, MEGABYTE
from service.scheduler.context import Context
from service.scheduler.loop import Scheduler
from service.scheduler.reload import Reloader
from service.web import problems
from service.web.access.tokens import Access
from service.web.api import feeds, health
from service.web.api.blueprint import api
from service.web.current import RunningService
from service.web.pages import pages
from service.web.stored.calendar_cache import CalendarCache
from service.web.stored.editing import Editor
from service.web.stored.gate_cache import GateCache

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class _App(Flask):
    def log_exception(self, exc_info: tuple[type, BaseException, TracebackType] | tuple[None, None, None]) -> None:
        # Flask would log the path, and a feed's path is a secret.
        self.logger.error("A request to %s failed", request.endpoint, exc_info=exc_info)


def create_app(context: Context, access: Access, scheduler: Scheduler, reloader: Reloader, session_key: str) -> Flask:
    """The API and the pages of a running service. `session_key` signs the session cookies."""
    app = _App(__name__)
    public = urlsplit(context.settings.public_url or "")
    prefix = public.path.rstrip("/")
    app.config.update(
        SECRET_KEY=session_key,
        MAX_CONTENT_LENGTH=MAX_FILE_BYTES + MEGABYTE,
        # A whole plan travels in one field of a form.
        MAX_FORM_MEMORY_SIZE=8 * MEGABYTE,
        PERMANENT_SESSION_LIFETIME=timedelta(days=30),
        SESSION_COOKIE_NAME="coincide",
        SESSION_COOKIE_PATH=prefix or "/",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=public.scheme == "https",
        # The pages ask for the check themselves, once they know who is there.
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,
        WTF_CSRF_SSL_STRICT=False,
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.extensions["coincide"] = RunningService(
        context, access, scheduler, Editor(context), GateCache(context), reloader, CalendarCache()
    )
    CSRFProtect(app)
    app.before_request(_refuse_nul)
    app.after_request(_protect)
    for blueprint in api, pages, feeds.blueprint, health.blueprint:
        app.register_blueprint(blueprint)
    problems.register(app)
    hops = context.settings.proxies
    if hops:
        app.wsgi_app = ProxyFix(app.wsgi_app, x_for=hops, x_proto=1, x_host=1, x_prefix=1)  # type: ignore[method-assign]
    if prefix:
        app.wsgi_app = _under_prefix(app, prefix)  # type: ignore[method-assign,assignment]
    return app


def _under_prefix(app: Flask, prefix: str) -> WSGIApplication:
    """A proxy may pass the prefix on or strip it. Where it is also the start of a route, the routes tell which."""
    inner = app.wsgi_app
    routes = app.url_map.bind("")

    def is_route(path: str) -> bool:
        return bool(path and routes.allowed_methods(path))

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        environ["SCRIPT_NAME"] = prefix
        if path == prefix or path.startswith(f"{prefix}/"):
            stripped = path.removeprefix(prefix)
            if is_route(stripped) or not is_route(path):
                environ["PATH_INFO"] = stripped
        return inner(environ, start_response)

    return answer


def _refuse_nul() -> None:
    """PostgreSQL cannot even be asked about such text."""
    if "\0" in request.path or any("\0" in value for value in request.args.values()):
        abort(400, "the address holds a NUL character")


def _protect(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "no-referrer"
    response.headers.setdefault("Cache-Control", "no-store")
    return response
