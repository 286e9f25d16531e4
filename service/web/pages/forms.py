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
    """`field` is a dotted path, such as never.0.calendar."""

    field: str
    message: str

    def is_at(self, name: str) -> bool:
        return self.field == name or self.field.startswith(f"{name}.")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def entered_name() -> str:
    return request.form.get("name", "").strip()


def texts(*keys: str) -> dict[str, Any]:
    return {key: value for key in keys if (value := request.form.get(key, "").strip())}


def lines(key: str) -> list[str]:
    """The lines of a text area, without the blank ones."""
    return [line.strip() for line in request.form.get(key, "").splitlines() if line.strip()]


def selector(prefix: str) -> dict[str, Any]:
    lists = {
        key: [value for value in request.form.getlist(f"{prefix}.{key}") if value.strip()] for key in _SELECTOR_LISTS
    }
    flags = {key: f"{prefix}.{key}" in request.form for key in ("free", "outside")}
    return {key: value for key, value in (lists | flags).items() if value}


def selectors(key: str) -> list[dict[str, Any]]:
    """Those that were left blank do not count."""
    return [each for index in range(_MOST_SELECTORS) if (each := selector(f"{key}.{index}")).keys() - {"free"}]


def calendar_choices() -> list[str]:
    with current_service.reading() as session:
        return [*(row.name for row in all_of(session, CalendarRow)), ADDED]
