"""Takes files that are dropped on a page."""

import re
from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from calendars.errors import CoincideError
from calendars.formats import is_zip
from calendars.words import list_words, plural
from service.config.base import name_like
from service.errors import DefinitionError
from service.findings import queries as findings
from service.sources.bundles import bundle_in, is_repaired_zip, unpack_repaired
from service.sources.state import stored_calendars
from service.sources.stored_calendar import earlier_version
from service.store.definitions import all_of, named
from service.store.purposes import Purpose
from service.store.tables import CalendarRow, RuleRow
from service.web.current import current_service
from service.web.pages import forms
from service.web.stored.editing import revised_options
from service.web.stored.status import calendar_kind

blueprint = Blueprint("uploads", __name__)

_EXAMPLES = Path(__file__).parent.parent / "examples"
# Messages travel in the session cookie, which browsers cap at 4 KB.
_MOST_MESSAGES = 6
_MOST_TITLES = 3


class _File(NamedTuple):
    name: str
    content: bytes


@blueprint.post("/upload")
def upload() -> ResponseReturnValue:
    """Adds the files of a form as calendars."""
    files = []
    for _, sent in request.files.items(multi=True):
        content = sent.read()
        # A field that was left empty comes with no name and no content.
        if sent.filename or content:
            files.append(_File(sent.filename or "calendar", content))
    if files:
        location = _add_files(files)
    else:
        flash("Choose at least one file.", "problem")
        location = url_for("pages.overview.index")
    # The script that shows progress must not follow the redirect itself, or it would use up the messages.
    if request.accept_mimetypes.best == "application/json":
        return {"location": location}
    return redirect(location, 303)


@blueprint.post("/paste")
def paste() -> ResponseReturnValue:
    """Adds pasted text, such as a crontab, as a calendar."""
    name = forms.entered_name() or "pasted"
    # The suffix keeps a name such as web01.prod whole.
    file = _File(f"{name}.txt", request.form.get("text", "").encode())
    return redirect(_add_files([file], forms.texts("duration")), 303)


@blueprint.post("/examples")
def load_examples() -> ResponseReturnValue:
    """Adds the example calendars, for a first look."""
    files = [_File(path.name, path.read_bytes()) for path in sorted(_EXAMPLES.glob("*.ics"))]
    return redirect(_add_files(files), 303)


def free_name(wish: str, taken: Collection[str]) -> str:
    """The wished name if it is free, and else the first that is of "wish (2)", "wish (3)" and so on."""
    name = wish
    number = 1
    while name in taken:
        number += 1
        name = f"{wish} ({number})"
    return name


@blueprint.post("/calendars/<name>/replace")
def replace(name: str) -> ResponseReturnValue:
    """Makes an upload the new version of the `earlier` one."""
    with current_service.reading() as session:
        row = named(session, CalendarRow, name)
        earlier = request.form.get("earlier", "")
        content = row.content
        options = revised_options(row.definition, {})
        if content is None or earlier not in _uploads(session) - {name}:
            raise DefinitionError("only an upload can replace another")
    before = _open_findings()
    current_service.editor.upload(earlier, content, options)
    current_service.editor.remove(CalendarRow, name)
    _tell_of_replacing([earlier], before)
    return redirect(url_for("pages.calendars.added", name=earlier), 303)


def earlier_upload(name: str) -> str | None:
    """The name of the other upload that this calendar is a version of, to judge by its content."""
    with current_service.reading() as session:
        content = named(session, CalendarRow, name).content
        others = _uploads(session) - {name}
    return _earlier_among(others, content) if content else None


def _uploads(session: Session) -> set[str]:
    return {row.name for row in all_of(session, CalendarRow) if not row.from_config and calendar_kind(row) == "upload"}


class _Batch:
    """The calendars in the files of one upload, each under the name that it will be stored by.

    A new version of an earlier upload takes that one's name, and so replaces it. Anything else gets a free name.
    """

    def __init__(self, session: Session) -> None:
        rows = all_of(session, CalendarRow)
        # The names of what was stored before: all, the uploads, and the sources.
        self.taken = {row.name for row in rows}
        self.uploads = _uploads(session)
        self._fetched = {row.name for row in rows if row.next_fetch_at is not None}
        self.contents: dict[str, bytes] = {}
        self.purposes: dict[str, Purpose] = {}

    def add(self, file: _File) -> None:
        """Adds the file as one calendar, or a bundle as the calendars in it."""
        title = _title_of(file.name, self.taken)
        # A zip that was stored as one calendar stays one.
        is_known_zip = is_zip(file.content) and _earlier_among(self.uploads & {name_like(title)}, file.content)
        bundled = {} if is_known_zip else _bundled_calendars(file)
        for member_title, content in bundled.items():
            self._add_calendar(member_title, content, is_bundled=True)
        if not bundled:
            self._add_calendar(title, file.content, is_bundled=False)

    def _add_calendar(self, title: str, content: bytes, *, is_bundled: bool) -> None:
        wish = name_like(title) or "calendar"
        replaceable = self.uploads - self.contents.keys()
        namesakes = {name for name in replaceable if re.fullmatch(rf"{re.escape(wish)}( \(\d+\))?", name)}
        # A name alone proves little: Google calls every calendar basic.ics.
        name = _earlier_among(namesakes, content)
        if name is None:
            name = free_name(wish, self.taken | self.contents.keys())
        self.contents[name] = content
        if is_bundled:
            self.purposes[name] = "own"
        elif name not in self.taken:
            # If it is a version of another calendar, it would clash with that. It waits until the user says what it is.
            others = (replaceable - namesakes) | ({wish} & self._fetched)
            if _earlier_among(others, content):
                self.purposes[name] = "waiting"


def _add_files(files: list[_File], options: dict[str, str] | None = None) -> str:
    """Stores the calendars in the files, says what came of it, and returns where to go next."""
    with current_service.reading() as session:
        batch = _Batch(session)
    for file in _with_repairs_unpacked(files, not_uploads=batch.taken - batch.uploads):
        batch.add(file)
    findings_before = _open_findings() if batch.taken & batch.contents.keys() else {}
    refusals = current_service.editor.upload_all(batch.contents, options or {}, batch.purposes)
    _tell_of_refusals(refusals)
    names = [name for name in batch.contents if name not in refusals]
    with current_service.reading() as session:
        # Read now, while the upload still shows its progress, so that the pages after it are quick.
        current_service.calendar_cache.calendars(session, names, current_service.context.tz)
    replaced = [name for name in names if name in batch.taken]
    if replaced:
        _tell_of_replacing(replaced, findings_before)
    return url_for("pages.calendars.added", name=names) if names else url_for("pages.overview.index")


def _title_of(filename: str, taken: set[str]) -> str:
    """The file's name without its suffix, unless that is part of a calendar's name, as in web01.prod."""
    path = PureWindowsPath(filename)
    return path.name if path.name in taken and path.stem not in taken else path.stem


def _with_repairs_unpacked(files: list[_File], not_uploads: set[str]) -> list[_File]:
    """The files, with a plan's zip of several calendars taken apart. Those that no file can replace are left out."""
    workers = current_service.context.workers
    unpacked = []
    left_out = []
    for file in files:
        members = workers.run(unpack_repaired, file.content) if is_repaired_zip(file.content) else None
        if not members:
            unpacked.append(file)
            continue
        for name, content in members:
            if _title_of(name, not_uploads) in not_uploads:
                left_out.append(name)
            else:
                unpacked.append(_File(name, content))
    if left_out:
        advice = "A file can only replace an upload. Make those changes where the calendar comes from."
        flash(f"Not added: {_some_of(left_out)}. {advice}", "problem")
    return unpacked


def _bundled_calendars(file: _File) -> dict[str, bytes]:
    """The calendars of a bundle by their names, or none if the file is no bundle."""
    bundle = current_service.context.workers.run(bundle_in, file.content) if is_zip(file.content) else None
    if bundle is None:
        return {}
    if bundle.passed_over:
        files = plural(len(bundle.passed_over), "file")
        flash(f"Passed over {files} with no schedule in {file.name[:60]}: {_some_of(bundle.passed_over)}.", "quiet")
    return dict(bundle.calendars)


def _tell_of_refusals(refusals: dict[str, CoincideError]) -> None:
    for error in list(refusals.values())[:_MOST_MESSAGES]:
        flash(f"Not added: {str(error)[:300]}", "problem")
    rest = list(refusals)[_MOST_MESSAGES:]
    if rest:
        flash(f"Not added either, {plural(len(rest), 'file')}: {_some_of(rest)}.", "problem")


def _some_of(names: list[str]) -> str:
    return list_words([name[-40:] for name in names], most=_MOST_MESSAGES)


def _earlier_among(names: set[str], content: bytes) -> str | None:
    """Which of the stored calendars of those names the content is a version of, if any."""
    with current_service.reading() as session:
        stored = stored_calendars(session, sorted(names))
    try:
        return current_service.context.workers.run(earlier_version, content, stored) if stored else None
    except CoincideError:
        # The upload itself will name the cause.
        return None


def _open_findings() -> dict[str, str]:
    """The title of each finding that is not resolved, by its id."""
    with current_service.reading() as session:
        return {finding.id: finding.title for finding in findings.matching(session, findings.Filter())}


def _tell_of_replacing(names: list[str], before: dict[str, str]) -> None:
    """Says what was replaced and, once every rule is checked again, which findings went and came."""
    with current_service.reading() as session:
        is_checked = not any(rule.pending for rule in all_of(session, RuleRow))
    words = f"Replaced the earlier version of {', '.join(names)[:300]}."
    if is_checked:
        after = _open_findings()
        fixed = [title for finding_id, title in before.items() if finding_id not in after]
        new = [title for finding_id, title in after.items() if finding_id not in before]
        words += f" Fixed: {_count_with_examples(fixed)}. New: {_count_with_examples(new)}."
    flash(words, "done")


def _count_with_examples(titles: list[str]) -> str:
    if not titles:
        return "0"
    examples = [title[:80] for title in titles[:_MOST_TITLES]]
    if len(titles) > _MOST_TITLES:
        examples.append("…")
    return f"{len(titles):,} ({'; '.join(examples)})"
