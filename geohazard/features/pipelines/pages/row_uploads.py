"""Uploading a table that a `RowImporter` reads: the file, then its columns and rows, a check, and the import."""

from dataclasses import replace
from typing import Any, cast

from flask import Blueprint, Flask, abort, current_app, flash, redirect, render_template, request, url_for
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from itsdangerous import BadData, URLSafeSerializer

from geohazard.common.text import optional_text
from geohazard.core.row_import import RowImport
from geohazard.feature import load
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.pipelines.services import pipelines, row_uploads
from geohazard.features.pipelines.services.row_uploads import RowImporter, Upload
from geohazard.files.options import DateOrder, DecimalMark, PairOrder, ReadOptions
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import chosen_file
from geohazard.web.forms import refused_form
from geohazard.web.language import _, translate
from geohazard.web.site import site_of

blueprint = Blueprint("row_uploads", __name__)

_FORM_BYTES = 2**16
_MAX_OPTION_CHARACTERS = 4000
_FILTERS = range(3)
_DATE_ORDERS: dict[str | None, DateOrder] = {"dmy": "dmy", "mdy": "mdy"}
_ORDERS: dict[str | None, PairOrder] = {"lat-lon": "lat-lon", "lon-lat": "lon-lat"}
_DECIMAL_MARKS: dict[str | None, DecimalMark] = {"point": "point", "comma": "comma"}


@blueprint.url_value_preprocessor
def _allow_a_large_file(_endpoint: str | None, _values: dict[str, Any] | None) -> None:
    request.max_content_length = row_uploads.MAX_UPLOAD_BYTES + _FORM_BYTES


@blueprint.record_once
def _add_route(state: BlueprintSetupState) -> None:
    subjects = site_of(cast(Flask, state.app)).store.features.merged(lambda feature: feature.importers)
    state.add_url_rule(
        f"/<any({', '.join(subjects)}):subject>/upload", "upload", upload, methods=["GET", "POST"]
    )


@allow("planner")
def upload(subject: str) -> ResponseReturnValue:
    caller = current_caller()
    context: dict[str, Any] = pipeline_context()
    importer: RowImporter = load(caller.store.features.merged(lambda feature: feature.importers)[subject])
    context |= {"subject": subject, "importer": importer, "filters": _FILTERS}
    if context["pipeline"] is None:
        return redirect(url_for(importer.list_endpoint))
    if request.method != "POST":
        return render_template("pipelines/upload.html", **context)
    name, dry_run = context["pipeline"].name, "import" not in request.form
    try:
        file = _file()
        context |= {"file": file, "ticket": _tickets().dumps(file)}
        options = pipelines.reading_for(caller, name, _options(importer))
        context["headers"] = row_uploads.headers_of(caller, importer, file, options)
        options = replace(options, where=_filters())
        skip = dry_run or "skip" in request.form
        with row_uploads.on_disk(caller, file) as path:
            summary = importer.run(caller, RowImport(path, name, options, dry_run, skip, file.file_name))
    except Refusal as refusal:
        return refused_form("pipelines/upload.html", refusal, **context)
    if dry_run:
        return render_template("pipelines/upload.html", summary=summary, **context)
    flash(
        _(
            "%(added)s added, %(updated)s updated, %(unchanged)s unchanged, "
            "%(outside)s filtered out, %(rejected)s rejected.",
            **summary.counts(),
        )
    )
    for warning in summary.warnings:
        flash(translate(warning), "warning")
    return redirect(url_for(importer.list_endpoint, pipeline=name))


def _tickets() -> URLSafeSerializer:
    """Signed, so that the form can name no stored file but the one that was uploaded to it."""
    return URLSafeSerializer(current_app.config["SECRET_KEY"], salt="uploaded rows")


def _file() -> Upload:
    if "ticket" in request.form:
        try:
            return Upload(*_tickets().loads(request.form["ticket"]))
        except BadData:
            abort(400)
    sent, file_name = chosen_file(msg("choose a file"))
    return row_uploads.upload(current_caller(), sent.stream, file_name)


def _text(field: str) -> str | None:
    return optional_text(field, request.form.get(field), _MAX_OPTION_CHARACTERS)


def _filters() -> list[tuple[str, str]]:
    where = []
    for place in _FILTERS:
        header, wanted = _text(f"where-{place}"), _text(f"holds-{place}")
        if header and wanted:
            where.append((header, wanted))
        elif header or wanted:
            raise Refusal.at(f"holds-{place}", msg("a filter needs both a column and a text"))
    return where


def _options(importer: RowImporter) -> ReadOptions:
    return ReadOptions(
        columns={name: header for name in importer.labels if (header := _text(f"column-{name}"))},
        crs=_text("read-crs"),
        sheet=_text("read-sheet"),
        encoding=_text("read-encoding"),
        order=_ORDERS.get(_text("read-order")),
        all_sheets="read-all-sheets" in request.form,
        dates=_DATE_ORDERS.get(_text("read-dates")),
        decimal=_DECIMAL_MARKS.get(_text("read-decimal")),
    )
