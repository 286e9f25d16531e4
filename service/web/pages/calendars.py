"""Adding, showing, changing and removing calendars."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, get_args

import yaml
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from calendars.explain import describe
from calendars.sequences import occurrence_starts
from calendars.time import END_OF_TIME, instant_of
from calendars.words import moment_words
from service.config.calendar import CalendarDefinition
from service.config.yaml_tree import YamlTree
from service.errors import DefinitionError
from service.findings import queries as findings
from service.store.definitions import all_of, named, rules_using
from service.store.purposes import Purpose, purposes_of
from service.store.tables import CalendarRow
from service.times import from_unix
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes
from service.web.pages.forms import FieldError, sentence
from service.web.pages.uploads import earlier_upload, free_name
from service.web.stored.editing import revised_options
from service.web.stored.status import CalendarStatus, calendar_kind, calendar_status, rule_summary

blueprint = Blueprint("calendars", __name__)

_MOST_PREVIEWED = 50
_CREDENTIALS = ("username", "password", "token")
_SCHEDULE_KEYS = ("events", "cycle", "duration", "durations")
_OPTIONS = ("timezone", "duration", "application", "dialect")
_LISTED_OPTIONS = ("ignore",)
_FETCH_OPTIONS = ("refresh", "stale_after")
_NOT_SECRET = (*_OPTIONS, *_LISTED_OPTIONS, *_FETCH_OPTIONS)


@blueprint.get("/calendars")
def index() -> str:
    with current_service.reading() as session:
        return render_template("calendars.html", calendars=[_status(row) for row in all_of(session, CalendarRow)])


@blueprint.get("/calendars/<name>")
def show(name: str) -> str:
    with current_service.reading() as session:
        row = named(session, CalendarRow, name)
        rules = [rule.name for rule in rules_using(session, row)]
        return render_template("calendar.html", calendar=_status(row), rules=rules, schedule=_schedule_text(row))


@blueprint.get("/added")
def added() -> str:
    """What was read, what it is taken for, and what came of it."""
    with current_service.reading() as session:
        rows = [row for row in all_of(session, CalendarRow) if row.name in request.args.getlist("name")]
        used = {row.name: rules_using(session, row) for row in rows}
        wanted = {rule: findings.Filter(rule.name) for rules in used.values() for rule in rules}
        results = {
            rule: (rule_summary(session, rule), *findings.soonest(session, each), findings.worst_groups(session, each))
            for rule, each in wanted.items()
        }
        counts = {
            name: sum(results[rule][2] for rule in rules) if rules and not any(rule.pending for rule in rules) else None
            for name, rules in used.items()
        }
        stored = purposes_of(session)
        purposes = {row.name: stored.get(row.name, "diary") for row in rows}
        calendars = [_status(row) for row in rows]
    earlier = {name: earlier_upload(name) for name, purpose in purposes.items() if purpose == "waiting"}
    return render_template(
        "added.html",
        calendars=calendars,
        results=list(results.values()),
        counts=counts,
        purposes=purposes,
        earlier_versions=earlier,
    )


@blueprint.post("/added")
def set_purpose() -> ResponseReturnValue:
    purpose = next((each for each in get_args(Purpose) if each == request.form.get("purpose")), None)
    if purpose is None:
        raise DefinitionError("choose what the calendar is")
    current_service.editor.set_purpose(request.form.getlist("calendar"), purpose)
    return redirect(url_for(".added", name=request.args.getlist("name")), 303)


@blueprint.post("/calendars/<name>/refresh")
def refresh(name: str) -> ResponseReturnValue:
    current_service.editor.fetch_now(name)
    return redirect(url_for(".show", name=name), 303)


def _status(row: CalendarRow) -> CalendarStatus:
    return calendar_status(row, current_service.context.now(), current_service.context.tz)


def _schedule_text(row: CalendarRow | None) -> str:
    schedule = {key: value for key, value in (row.definition if row else {}).items() if key in _SCHEDULE_KEYS}
    return (
        yaml.safe_dump(schedule, sort_keys=False, allow_unicode=True) if schedule.keys() & {"events", "cycle"} else ""
    )


class _CalendarForm(DefinitionForm[CalendarRow]):
    table, template, index = CalendarRow, "calendar_form.html", ".index"
    _preview: Sequence[tuple[str, str, list[str]]] = ()

    @staticmethod
    def kind_of(row: CalendarRow) -> str:
        kind = calendar_kind(row)
        return "schedule" if kind in ("events", "cycle") else kind

    def stored(self) -> dict[str, Any]:
        shown = {key: value for key, value in super().stored().items() if key in _NOT_SECRET}
        return {**shown, "schedule": _schedule_text(self.row)}

    def entered(self) -> dict[str, Any]:
        return forms.texts(self.kind, *_FETCH_OPTIONS, "username") | _entered_options()

    def choices(self) -> dict[str, Any]:
        return {"preview": self._preview}

    def answer(self) -> ResponseReturnValue:
        if "preview" not in request.form:
            return super().answer()
        try:
            self._preview = _preview()
        except CoincideError as error:
            return self.page(self.entered() | forms.texts("name"), FieldError("schedule", sentence(str(error))))
        return self.page(self.entered() | forms.texts("name"), None)

    def new_name(self) -> str:
        if forms.entered_name():
            return super().new_name()
        with current_service.reading() as session:
            return free_name("calendar", {row.name for row in all_of(session, CalendarRow)})

    def field_to_blame(self) -> str:
        return self.kind

    def save(self, name: str) -> str:
        if self.kind == "upload":
            _save_upload(name)
        elif self.kind == "schedule":
            _save_schedule(name)
        else:
            current_service.editor.save_calendar(name, _source(self.kind, self.row), "guess")
        return url_for(".added", name=name)


add_routes(blueprint, _CalendarForm, "/new/calendar/<any(url, caldav, schedule):kind>")


def _save_upload(name: str) -> None:
    with current_service.reading() as session:
        earlier = named(session, CalendarRow, name).content or b""
    file = request.files.get("upload")
    current_service.editor.upload(name, file.read() if file and file.filename else earlier, _entered_options())


def _entered_options() -> dict[str, Any]:
    """Every option that the form has a field for, also where that was left empty."""
    texts = {key: request.form.get(key, "").strip() for key in _OPTIONS}
    return texts | {key: forms.lines(key) for key in _LISTED_OPTIONS}


def _source(kind: str, row: CalendarRow | None) -> dict[str, Any]:
    """Secrets are never shown, so blank means unchanged. Credentials do not follow to a new address."""
    options = revised_options(row.definition if row else {}, _entered_options())
    data = options | forms.texts(kind, *_FETCH_OPTIONS, *_CREDENTIALS)
    if kind in data or row is None:
        return {kind: "", **data}
    kept = (kind,) if data.keys() & _CREDENTIALS else (kind, *_CREDENTIALS)
    return {key: row.definition[key] for key in kept if key in row.definition} | data


def _typed_schedule() -> tuple[YamlTree, dict[str, Any]]:
    tree = YamlTree(request.form.get("schedule", "").encode(), "the schedule")
    if not isinstance(tree.data, dict) or not tree.data.keys() & {"events", "cycle"}:
        raise DefinitionError("begin with `events:` or `cycle:`, as in the examples below")
    return tree, tree.data | forms.texts("timezone")


def _preview() -> list[tuple[str, str, list[str]]]:
    """Each series of the schedule that was typed: its title, its recurrence in words, and its next starts."""
    tree, data = _typed_schedule()
    try:
        calendar = CalendarDefinition.parse(data).schedule("", current_service.context.tz)
    except DefinitionError as error:
        raise tree.located(error) from None
    now = instant_of(from_unix(current_service.context.now()))
    return [
        (
            series.summary,
            describe(series),
            [
                moment_words(start, each.part.zone)
                for start, each in islice(occurrence_starts(series, now, END_OF_TIME), 3)
            ],
        )
        for series in calendar.series[:_MOST_PREVIEWED]
    ]


def _save_schedule(name: str) -> None:
    tree, data = _typed_schedule()
    try:
        current_service.editor.save_calendar(name, data, "guess")
    except DefinitionError as error:
        raise error if error.path[:1] in (("name",), ("timezone",)) else tree.located(error) from None
