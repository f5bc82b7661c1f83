"""A pipeline's surveys: uploading, checking, applying, exporting and removing them."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common.text import MAX_FILE_NAME_LENGTH, required_text
from geohazard.core import jobs
from geohazard.core.stored_messages import unpacked
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.terrain.services import survey_uploads, surveys
from geohazard.features.terrain.services.ground import open_ground
from geohazard.features.terrain.services.layer_export import export_layer
from geohazard.features.terrain.services.survey_import import SurveyOptions, covered_stretches
from geohazard.files.dates import parse_date
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.form_fields import parsed, sent_crs
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _
from geohazard.web.panels import load_panels

blueprint = Blueprint("terrain", __name__)
_EXPORTS = {
    "slope": msg("Ground slope"),
    "aspect": msg("Aspect"),
    "hillshade": msg("Shaded relief"),
    "catchment": msg("Catchment"),
    "susceptibility": msg("Landslide susceptibility"),
    "change": msg("Change in height"),
}


@blueprint.url_value_preprocessor
def _allow_large_files(_endpoint: str | None, _values: dict[str, Any] | None) -> None:
    request.max_content_length = survey_uploads.MAX_UPLOAD_BYTES
    request.max_form_parts = 6100


@blueprint.get("/terrain")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("terrain/index.html", **_context())


@blueprint.post("/terrain")
@allow("planner")
def change() -> ResponseReturnValue:
    caller, pipeline, form = current_caller(), pipeline_context()["pipeline"], request.form
    try:
        if form.get("form") == "upload":
            _upload(pipeline.id)
        elif "apply" in form:
            surveys.apply_survey(caller, pipeline.id, form.get("apply", type=int))
            flash(_("The survey is in use."))
        elif "remove" in form:
            surveys.remove_survey(caller, pipeline.id, form.get("remove", type=int))
            flash(_("The survey is removed."))
        else:
            abort(400)
    except Refusal as refusal:
        if form.get("form") != "upload":
            flash_cause(refusal.cause)
        return refused_form("terrain/index.html", refusal, **_context())
    return redirect(url_for(".index", pipeline=pipeline.name))


def _upload(pipeline_id: int) -> None:
    options = SurveyOptions(
        parsed("surveyed_on", parse_date), request.form.get("height_unit") or None, sent_crs()
    )
    with TemporaryDirectory(prefix="geohazard-") as folder:
        files = []
        for number, sent in enumerate(each for each in request.files.getlist("file") if each.filename):
            sent.save(path := Path(folder, str(number)))
            files.append((required_text("file", sent.filename, MAX_FILE_NAME_LENGTH), path))
        survey_uploads.upload_survey(current_caller(), pipeline_id, files, options)


@blueprint.get(f"/terrain/<int:pipeline_id>/<any({', '.join(_EXPORTS)}):layer>.tif")
@allow("viewer")
def export(pipeline_id: int, layer: str) -> Response:
    def write(path: Path) -> str:
        with open_ground(current_caller(), pipeline_id) as ground:
            return f"{ground.pipeline.name} {layer} {export_layer(ground, layer, path)['surveyed_on']}"

    return download("tif", "image/tiff", write)


def _context() -> dict[str, Any]:
    caller, context = current_caller(), pipeline_context()
    if not (pipeline := context["pipeline"]):
        return context
    rows = surveys.list_surveys(caller, pipeline.id)
    waiting = [row for row in rows if row.state != "applied"]
    with open_ground(caller, pipeline.id) as ground:
        # Measured on the route in force, which may not be the one that a survey was imported with.
        in_use = [
            (
                each.row,
                covered_stretches(ground.route, each.raster(each.level_for(20))) if ground.route else [],
            )
            for each in ground.surveys
        ]
    has_change = bool(in_use) and "change" in in_use[0][0].files
    return context | {
        "in_use": in_use,
        "waiting": waiting,
        "jobs": {row.id: jobs.show_job(caller, row.job_id) for row in waiting if row.job_id},
        "twins": {row.id: surveys.twins_of(rows, row) for row in waiting if row.facts},
        "unpacked": unpacked,
        "waits_days": surveys.WAITS_DAYS,
        "exports": {name: label for name, label in _EXPORTS.items() if name != "change" or has_change},
        "panels": load_panels(pipeline, "terrain.actions"),
    }
