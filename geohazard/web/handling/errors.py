"""Refusals and HTTP errors as responses: a page for people, `{"error", "problems"}` for programs."""

import logging

from flask import Flask, Response, jsonify, make_response, render_template, request
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from geohazard.core.full_disk import DISK_IS_FULL, came_of_a_full_disk
from geohazard.refusal import (
    MAX_PROBLEMS,
    Conflict,
    Forbidden,
    NotFound,
    Problem,
    Refusal,
    Throttled,
    TooLarge,
    Unavailable,
    msg,
)
from geohazard.web.access import caller_if_any, wants_json
from geohazard.web.handling.request_log import request_fields
from geohazard.web.language import translate

_STATUSES = {NotFound: 404, Forbidden: 403, Conflict: 409, TooLarge: 413, Throttled: 429, Unavailable: 503}
_CAUSES = {
    400: msg("the request cannot be read"),
    401: msg("sign in, or send a valid token as Authorization: Bearer TOKEN"),
    404: msg("there is nothing at this address"),
    405: msg("this address does not take that kind of request"),
    413: msg("the request is too large"),
    500: msg("the server failed; the cause is in its log"),
}
_HEADINGS = {403: msg("Not allowed"), 404: msg("Not found"), 503: msg("Try again shortly")}

_log = logging.getLogger(__name__)


class ProblemDocument(BaseModel):
    row: int | None
    column: str | None
    message: str


class RefusalDocument(BaseModel):
    """Why the request was refused. Nothing was changed."""

    error: str
    problems: list[ProblemDocument]


def install(app: Flask) -> None:
    app.register_error_handler(Refusal, lambda refusal: respond(refusal, status_of(refusal)))
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _other_fault)
    app.after_request(_say_when_to_retry)


def status_of(refusal: Refusal) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 422)


def invalid_request(error: ValidationError) -> Response:
    if error.error_count() > MAX_PROBLEMS:  # merely listing them could take gigabytes
        return respond(Refusal(msg("the input has %(count)s faults", count=error.error_count())), 422)
    problems = [
        Problem(fault["msg"], column=".".join(map(str, fault["loc"])) or None) for fault in error.errors()
    ]
    return respond(Refusal.of(problems), 422)


def logged_outage(refusal: Unavailable) -> Unavailable:
    """Logs the cause, and gives what the caller may see of it: it can name the database's host."""
    _log.error("%s", refusal, extra={"fields": request_fields()})
    if caller_if_any() is None:
        return Unavailable(msg("the store cannot be used just now; try again in a moment"))
    return refusal


def _other_fault(error: Exception) -> Response:
    if isinstance(error, RecursionError) and "JSON" in str(error):  # in a form's field or a cursor
        return respond(Refusal(msg("the input is nested too deeply")), 422)
    if not came_of_a_full_disk(error):
        raise error
    return respond(Unavailable(DISK_IS_FULL), 503)


def _say_when_to_retry(response: Response) -> Response:
    """Here, since a form that keeps what was typed sets its own status."""
    if response.status_code == 503:
        response.headers.setdefault("Retry-After", "10")
    return response


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    response = respond(Refusal(_CAUSES.get(status) or error.description or error.name), status)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    if status == 401:
        response.headers.setlist("WWW-Authenticate", _challenges())
    return response


def _challenges() -> list[str]:
    # Desktop GIS waits for the Basic challenge. A browser would answer it with a password box.
    from_browser = "Sec-Fetch-Mode" in request.headers or "Referer" in request.headers
    return ['Bearer realm="Geohazard"'] + ([] if from_browser else ['Basic realm="Geohazard"'])


def respond(refusal: Refusal, status: int) -> Response:
    if isinstance(refusal, Unavailable):
        refusal = logged_outage(refusal)
    if wants_json():
        problems = [each.as_json() | {"message": translate(each.message)} for each in refusal.problems]
        response = jsonify(error=translate(refusal.message), problems=problems)
    else:
        heading = _HEADINGS.get(status, msg("That did not work"))
        response = make_response(render_template("error.html", refusal=refusal, heading=heading))
    response.status_code = status
    return response
