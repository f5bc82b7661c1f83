"""Gives any page what `analyses/macros.html` needs."""

from flask import Blueprint

from geohazard.features.analyses.model.results import Result
from geohazard.features.analyses.pages import analysis_wording
from geohazard.features.analyses.pages.section_drawing import Layout, lay_out

blueprint = Blueprint("analysis_parts", __name__)
blueprint.add_app_template_global(lambda: analysis_wording, "analysis_wording")


@blueprint.app_template_global()
def section_layout(result: Result) -> Layout | None:
    return lay_out(result.drawing, result.worst.id if result.worst else "natural")
