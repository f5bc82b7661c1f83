"""The inspection form, and its score as it is answered."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID, uuid4

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic import ValidationError

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH, Submission
from geohazard.features.register.pages.photo_forms import FormFiles
from geohazard.features.register.services.inspections import inspection_form, inspections
from geohazard.features.register.services.inspections.inspections import Receipt
from geohazard.features.register.services.inspections.offers import show_offers
from geohazard.features.register.services.points import attachments, points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.standard import GRADES
from geohazard.files.cells import parse_number
from geohazard.refusal import Conflict, Problem, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import parsed
from geohazard.web.forms import refused_form
from geohazard.web.frame import render_fragment
from geohazard.web.language import _
from geohazard.web.panels import load_panels

blueprint = Blueprint("inspection", __name__)

# An operator's catalogue may have an index named like one of the form's own fields.
_ANSWER = "answer."


@blueprint.get("/points/<int:point_id>/inspect")
@allow("inspector")
def form(point_id: int) -> ResponseReturnValue:
    card = points.show_point(current_caller(), point_id)
    kind_id = card.point.kind
    if kind_id == UNCLASSIFIED:
        kind_id = request.args.get("kind", "")
        if kind_id not in (UNCLASSIFIED, *card.rules.catalogue.kinds_by_id):
            return render_template("register/points/choose_kind.html", card=card)
    context, photos = _context(card, kind_id, None, uuid4()), FormFiles()
    if (earlier := context["start"].earlier) and earlier.status == "returned":
        photos.take_from(earlier.id)
    return render_template("register/points/inspect.html", photos=photos, **context)


@blueprint.post("/points/<int:point_id>/inspect")
@allow("inspector")
def save(point_id: int) -> ResponseReturnValue:
    card = points.show_point(current_caller(), point_id)
    kind_id, ticked = request.form.get("kind", card.point.kind), _ticked()
    uuid = request.form.get("uuid", type=UUID) or uuid4()
    photos = FormFiles()
    try:
        photos.receive()
        submission = _submission(card, kind_id, ticked, list(photos.files))
        for check in current_caller().store.features.hooked("inspection_form_check"):
            check(current_caller(), submission)
        receipt = inspections.submit_inspection(current_caller(), uuid, submission)
        attachments.name_photos(current_caller(), receipt.inspection.id, photos.names)
    except Conflict:
        cause = msg("this form was saved before with other content; save again to add it as a new inspection")
        return refused_form(
            "register/points/inspect.html",
            Conflict(cause),
            photos=photos,
            **_context(card, kind_id, ticked, uuid4()),
        )
    except Refusal as refusal:
        return refused_form(
            "register/points/inspect.html", refusal, photos=photos, **_context(card, kind_id, ticked, uuid)
        )
    flash(_outcome(receipt))
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.post("/points/<int:point_id>/inspect/score")
@allow("inspector")
def score(point_id: int) -> dict[str, str]:
    """The score panel for the form as it stands. Nothing is stored."""
    card = points.show_point(current_caller(), point_id)
    why = inspection_form.preview(card, request.form.get("kind", card.point.kind), _ticked())
    return {"html": render_fragment("register/points/live_score.html", why=why)}


def _ticked() -> dict[str, str]:
    return {
        key.removeprefix(_ANSWER): value for key, value in request.form.items() if key.startswith(_ANSWER)
    }


def _submission(card: PointCard, kind_id: str, ticked: Mapping[str, str], photos: list[str]) -> Submission:
    fields = request.form
    visit_kind = fields.get("visit_kind")
    if visit_kind == "":
        visit_kind = "patrol" if "visit_only" in fields else "inspection"
    try:
        return Submission.model_validate(
            {
                "pipeline": card.pipeline.name,
                "code": card.point.code,
                "kind": kind_id,
                "inspected_on": fields.get("inspected_on", "").strip(),
                "answers": {}
                if "visit_only" in fields
                else inspection_form.answers_of(card, kind_id, ticked),
                "note": optional_text("note", fields.get("note", "").replace("\r\n", "\n"), MAX_NOTE_LENGTH),
                "photos": photos,
                "visit_kind": visit_kind,
                "expert_grade": own if (own := fields.get("expert_grade")) in GRADES else None,
                "catalogue_version": fields.get("catalogue_version", type=int),
                "event": fields.get("event", type=int),
                "span_m": parsed("span_m", partial(parse_number, largest=999)),
            }
        )
    except ValidationError as error:
        causes = {
            "inspected_on": msg("give the day on site, as YYYY-MM-DD"),
            "span_m": msg("must be from %(low)s to %(high)s", low=0, high=2000),
        }
        columns = dict.fromkeys(str(fault["loc"][0]) for fault in error.errors())
        unreadable = msg("the request cannot be read")
        raise Refusal.of([Problem(causes.get(name, unreadable), column=name) for name in columns]) from error


def _outcome(receipt: Receipt) -> str:
    saved = receipt.inspection
    if saved.status == "pending":
        return _("The inspection is saved, and waits for a planner's review.")
    if not saved.answers:
        return _("The visit is saved. It has no answers, so the grade stays as it was.")
    scoring_inspection = points.show_point(current_caller(), receipt.point.id).scoring_inspection
    if scoring_inspection and scoring_inspection.id != saved.id:
        return _("The inspection is saved in the history. A later one still sets the grade.")
    return _("The inspection is saved.")


def _context(card: PointCard, kind_id: str, ticked: Mapping[str, str] | None, uuid: UUID) -> dict[str, Any]:
    start = inspection_form.start(card, kind_id, request.args.get("from"), current_caller().name)
    if ticked is None:
        ticked = {key: str(answer) for key, answer in start.answers.items()}
    kind = card.rules.catalogue.kinds_by_id.get(kind_id)
    try:
        why = inspection_form.preview(card, kind_id, ticked)
    except Refusal:
        why = None  # an answer that the catalogue no longer has; the script asks again without it
    return {
        "card": card,
        "panels": load_panels(card, "inspect.fields"),
        "kind_id": kind_id,
        "kind": kind,
        "start": start,
        "ticked": ticked,
        "why": why,
        "offers": show_offers(current_caller(), [(card.point, kind_id)])[0],
        "uuid": uuid,
        "today": clock.today(),
        "out_of_reach": inspection_form.out_of_reach_states(kind) if kind else {},
    }
