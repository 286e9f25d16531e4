"""Adding, showing, changing and removing calendars."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple, cast, get_args

import yaml
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from calendars import Series
from calendars.errors import CoincideError
from calendars.explain import describe
from calendars.sequences import occurrence_starts
from calendars.time import END_OF_TIME, Instant, instant_of
from calendars.words import moment_words
from service.config.calendar import CalendarDefinition
from service.config.yaml_tree import YamlTree
from service.errors import DefinitionError
from service.findings import queries as findings
from service.findings.finding import Finding
from service.store.definitions import all_of, named, rules_using
from service.store.purposes import Purpose, purposes_of
from service.store.tables import CalendarRow, RuleRow
from service.times import from_unix
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.definition_form import DefinitionForm, add_routes
from service.web.pages.forms import FieldError, sentence
from service.web.pages.uploads import earlier_upload, free_name
from service.web.stored.editing import revised_options
from service.web.stored.status import CalendarStatus, RuleSummary, calendar_kind, calendar_status, rule_summary

blueprint = Blueprint("calendars", __name__)

_MOST_PREVIEWED = 50
_CREDENTIALS = ("username", "password", "token")
_SCHEDULE_KEYS = ("events", "cycle", "duration", "durations")
_OPTIONS = ("timezone", "duration", "application", "dialect")
_LISTED_OPTIONS = ("ignore",)
_FETCH_OPTIONS = ("refresh", "stale_after")
_NOT_SECRET = (*_OPTIONS, *_LISTED_OPTIONS, *_FETCH_OPTIONS)


class _RuleResult(NamedTuple):
    """What a rule has found: its soonest findings, their total, and the rooms or people that have most."""

    rule: RuleSummary
    soonest: list[Finding]
    total: int
    groups: list[tuple[str, int]]


class _Previewed(NamedTuple):
    """One series of a schedule that was typed, in words."""

    title: str
    recurrence: str
    next_starts: list[str]


@blueprint.get("/calendars")
def index() -> str:
    """Every calendar, with its state."""
    with current_service.reading() as session:
        return render_template("calendars.html", calendars=[_status(row) for row in all_of(session, CalendarRow)])


@blueprint.get("/calendars/<name>")
def show(name: str) -> str:
    """One calendar: what was read, its warnings, and the rules that use it."""
    with current_service.reading() as session:
        row = named(session, CalendarRow, name)
        rules = [rule.name for rule in rules_using(session, row)]
        return render_template("calendar.html", calendar=_status(row), rules=rules, schedule=_schedule_text(row))


@blueprint.get("/added")
def added() -> str:
    """The page after adding calendars: what was read, what each is taken for, and what came of it."""
    with current_service.reading() as session:
        rows = [row for row in all_of(session, CalendarRow) if row.name in request.args.getlist("name")]
        rules_by_calendar = {row.name: rules_using(session, row) for row in rows}
        all_rules = {rule.name: rule for rules in rules_by_calendar.values() for rule in rules}
        results = {name: _result_of(session, rule) for name, rule in all_rules.items()}
        counts = {name: _finding_count(rules, results) for name, rules in rules_by_calendar.items()}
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


def _result_of(session: Session, rule: RuleRow) -> _RuleResult:
    wanted = findings.Filter(rule.name)
    summary = rule_summary(session, rule)
    soonest, total = findings.soonest(session, wanted)
    return _RuleResult(summary, soonest, total, findings.worst_groups(session, wanted))


def _finding_count(rules: Sequence[RuleRow], results: dict[str, _RuleResult]) -> int | None:
    """How many findings those rules have. None if there is no rule, or one is still being checked."""
    if not rules or any(rule.pending for rule in rules):
        return None
    return sum(results[rule.name].total for rule in rules)


@blueprint.post("/added")
def set_purpose() -> ResponseReturnValue:
    """Stores what the calendars are, which decides the rule that checks them."""
    purpose = request.form.get("purpose")
    if purpose not in get_args(Purpose):
        raise DefinitionError("choose what the calendar is")
    current_service.editor.set_purpose(request.form.getlist("calendar"), cast("Purpose", purpose))
    return redirect(url_for(".added", name=request.args.getlist("name")), 303)


@blueprint.post("/calendars/<name>/refresh")
def refresh(name: str) -> ResponseReturnValue:
    """Fetches a calendar from its source now."""
    current_service.editor.fetch_now(name)
    return redirect(url_for(".show", name=name), 303)


def _status(row: CalendarRow) -> CalendarStatus:
    return calendar_status(row, current_service.context.now(), current_service.context.tz)


def _schedule_text(row: CalendarRow | None) -> str:
    """The calendar's `events` or `cycle` as YAML, or nothing if it is of another kind."""
    if row is None or not row.definition.keys() & {"events", "cycle"}:
        return ""
    schedule = {key: value for key, value in row.definition.items() if key in _SCHEDULE_KEYS}
    return yaml.safe_dump(schedule, sort_keys=False, allow_unicode=True)


class _CalendarForm(DefinitionForm[CalendarRow]):
    table, template, index = CalendarRow, "calendar_form.html", ".index"
    _preview: Sequence[_Previewed] = ()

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
    """The definition of a calendar of the kind "url" or "caldav". Secrets are never shown, so blank means unchanged."""
    stored = row.definition if row else {}
    entered = revised_options(stored, _entered_options()) | forms.texts(kind, *_FETCH_OPTIONS, *_CREDENTIALS)
    has_new_address = kind in entered
    if has_new_address or row is None:
        # Credentials do not follow to a new address.
        return {kind: "", **entered}
    has_new_credentials = any(key in entered for key in _CREDENTIALS)
    kept = [kind] if has_new_credentials else [kind, *_CREDENTIALS]
    return {key: stored[key] for key in kept if key in stored} | entered


def _typed_schedule() -> tuple[YamlTree, dict[str, Any]]:
    tree = YamlTree(request.form.get("schedule", "").encode(), "the schedule")
    if not isinstance(tree.data, dict) or not tree.data.keys() & {"events", "cycle"}:
        raise DefinitionError("begin with `events:` or `cycle:`, as in the examples below")
    return tree, tree.data | forms.texts("timezone")


def _preview() -> list[_Previewed]:
    tree, data = _typed_schedule()
    try:
        calendar = CalendarDefinition.parse(data).schedule("", current_service.context.tz)
    except DefinitionError as error:
        raise tree.located(error) from None
    now = instant_of(from_unix(current_service.context.now()))
    return [
        _Previewed(series.summary, describe(series), _next_starts(series, now))
        for series in calendar.series[:_MOST_PREVIEWED]
    ]


def _next_starts(series: Series, now: Instant) -> list[str]:
    starts = islice(occurrence_starts(series, now, END_OF_TIME), 3)
    return [moment_words(start, sequence.part.zone) for start, sequence in starts]


def _save_schedule(name: str) -> None:
    tree, data = _typed_schedule()
    try:
        current_service.editor.save_calendar(name, data, "guess")
    except DefinitionError as error:
        # These two have fields of their own. Any other fault is at a line of what was typed.
        if error.path and error.path[0] in ("name", "timezone"):
            raise
        raise tree.located(error) from None
