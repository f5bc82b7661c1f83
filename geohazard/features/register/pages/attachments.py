"""A point's photos and documents, and two of its visits side by side."""

from datetime import date
from functools import partial

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.pages.photo_forms import attach_each
from geohazard.features.register.services.inspections import inspection_comparison
from geohazard.features.register.services.points import attachments, points
from geohazard.web.access import allow, current_caller
from geohazard.web.language import _

blueprint = Blueprint("attachments", __name__)
blueprint.add_app_template_global(attachments.distance_m, "photo_distance_m")
blueprint.add_app_template_global(
    lambda file, day: abs((date.fromisoformat(file.taken_at[:10]) - day).days), "photo_days_apart"
)
blueprint.add_app_template_global(lambda: attachments.MAX_MB, "most_attachment_mb")


@blueprint.post("/points/<int:point_id>/files")
@allow("inspector")
def add(point_id: int) -> ResponseReturnValue:
    if added := attach_each(partial(attachments.attach_to_point, current_caller(), point_id)):
        flash(_("Files added: %(count)s.", count=added))
    return redirect(url_for("point.show", point_id=point_id, tab="visits"))


@blueprint.post("/points/<int:point_id>/files/remove")
@allow("inspector")
def remove(point_id: int) -> ResponseReturnValue:
    attachments.detach_from_point(current_caller(), point_id, request.form.get("sha256", ""))
    flash(_("The file is removed from this point."))
    return redirect(url_for("point.show", point_id=point_id, tab="visits"))


@blueprint.get("/points/<int:point_id>/compare")
@allow("viewer")
def compare(point_id: int) -> ResponseReturnValue:
    card = points.show_point(current_caller(), point_id)
    left_id, right_id = request.args.get("left", type=int), request.args.get("right", type=int)
    compared = inspection_comparison.compare(card, left_id, right_id)
    visit_ids = [compared.left.id, compared.right.id] if compared else []
    photos = attachments.attached_to(current_caller(), "inspection", visit_ids)
    return render_template("register/points/compare.html", card=card, compared=compared, photos=photos)
