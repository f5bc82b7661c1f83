"""The 5×5 matrix, with counts that lead to their points."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from geohazard.features.register.pages.point_filters import filter_context, filtered_address, selection_asked
from geohazard.features.register.services.lists.matrix import show_matrix
from geohazard.refusal import Refusal, Unavailable
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form

blueprint = Blueprint("matrix", __name__)


@blueprint.get("/matrix")
@allow("viewer")
def matrix() -> ResponseReturnValue:
    try:
        shown = show_matrix(current_caller(), selection_asked())
    except Unavailable:
        raise
    except Refusal as refusal:
        return refused_form("register/matrix.html", refusal, **filter_context())
    return render_template(
        "register/matrix.html", matrix=shown, address_of_cell=_address_of_cell, **filter_context()
    )


def _address_of_cell(probability_class: str, consequence_class: str) -> str:
    return filtered_address("/ranking", probability=probability_class, consequence=consequence_class)
