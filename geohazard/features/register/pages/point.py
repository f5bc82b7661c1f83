"""One point: why it has its grade, and the review of its inspections."""

from typing import Any
from uuid import UUID

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.core.audit_labels import labels_of
from geohazard.features.register.pages import history_chart
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.inspections import review as review_service
from geohazard.features.register.services.lists import due
from geohazard.features.register.services.points import attachments, point_explanation, point_history, points
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _, translate
from geohazard.web.panels import load_panels

_SLOTS = (
    "point.alerts",
    "point.trend",
    "point.next",
    "point.due",
    "point.map",
    "point.side",
    "point.main",
    "point.work",
)

blueprint = Blueprint("point", __name__)


@blueprint.app_template_global()
def audit_action(action: str) -> str:
    return translate(labels_of(current_caller().store.features).actions.get(action, action))


@blueprint.get("/points/<int:point_id>")
@allow("viewer")
def show(point_id: int) -> ResponseReturnValue:
    return render_template(
        "register/points/point.html", **_context(points.show_point(current_caller(), point_id))
    )


@blueprint.post("/points/<int:point_id>/inspections/<uuid:uuid>/review")
@allow("planner")
def review(point_id: int, uuid: UUID) -> ResponseReturnValue:
    caller, decision = current_caller(), request.form.get("decision")
    if inspections.show_inspection(caller, uuid).point.id != point_id:
        raise NotFound(msg("there is no such inspection"))
    try:
        review_service.decide(caller, uuid, decision, request.form.get("note"))
    except Refusal as refusal:
        card = points.show_point(caller, point_id)
        if not any(
            inspection.uuid == str(uuid) and inspection.status == "pending" for inspection in card.inspections
        ):
            flash_cause(refusal.message)
        return refused_form("register/points/point.html", refusal, **_context(card))
    flash(_("The inspection is accepted.") if decision == "accept" else _("The inspection is returned."))
    return redirect(url_for(".show", point_id=point_id))


def _context(card: PointCard) -> dict[str, Any]:
    facts = facts_of(card)
    return facts | {
        "panels": load_panels(card, "point.actions", *(() if facts["history"].survivor else _SLOTS))
    }


def facts_of(card: PointCard) -> dict[str, Any]:
    """What the sections of the page show. The panel beside the map shows some of them too."""
    caller, point_id = current_caller(), card.point.id
    history = point_history.history_of(caller, card)
    photos = attachments.attached_to(caller, "inspection", [inspection.id for inspection in card.inspections])
    point_files = attachments.attached_to(caller, "point", [point_id])[point_id]
    return {
        "point_files": point_files,
        "photos": photos,
        "latest_photo": attachments.latest_photo(card.inspections, photos, point_files),
        "inspectors": due.inspectors_of(caller, card.point),
        "card": card,
        "point": card.point,
        "why": point_explanation.explain_point(card),
        "today": clock.today(),
        "mitigate_by": point_explanation.mitigate_by(card),
        "kind_changed_at": point_explanation.kind_changed_at(card),
        "history": history,
        "chart": history_chart.chart(history.readings, card.rules.scorer.probability_limits(card.point.kind)),
        "answer_lines": point_explanation.answer_lines,
        "changed_answers": point_explanation.changed_answers,
    }
