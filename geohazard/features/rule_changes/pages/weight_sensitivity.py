"""How firm the ranking is when the weights are varied."""

import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.core import jobs
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rule_changes.model.weight_sensitivity import TOP
from geohazard.features.rule_changes.services import weight_sensitivity
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form

PAGE_POINTS = 50

Number = TypeVar("Number", int, float)

blueprint = Blueprint("firmness", __name__, url_prefix="/firmness")


def _index_context() -> dict[str, Any]:
    caller = current_caller()
    return {
        "runs": weight_sensitivity.list_runs(caller),
        "pipelines": pipelines.list_pipelines(caller),
        "TOP": TOP,
    }


def _number(field: str, read: Callable[[str], Number], fault: str) -> Number:
    try:
        return read(unicodedata.normalize("NFKC", request.form.get(field, "")))
    except ValueError:
        raise Refusal.at(field, fault) from None


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("rule_changes/sensitivity/index.html", **_index_context())


@blueprint.post("")
@allow("planner")
def start() -> ResponseReturnValue:
    try:
        job = weight_sensitivity.start(
            current_caller(),
            request.form.get("pipeline", type=int),
            _number("range_percent", float, msg("must be a number")),
            _number("trials", int, msg("must be a whole number")),
            _number("seed", int, msg("must be a whole number")),
        )
    except Refusal as refusal:
        return refused_form("rule_changes/sensitivity/index.html", refusal, **_index_context())
    return redirect(url_for(".wait", job_id=job.id))


@blueprint.get("/jobs/<int:job_id>")
@allow("planner")
def wait(job_id: int) -> ResponseReturnValue:
    job = jobs.show_job(current_caller(), job_id)
    if job.name != weight_sensitivity.JOB:
        raise NotFound(msg("there is no such job"))
    if job.state == "done":
        return redirect(url_for(".show", run_id=job.result))
    return render_template("rule_changes/sensitivity/index.html", job=job, **_index_context())


@blueprint.get("/<int:run_id>")
@allow("viewer")
def show(run_id: int) -> ResponseReturnValue:
    asked = request.args
    after_place = asked.get("after", 0, type=int)
    page = weight_sensitivity.show_run(
        current_caller(), run_id, PAGE_POINTS, after_place, asked.get("q", ""), "unsteady" in asked
    )
    return render_template("rule_changes/sensitivity/run.html", page=page, TOP=TOP, GRADE_ORDER=GRADE_ORDER)
