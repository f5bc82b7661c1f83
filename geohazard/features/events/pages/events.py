"""The list of events, declaring one, and the figures that they go by."""

from typing import Any, cast

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.events.model.events import Cause
from geohazard.features.events.model.reach import ChainageRange, Reach, outline
from geohazard.features.events.pages import event_forms
from geohazard.features.events.services import call_outs, event_settings, event_steps, event_views
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services.rules import current_rules
from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.web import formats
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _, translate

CAUSE_LABELS = {
    "storm": msg("Storm"),
    "flood": msg("Flood"),
    "earthquake": msg("Earthquake"),
    "blasting": msg("Blasting"),
    "movement": msg("Alarm of an instrument"),
    "other": msg("Other"),
}

blueprint = Blueprint("events", __name__, url_prefix="/events")


def drawn(reach: Reach | None) -> dict[str, Any]:
    """As static/js/events/reach.js takes it. A circle goes as its true outline, which Mercator stretches."""
    if reach is None:
        return {}
    if isinstance(reach, ChainageRange):
        return {"stretch": list(reach)}
    return {"area": outline(reach).__geo_interface__}


def _chosen_id(context: dict[str, Any]) -> int | None:
    return context["pipeline"].id if request.args.get("pipeline") else None


@blueprint.get("")
@allow("viewer")
def index() -> str:
    context = pipeline_context()
    show = request.args.get("show") if request.args.get("show") in ("history", "withdrawn") else None
    states = (show,) if show else ("open", "closed")
    found, has_more = event_views.list_events(current_caller(), _chosen_id(context), states, context["page"])
    return render_template("events/index.html", found=found, has_more=has_more, shown_state=show, **context)


@blueprint.get("/open")
@allow("viewer")
def on_the_map() -> dict[str, Any]:
    items = [
        {
            "id": each.event.id,
            "title": translate(each.title),
            "visited": each.progress.cleared,
            "points": each.progress.total,
            "reach": drawn(each.reach),
        }
        for each in event_views.open_events(current_caller(), _chosen_id(pipeline_context()))
    ]
    return {"items": items}


def declare_context() -> dict[str, Any]:
    known = pipelines.list_pipelines(current_caller())
    return {
        "pipelines": [(each.id, each.name) for each in known],
        "causes": CAUSE_LABELS.items(),
        "values": {},
    }


@blueprint.get("/new")
@allow("planner")
def new() -> str:
    return render_template("events/declare.html", **declare_context())


@blueprint.post("/new")
@allow("planner")
def declare() -> ResponseReturnValue:
    try:
        event_id = event_steps.declare_event(
            current_caller(),
            cast(Cause, request.form.get("cause")),  # the service checks it
            event_forms.reach(),
            occurred_at=event_forms.moment("occurred_at") or event_forms.now(),
            name=request.form.get("name"),
            note=request.form.get("note"),
            pipeline_id=event_forms.pipeline_id(),
        )
    except Refusal as refusal:
        return refused_form("events/declare.html", event_forms.with_form_names(refusal), **declare_context())
    flash(_("The event is declared."))
    return redirect(url_for("call_out.show", event_id=event_id))


@blueprint.post("/preview")
@allow("planner")
def preview() -> dict[str, Any]:
    """What the form reaches as it stands. Half a drawing is no fault, so its cause is an answer too."""
    try:
        reach = event_forms.reach()
        found = call_outs.preview(current_caller(), reach, event_forms.pipeline_id())
    except Unavailable:
        raise
    except Refusal as refusal:
        return {"text": formats.sentence(translate(refusal.cause))}
    return {
        "text": _("Points reached: %(count)s", count=f"{found.total:,}"),
        "reach": drawn(reach),
        "points": [{"lon": p.lon, "lat": p.lat, "grade": GRADE_ORDER[p.grade_rank]} for p in found.points],
    }


def _settings_context() -> dict[str, Any]:
    caller = current_caller()
    settings = event_settings.show_settings(caller)
    kinds = [kind.id for kind in current_rules(caller).catalogue.kinds]
    return {"settings": settings, "kinds": kinds}


@blueprint.get("/settings")
@allow("admin")
def settings() -> str:
    return render_template("events/settings.html", **_settings_context())


@blueprint.post("/settings")
@allow("admin")
def change_settings() -> ResponseReturnValue:
    try:
        event_settings.change_settings(current_caller(), event_forms.settings())
    except Refusal as refusal:
        return refused_form("events/settings.html", refusal, **_settings_context())
    flash(_("The settings are saved."))
    return redirect(url_for(".settings"))
