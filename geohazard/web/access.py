"""Who is asking, and whether the route lets them in. A route that declares nothing lets nobody in.

This runs before the request, because flask-openapi validates a body before any decorator of the view.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import flask_login
from flask import Flask, current_app, g, redirect, request, url_for
from flask_wtf.csrf import generate_csrf, validate_csrf
from werkzeug.exceptions import Unauthorized
from werkzeug.wrappers import Response
from wtforms import ValidationError

from geohazard.common.roles import Role
from geohazard.core import site_zone
from geohazard.core.caller import Caller
from geohazard.refusal import Forbidden, msg
from geohazard.web import held_forms
from geohazard.web.roles import ROLE_LABELS
from geohazard.web.site import current_site

View = TypeVar("View", bound=Callable[..., Any])

CSRF_HEADER = "X-CSRFToken"
_READING_METHODS = ("GET", "HEAD", "OPTIONS")
_PROGRAM_ROOTS = ("api", "ogc")
_API_PAGE = "/api/docs"  # for people, though under /api


@dataclass(frozen=True)
class Permission:
    """The lowest role that may read a route, and that may write to it. None is anybody."""

    read: Role | None
    write: Role | None


PUBLIC = Permission(None, None)


def allow(role: Role, *, write: Role | None = None) -> Callable[[View], View]:
    """Open a view to a role and those above it. `write` sets a higher role for POST, PUT and the like."""
    return lambda view: _declare(view, Permission(role, write or role))


def public(view: View) -> View:
    return _declare(view, PUBLIC)


def _declare(view: View, permission: Permission) -> View:
    vars(view)["permission"] = permission
    return view


def permission_of(app: Flask, endpoint: str) -> Permission | None:
    if endpoint.rpartition(".")[2] == "static":
        return PUBLIC
    view = app.view_functions[endpoint]
    wrapped = getattr(view, "__wrapped__", None)
    return getattr(view, "permission", None) or getattr(wrapped, "permission", None)


def current_caller() -> Caller:
    caller = caller_if_any()
    if caller is None:
        raise Unauthorized
    return caller


def caller_if_any() -> Caller | None:
    caller: Caller | None = g.get("caller")
    return caller


def is_for_programs() -> bool:
    return request.path.split("/")[1] in _PROGRAM_ROOTS and request.path != _API_PAGE


def wants_json() -> bool:
    """True of the API, and of a page's script that asks for JSON."""
    best = request.accept_mimetypes.best_match(["text/html", "application/json"])
    return is_for_programs() or best == "application/json"


def install(app: Flask) -> None:
    # A CSRF token lasts as long as its session, so that a long form does not expire.
    app.config.update(WTF_CSRF_TIME_LIMIT=None, SESSION_PROTECTION=None)
    app.jinja_env.globals["csrf_token"] = generate_csrf
    app.before_request(_check)


def _check() -> Response | None:
    if (request.endpoint or "").rpartition(".")[2] == "static":
        return None
    by_token = is_for_programs() and _sent_token() is not None
    g.caller = _token_holder() if by_token else getattr(flask_login.current_user, "caller", None)
    if g.caller is not None:
        site_zone.follow(g.caller.store)
    if request.endpoint is None:
        return None  # Flask goes on to answer 404 or 405
    permission = permission_of(current_app, request.endpoint)
    if permission is None:
        raise Forbidden(msg("this route declares no permission, so nobody may use it"))
    reading = request.method in _READING_METHODS
    needed = permission.read if reading else permission.write
    if needed is not None and g.caller is None:
        return _ask_to_sign_in()
    if needed is not None and not g.caller.can(needed):
        label = ROLE_LABELS[needed]
        raise Forbidden(msg("your role does not allow this; it needs %(role)s or above", role=label))
    if not reading and g.caller and g.caller.only_reads:
        raise Forbidden(msg("this token is read-only"))
    if not reading and (not by_token or _is_basic_from_a_browser()):
        return _check_csrf()
    return None


def _sent_token() -> str | None:
    sent = request.authorization
    if sent is None or sent.type not in ("basic", "bearer"):
        return None
    return (sent.password if sent.type == "basic" else sent.token) or ""


def _token_holder() -> Caller | None:
    store = current_site().store
    (holder_of,) = store.features.hooked("token_holder")
    holder: Caller | None = holder_of(store, _sent_token() or "")
    return holder


def _is_basic_from_a_browser() -> bool:
    """A browser repeats Basic credentials by itself, as it does cookies, also for another site's form."""
    sent = request.authorization
    return sent is not None and sent.type == "basic" and "Origin" in request.headers


def _ask_to_sign_in() -> Response:
    if wants_json():
        raise Unauthorized
    if request.method == "POST" and (held := held_forms.of_this_request()):
        return held_forms.page("accounts/login.html", held, 200)
    can_return = request.url_rule is not None and request.method in _READING_METHODS
    here = request.script_root + request.full_path.removesuffix("?")
    return redirect(url_for("sign_in.login", next=here if can_return and here != "/" else None))


def _check_csrf() -> Response | None:
    sent = request.headers.get(CSRF_HEADER)
    if sent is None and not is_for_programs():
        sent = request.form.get("csrf_token")
    try:
        validate_csrf(sent)
    except ValidationError as error:
        if g.caller and not wants_json() and (held := held_forms.of_this_request()):
            return held_forms.page("accounts/resend.html", held, 403)
        raise Forbidden(
            msg("the CSRF token is missing or from an earlier sign-in; reload the page and send it again")
        ) from error
    return None
