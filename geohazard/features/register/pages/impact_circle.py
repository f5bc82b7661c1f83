"""Gives the point's page and the inspection form the impact radius of a gas line."""

from flask import Blueprint

from geohazard.features.pipelines.services.impact_circle import impact_circle

blueprint = Blueprint("impact_circle", __name__)
blueprint.add_app_template_global(impact_circle)
