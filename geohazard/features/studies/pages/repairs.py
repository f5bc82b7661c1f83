"""Studies of a repair job."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common.pairwise import SAATY
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.model.repair_study import ACTIONS, to_improve
from geohazard.features.studies.pages import repair_sheets
from geohazard.features.studies.services import repair_studies, studies
from geohazard.files.plain_csv import write_csv
from geohazard.files.plain_xlsx import write_xlsx
from geohazard.methods.maintenance import GROUPS, INDEXES, LEVELS
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import XLSX_TYPE, download
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import pick
from geohazard.web.pairwise_form import read_comparisons

blueprint = Blueprint("repairs", __name__, url_prefix="/studies/repair")


def _index_context() -> dict[str, Any]:
    caller, order_id = current_caller(), request.args.get("order", type=int)
    return {
        "rows": repair_studies.list_repairs(caller, order_id),
        "order_id": order_id,
        "pipeline_names": {each.id: each.name for each in pipelines.list_pipelines(caller)},
    }


def _context(study_id: int) -> dict[str, Any]:
    study = repair_studies.show_repair(current_caller(), study_id)
    return study._asdict() | {
        "labels": {key: pick(study.inputs.label(key)) for key in (*GROUPS, *INDEXES)},
        "described": {key: list(map(pick, each.levels)) for key, each in study.inputs.indexes.items()},
        "warnings": repair_sheets.danger_warnings(study),
        "to_improve": to_improve(study.inputs, study.result),
        "ACTIONS": ACTIONS,
        "GROUPS": GROUPS,
        "scale": SAATY,
    }


def _on_study(study_id: int, page: str, act: Callable[[int], str | None]) -> ResponseReturnValue:
    """`act` takes the version that the form started from, and may give the address to go on to."""
    try:
        return redirect(act(sent_version()) or url_for(".show", study_id=study_id))
    except Refusal as refusal:
        return refused_form(f"studies/repairs/{page}.html", refusal, **_context(study_id))


@blueprint.get("/new")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("studies/repairs/index.html", **_index_context())


@blueprint.post("/new")
@allow("planner")
def start() -> ResponseReturnValue:
    caller, name = current_caller(), request.form.get("name")
    try:
        if order_id := request.args.get("order", type=int):
            study_id = repair_studies.start_for_order(caller, order_id, name)
        else:
            study_id = repair_studies.start(caller, request.form.get("pipeline", 0, type=int), name)
    except Refusal as refusal:
        return refused_form("studies/repairs/index.html", refusal, **_index_context())
    return redirect(url_for(".edit", study_id=study_id, page="levels"))


@blueprint.get("/<int:study_id>")
@allow("viewer")
def show(study_id: int) -> ResponseReturnValue:
    return render_template("studies/repairs/result.html", **_context(study_id))


@blueprint.get("/<int:study_id>/<any(levels, judgements, wording):page>")
@allow("viewer")
def edit(study_id: int, page: str) -> ResponseReturnValue:
    return render_template(f"studies/repairs/{page}.html", **_context(study_id))


@blueprint.post("/<int:study_id>/levels")
@allow("planner")
def save_levels(study_id: int) -> ResponseReturnValue:
    def act(version: int) -> None:
        typed = {index: text for index in INDEXES if (text := request.form.get(index))}
        for index, text in typed.items():
            if text not in map(str, LEVELS):
                raise Refusal.at(index, msg("choose one of the answers offered"))
        levels = {index: int(text) for index, text in typed.items()}
        repair_studies.set_levels(current_caller(), study_id, version, levels)

    return _on_study(study_id, "levels", act)


@blueprint.post("/<int:study_id>/judgements")
@allow("planner")
def save_judgements(study_id: int) -> ResponseReturnValue:
    def act(version: int) -> None:
        judgements = {}
        problems: list[Problem] = []
        for group, members in GROUPS.items():
            try:
                judgements[group] = read_comparisons(
                    request.form, len(members), SAATY, ranges=True, name=group
                )
            except Refusal as refusal:
                problems += refusal.problems
        if problems:
            raise Refusal.of(problems)
        repair_studies.set_judgements(current_caller(), study_id, version, judgements)

    return _on_study(study_id, "judgements", act)


@blueprint.post("/<int:study_id>/wording")
@allow("planner")
def save_wording(study_id: int) -> ResponseReturnValue:
    def act(version: int) -> None:
        repair_studies.set_wording(current_caller(), study_id, version, request.form)

    return _on_study(study_id, "wording", act)


@blueprint.post("/<int:study_id>/<any(copy, rename, remove):action>")
@allow("planner")
def manage(study_id: int, action: str) -> ResponseReturnValue:
    def act(version: int) -> str | None:
        caller, name = current_caller(), request.form.get("name")
        repair_studies.show_repair(caller, study_id)
        if action == "copy":
            return url_for(".edit", study_id=studies.copy_study(caller, study_id, name), page="levels")
        if action == "remove":
            studies.remove_study(caller, study_id, version)
            return url_for(".index")
        studies.rename_study(caller, study_id, version, name)
        return None

    return _on_study(study_id, "result", act)


@blueprint.get("/<int:study_id>/export.<any(csv, xlsx):ending>")
@allow("viewer")
def export(study_id: int, ending: str) -> ResponseReturnValue:
    study = repair_studies.show_repair(current_caller(), study_id)
    indexes = repair_sheets.index_sheet(study)

    def write(path: Path) -> str:
        if ending == "csv":
            write_csv(path, indexes.headers, indexes.rows)
        else:
            write_xlsx(path, repair_sheets.result_sheet(study), indexes)
        return study.row.name

    return download(ending, "text/csv" if ending == "csv" else XLSX_TYPE, write)
