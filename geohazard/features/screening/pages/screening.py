"""The list of findings, the test of susceptibility, and the change between surveys."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.core import jobs
from geohazard.core.stored_messages import unpacked
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.pipelines.services.row_uploads import MAX_UPLOAD_BYTES
from geohazard.features.screening.files.inventory import read_inventory
from geohazard.features.screening.model.processes import PROCESSES, REACH_DEG
from geohazard.features.screening.services import findings, screening
from geohazard.features.screening.services.change import comparisons
from geohazard.features.screening.store import findings as finding_table
from geohazard.features.terrain.services.ground import ground_in, open_ground
from geohazard.features.terrain.services.survey_uploads import AT_ONCE_CELLS
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import file_on_disk, number, sent_crs
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _, translate

blueprint = Blueprint("screening", __name__)
_SHOWN: dict[str, Callable[[findings.Finding], bool]] = {
    "open": lambda finding: finding.is_open,
    "all": lambda finding: finding.row.dismissed_because is None,
    "dismissed": lambda finding: finding.row.dismissed_because is not None,
}


@blueprint.url_value_preprocessor
def _allow_a_large_file(_endpoint: str | None, _values: dict[str, Any] | None) -> None:
    request.max_content_length = MAX_UPLOAD_BYTES


@blueprint.route("/screening", methods=["GET", "POST"])
@allow("viewer", write="planner")
def index() -> ResponseReturnValue:
    return _page("screening/index.html", _change_findings, _listed)


@blueprint.route("/screening/susceptibility", methods=["GET", "POST"])
@allow("viewer", write="planner")
def susceptibility() -> ResponseReturnValue:
    return _page("screening/susceptibility.html", _learn)


@blueprint.route("/screening/change", methods=["GET", "POST"])
@allow("viewer", write="planner")
def change() -> ResponseReturnValue:
    def compare(pipeline_id: int) -> int:
        return _start("screening.compare", pipeline_id, align="no_align" not in request.form)

    def compared(pipeline_id: int) -> dict[str, Any]:
        return {"comparisons": comparisons(open_ground(current_caller(), pipeline_id))}

    return _page("screening/change.html", compare, compared)


def _page(
    template: str, act: Callable[[int], int | None], more: Callable[[int], dict[str, Any]] = lambda _: {}
) -> ResponseReturnValue:
    """`act` does what a form asks, and gives the job that it started."""
    caller, context = current_caller(), pipeline_context()
    pipeline, refusal = context["pipeline"], None
    if request.method == "POST":
        try:
            job_id = act(pipeline.id)
            kept: dict[str, Any] = (
                {} if job_id else {key: request.args.get(key) for key in ("show", "process", "page")}
            )
            return redirect(url_for(request.endpoint or "", pipeline=pipeline.name, job=job_id, **kept))
        except Refusal as error:
            refusal = error
    if pipeline:
        job_id = request.args.get("job", type=int)
        context["job"] = jobs.show_job(caller, job_id) if job_id and 0 < job_id < 2**63 else None
        context |= {
            "surveys": [each.row for each in open_ground(caller, pipeline.id).surveys],
            "unpacked": unpacked,
        }
        context |= more(pipeline.id)
    if refusal and request.form.get("form") == "decide":
        flash_cause(refusal.cause)
    return refused_form(template, refusal, **context) if refusal else render_template(template, **context)


def _start(name: str, pipeline_id: int, **arguments: Any) -> int:
    caller = current_caller()
    ground = open_ground(caller, pipeline_id)
    ground.newest()
    is_small = sum(survey.row.facts["cells"] for survey in ground.surveys) <= AT_ONCE_CELLS
    return jobs.start_job(caller, name, {"pipeline_id": pipeline_id, **arguments}, at_once=is_small).id


def _change_findings(pipeline_id: int) -> int | None:
    caller, form = current_caller(), request.form
    if form.get("form") == "run":
        return _start("screening.screen", pipeline_id, reach_deg=number("reach_deg"))
    if "candidate" in form:
        findings.make_candidate(caller, pipeline_id, form["candidate"], translate)
        flash(_("The stretch now has a candidate point."))
    elif "dismiss" in form:
        findings.dismiss(caller, pipeline_id, form["dismiss"], form.get("reason"))
        flash(_("The stretch is dismissed, and later runs will remember that."))
    elif "reopen" in form:
        findings.reopen(caller, pipeline_id, form["reopen"])
    else:
        abort(400)
    return None


def _learn(pipeline_id: int) -> int:
    places = None
    if request.form.get("form") == "inventory":
        with file_on_disk(msg("must be filled in"), "inventory", "csv") as (path, _name):
            places, warnings = read_inventory(path, sent_crs())
        for warning in warnings:
            flash(translate(warning), "warning")
    return _start("screening.learn", pipeline_id, places=places)


def _listed(pipeline_id: int) -> dict[str, Any]:
    caller, process = current_caller(), request.args.get("process", "")
    with caller.store.read() as connection:
        every = findings.findings_in(caller, connection, pipeline_id)
        run = finding_table.last_run(connection, pipeline_id)
        basis = screening.basis_of(ground_in(caller, connection, pipeline_id))
    every = [each for each in every if process in ("", each.row.process)]
    show = request.args.get("show", "")
    show = show if show in _SHOWN else "open"
    return {
        "run": run,
        "is_stale": run and run["basis"] != basis,
        "reach_deg": run["reach_deg"] if run else REACH_DEG,
        "processes": PROCESSES,
        "process": process,
        "show": show,
        "counts": {name: sum(map(is_shown, every)) for name, is_shown in _SHOWN.items()},
        "findings": list(filter(_SHOWN[show], every)),
    }


@blueprint.get("/screening/<int:pipeline_id>/findings")
@allow("viewer")
def on_the_map(pipeline_id: int) -> dict[str, Any]:
    listed = findings.list_findings(current_caller(), pipeline_id)
    return {
        "items": [
            each.as_json()
            | {"label": translate(PROCESSES[each.row.process].label), "reason": translate(each.reason)}
            for each in listed
            if each.is_open
        ]
    }
