"""A point's status, its own interval, and the operator's own columns."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.triage import Triage, triage_point
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("triage", __name__)

_COLUMN = "column."


@blueprint.route("/points/<int:point_id>/triage", methods=["GET", "POST"])
@allow("planner")
def edit(point_id: int) -> ResponseReturnValue:
    card = points.show_point(current_caller(), point_id)
    if request.method != "POST":
        return render_template("register/points/triage.html", card=card)
    names = list(card.point.attributes)
    try:
        triage = triage_posted()
        # By their place, since a column's name may hold anything. A stale form is refused by its version.
        typed = {name: request.form.get(f"{_COLUMN}{place}") for place, name in enumerate(names)}
        edits = {name: text.replace("\r\n", "\n") for name, text in typed.items() if text is not None}
        edits = {name: text for name, text in edits.items() if text != card.point.attributes[name]}
        triage_point(
            current_caller(), point_id, sent_version(), triage._replace(columns={**edits, **triage.columns})
        )
    except Refusal as refusal:
        return refused_form("register/points/triage.html", refusal, card=card)
    flash(_("The point is saved."))
    return redirect(url_for("point.show", point_id=point_id))


def triage_posted() -> Triage:
    """From the fields of register/triage_fields.html. A blank one changes nothing."""
    form = request.form
    months = form.get("interval_months", "").strip()
    if months and not (months.isascii() and months.isdigit() and len(months) < 10):
        raise Refusal.at("interval_months", msg("must be a whole number of months"))
    name, text = form.get("own_column", "").strip(), form.get("own_value", "")
    columns = {name: text} if name or text.strip() else {}
    return Triage(form.get("status") or None, form.get("reason"), int(months) if months else None, columns)
