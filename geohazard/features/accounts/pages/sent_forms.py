"""Every form is saved once: a double click, a reload or a retry leads where the first copy led."""

import hashlib
import json
import os
from contextlib import suppress

from flask import Flask, flash, g, redirect, request, session
from werkzeug.datastructures import FileStorage
from werkzeug.wrappers import Response

from geohazard.features.accounts.services import sent_forms
from geohazard.features.accounts.services.sent_forms import Outcome
from geohazard.refusal import Unavailable
from geohazard.web.access import CSRF_HEADER, caller_if_any, is_for_programs
from geohazard.web.held_forms import FORM_KEY
from geohazard.web.language import _
from geohazard.web.site import current_site

# It tells static/js/kept_forms.js that its copy of a form is no longer needed.
_ANSWERED_COOKIE = "geohazard_answered"


def install(app: Flask) -> None:
    app.before_request(_turn_away_a_copy)
    app.after_request(_note_outcome)


def saved_without_redirect(address: str) -> None:
    """For a view that answers a saved form with a page. A second copy is sent to `address`."""
    g.form_leads_to = address


def _size_bytes(file: FileStorage) -> int:
    size = file.stream.seek(0, os.SEEK_END)
    file.stream.seek(0)
    return size


def _turn_away_a_copy() -> Response | None:
    caller = caller_if_any()
    is_from_a_page = request.method == "POST" and not is_for_programs() and CSRF_HEADER not in request.headers
    if caller is None or not is_from_a_page or not request.endpoint or FORM_KEY not in request.form:
        return None
    g.form_key = request.form[FORM_KEY]
    fields = [each for each in request.form.items(multi=True) if each[0] != "csrf_token"]
    files = [
        (name, file.filename, _size_bytes(file)) for name, file in request.files.items(multi=True) if file
    ]
    content = json.dumps([caller.user_id, request.full_path, fields, files])
    sha256 = hashlib.sha256(content.encode()).hexdigest()
    if (first := sent_forms.claim(caller.store, sha256)) is None:
        g.claimed_form = sha256
        return None
    for category, text in first.flashes:
        if (category, text) not in session.get("_flashes", ()):
            flash(text, category)
    flash(_("The form was sent twice. The second copy was ignored."), "info")
    return redirect(first.address)


def _note_outcome(response: Response) -> Response:
    if sha256 := g.pop("claimed_form", None):
        address = response.location or g.get("form_leads_to")
        flashes = [list(each) for each in session.get("_flashes", ())]
        is_saved = address and all(category != "danger" for category, _ in flashes)
        with suppress(Unavailable):  # what was saved must not be reported as failed
            sent_forms.settle(current_site().store, sha256, Outcome(address, flashes) if is_saved else None)
    # A refused form comes back filled in. An error's page does not.
    if "form_key" in g and (response.status_code < 400 or "refusal" in g):
        response.set_cookie(_ANSWERED_COOKIE, g.form_key[:64], samesite="Lax", secure=request.is_secure)
    return response
