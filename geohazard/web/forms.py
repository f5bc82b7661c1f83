"""A refused form comes back with what was typed. Most of these functions serve macros.html."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from flask import Response, flash, g, make_response, render_template, request
from werkzeug.datastructures import ImmutableMultiDict

from geohazard.refusal import Conflict, Problem, Refusal, Throttled, Unavailable, msg
from geohazard.web.handling.errors import logged_outage, status_of
from geohazard.web.language import _, translate


def refused_form(template: str, refusal: Refusal, /, **context: Any) -> Response:
    """A form's page again, with the refusal's status. A problem's `column` names its field."""
    g.refusal = logged_outage(refusal) if isinstance(refusal, Unavailable) else refusal
    headers = {"Retry-After": refusal.wait_s} if isinstance(refusal, Throttled) else {}
    return make_response(render_template(template, **context), status_of(refusal), headers)


def flash_cause(cause: str) -> None:
    """At the top of the page, for a refusal whose form is gone or out of sight."""
    flash(_("Nothing was saved: %(cause)s.", cause=translate(cause)), "danger")


def is_refused() -> bool:
    return "refusal" in g and g.get("in_refused_form", True)


def is_conflict() -> bool:
    return isinstance(g.get("refusal"), Conflict)


def with_form_refused(refused: bool, render_fields: Callable[[], str]) -> str:
    """The other forms on the page keep their stored values."""
    g.in_refused_form, g.stored_values = refused, {}
    g.pop("form_renews", None)
    try:
        return render_fields()
    finally:
        del g.in_refused_form


def typed(field: str, stored: object = None, quotes: bool = True) -> str:
    """After a conflict, a field that the user left alone shows the other person's change.

    One that both changed gets a problem, which `quotes` the stored value.
    """
    now = "" if stored is None else str(stored)
    g.setdefault("stored_values", {})[field] = now
    if not is_refused() or field not in request.form:
        return now
    mine = request.form[field]
    if not is_conflict() or (was := _started().get(field)) is None:
        return mine
    if _is_same(mine, was):
        return now
    if not _is_same(now, was) and not _is_same(now, mine):
        g.setdefault("clashes", {})[field] = _clash(field, now if quotes else None)
    return mine


def _is_same(one: str, other: str) -> bool:
    return one.strip().splitlines() == other.strip().splitlines()


def _clash(field: str, theirs: str | None) -> Problem:
    if theirs is None:
        return Problem(msg("someone else changed this too; save again to keep yours"), column=field)
    cause = msg("someone else changed this to “%(value)s”; save again to keep yours", value=theirs)
    return Problem(cause, column=field)


def _started() -> dict[str, str]:
    """The stored values that the sent form began with."""
    if "started" not in g:
        try:
            g.started = {name: str(value) for name, value in json.loads(request.form["started"]).items()}
        except (KeyError, ValueError, AttributeError, RecursionError):
            g.started = {}
    started: dict[str, str] = g.started
    return started


def note_renewal() -> str:
    """For `started_from`: this form moves on to the stored version after a conflict."""
    g.form_renews = True
    return ""


def started_values(refused: bool) -> str | None:
    """For the hidden field `started` of the form just drawn. They go with the version that it carries."""
    if not g.pop("form_renews", False):
        return None
    values = _started() if refused and not is_conflict() else g.stored_values
    return json.dumps({name: text for name, text in values.items() if name != "version"}, ensure_ascii=False)


def merge_with_stored(stored: Mapping[str, str], version: int) -> None:
    """Bring a stale form up to `version`, with both people's changes. Only a field that both changed is refused."""
    started, form = _started(), request.form.copy()
    if form.get("version") == str(version) or not started or not started.keys() >= stored.keys():
        return
    clashes = []
    for field, now in stored.items():
        if _is_same(mine := form.get(field, now), started[field]):
            form[field] = now
        elif not _is_same(now, started[field]) and not _is_same(now, mine):
            clashes.append(_clash(field, now))
    form["version"], g.started = str(version), dict(stored)
    request.form = ImmutableMultiDict(form)
    if clashes:
        raise Conflict.of(clashes)


def problems_of(field: str) -> list[Problem]:
    """The problems with one field, which now count as shown."""
    if not is_refused():
        return []
    g.setdefault("fields_shown", set()).add(field)
    problems = [*g.refusal.problems, *g.get("clashes", {}).values()]
    return [problem for problem in problems if problem.column == field]


def problems_left() -> list[Problem]:
    problems = g.refusal.problems or [Problem(g.refusal.message)]
    return [problem for problem in problems if problem.column not in g.get("fields_shown", ())]


def new_password() -> str:
    """The password of a form that asks for it twice."""
    password = request.form.get("password", "")
    if request.form.get("password_again", password) != password:
        raise Refusal.at("password_again", msg("the two passwords differ"))
    return password
