"""Takes files that are dropped on a page."""

import re
from itertools import count
from pathlib import Path, PureWindowsPath

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from service.config.base import name_like
from service.sources.state import stored_calendars
from service.sources.stored_calendar import earlier_version
from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.web.pages import forms
from service.web.parts import parts
from service.web.status import calendar_kind

blueprint = Blueprint("uploads", __name__)

_EXAMPLES = Path(__file__).parent.parent / "examples"
# Messages travel in the session cookie, which browsers cap at 4 KB.
_MOST_MESSAGES = 6


@blueprint.post("/upload")
def upload() -> ResponseReturnValue:
    files = [(file.filename, file.read()) for file in request.files.getlist("files") if file.filename]
    location = _add_files(files) if files else url_for("pages.overview.index")
    if not files:
        flash("Choose at least one file.", "problem")
    # The script that shows progress must not follow the redirect itself, or it would use up the messages.
    return {"location": location} if request.accept_mimetypes.best == "application/json" else redirect(location, 303)


@blueprint.post("/paste")
def paste() -> ResponseReturnValue:
    name = forms.entered_name() or "pasted"
    # The suffix keeps a name such as web01.prod whole.
    return redirect(_add_files([(f"{name}.txt", request.form.get("text", "").encode())], forms.texts("duration")), 303)


@blueprint.post("/examples")
def load_examples() -> ResponseReturnValue:
    return redirect(_add_files([(path.name, path.read_bytes()) for path in sorted(_EXAMPLES.glob("*.ics"))]), 303)


def free_name(wish: str, taken: set[str]) -> str:
    return next(name for n in count(1) if (name := wish if n == 1 else f"{wish} ({n})") not in taken)


def _add_files(files: list[tuple[str, bytes]], options: dict[str, str] | None = None) -> str:
    """Returns where to go next."""
    with parts.reading() as session:
        rows = all_of(session, CalendarRow)
    taken = {row.name for row in rows}
    uploads = {row.name for row in rows if not row.from_config and calendar_kind(row) == "upload"}
    contents: dict[str, bytes] = {}
    for filename, content in files:
        wish = name_like(PureWindowsPath(filename).stem) or "calendar"
        name = _replaced(wish, content, uploads - contents.keys()) or free_name(wish, taken | contents.keys())
        contents[name] = content
    refusals = parts.editor.upload_all(contents, options or {})
    for error in list(refusals.values())[:_MOST_MESSAGES]:
        flash(f"Not added: {str(error)[:300]}", "problem")
    if len(refusals) > _MOST_MESSAGES:
        flash(f"{len(refusals) - _MOST_MESSAGES} more files were not added.", "problem")
    names = [name for name in contents if name not in refusals]
    if replaced := [name for name in names if name in taken]:
        flash(f"Replaced the earlier version of {', '.join(replaced)[:300]}.", "done")
    return url_for("pages.calendars.added", name=names) if names else url_for("pages.overview.index")


def _replaced(wish: str, content: bytes, uploads: set[str]) -> str | None:
    """A name alone proves little: Google calls every calendar basic.ics."""
    namesakes = sorted(name for name in uploads if re.fullmatch(rf"{re.escape(wish)}( \(\d+\))?", name))
    with parts.reading() as session:
        stored = stored_calendars(session, namesakes)
    try:
        return parts.context.workers.run(earlier_version, content, stored) if stored else None
    except CoincideError:
        # The upload itself will name the cause.
        return None
