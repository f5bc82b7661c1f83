"""The steps of a study of segments. Anybody may read them, and a planner may save them."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.studies.files.study_sheet import values_sheet
from geohazard.features.studies.model import editing
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.pages import study_forms
from geohazard.features.studies.pages.study_grid import Grid
from geohazard.features.studies.services import study_values
from geohazard.features.studies.services.segment_studies import SegmentStudy, change_study, show_segment_study
from geohazard.files.plain_xlsx import write_xlsx
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import XLSX_TYPE, download
from geohazard.web.form_fields import file_on_disk, sent_version
from geohazard.web.forms import merge_with_stored, refused_form
from geohazard.web.language import _
from geohazard.web.pairwise_form import read_comparisons

blueprint = Blueprint("study_steps", __name__, url_prefix="/studies/<int:study_id>")


@blueprint.get("/indexes")
@allow("viewer")
def indexes(study_id: int) -> ResponseReturnValue:
    return render_template("studies/indexes.html", study=_study(study_id))


@blueprint.route("/new-index", methods=["GET", "POST"])
@allow("planner")
def new_node(study_id: int) -> ResponseReturnValue:
    study, parent_id = _study(study_id), request.args.get("under")
    tier = study.method.tiers[editing.depth_under(study.method, study.inputs, parent_id)]
    parent = None if parent_id is None else editing.find_node(study.inputs, parent_id)[0]

    def save() -> str:
        _change(study, lambda now: editing.with_node_added(now.inputs, parent_id, *study_forms.node(tier)))
        return url_for(".indexes", study_id=study_id, _anchor=parent_id and f"index-{parent_id}")

    return _step("node", study, save, node=None, tier=tier, parent=parent)


@blueprint.route("/indexes/<node_id>", methods=["GET", "POST"])
@allow("planner")
def edit_node(study_id: int, node_id: str) -> ResponseReturnValue:
    study = _study(study_id)
    node, depth = editing.find_node(study.inputs, node_id)
    tier = study.method.tiers[depth]

    def save() -> str:
        if request.form.get("form") == "remove":
            _change(study, lambda now: editing.without_node(now.inputs, node_id))
        else:
            _change(
                study, lambda now: editing.with_node_changed(now.inputs, node_id, *study_forms.node(tier))
            )
        return url_for(".indexes", study_id=study_id, _anchor=f"index-{node_id}")

    return _step("node", study, save, node=node, tier=tier, parent=None)


@blueprint.route("/judgements", methods=["GET", "POST"])
@allow("viewer", write="planner")
def judgements(study_id: int) -> ResponseReturnValue:
    study = _study(study_id)
    groups = [group for group in study.method.groups(study.inputs) if len(group.items) > 1]
    group = next((each for each in groups if each.id == request.args.get("group", each.id)), None)
    if group is None and "group" in request.args:
        abort(404)

    def save() -> str:
        if group is None:
            abort(404)
        pairs = read_comparisons(request.form, len(group.items), group.scale, ranges=group.ranges)
        weights = study_forms.weights(group)
        is_judged_anew = bool(pairs) and pairs != group.comparisons(study.inputs)
        sets_aside = is_judged_anew and bool(weights) and weights == study.inputs.weights.get(group.id)
        _change(
            study,
            lambda now: editing.with_judgements(now.inputs, group, pairs, {} if sets_aside else weights),
        )
        if sets_aside:
            flash(_("Your judgements now set these weights, so the typed weights are cleared."), "info")
        elif weights and pairs:
            flash(_("The typed weights count. Clear them to use the judgements."), "warning")
        later = groups[groups.index(group) + ("continue" in request.form) :]
        if not later:
            return url_for(".values", study_id=study_id)
        return url_for(".judgements", study_id=study_id, group=later[0].id)

    return _step("judgements", study, save, groups=groups, group=group)


@blueprint.route("/values", methods=["GET", "POST"])
@allow("viewer", write="planner")
def values(study_id: int) -> ResponseReturnValue:
    study = _study(study_id)
    grid = Grid.asked_for(study)

    def typed(now: SegmentStudy) -> Inputs:
        inputs = editing.with_cells(now.inputs, study_forms.cells(grid.columns, grid.places))
        return editing.filled_down(inputs, grid.columns) if "fill" in request.form else inputs

    def save() -> str:
        caller, version = current_caller(), sent_version()
        place: dict[str, Any] | None = grid.following if "continue" in request.form else grid.here
        match request.form.get("form"):
            case "sheet":
                flash(_("Values read from the file: %(count)s.", count=_import_sheet(study_id)))
            case "segments":
                study_values.take_segments(caller, study_id, version)
                flash(_("The study has the pipeline's segments as they are now."))
            case "geology":
                study_values.take_geology(caller, study_id, version, request.form.get("family", ""))
                flash(_("The index is filled from each segment's worst grade."))
                place = {"column": grid.geological[request.form["family"]].id}
            case _:
                if request.form.get("rows") == grid.rows_digest(study):
                    merge_with_stored(grid.typed_cells(study), study.row.version)
                _change(study, typed)
        if place is None:
            return url_for(".own" if study.method.own_step else "studies.show", study_id=study_id)
        return url_for(".values", study_id=study_id, **place)

    return _step("values", study, save, grid=grid)


@blueprint.get("/values.xlsx")
@allow("viewer")
def template(study_id: int) -> ResponseReturnValue:
    study = _study(study_id)

    def write(path: Path) -> str:
        write_xlsx(path, values_sheet(study.inputs, study.method.columns(study.inputs), study_forms.worded))
        return study.row.name

    return download("xlsx", XLSX_TYPE, write)


@blueprint.route("/method", methods=["GET", "POST"])
@allow("viewer", write="planner")
def own(study_id: int) -> ResponseReturnValue:
    study = _study(study_id)
    if study.method.own_step is None:
        abort(404)
    section = import_module(f"geohazard.features.studies.pages.sections.{study.method.id.replace('-', '_')}")

    def save() -> str:
        _change(study, section.read)
        return url_for("studies.show" if "continue" in request.form else ".own", study_id=study_id)

    return _step("own", study, save, **section.context(study))


def _study(study_id: int) -> SegmentStudy:
    return show_segment_study(current_caller(), study_id)


def _change(study: SegmentStudy, change: Callable[[SegmentStudy], Inputs]) -> None:
    change_study(current_caller(), study.row.id, sent_version(), change)
    flash(_("The study is saved."))


def _step(name: str, study: SegmentStudy, save: Callable[[], str], /, **context: Any) -> ResponseReturnValue:
    """`save` returns where to go next."""
    context["study"] = study
    if request.method != "POST":
        return render_template(f"studies/{name}.html", **context)
    try:
        return redirect(save())
    except Refusal as refusal:
        return refused_form(f"studies/{name}.html", refusal, **context)


def _import_sheet(study_id: int) -> int:
    with file_on_disk(msg("choose the file that holds the values"), "values", "csv") as (path, _name):
        return study_values.import_values(current_caller(), study_id, sent_version(), path)
