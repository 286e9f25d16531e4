"""Reads the input of an API request."""

import json
import re
from typing import TypeVar

from flask import request

from service.config.base import Definition
from service.errors import DefinitionError

Options = TypeVar("Options", bound=Definition)

# A line of a crontab has more.
_MOST_WORDS_OF_A_SETTING = 5
# The + of an offset arrives as a space unless it was escaped.
_TIME_WITH_SPACE_FOR_PLUS = re.compile(r"^(\d{4}-\d\d-\d\dT[\d:.]+) (\d\d:?\d\d)$")


def query(model: type[Options]) -> Options:
    """The request's query as that model. It takes the command line's spelling too: `include-free`, and a bare flag."""
    given: dict[str, object] = {}
    for spelling, text in request.args.items():
        key = spelling.replace("-", "_")
        field = model.model_fields.get(key)
        if field and field.default == []:
            given[key] = request.args.getlist(key)
        elif text:
            given[key] = _TIME_WITH_SPACE_FOR_PLUS.sub(r"\1+\2", text)
        elif field and field.annotation is bool:
            given[key] = True
        else:
            given[key] = None
    return model.parse(given)


def json_body() -> object:
    """The request's body as JSON, whatever type it claims. Raises `DefinitionError`."""
    try:
        return json.loads(request.get_data())
    except (ValueError, RecursionError) as error:
        raise DefinitionError(f"the body is not JSON: {error}") from None


def sent_files() -> list[tuple[str, bytes]]:
    """The files of a form, or else the body, whatever type it claims: curl calls any body a form."""
    if request.mimetype != "multipart/form-data":
        return [("calendar", request.get_data())]
    for field, text in request.form.items(multi=True):
        if "\n" in text or len(text.split()) > _MOST_WORDS_OF_A_SETTING:
            raise DefinitionError(f"the form's field {field[:50]!r} is text, and would not be read; send it as a file")
    files = [(file.filename or "calendar", file.read()) for _, file in request.files.items(multi=True)]
    if not files:
        raise DefinitionError("the form holds no file")
    return files


def saved(is_new: bool) -> int:
    """The HTTP status for a PUT that has stored something."""
    return 201 if is_new else 200
