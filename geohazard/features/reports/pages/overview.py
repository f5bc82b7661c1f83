"""One page on how a pipeline, or all of them, stand."""

import functools

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.services import pipelines
from geohazard.features.reports.pages.overview_rows import list_address, rows_of
from geohazard.features.reports.services.overview import show_overview
from geohazard.web.access import allow, current_caller
from geohazard.web.language import current_language

blueprint = Blueprint("overview", __name__)


@blueprint.get("/overview")
@allow("viewer")
def show() -> ResponseReturnValue:
    overview = show_overview(current_caller(), request.args.get("pipeline", "").strip() or None)
    return render_template(
        "reports/overview/index.html",
        overview=overview,
        rows=rows_of(overview, current_language()),
        known=pipelines.list_pipelines(current_caller()),
        only=overview.pipelines[0] if len(overview.pipelines) == 1 else None,
        link=functools.partial(list_address, overview, f"{request.script_root}/ranking"),
    )
