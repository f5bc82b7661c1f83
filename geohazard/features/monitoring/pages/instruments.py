"""An instrument's page: its alarm, charts, readings, resets, limits and details."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.monitoring.audit_labels import LIMIT_LABELS
from geohazard.features.monitoring.model.instruments import TYPES
from geohazard.features.monitoring.pages import charts
from geohazard.features.monitoring.pages.panels import WORDS
from geohazard.features.monitoring.services import alarms, instruments, views
from geohazard.features.monitoring.services.instruments import Details
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.register.services.points import points
from geohazard.files.numerals import parse_number, shown
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.form_fields import number, parsed, sent_version
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _

blueprint = Blueprint("instruments", __name__)

_PAGE = "monitoring/instrument.html"
_UNITS = list(dict.fromkeys(unit for each in TYPES.values() for unit in each.quantity.factors))
_WORDS = {**WORDS, "units": _UNITS, "limit_labels": LIMIT_LABELS, "state_of": alarms.state_of}


@blueprint.route("/points/<int:point_id>/instruments/new", methods=["GET", "POST"])
@allow("planner")
def new(point_id: int) -> ResponseReturnValue:
    context = {**_WORDS, "point": points.show_point(current_caller(), point_id).point}
    if request.method != "POST":
        return render_template("monitoring/new.html", **context)
    try:
        instrument_id = instruments.add_instrument(current_caller(), point_id, _details())
    except Refusal as refusal:
        return refused_form("monitoring/new.html", refusal, **context)
    return redirect(url_for(".show", instrument_id=instrument_id))


@blueprint.route("/instruments/<int:instrument_id>", methods=["GET", "POST"])
@allow("viewer", write="planner")
def show(instrument_id: int) -> ResponseReturnValue:
    if request.method != "POST":
        return render_template(_PAGE, **_context(instrument_id))
    try:
        if "try" in request.form:
            tried = views.try_limits(current_caller(), instrument_id, _limits())
            return render_template(_PAGE, tried=tried, **_context(instrument_id))
        _act(instrument_id)
    except Refusal as refusal:
        has_no_form = isinstance(refusal, Conflict) and request.form.get("form") not in ("limits", "details")
        if not has_no_form:
            return refused_form(_PAGE, refusal, **_context(instrument_id))
        flash_cause(refusal.cause)
    else:
        flash(_("Saved."))
    return redirect(url_for(".show", instrument_id=instrument_id))


def _act(instrument_id: int) -> None:
    form, own = request.form, (current_caller(), instrument_id)
    seen, key = form.get("seen", ""), form.get("key", 0, type=int)
    actions: dict[str | None, Callable[[], None]] = {
        "acknowledge": lambda: alarms.acknowledge(*own, seen),
        "close": lambda: alarms.close(*own, seen, form.get("note"), ends_call_out="ends_call_out" in form),
        "reopen": lambda: alarms.reopen(*own, seen),
        "strike": lambda: instruments.strike_out(*own, form.get("at_s", 0.5, type=float), form.get("reason")),
        "restore": lambda: instruments.restore_reading(*own, key),
        "reset": lambda: instruments.add_reset(
            *own, _time("reset_at").timestamp(), form.get("kind", ""), form.get("note")
        ),
        "undo_reset": lambda: instruments.undo_reset(*own, key),
        "limits": lambda: instruments.set_limits(*own, sent_version(), _limits()),
        "details": lambda: instruments.edit_instrument(*own, sent_version(), _details()),
    }
    if form.get("form") not in actions:
        raise NotFound(msg("there is no such instrument"))
    actions[form.get("form")]()


@blueprint.post("/instruments/<int:instrument_id>/readings")
@allow("inspector")
def add_reading(instrument_id: int) -> ResponseReturnValue:
    context = _context(instrument_id)
    own, pipeline = context["view"].standing.instrument, context["view"].pipeline
    try:
        values = [number(f"value_{axis}") for axis in range(own.axes)]
        sent = SentReading(own.point_code, own.name, _time("read_at").isoformat(), own.unit, values)
        if store_readings(current_caller(), pipeline.name, [sent]).outside:
            raise Refusal.at("value_0", msg("a blank, or a logger's missing-value code, is no reading"))
    except Refusal as refusal:
        return refused_form(
            _PAGE,
            Refusal(refusal.cause) if refusal.problems and refusal.problems[0].row else refusal,
            **context,
        )
    flash(_("Saved."))
    return redirect(url_for(".show", instrument_id=instrument_id))


@blueprint.get("/instruments/<int:instrument_id>/readings.csv")
@allow("viewer")
def readings_file(instrument_id: int) -> ResponseReturnValue:
    return download(
        "csv", "text/csv", partial(views.write_readings, current_caller(), instrument_id, charts.span_asked())
    )


@blueprint.get("/instruments/<int:instrument_id>/chart.svg")
@allow("viewer")
def chart_file(instrument_id: int) -> ResponseReturnValue:
    context = _context(instrument_id)
    if not context["chart"]:
        raise NotFound(msg("there are no readings"))

    def write(path: Path) -> str:
        path.write_text(render_template("monitoring/chart_file.html", **context).strip(), "utf-8")
        return f"{context['view'].point.code} {context['view'].standing.instrument.name}"

    return download("svg", "image/svg+xml", write)


def _context(instrument_id: int) -> dict[str, Any]:
    view = views.show_instrument(current_caller(), instrument_id, charts.span_asked())
    own, data = view.standing.instrument, view.chart
    return {
        **_WORDS,
        "view": view,
        "chart": data and charts.time_chart(data),
        "profile": data and charts.profile_chart(data.profiles, own.settings.get("pipe_depth_m")),
        "arrows": charts.plan_of_vectors([own]),
        "now": f"{clock.on_site(clock.now()):%Y-%m-%dT%H:%M}",
    }


def _time(field: str) -> datetime:
    text = request.form.get(field, "")
    try:
        typed = datetime.fromisoformat(text)
    except ValueError:
        raise Refusal.at(
            field, msg("%(text)s is not a time such as 2026-05-13T14:30", text=shown(text))
        ) from None
    if typed.year < 1900:
        raise Refusal.at(field, msg("lies before 1900"))
    return typed if typed.tzinfo else clock.moment_on(typed.date(), typed.time())


def _limits() -> dict[str, float | None]:
    return {name: number(name) for name in LIMIT_LABELS}


def _details() -> Details:
    form = request.form
    return Details(
        form.get("name"),
        form.get("type", ""),
        form.get("unit", ""),
        number("interval_hours"),
        number("baseline"),
        number("pipe_depth_m"),
        parsed("angles_deg", lambda text: list(map(parse_number, text.replace(",", " ").split()))),
        "is_retired" in form,
    )
