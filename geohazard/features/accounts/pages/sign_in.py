"""Signing in and out, and the set-up link."""

import re

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.accounts.pages.sessions import begin_session, end_session
from geohazard.features.accounts.services import sign_in
from geohazard.features.accounts.services.credentials import SHORTEST_PASSWORD
from geohazard.refusal import Refusal, Unavailable
from geohazard.web import held_forms
from geohazard.web.access import allow, caller_if_any, public
from geohazard.web.forms import new_password, refused_form
from geohazard.web.site import current_site

blueprint = Blueprint("sign_in", __name__)
blueprint.record_once(lambda state: state.app.jinja_env.globals.update(SHORTEST_PASSWORD=SHORTEST_PASSWORD))

# Browsers read a backslash as a slash and drop tabs and line breaks, so "/\host" would leave the site.
_OWN_PATH = re.compile(r"/(?!/)[^\\\x00-\x1f\x7f]*")


@blueprint.route("/login", methods=["GET", "POST"])
@public
def login() -> ResponseReturnValue:
    store = current_site().store
    if request.method != "POST":
        if caller_if_any():
            return redirect(destination())
        return render_template("accounts/login.html", awaits_setup=sign_in.awaits_setup(store))
    held = held_forms.carried_here()
    held = held if held and _OWN_PATH.fullmatch(held.address) else None
    try:
        name, password = request.form.get("username", ""), request.form.get("password", "")
        begin_session(
            sign_in.with_password(store, name, password, request.remote_addr, request.form.get("code", ""))
        )
    except Unavailable:
        raise  # its cause is not for strangers
    except Refusal as refusal:
        return refused_form(
            "accounts/login.html", refusal, awaits_setup=sign_in.awaits_setup(store), held=held
        )
    return held_forms.page("accounts/resend.html", held, 200) if held else redirect(destination())


@blueprint.post("/logout")
@allow("viewer")
def logout() -> ResponseReturnValue:
    end_session()
    return redirect(url_for(".login"))


@blueprint.route("/setup/<secret>", methods=["GET", "POST"])
@public
def setup(secret: str) -> ResponseReturnValue:
    store = current_site().store
    sign_in.check_setup_secret(store, secret)
    if request.method != "POST":
        return render_template("accounts/setup.html")
    try:
        name = request.form.get("username", "")
        begin_session(sign_in.create_first_admin(store, secret, name, new_password()))
    except Refusal as refusal:
        return refused_form("accounts/setup.html", refusal)
    return redirect(destination())


def destination() -> str:
    """Whoever asked for no page in particular starts on Today."""
    asked, root = request.values.get("next", ""), f"{request.script_root}/"
    return asked if _OWN_PATH.fullmatch(asked) and asked != root else f"{root}today"
