"""A point's outcomes: their panel, their form, and the upload of a table of them."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services.row_uploads import RowImporter
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.validation.files.outcome_table import FIELDS
from geohazard.features.validation.model.record import OUTCOME_LABELS
from geohazard.features.validation.services import outcomes
from geohazard.features.validation.store import outcomes as outcome_table
from geohazard.files.cells import parse_date
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import parsed
from geohazard.web.forms import refused_form
from geohazard.web.language import _
from geohazard.web.panels import PanelValues

blueprint = Blueprint("outcomes", __name__)

IMPORTER = RowImporter(
    msg("Upload outcomes"),
    msg("A table with the columns code, date and outcome. An outcome is moved, exposed, damaged or leak."),
    FIELDS,
    {"code": msg("Code"), "date": msg("Date"), "outcome": msg("What happened"), "note": msg("Note")},
    outcomes.import_outcomes,
    "validation.index",
)


def on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    standing = [each for each in outcome_table.of_point(connection, card.point.id) if not each.withdrawn_at]
    return {"outcomes": standing, "outcome_labels": OUTCOME_LABELS} if standing else None


@blueprint.route("/points/<int:point_id>/outcomes", methods=["GET", "POST"])
@allow("inspector")
def of_point(point_id: int) -> ResponseReturnValue:
    """A call-out's link gives `on`, the day of its event."""
    caller, form = current_caller(), request.form
    context: dict[str, Any] = {
        "card": points.show_point(caller, point_id),
        "outcomes": outcomes.list_outcomes(caller, point_id),
        "labels": OUTCOME_LABELS,
        "day": request.args.get("on") or clock.today(),
    }
    if request.method != "POST":
        return render_template("validation/outcomes.html", **context)
    try:
        if outcome_id := form.get("withdraw", type=int):
            outcomes.withdraw_outcome(caller, point_id, outcome_id, form.get("reason"))
        elif day := parsed("occurred_on", parse_date):
            outcomes.record_outcome(caller, point_id, day, form.get("outcome", ""), form.get("note"))
            flash(_("The outcome is recorded. It changes no grade, so inspect the point too."))
        else:
            raise Refusal.at("occurred_on", msg("must be filled in"))
    except Refusal as refusal:
        return refused_form("validation/outcomes.html", refusal, **context)
    return redirect(url_for("point.show", point_id=point_id, _anchor="outcomes"))
