"""The parts of the running service, for views to reach."""

from dataclasses import dataclass
from typing import cast

from flask import current_app, request, url_for
from sqlalchemy.orm import Session
from werkzeug.local import LocalProxy

from service.jobs.context import Context
from service.jobs.scheduler import Scheduler
from service.store.tables import FeedRow
from service.web.access import Access
from service.web.editing import Editor
from service.web.status import FeedAddresses
from service.web.timetables import Timetables


@dataclass(frozen=True)
class Parts:
    context: Context
    access: Access
    scheduler: Scheduler
    editor: Editor
    gates: Timetables

    def reading(self) -> Session:
        return self.context.database.reading()


parts = cast("Parts", LocalProxy(lambda: current_app.extensions["coincide"]))


def client_address() -> str:
    return request.remote_addr or ""


def feed_addresses(session: Session, rule: str) -> FeedAddresses:
    secret = session.get_one(FeedRow, rule).secret
    base = (parts.context.settings.public_url or request.url_root).rstrip("/")
    ics, atom, json = (
        base + url_for("feeds.feed", secret=secret, feed_format=name).removeprefix(request.script_root)
        for name in ("ics", "atom", "json")
    )
    return {"ics": ics, "atom": atom, "json": json}
