"""One line and one count for each request. It is named by its route: a path or a query may hold a secret."""

import logging
import secrets
import time
from typing import Any

from flask import Flask, Response, g, request, request_finished, request_started

from geohazard.web.access import caller_if_any
from geohazard.web.handling.request_counts import NO_ROUTE, RequestCounts

_ROUTINE_ENDPOINTS = ("static", "healthz", "metrics", "base_map_tile")

_log = logging.getLogger("geohazard.requests")


def install(app: Flask) -> None:
    """After the last route is added."""
    count_in_rows(app, 1)
    request_started.connect(_begin, app)
    request_finished.connect(_finish, app)
    app.log_exception = _log_failure  # type: ignore[method-assign]  # Flask's names the path


def count_in_rows(app: Flask, rows: int) -> None:
    """Before the fork, with a row for each process."""
    app.extensions["request_counts"] = RequestCounts((rule.rule for rule in app.url_map.iter_rules()), rows)


def counts_of(app: Flask) -> RequestCounts:
    counts: RequestCounts = app.extensions["request_counts"]
    return counts


def request_fields() -> dict[str, object]:
    caller = caller_if_any()
    return {
        "request_id": g.get("request_id"),
        "method": request.method,
        "route": _route(),
        "user": caller.name if caller else None,
    }


def _route() -> str:
    return request.url_rule.rule if request.url_rule else NO_ROUTE


def _begin(_app: Flask) -> None:
    g.request_id, g.began_s = secrets.token_hex(8), time.perf_counter()


def _finish(app: Flask, response: Response) -> None:
    duration_s, status = time.perf_counter() - g.began_s, response.status_code
    response.headers["X-Request-ID"] = g.request_id
    counts_of(app).add(_route(), status, duration_s)
    is_routine = status < 400 and (request.endpoint or "").rpartition(".")[2] in _ROUTINE_ENDPOINTS
    level = logging.ERROR if status >= 500 else logging.DEBUG if is_routine else logging.INFO
    outcome = {"status": status, "duration_ms": round(duration_s * 1000, 1), "address": request.remote_addr}
    _log.log(level, "request", extra={"fields": request_fields() | outcome})


def _log_failure(exc_info: Any) -> None:
    _log.error("the request failed", exc_info=exc_info, extra={"fields": request_fields()})
