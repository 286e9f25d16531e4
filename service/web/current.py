"""The running service, as views reach it: `current_service` is to Coincide what `current_app` is to Flask."""

from dataclasses import dataclass
from typing import Any, cast

from flask import current_app, request, url_for
from sqlalchemy.orm import Session
from werkzeug.local import LocalProxy

from service.scheduler.context import Context
from service.scheduler.loop import Scheduler
from service.scheduler.reload import Reloader
from service.web.access.tokens import Access
from service.web.stored.calendar_cache import CalendarCache
from service.web.stored.editing import Editor
from service.web.stored.gate_cache import GateCache


@dataclass(frozen=True)
class RunningService:
    """What the views of one application share. It lives as long as the application does."""

    context: Context
    access: Access
    scheduler: Scheduler
    editor: Editor
    gate_cache: GateCache
    reloader: Reloader
    calendar_cache: CalendarCache

    def reading(self) -> Session:
        """A session in which to read the database. Use it in a `with` statement."""
        return self.context.database.reading()


current_service = cast("RunningService", LocalProxy(lambda: current_app.extensions["coincide"]))


def client_address() -> str:
    """The IP address that the request came from, as far as the trusted proxies tell."""
    return request.remote_addr or ""


def public_address(endpoint: str, **values: Any) -> str:
    """The address by which others reach an endpoint: under `public_url`, or else as this request did."""
    base = (current_service.context.settings.public_url or request.url_root).rstrip("/")
    return base + url_for(endpoint, **values).removeprefix(request.script_root)
