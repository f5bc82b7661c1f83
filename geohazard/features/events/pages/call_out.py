"""One event: its call-out, what a planner does with it, and its record."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.events.pages import event_forms
from geohazard.features.events.pages.events import CAUSE_LABELS, drawn
from geohazard.features.events.services import event_steps, event_views
from geohazard.features.events.store.event_lists import CalledPoint, Only
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.features.rules.services.rules import current_rules
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.handling.headers import csp_nonce
from geohazard.web.language import _, current_language
from geohazard.web.panels import load_panels

RECORD_ROWS = 1000

blueprint = Blueprint("call_out", __name__, url_prefix="/events/<int:event_id>")


def _only() -> Only:
    show, who = request.args.get("show"), request.args.get("who", "")
    by_show = {"waiting": Only(("waiting",)), "visited": Only(("pending", "visited"))}
    assignee_id = int(who) if who.isdecimal() and len(who) < 18 else None
    return Only(by_show.get(show or "", Only()).states, assignee_id, who == "nobody", show == "changed")


def _facts(event_id: int) -> dict[str, Any]:
    context, shown = pipeline_context(), event_views.show_event(current_caller(), event_id)
    return {
        "shown": shown,
        "summary": shown.summary,
        "event": shown.summary.event,
        "cause": CAUSE_LABELS[shown.summary.event.cause],
        "names": {each.id: each.name for each in context["pipelines"]},
        "page": context["page"],
    }


def _mark(point: CalledPoint) -> dict[str, Any]:
    place = {name: getattr(point, name) for name in ("id", "pipeline_id", "code", "lon", "lat")}
    return place | {"grade": point.grade or point.grade_before, "visited": point.state != "waiting"}


def _context(event_id: int) -> dict[str, Any]:
    facts = _facts(event_id)
    points, has_more = event_views.list_points(current_caller(), event_id, _only(), facts["page"])
    return facts | {
        "points": points,
        "has_more": has_more,
        "first_rank": (facts["page"] - 1) * event_views.PAGE_ROWS + 1,
        "panels": load_panels(facts["event"], "call_out.point"),
        "marks": [_mark(point) for point in points],
        "reach": drawn(facts["summary"].reach),
    }


@blueprint.get("")
@allow("viewer")
def show(event_id: int) -> str:
    return render_template("events/event.html", **_context(event_id))


def _step(event_id: int, take: Callable[[], str]) -> ResponseReturnValue:
    try:
        flash(take())
    except Refusal as refusal:
        context = _context(event_id)
        if isinstance(refusal, Conflict) and context["event"].state != "open":
            flash_cause(refusal.message)
        return refused_form("events/event.html", refusal, **context)
    kept: dict[str, Any] = {key: request.args.get(key) for key in ("show", "who")}
    return redirect(url_for(".show", event_id=event_id, **kept))


@blueprint.post("")
@allow("planner")
def change(event_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    version = sent_version()

    def assign() -> str:
        chosen = _only() if "all" in form else form.getlist("points", type=int)
        if not chosen:
            raise Refusal(msg("tick the points to assign"))
        count = event_steps.assign_points(caller, event_id, chosen, form.get("inspector", type=int))
        return _("Points assigned: %(count)s", count=count)

    def move_deadline() -> str:
        if (deadline := event_forms.moment("deadline")) is None:
            raise Refusal.at("deadline", msg("give a day and a time, as YYYY-MM-DD HH:MM"))
        event_steps.move_deadline(caller, event_id, version, deadline, form.get("reason"))
        return _("The deadline is moved.")

    def close() -> str:
        event_steps.close_event(caller, event_id, version, form.get("note"))
        return _("The event is closed.")

    def withdraw() -> str:
        event_steps.withdraw_declared(caller, event_id, version, form.get("reason"))
        return _("The event is withdrawn.")

    steps = {"withdraw": withdraw, "assign": assign, "deadline": move_deadline, "close": close}
    if form.get("form") not in steps:
        raise Refusal(msg("the request cannot be read"))
    return _step(event_id, steps[form["form"]])


@blueprint.get("/record")
@allow("viewer")
def record(event_id: int) -> str:
    caller, facts = current_caller(), _facts(event_id)
    points, has_more = event_views.list_points(caller, event_id, Only(), facts["page"], RECORD_ROWS)
    synthetic = pipelines.holds_synthetic_data(caller.store)
    return render_template(
        "events/record.html",
        sheet=sheet_context(current_rules(caller), current_language(), synthetic, csp_nonce()),
        back=url_for(".show", event_id=event_id),
        root=request.script_root,
        points=points,
        has_more=has_more,
        first_rank=(facts["page"] - 1) * RECORD_ROWS + 1,
        **facts,
    )
