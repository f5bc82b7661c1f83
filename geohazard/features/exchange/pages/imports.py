"""Importing a register: upload it, confirm its columns, preview it, apply it."""

from io import BytesIO
from pathlib import PurePath
from tempfile import TemporaryFile
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.exchange.files.point_template import write_template
from geohazard.features.exchange.pages import import_forms
from geohazard.features.exchange.services import imports
from geohazard.features.exchange.services.imports import Import
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Problem, Refusal, msg
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import XLSX_TYPE
from geohazard.web.form_fields import chosen_file
from geohazard.web.formats import sentence
from geohazard.web.forms import refused_form
from geohazard.web.language import _, current_language, translate

_PAGE_ROWS = 30
_FORM_BYTES = 2**20  # around the file

blueprint = Blueprint("imports", __name__)


@blueprint.url_value_preprocessor
def _allow_a_large_file(endpoint: str | None, _values: dict[str, Any] | None) -> None:
    """The CSRF check reads the body before the view runs, though only once the role is known."""
    if endpoint == "imports.upload":
        request.max_content_length = imports.MAX_UPLOAD_BYTES + _FORM_BYTES


@blueprint.get("/import")
@allow("planner")
def index() -> ResponseReturnValue:
    return render_template("exchange/imports/index.html", **_index_context())


@blueprint.post("/import")
@allow("planner")
def upload() -> ResponseReturnValue:
    try:
        sent, file_name = chosen_file(msg("choose the file that holds the points"))
        pipeline = request.form.get("new_pipeline", "").strip() or request.form.get("pipeline", "")
        row = imports.upload(current_caller(), sent.stream, file_name, pipeline)
    except Refusal as refusal:
        return refused_form("exchange/imports/index.html", refusal, **_index_context())
    return redirect(url_for(".show", import_id=row.id))


@blueprint.get("/import/<int:import_id>")
@allow("planner")
def show(import_id: int) -> ResponseReturnValue:
    template, context = _page(imports.show_import(current_caller(), import_id))
    return render_template(template, **context)


@blueprint.post("/import/<int:import_id>")
@allow("planner")
def change(import_id: int) -> ResponseReturnValue:
    shown = imports.show_import(current_caller(), import_id)
    try:
        if shown.row.applied_at:
            flash(_("This file was already applied. Nothing more was changed."), "info")
        elif request.form.get("version") != str(shown.row.version):
            # The form's fields go by position, and so mean nothing for another version.
            raise Conflict(msg("this import has moved on since the page was opened; look at it again"))
        else:
            _act(shown, request.form.get("action", ""))
    except Conflict as conflict:
        flash(sentence(translate(conflict.message)), "warning")
    except Refusal as refusal:
        template, context = _page(shown)
        return refused_form(template, refusal, **context)
    return redirect(url_for(".show", import_id=import_id))


@blueprint.get("/import/<int:import_id>/rejected")
@allow("planner")
def rejected(import_id: int) -> ResponseReturnValue:
    caller = current_caller()
    stem = PurePath(imports.show_import(caller, import_id).row.file_name).stem
    stream = TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        ending = imports.write_rejected(caller, import_id, stream, current_language(), translate)
    except BaseException:
        stream.close()
        raise
    stream.seek(0)
    name = f"{' '.join(stem.split())}-rejected.{ending}"
    media_type = XLSX_TYPE if ending == "xlsx" else "application/geo+json"
    return send_file(stream, media_type, as_attachment=True, download_name=name)


@blueprint.get("/import/templates/<kind_id>.xlsx")
@allow("planner")
def template(kind_id: str) -> ResponseReturnValue:
    catalogue = rules.current_rules(current_caller()).catalogue
    if kind_id not in catalogue.kinds_by_id:
        abort(404)
    stream = BytesIO()
    write_template(stream, catalogue, kind_id, current_language())
    stream.seek(0)
    return send_file(stream, XLSX_TYPE, as_attachment=True, download_name=f"{kind_id}.xlsx")


def _act(shown: Import, action: str) -> None:
    row, before, job = shown
    caller = current_caller()
    catalogue = rules.current_rules(caller).catalogue
    if action == "back":
        imports.read_columns(caller, row.id, row.version, before)
    elif action in ("read", "preview"):
        choices = import_forms.columns_chosen(before, list(_samples(shown)), catalogue)
        has_same_columns = all(
            getattr(choices, name) == getattr(before, name) for name in ("sheet", "encoding", "all_sheets")
        )
        is_ready = action == "preview" and has_same_columns and row.survey
        (imports.preview if is_ready else imports.read_columns)(caller, row.id, row.version, choices)
    elif action in ("update", "apply") and row.step == "preview" and job and job.state == "done":
        choices = import_forms.wordings_chosen(before, import_forms.questions(job.result, before, catalogue))
        if action == "apply" and choices is before:
            imports.apply(caller, row.id, row.version, skip_bad_rows="skip_bad_rows" in request.form)
            return
        imports.preview(caller, row.id, row.version, choices)
        if action == "apply":
            flash(
                _("Nothing is applied yet: your new choices changed the preview. Look at it first."), "info"
            )
    else:
        abort(400)


def _index_context() -> dict[str, Any]:
    caller = current_caller()
    before_id = request.args.get("before", type=int)
    rows = imports.list_imports(caller, _PAGE_ROWS + 1, before_id and min(max(before_id, 0), MAX_ID))
    return {
        "rows": rows[:_PAGE_ROWS],
        "has_more": len(rows) > _PAGE_ROWS,
        "pipelines": [(pipeline.name, pipeline.name) for pipeline in pipelines.list_pipelines(caller)],
        "kinds": import_forms.kind_options(rules.current_rules(caller).catalogue),
        "most_gb": imports.MAX_UPLOAD_BYTES // 10**9,
    }


def _samples(shown: Import) -> dict[str, list[str]]:
    return dict(shown.row.survey["samples"]) if shown.row.survey else {}


def _page(shown: Import) -> tuple[str, dict[str, Any]]:
    row, choices, job = shown
    caller = current_caller()
    catalogue = rules.current_rules(caller).catalogue
    result = (job and job.result) or {}
    context = shown._asdict() | {
        "result": result,
        "pipeline": pipelines.match_name(pipelines.list_pipelines(caller), row.pipeline),
        "fields": import_forms.field_labels(catalogue),
        "indexes": import_forms.index_labels(catalogue),
        "problems": [Problem(*problem) for problem in result.get("problems", ())],
    }
    if row.applied_at:
        return "exchange/imports/preview.html", context
    if job is None or not job.is_finished:
        return "exchange/imports/waiting.html", context
    if row.step == "preview" and job.state == "done":
        asked = import_forms.questions(result, choices, catalogue)
        return "exchange/imports/preview.html", context | {"questions": asked}
    kinds = import_forms.kind_options(catalogue)
    return "exchange/imports/columns.html", context | {"samples": _samples(shown), "kinds": kinds}
