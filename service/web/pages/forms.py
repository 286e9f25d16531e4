"""Turns a form into the data of a definition, and an error back into a message beside its field."""

from typing import Any, NamedTuple

from flask import request

from service.config.rule import ADDED
from service.store.definitions import all_of
from service.store.tables import CalendarRow
from service.web.current import current_service

_SELECTOR_LISTS = ("calendar", "except", "summary", "category", "location", "attendee", "uid")
_MOST_SELECTORS = 200


class FieldError(NamedTuple):
    """A message for one field of a form. `field` is a dotted path, such as never.0.calendar."""

    field: str
    message: str

    def is_at(self, name: str) -> bool:
        """Whether it is about that field, or about one within it."""
        return self.field == name or self.field.startswith(f"{name}.")


def sentence(text: str) -> str:
    """A message as a sentence, with a capital and a full stop."""
    stop = "" if text.endswith((".", "?")) else "."
    return text[:1].upper() + text[1:] + stop


def entered_name() -> str:
    """The form's field `name`, trimmed."""
    return request.form.get("name", "").strip()


def texts(*keys: str) -> dict[str, Any]:
    """The trimmed text of those fields, without the ones that were left blank."""
    typed = {key: request.form.get(key, "").strip() for key in keys}
    return {key: text for key, text in typed.items() if text}


def lines(key: str) -> list[str]:
    """The lines of a text area, without the blank ones."""
    return [line.strip() for line in request.form.get(key, "").splitlines() if line.strip()]


def selector(prefix: str) -> dict[str, Any]:
    """The selector in the fields PREFIX.calendar, PREFIX.summary and so on, as config.yaml would have it."""
    lists = {
        key: [value for value in request.form.getlist(f"{prefix}.{key}") if value.strip()] for key in _SELECTOR_LISTS
    }
    flags = {key: f"{prefix}.{key}" in request.form for key in ("free", "outside")}
    return {key: value for key, value in (lists | flags).items() if value}


def selectors(key: str) -> list[dict[str, Any]]:
    """The selectors in the fields KEY.0, KEY.1 and so on, without the ones that were left blank."""
    entered = [selector(f"{key}.{index}") for index in range(_MOST_SELECTORS)]
    # A form may come with "free" ticked, so that alone selects nothing.
    return [fields for fields in entered if fields.keys() - {"free"}]


def calendar_choices() -> list[str]:
    """What a selector can name: each calendar, or all that were added here."""
    with current_service.reading() as session:
        return [*(row.name for row in all_of(session, CalendarRow)), ADDED]
