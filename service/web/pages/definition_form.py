"""The routes that add, change and remove something that users define: a calendar, rule, gate or alert target."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from calendars.errors import CoincideError
from service.errors import DefinitionError
from service.store.definitions import Row, all_of, changeable, named
from service.web.current import current_service
from service.web.pages import forms
from service.web.pages.forms import FieldError, sentence
from service.web.pages.signin import require_admin
from service.web.problems import status_of


class DefinitionForm(ABC, Generic[Row]):
    """One visit to a form. `row` is None for something new."""

    table: type[Row]
    template: ClassVar[str]
    # Where its list is.
    index: ClassVar[str]

    def __init__(self, kind: str, row: Row | None) -> None:
        self.kind = kind
        self.row = row

    @staticmethod
    def kind_of(row: Row) -> str:
        """Which of its forms edits that row, if it has several."""
        return ""

    @abstractmethod
    def entered(self) -> dict[str, Any]:
        """What was typed, to be shown again beside an error."""

    @abstractmethod
    def save(self, name: str) -> str:
        """Stores what was entered under that name, and returns where to go next."""

    def stored(self) -> dict[str, Any]:
        """What the form starts with."""
        return self.row.definition if self.row else {}

    def choices(self) -> dict[str, Any]:
        """What else the template needs."""
        return {}

    def new_name(self) -> str:
        """The name that was entered. It must be free: a form for something new replaces nothing."""
        name = forms.entered_name()
        with current_service.reading() as session:
            if any(row.name == name for row in all_of(session, self.table)):
                raise DefinitionError(f"another {self.table.noun} has that name", ("name",))
        return name

    def field_to_blame(self) -> str:
        """The field beside which to show an error that names none."""
        return ""

    def answer(self) -> ResponseReturnValue:
        """Shows the form, or saves it. After a refusal it is shown again, with what was typed."""
        require_admin()
        if request.method == "GET":
            return self.page(self.stored(), None)
        try:
            location = self.save(self.row.name if self.row else self.new_name())
        except CoincideError as error:
            return self.page(self.entered() | forms.texts("name"), self._at_field(error)), status_of(error)
        flash("Saved.", "done")
        return redirect(location, 303)

    def page(self, values: dict[str, Any], error: FieldError | None) -> str:
        """The form with those values, and the error beside its field."""
        return render_template(
            self.template, kind=self.kind, row=self.row, values=values, error=error, **self.choices()
        )

    def _at_field(self, error: CoincideError) -> FieldError:
        if not isinstance(error, DefinitionError):
            return FieldError(self.field_to_blame(), sentence(str(error)))
        field = ".".join(map(str, error.path)) or self.field_to_blame()
        return FieldError(field, sentence(error.message))


def add_routes(blueprint: Blueprint, form: type[DefinitionForm[Row]], new_path: str) -> None:
    """Adds the endpoints `new`, `edit` and `remove`."""
    table = form.table

    @blueprint.route(new_path, methods=["GET", "POST"])
    def new(kind: str = "") -> ResponseReturnValue:
        return form(kind, None).answer()

    @blueprint.route(f"/{blueprint.name}/<name>/edit", methods=["GET", "POST"])
    def edit(name: str) -> ResponseReturnValue:
        with current_service.reading() as session:
            changeable(session, table, name)
            row = named(session, table, name)
        return form(form.kind_of(row), row).answer()

    @blueprint.post(f"/{blueprint.name}/<name>/remove")
    def remove(name: str) -> ResponseReturnValue:
        current_service.editor.remove(table, name)
        flash(f"Removed {name}.", "done")
        return redirect(url_for(form.index), 303)
