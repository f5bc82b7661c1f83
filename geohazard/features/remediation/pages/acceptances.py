"""Accepting a point as it is: asking, confirming and withdrawing."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.points import points
from geohazard.features.remediation.services import acceptances, work_roles
from geohazard.files.dates import parse_date
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import parsed
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("acceptances", __name__, url_prefix="/points/<int:point_id>/accept")


def _form_context(point_id: int) -> dict[str, Any]:
    caller = current_caller()
    return {"card": points.show_point(caller, point_id), "months": acceptances.months_when_high(caller)}


def _to_point(point_id: int) -> ResponseReturnValue:
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.get("")
@allow("inspector")
def form(point_id: int) -> ResponseReturnValue:
    caller = current_caller()
    caller.require(work_roles.show_roles(caller)["accept_risk"])
    return render_template("remediation/work/accept.html", **_form_context(point_id))


@blueprint.post("")
@allow("inspector")
def accept(point_id: int) -> ResponseReturnValue:
    sent = request.form
    try:
        waits = acceptances.accept_point(
            current_caller(),
            point_id,
            sent.get("grade", ""),
            sent.get("reason"),
            parsed("expires_on", parse_date),
            sent.get("minus_risk", type=float),
        )
    except Refusal as refusal:
        return refused_form("remediation/work/accept.html", refusal, **_form_context(point_id))
    flash(
        _("The acceptance counts once a second person confirms it.")
        if waits
        else _("The point is accepted as it is.")
    )
    return _to_point(point_id)


@blueprint.post("/confirm")
@allow("inspector")
def confirm(point_id: int) -> ResponseReturnValue:
    acceptances.confirm_acceptance(current_caller(), point_id, request.form.get("acceptance", 0, type=int))
    flash(_("The point is accepted as it is."))
    return _to_point(point_id)


@blueprint.post("/withdraw")
@allow("inspector")
def withdraw(point_id: int) -> ResponseReturnValue:
    acceptances.withdraw_acceptance(current_caller(), point_id, request.form.get("acceptance", type=int))
    flash(_("The acceptance is withdrawn."))
    return _to_point(point_id)
