"""Correcting an event that was declared wrongly."""

from datetime import UTC
from typing import Any, cast

import shapely
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.events.model.events import Cause
from geohazard.features.events.model.reach import ChainageRange, Circle, Reach, outline
from geohazard.features.events.pages import event_forms
from geohazard.features.events.pages.events import declare_context
from geohazard.features.events.services import event_steps, event_views
from geohazard.refusal import Refusal
from geohazard.web import formats
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("event_correction", __name__, url_prefix="/events/<int:event_id>")


def _reach_fields(reach: Reach | None) -> dict[str, str]:
    if reach is None:
        return {}
    if isinstance(reach, Circle):
        return {"shape": "circle"} | {name: str(value) for name, value in reach._asdict().items()}
    if isinstance(reach, ChainageRange):
        ends = {"from": reach.from_km, "to": reach.to_km}
        fields = {name: "" if km is None else formats.chainage(km, reach) for name, km in ends.items()}
        return {"shape": "stretch", "pipeline": str(reach.pipeline_id)} | fields
    corners = shapely.get_parts(outline(reach))[0].exterior.coords[:-1]
    return {"shape": "area", "corners": "\n".join(f"{lon}, {lat}" for lon, lat in corners)}


def _context(event_id: int) -> dict[str, Any]:
    summary = event_views.show_event(current_caller(), event_id).summary
    event = summary.event
    at = event.occurred_at and event.occurred_at.astimezone(clock.chosen_zone() or UTC)
    values = {"cause": event.cause, "name": event.name, "note": event.details.get("note")}
    values |= {"pipeline": event.pipeline_id or "", "occurred_at": at and f"{at:%Y-%m-%dT%H:%M}"}
    place = _reach_fields(summary.reach)
    return declare_context() | {"event": event, "place": place, "values": values | place}


@blueprint.get("/edit")
@allow("planner")
def edit(event_id: int) -> str:
    return render_template("events/declare.html", **_context(event_id))


@blueprint.post("/edit")
@allow("planner")
def save(event_id: int) -> ResponseReturnValue:
    context, form = _context(event_id), request.form
    try:
        # What was left alone stays exact: the form shows no seconds, and only an area's first ring.
        is_moved = any(form.get(name, "").split() != text.split() for name, text in context["place"].items())
        at, was_at = event_forms.moment("occurred_at"), context["event"].occurred_at
        correction = event_steps.Correction(
            cast(Cause, form.get("cause")),  # the service checks it
            form.get("name"),
            form.get("note"),
            event_forms.pipeline_id(),
            event_forms.reach() if is_moved else None,
            None if was_at and at == was_at.replace(second=0, microsecond=0) else at,
        )
        event_steps.correct_event(current_caller(), event_id, sent_version(), correction)
    except Refusal as refusal:
        return refused_form("events/declare.html", event_forms.with_form_names(refusal), **context)
    flash(_("The event is corrected."))
    return redirect(url_for("call_out.show", event_id=event_id))
