"""Takes files that are dropped on a page."""

import re
from itertools import count
from pathlib import Path, PureWindowsPath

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


@blueprint.post("/upload")
def upload() -> ResponseReturnValue:
    sent = [(file.filename, file.read()) for _, file in request.files.items(multi=True)]
    # A field that was left empty comes with no name and no content.
    files = [(filename or "calendar", content) for filename, content in sent if filename or content]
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


@blueprint.post("/calendars/<name>/replace")
def replace(name: str) -> ResponseReturnValue:
    """Makes it the new version of an earlier upload."""
    with current_service.reading() as session:
        row, earlier = named(session, CalendarRow, name), request.form.get("earlier", "")
        content, options = row.content, revised_options(row.definition, {})
        if content is None or earlier not in _uploads(session) - {name}:
            raise DefinitionError("only an upload can replace another")
    before = _open_findings()
    current_service.editor.upload(earlier, content, options)
    current_service.editor.remove(CalendarRow, name)
    _tell_of_replacing([earlier], before)
    return redirect(url_for("pages.calendars.added", name=earlier), 303)


def earlier_upload(name: str) -> str | None:
    """The other upload that it is a version of, by its content."""
    with current_service.reading() as session:
        content, others = named(session, CalendarRow, name).content, _uploads(session) - {name}
    return _earlier_among(others, content) if content else None


def _uploads(session: Session) -> set[str]:
    return {row.name for row in all_of(session, CalendarRow) if not row.from_config and calendar_kind(row) == "upload"}


def _add_files(files: list[tuple[str, bytes]], options: dict[str, str] | None = None) -> str:
    """Returns where to go next."""
    with current_service.reading() as session:
        taken, uploads = {row.name for row in all_of(session, CalendarRow)}, _uploads(session)
        fetched = {row.name for row in all_of(session, CalendarRow) if row.next_fetch_at is not None}
    contents: dict[str, bytes] = {}
    purposes: dict[str, Purpose] = {}
    for filename, whole in _with_repairs_unpacked(files, taken - uploads):
        stem = _title_of(filename, taken)
        # A zip that was stored as one calendar stays one.
        is_known_zip = is_zip(whole) and _earlier_among(uploads & {name_like(stem)}, whole)
        own = [] if is_known_zip else _own_calendars(filename, whole)
        for title, content in own or [(stem, whole)]:
            wish, others = name_like(title) or "calendar", uploads - contents.keys()
            # A name alone proves little: Google calls every calendar basic.ics.
            namesakes = {name for name in others if re.fullmatch(rf"{re.escape(wish)}( \(\d+\))?", name)}
            name = _earlier_among(namesakes, content) or free_name(wish, taken | contents.keys())
            contents[name] = content
            if own:
                purposes[name] = "own"
            elif name not in taken and _earlier_among((others - namesakes) | ({wish} & fetched), content):
                purposes[name] = "waiting"
    before = _open_findings() if taken & contents.keys() else {}
    refusals = current_service.editor.upload_all(contents, options or {}, purposes)
    _tell_of_refusals(refusals)
    names = [name for name in contents if name not in refusals]
    with current_service.reading() as session:
        # While the upload still shows its progress, so that the pages after it are quick.
        current_service.calendar_cache.calendars(session, names, current_service.context.tz)
    if replaced := [name for name in names if name in taken]:
        _tell_of_replacing(replaced, before)
    return url_for("pages.calendars.added", name=names) if names else url_for("pages.overview.index")


def _title_of(filename: str, taken: set[str]) -> str:
    """Without its suffix, unless that is part of a calendar's name, as in web01.prod."""
    path = PureWindowsPath(filename)
    return path.name if path.name in taken and path.stem not in taken else path.stem


def _with_repairs_unpacked(files: list[tuple[str, bytes]], not_uploads: set[str]) -> list[tuple[str, bytes]]:
    """With a plan's zip of several calendars taken apart. Those that no file can replace are left out."""
    unpacked, left_out = [], []
    for filename, content in files:
        members = current_service.context.workers.run(unpack_repaired, content) if is_repaired_zip(content) else None
        if not members:
            unpacked.append((filename, content))
            continue
        for name, member in members:
            if _title_of(name, not_uploads) in not_uploads:
                left_out.append(name)
            else:
                unpacked.append((name, member))
    if left_out:
        advice = "A file can only replace an upload. Make those changes where the calendar comes from."
        flash(f"Not added: {_some_of(left_out)}. {advice}", "problem")
    return unpacked


def _own_calendars(filename: str, content: bytes) -> list[tuple[str, bytes]]:
    """The calendars of a bundle by their names, or none if it is no bundle."""
    bundle = current_service.context.workers.run(bundle_in, content) if is_zip(content) else None
    if bundle is None:
        return []
    if bundle.passed_over:
        files = plural(len(bundle.passed_over), "file")
        flash(f"Passed over {files} with no schedule in {filename[:60]}: {_some_of(bundle.passed_over)}.", "quiet")
    return list(bundle.calendars.items())


def _tell_of_refusals(refusals: dict[str, CoincideError]) -> None:
    for error in list(refusals.values())[:_MOST_MESSAGES]:
        flash(f"Not added: {str(error)[:300]}", "problem")
    if rest := list(refusals)[_MOST_MESSAGES:]:
        flash(f"Not added either, {plural(len(rest), 'file')}: {_some_of(rest)}.", "problem")


def _some_of(names: list[str]) -> str:
    return list_words([name[-40:] for name in names], most=_MOST_MESSAGES)


def _earlier_among(names: set[str], content: bytes) -> str | None:
    with current_service.reading() as session:
        stored = stored_calendars(session, sorted(names))
    try:
        return current_service.context.workers.run(earlier_version, content, stored) if stored else None
    except CoincideError:
        # The upload itself will name the cause.
        return None


def _open_findings() -> dict[str, str]:
    with current_service.reading() as session:
        return {each.id: each.title for each in findings.matching(session, findings.Filter())}


def _tell_of_replacing(names: list[str], before: dict[str, str]) -> None:
    with current_service.reading() as session:
        is_checked = not any(rule.pending for rule in all_of(session, RuleRow))
    words, after = f"Replaced the earlier version of {', '.join(names)[:300]}.", _open_findings()
    for label, ours, theirs in (("Fixed", before, after), ("New", after, before)) if is_checked else ():
        titles = [title[:80] for key, title in ours.items() if key not in theirs]
        words += f" {label}: {len(titles):,}" + (
            f" ({'; '.join(titles[:3])}{'; …' * bool(titles[3:])})." if titles else "."
        )
    flash(words, "done")
