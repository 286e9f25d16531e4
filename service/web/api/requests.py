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


def query(model: type[Options]) -> Options:
    """Takes the command line's spelling too: `include-free`, and a flag with no value."""
    flags = {name for name, field in model.model_fields.items() if field.annotation is bool}
    given = {key.replace("-", "_"): value for key, value in request.args.items()}
    # The + of an offset arrives as a space unless it was escaped.
    given = {key: re.sub(r"^(\d{4}-\d\d-\d\dT[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", value) for key, value in given.items()}
    lists = {
        key: request.args.getlist(key)
        for key in given
        if key in model.model_fields and model.model_fields[key].default == []
    }
    return model.parse({key: value or key in flags or None for key, value in given.items()} | lists)


def json_body() -> object:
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
    return 201 if is_new else 200
