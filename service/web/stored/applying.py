"""Hands service/plans/caldav the running service's CalDAV calendars and its folder of saved events.

The writes are made in the request's own thread: a worker's time limit could stop them half-way.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from service.config.calendar import CalendarDefinition
from service.errors import NotFoundError
from service.plans.caldav import applying
from service.plans.caldav.applying import Outcome, Planned, Remote
from service.plans.caldav.saved_copies import saved_in
from service.plans.changed_files import ChangedFile
from service.plans.stored import StoredTask
from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.web.current import current_service


def caldav_remotes() -> dict[str, Remote]:
    """Every CalDAV calendar, by its name."""
    with current_service.reading() as session:
        rows = [row for row in all_of(session, CalendarRow) if "caldav" in row.definition]
    remotes = {}
    for row in rows:
        http = current_service.context.http(trusted=row.from_config)
        remotes[row.name] = Remote(row.name, CalendarDefinition.parse(row.definition), http)
    return remotes


def calendars_to_apply(task: StoredTask, changed: list[ChangedFile]) -> list[Planned]:
    """The CalDAV calendars that the plan changes, and those of its rules, which must not have changed either."""
    return applying.planned_calendars(caldav_remotes(), task.contents_at_stake(changed), changed)


def apply(calendars: list[Planned]) -> Outcome:
    """Writes the changes to the servers. Raises `CoincideError` only while nothing has been changed."""
    with _fetching_afterwards(planned.remote.name for planned in calendars):
        return applying.apply(calendars, current_service.context.undo_folder, _is_stopping)


def undo(folder: Path) -> Outcome:
    """Puts back the events that are saved there. Raises `CoincideError` only while nothing has been changed."""
    names = {saved.calendar for saved in saved_in(folder)}
    remotes = [remote for remote in caldav_remotes().values() if remote.name in names]
    with _fetching_afterwards(remote.name for remote in remotes):
        return applying.undo(folder, remotes, _is_stopping)


def saved_folder(name: str) -> Path:
    """The folder of that name, with the events as they were before a plan was applied."""
    folder = current_service.context.undo_folder / name
    if not re.fullmatch(r"[\w-]{1,80}", name) or not folder.is_dir():
        raise NotFoundError("the saved events of that plan are not on this server")
    return folder


def fetch_again(names: Iterable[str]) -> None:
    """Fetches those calendars, so that the findings and the next plan rest on what the servers hold now."""
    for name in names:
        current_service.editor.fetch_now(name)


@contextmanager
def _fetching_afterwards(names: Iterable[str]) -> Iterator[None]:
    try:
        yield
    finally:
        fetch_again(names)


def _is_stopping() -> bool:
    return current_service.context.workers.stopped
