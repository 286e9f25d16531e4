"""Adding, showing, changing and removing calendars."""

from typing import Any

import yaml
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from service.config.yaml_tree import YamlTree
from service.errors import DefinitionError
from service.findings import queries as findings
from service.store.definitions import all_of, named, rules_using
from service.store.tables import CalendarRow
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes
from service.web.pages.uploads import free_name
from service.web.parts import parts
from service.web.status import CalendarStatus, calendar_kind, calendar_status, rule_summary

blueprint = Blueprint("calendars", __name__)

_CREDENTIALS = ("username", "password", "token")
_SCHEDULE_KEYS = ("events", "cycle", "duration", "durations")
_OPTIONS = ("timezone", "duration", "application")
_NOT_SECRET = (*_OPTIONS, "refresh", "stale_after")


@blueprint.get("/calendars")
def index() -> str:
    with parts.reading() as session:
        return render_template("calendars.html", calendars=[_status(row) for row in all_of(session, CalendarRow)])


@blueprint.get("/calendars/<name>")
def show(name: str) -> str:
    with parts.reading() as session:
        row = named(session, CalendarRow, name)
        rules = [rule.name for rule in rules_using(session, row)]
        return render_template("calendar.html", calendar=_status(row), rules=rules, schedule=_schedule_text(row))


@blueprint.get("/added")
def added() -> str:
    """What was read, and what came of it."""
    with parts.reading() as session:
        rows = [row for row in all_of(session, CalendarRow) if row.name in request.args.getlist("name")]
        rules = {rule.name: rule for row in rows for rule in rules_using(session, row)}
        results = [
            (rule_summary(session, rule), *findings.soonest(session, findings.Filter(name)))
            for name, rule in rules.items()
        ]
        return render_template("added.html", calendars=[_status(row) for row in rows], results=results)


@blueprint.post("/calendars/<name>/refresh")
def refresh(name: str) -> ResponseReturnValue:
    parts.editor.fetch_now(name)
    return redirect(url_for(".show", name=name), 303)


def _status(row: CalendarRow) -> CalendarStatus:
    return calendar_status(row, parts.context.now(), parts.context.tz)


def _schedule_text(row: CalendarRow | None) -> str:
    schedule = {key: value for key, value in (row.definition if row else {}).items() if key in _SCHEDULE_KEYS}
    return (
        yaml.safe_dump(schedule, sort_keys=False, allow_unicode=True) if schedule.keys() & {"events", "cycle"} else ""
    )


class _CalendarForm(DefinitionForm[CalendarRow]):
    table, template, index = CalendarRow, "calendar_form.html", ".index"

    @staticmethod
    def kind_of(row: CalendarRow) -> str:
        kind = calendar_kind(row)
        return "schedule" if kind in ("events", "cycle") else kind

    def stored(self) -> dict[str, Any]:
        shown = {key: value for key, value in super().stored().items() if key in _NOT_SECRET}
        return {**shown, "schedule": _schedule_text(self.row)}

    def entered(self) -> dict[str, Any]:
        return forms.texts(self.kind, *_NOT_SECRET, "username")

    def new_name(self) -> str:
        if forms.entered_name():
            return super().new_name()
        with parts.reading() as session:
            return free_name("calendar", {row.name for row in all_of(session, CalendarRow)})

    def field_to_blame(self) -> str:
        return self.kind

    def save(self, name: str) -> str:
        if self.kind == "upload":
            _save_upload(name)
        elif self.kind == "schedule":
            _save_schedule(name)
        else:
            parts.editor.save_calendar(name, _source(self.kind, self.row))
        return url_for(".added", name=name)


add_routes(blueprint, _CalendarForm, "/new/calendar/<any(url, caldav, schedule):kind>")


def _save_upload(name: str) -> None:
    with parts.reading() as session:
        earlier = named(session, CalendarRow, name).content or b""
    file = request.files.get("upload")
    parts.editor.upload(
        name,
        file.read() if file and file.filename else earlier,
        {key: request.form.get(key, "").strip() for key in _OPTIONS},
    )


def _source(kind: str, row: CalendarRow | None) -> dict[str, Any]:
    """Secrets are never shown, so blank means unchanged. Credentials do not follow to a new address."""
    data = forms.texts(kind, *_NOT_SECRET, *_CREDENTIALS)
    if row and "durations" in row.definition:
        data["durations"] = row.definition["durations"]
    if kind in data or row is None:
        return {kind: "", **data}
    kept = (kind,) if data.keys() & _CREDENTIALS else (kind, *_CREDENTIALS)
    return {key: row.definition[key] for key in kept if key in row.definition} | data


def _save_schedule(name: str) -> None:
    tree = YamlTree(request.form.get("schedule", "").encode(), "the schedule")
    if not isinstance(tree.data, dict) or not tree.data.keys() & {"events", "cycle"}:
        raise DefinitionError("begin with `events:` or `cycle:`, as in the examples below")
    try:
        parts.editor.save_calendar(name, tree.data | forms.texts("timezone"))
    except DefinitionError as error:
        raise error if error.path[:1] in (("name",), ("timezone",)) else tree.located(error) from None
