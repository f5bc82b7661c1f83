"""One's own password and tokens."""

from typing import Any

import segno
from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import generate_csrf
from werkzeug.exceptions import Unauthorized

from geohazard.features.accounts.pages.sent_forms import saved_without_redirect
from geohazard.features.accounts.pages.sessions import begin_session
from geohazard.features.accounts.services import sign_in, tokens, totp
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import new_password, refused_form
from geohazard.web.language import _

blueprint = Blueprint("account", __name__, url_prefix="/account")


@blueprint.route("/password", methods=["GET", "POST"])
@allow("viewer")
def password() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("accounts/password.html")
    try:
        current = request.form.get("current_password", "")
        changed = sign_in.change_own_password(current_caller(), current, new_password(), request.remote_addr)
        begin_session(changed)
    except Refusal as refusal:
        return refused_form("accounts/password.html", refusal)
    flash(_("Your password is changed, and your other sign-ins have ended."))
    return redirect(url_for(".password"))


@blueprint.route("/two-step", methods=["GET", "POST"])
@allow("viewer")
def two_step() -> ResponseReturnValue:
    caller = current_caller()
    if caller.user_id is None:
        raise Unauthorized
    shown: dict[str, Any] = {"is_on": totp.is_on(caller.store, caller.user_id)}
    shown["has_password"] = sign_in.has_password(caller.store, caller.user_id)
    if not shown["is_on"]:
        shown["secret"] = session.setdefault("totp_secret", totp.new_secret())
        shown["picture"] = segno.make(totp.setup_address(shown["secret"], caller.name)).png_data_uri(scale=4)
    if request.method != "POST":
        return render_template("accounts/two_step.html", **shown), {"Cache-Control": "no-store"}
    proof = request.form.get("current_password", ""), request.form.get("code", ""), request.remote_addr
    try:
        if shown["is_on"]:
            totp.turn_off(caller, caller.user_id, *proof)
        else:
            totp.turn_on(caller, caller.user_id, shown["secret"], *proof)
    except Refusal as refusal:
        return refused_form("accounts/two_step.html", refusal, **shown)
    session.pop("totp_secret", None)
    flash(_("Saved."))
    return redirect(url_for(".two_step"))


@blueprint.get("/csrf")
@allow("viewer")
def csrf() -> ResponseReturnValue:
    """A page asks before it sends files, which it could not put back into the form."""
    return {"csrf_token": generate_csrf()}, {"Cache-Control": "no-store"}


@blueprint.route("/tokens", methods=["GET", "POST"])
@allow("viewer")
def own_tokens() -> ResponseReturnValue:
    caller = current_caller()
    if caller.user_id is None:
        raise Unauthorized
    new_token = None
    if request.method == "POST":
        try:
            new_token = tokens.create_token(
                caller,
                caller.user_id,
                request.form.get("label", ""),
                days=request.form.get("days", type=int),
                read_only="read_only" in request.form,
            )
        except Refusal as refusal:
            held = tokens.list_tokens(caller, caller.user_id)
            return refused_form("accounts/tokens.html", refusal, tokens=held)
        saved_without_redirect(url_for(".own_tokens"))
    # No redirect: the token would have to travel in the cookie.
    held = tokens.list_tokens(caller, caller.user_id)
    page = render_template("accounts/tokens.html", tokens=held, new_token=new_token)
    return page, {"Cache-Control": "no-store"}


@blueprint.post("/tokens/<int:token_id>/revoke")
@allow("viewer")
def revoke_token(token_id: int) -> ResponseReturnValue:
    caller = current_caller()
    token = tokens.revoke_token(caller, token_id)
    flash(_("The token %(label)s is revoked.", label=token.label))
    if token.user_id == caller.user_id:
        return redirect(url_for(".own_tokens"))
    return redirect(url_for("users.user", user_id=token.user_id))
