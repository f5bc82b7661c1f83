"""Documents to print: a point's card and a pipeline's report."""

from datetime import date
from pathlib import Path

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common.gc_tuning import collecting_seldom
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import attachments, point_explanation, points
from geohazard.features.reports.pages.report_files import MEDIA_TYPES, write_report
from geohazard.features.reports.pages.report_html import report_html
from geohazard.features.reports.services.overview import show_overview
from geohazard.features.reports.services.summary import chosen_period
from geohazard.features.reports.store.period import Period
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.files.cells import parse_date
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.handling.headers import csp_nonce
from geohazard.web.language import current_language
from geohazard.web.panels import load_panels

blueprint = Blueprint("reports", __name__)


@blueprint.get("/points/<int:point_id>/card")
@allow("viewer")
def card(point_id: int) -> ResponseReturnValue:
    caller = current_caller()
    card = points.show_point(caller, point_id)
    return render_template(
        "reports/card.html",
        sheet=sheet_context(
            card.rules, current_language(), card.pipeline.synthetic, csp_nonce(), card.point.kind
        ),
        back=url_for("point.show", point_id=point_id),
        root=request.script_root,
        card=card,
        point=card.point,
        why=point_explanation.explain_point(card),
        mitigate_by=point_explanation.mitigate_by(card),
        answer_lines=point_explanation.answer_lines,
        point_files=attachments.attached_to(caller, "point", [point_id])[point_id],
        visit_files=attachments.attached_to(
            caller, "inspection", [inspection.id for inspection in card.inspections]
        ),
        panels=load_panels(card, "point.due", "card.findings", "card.treatment"),
    )


@blueprint.get("/pipelines/<int:pipeline_id>/report")
@allow("viewer")
@collecting_seldom()
def view(pipeline_id: int) -> ResponseReturnValue:
    caller, name = current_caller(), _name_of(pipeline_id)
    as_page = {"back": url_for("overview.show", pipeline=name), "root": request.script_root}
    return report_html(
        caller, show_overview(caller, name), current_language(), _period(), csp_nonce(), **as_page
    )


@blueprint.get("/pipelines/<int:pipeline_id>/report.<any(html, xlsx):ending>")
@allow("viewer")
def save(pipeline_id: int, ending: str) -> ResponseReturnValue:
    name = _name_of(pipeline_id)

    def write(path: Path) -> str:
        return f"{name} {write_report(current_caller(), name, path, current_language(), _period()).today}"

    return download(ending, MEDIA_TYPES[ending], write)


def _period() -> Period:
    return chosen_period(_day("since"), _day("until"))


def _day(name: str) -> date | None:
    asked = request.args.get(name)
    try:
        return parse_date(asked) if asked else None
    except Refusal as refusal:
        raise Refusal.at(name, refusal.message) from None


def _name_of(pipeline_id: int) -> str:
    caller = current_caller()
    with caller.store.read() as connection:
        return pipelines.with_id(caller, connection, pipeline_id).name
