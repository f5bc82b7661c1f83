"""A forgotten password."""

from flask import Blueprint, current_app, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.notices.services import password_reset
from geohazard.refusal import Refusal, Unavailable
from geohazard.web.access import public
from geohazard.web.forms import new_password, refused_form
from geohazard.web.language import _
from geohazard.web.site import current_site

blueprint = Blueprint("password_reset", __name__)


@blueprint.route("/login/forgotten", methods=["GET", "POST"])
@public
def ask() -> ResponseReturnValue:
    store = current_site().store
    if request.method != "POST":
        return render_template("notices/forgotten.html", is_offered=password_reset.is_offered(store))
    name = request.form.get("username", "")
    password_reset.ask_for_link(store, current_app.config["SECRET_KEY"], name, request.remote_addr)
    flash(_("If that account has an e-mail address, a link is on its way."))
    return render_template("notices/forgotten.html", is_offered=False)


@blueprint.route("/reset/<secret>", methods=["GET", "POST"])
@public
def choose(secret: str) -> ResponseReturnValue:
    store, key = current_site().store, current_app.config["SECRET_KEY"]
    password_reset.check_link(store, key, secret)
    if request.method != "POST":
        return render_template("notices/new_password.html")
    try:
        password_reset.set_password(store, key, secret, new_password())
    except Unavailable:
        raise  # its cause is not for strangers
    except Refusal as refusal:
        return refused_form("notices/new_password.html", refusal)
    flash(_("Your password is changed, and your other sign-ins have ended."))
    return redirect(url_for("sign_in.login"))
