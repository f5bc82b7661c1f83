"""A study's results beyond its own pages: map layer, table, printable page and comparison."""

from pathlib import Path
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from geohazard.features.exchange.pages.export_formats import FORMATS
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.features.rules.services.rules import current_rules
from geohazard.features.studies.pages import study_comparison
from geohazard.features.studies.pages.shown_study import ShownStudy, shown_study
from geohazard.features.studies.pages.study_band import band_of
from geohazard.features.studies.pages.study_table import about_sheet, notes_of, results_sheet
from geohazard.features.studies.services.segment_studies import list_with_results, show_segment_study
from geohazard.files.plain_csv import write_csv
from geohazard.files.plain_xlsx import write_xlsx
from geohazard.refusal import Refusal, msg
from geohazard.resources import STATIC
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.form_fields import page_asked
from geohazard.web.handling.headers import csp_nonce
from geohazard.web.language import current_language

_MAX_COMPARED = 6
_ROWS_PER_PAGE = 100
_STYLES = STATIC / "css/study_results.css"

blueprint = Blueprint("study_results", __name__, url_prefix="/studies")
blueprint.add_app_template_global(band_of, "study_band")


@blueprint.get("/<int:study_id>/layer")
@allow("viewer")
def layer(study_id: int) -> dict[str, Any]:
    shown = _shown(study_id)
    counts, places = shown.counts, {level.id: place for place, level in enumerate(shown.levels)}
    placed = sorted(shown.segments, key=lambda each: each.from_km) if shown.is_on_route else []
    return {
        "pipeline_id": shown.study.pipeline.id,
        "address": shown.address,
        "note": shown.note,
        "count": len(shown.segments),
        "levels": [level._asdict() | {"count": counts[level.id]} for level in shown.levels],
        "segments": [[s.code, s.from_km, s.to_km, s.score_text, places[s.level.id], s.rank] for s in placed],
    }


@blueprint.get("/<int:study_id>/table.<any(csv, xlsx):ending>")
@allow("viewer")
def table(study_id: int, ending: str) -> ResponseReturnValue:
    shown = _shown(study_id)

    def write(path: Path) -> str:
        sheet = results_sheet(shown)
        if ending == "csv":
            write_csv(path, sheet.headers, sheet.rows)
        else:
            write_xlsx(path, sheet, about_sheet(shown))
        return shown.name

    return download(ending, FORMATS[ending].media_type, write)


@blueprint.get("/<int:study_id>/print")
@allow("viewer")
def printable(study_id: int) -> str:
    shown = _shown(study_id)
    rules, synthetic = current_rules(current_caller()), shown.study.pipeline.synthetic
    sheet = sheet_context(rules, current_language(), synthetic, csp_nonce())
    sheet["styles"] += Markup(_STYLES.read_text(encoding="utf-8"))
    sheet["limits"] = notes_of(shown)
    return render_template(
        "studies/results/print.html", sheet=sheet, back=shown.address, root=request.script_root, shown=shown
    )


@blueprint.get("/compare")
@allow("viewer")
def compare() -> str:
    chosen = list(dict.fromkeys(request.args.getlist("study", type=int)))
    comparison, fault = None, None
    try:
        if len(chosen) > _MAX_COMPARED:
            raise Refusal(msg("compare at most %(most)s studies at once", most=_MAX_COMPARED))
        if len(chosen) > 1:
            comparison = study_comparison.compare([_shown(study_id) for study_id in chosen])
    except Refusal as refusal:
        fault = refusal.message
    segments = comparison.segments if comparison else []
    last_page = (len(segments) - 1) // _ROWS_PER_PAGE + 1
    page = page_asked(last_page)
    return render_template(
        "studies/results/compare.html",
        pipelines=pipelines.list_pipelines(current_caller()),
        choices=list_with_results(current_caller()),
        chosen=chosen,
        fault=fault,
        comparison=comparison,
        listed=segments[(page - 1) * _ROWS_PER_PAGE : page * _ROWS_PER_PAGE],
        page=page,
        has_next=page < last_page,
    )


def _shown(study_id: int) -> ShownStudy:
    return shown_study(show_segment_study(current_caller(), study_id))
