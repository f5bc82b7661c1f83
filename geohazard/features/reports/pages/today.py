"""The page on which everyone starts."""

from flask import Blueprint, render_template

from geohazard.common import clock
from geohazard.features.reports.services import today
from geohazard.web.access import allow, current_caller
from geohazard.web.panels import load_panels

blueprint = Blueprint("today", __name__)


@blueprint.get("/today")
@allow("viewer")
def show() -> str:
    caller = current_caller()
    return render_template(
        "reports/today.html",
        day=clock.today(),
        needs=today.needs_of(caller),
        next_step=today.next_step(caller),
        panels=load_panels(None, "today.lead"),
    )
