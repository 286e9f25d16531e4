"""Turns errors into answers: application/problem+json for programs, and a page for people."""

import logging
from http import HTTPStatus

from flask import Flask, Response, jsonify, make_response, render_template, request
from sqlalchemy.exc import OperationalError
from typing_extensions import TypedDict
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from calendars.errors import CoincideError, LimitError, UnreadableCalendarError
from calendars.limits import MAX_FILE_BYTES, MEGABYTE
from service.errors import DefinitionError, FetchError, NotFoundError, ReadOnlyError, TooManyAttemptsError, WorkerError

_STATUSES = {
    NotFoundError: 404,
    ReadOnlyError: 409,
    LimitError: 413,
    UnreadableCalendarError: 422,
    FetchError: 422,
    TooManyAttemptsError: 429,
    WorkerError: 503,
}


class Problem(TypedDict):
    """RFC 9457. `field` is the key or parameter at fault."""

    type: str
    title: str
    status: int
    detail: str
    field: str | None


def register(app: Flask) -> None:
    """Makes the application answer every refusal, and a database that is down, in this way."""
    app.register_error_handler(CoincideError, _refused)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(OperationalError, _database_down)


def status_of(error: CoincideError) -> int:
    """The HTTP status with which to answer that error."""
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return status
    return 400


def _refused(error: CoincideError) -> Response:
    field = ".".join(map(str, error.path)) if isinstance(error, DefinitionError) else None
    response = _answer(status_of(error), str(error), field or None)
    if isinstance(error, TooManyAttemptsError):
        response.headers["Retry-After"] = str(error.retry_after)
    return response


def _http_error(error: HTTPException) -> Response:
    detail = error.description or ""
    if isinstance(error, RequestEntityTooLarge):
        megabytes = MAX_FILE_BYTES // MEGABYTE
        detail = f"the request is larger than {megabytes} MB or has too many parts, the limits for one upload"
    response = _answer(error.code or 500, detail)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _database_down(error: OperationalError) -> Response:
    logging.getLogger(__name__).error("The database failed: %s", str(error.orig).splitlines()[0])
    return _answer(503, "the database cannot be reached or is full; try again shortly")


def _answer(status: int, detail: str, field: str | None = None) -> Response:
    title = HTTPStatus(status).phrase
    for_people = "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/")
    if for_people:
        return make_response(render_template("problem.html", title=title, detail=detail), status)
    response = jsonify(Problem(type="about:blank", title=title, status=status, detail=detail, field=field))
    response.status_code = status
    response.content_type = "application/problem+json"
    return response
