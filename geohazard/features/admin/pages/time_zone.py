"""Choosing the site's time zone."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.core import site_zone
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("time_zone", __name__)


def _context() -> dict[str, Any]:
    return {"zones": site_zone.zone_names(), "now": clock.now()}


@blueprint.route("/time-zone", methods=["GET", "POST"])
@allow("admin")
def choose() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("admin/time_zone.html", **_context())
    try:
        site_zone.set_zone(current_caller(), request.form.get("zone", "").strip())
    except Refusal as refusal:
        return refused_form("admin/time_zone.html", refusal, **_context())
    flash(_("The time zone is saved."))
    return redirect(url_for(".choose"))
