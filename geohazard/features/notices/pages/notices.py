"""One's own notices, and the address to which they are mailed."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Unauthorized

from geohazard.features.notices.services import mail_addresses, notices
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("notices", __name__)


@blueprint.get("/notices")
@blueprint.get("/notices/from/<int:up_to_id>")
@allow("viewer")
def inbox(up_to_id: int | None = None) -> ResponseReturnValue:
    found = notices.list_notices(current_caller(), up_to_id)
    return render_template(
        "notices/inbox.html", inbox=found, topics=notices.topics_of(current_caller().store)
    )


@blueprint.post("/notices/<int:notice_id>/open")
@allow("viewer")
def open_notice(notice_id: int) -> ResponseReturnValue:
    return redirect(request.script_root + notices.open_notice(current_caller(), notice_id))


@blueprint.post("/notices/from/<int:up_to_id>/read")
@allow("viewer")
def mark_read(up_to_id: int) -> ResponseReturnValue:
    notices.mark_all_read(current_caller(), up_to_id)
    return redirect(url_for(".inbox"))


@blueprint.route("/account/email", methods=["GET", "POST"])
@allow("viewer")
def own_address() -> ResponseReturnValue:
    if (user_id := current_caller().user_id) is None:
        raise Unauthorized
    return _address_form(user_id, url_for(".own_address"))


@blueprint.route("/users/<int:user_id>/email", methods=["GET", "POST"])
@allow("admin")
def address_of(user_id: int) -> ResponseReturnValue:
    return _address_form(user_id, url_for("status.channels"))


def _address_form(user_id: int, then: str) -> ResponseReturnValue:
    caller = current_caller()
    user = mail_addresses.show_recipient(caller, user_id)
    if request.method != "POST":
        return render_template("notices/address.html", user=user)
    try:
        address, language = request.form.get("address", ""), request.form.get("language", "")
        mail_addresses.set_mail_address(caller, user_id, address, language)
    except Refusal as refusal:
        return refused_form("notices/address.html", refusal, user=user)
    flash(_("Saved."))
    return redirect(then)
