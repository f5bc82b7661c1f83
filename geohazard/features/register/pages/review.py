"""The planner's queue of pending inspections."""

from typing import Any
from uuid import UUID

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.inspections import offers, review
from geohazard.features.register.services.points import attachments, point_explanation
from geohazard.features.register.store.rows import observed_at
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import page_asked
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _
from geohazard.web.panels import load_panels

blueprint = Blueprint("review", __name__)


@blueprint.get("/review")
@allow("planner")
def queue() -> ResponseReturnValue:
    return render_template("register/review/queue.html", **_context())


@blueprint.post("/review/<uuid:uuid>")
@allow("planner")
def decide(uuid: UUID) -> ResponseReturnValue:
    try:
        receipt = review.decide(
            current_caller(), uuid, request.form.get("decision"), request.form.get("note")
        )
    except Refusal as refusal:
        flash_cause(refusal.cause)
        return refused_form("register/review/queue.html", refusal, **_context())
    if receipt.inspection.status == "accepted":
        flash(_("The inspection of %(code)s is accepted.", code=receipt.point.code))
    else:
        flash(_("The inspection of %(code)s is returned.", code=receipt.point.code))
    return redirect(url_for(".queue", page=page_asked()))


@blueprint.post("/review/unchanged")
@allow("planner")
def accept_unchanged() -> ResponseReturnValue:
    ticked = list(dict.fromkeys(request.form.getlist("uuid", type=UUID)))
    accepted = review.accept_unchanged(current_caller(), ticked[: review.PAGE_INSPECTIONS])
    if not ticked:
        flash(_("Tick the visits to accept."), "warning")
    if accepted:
        flash(_("Visits accepted: %(count)s.", count=accepted))
    if left := len(ticked) - accepted:
        flash(
            _("Left alone, as they are reviewed or now change something: %(count)s.", count=left), "warning"
        )
    return redirect(url_for(".queue", page=page_asked()))


def _context() -> dict[str, Any]:
    caller = current_caller()
    shown = review.show_queue(caller, page_asked())
    offered = offers.show_offers(caller, [(item.card.point, item.visit.kind) for item in shown.waiting])
    return {
        "queue": shown,
        "contradicted": {
            item.visit.id: offers.contradicting(each, item.visit.answers)
            for item, each in zip(shown.waiting, offered, strict=True)
        },
        "photos": attachments.attached_to(caller, "inspection", [item.visit.id for item in shown.waiting]),
        "panels": load_panels(None, "review.actions"),
        "observed_at": observed_at,
        "answer_lines": point_explanation.answer_lines,
        "changed_answers": point_explanation.changed_answers,
    }
