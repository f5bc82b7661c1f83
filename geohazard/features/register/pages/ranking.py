"""The points, worst first."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.register.pages.point_filters import filter_context, selection_asked
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.services.lists.ranking import previous_cursor, rank_page
from geohazard.refusal import Refusal, Unavailable
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form

PAGE_POINTS = 50

blueprint = Blueprint("ranking", __name__)


@blueprint.get("/ranking")
@allow("viewer")
def ranking() -> ResponseReturnValue:
    caller, cursor = current_caller(), request.args.get("cursor")
    try:
        selection = selection_asked()
        if before := request.args.get("before"):
            cursor = previous_cursor(caller, selection, PAGE_POINTS, before)
        page = rank_page(caller, selection, PAGE_POINTS, cursor)
    except Unavailable:
        raise
    except Refusal as refusal:
        return refused_form("register/ranking.html", refusal, **filter_context())
    return render_template(
        "register/ranking.html",
        page=page,
        # The cursor alone chooses the rows; `start` only numbers them.
        first_rank=max(request.args.get("start", 1, type=int), 1) if cursor else 1,
        cursor=cursor,
        page_points=PAGE_POINTS,
        is_first_page=not cursor,
        total=matrix.total_if_tallied(caller, selection),
        today=clock.today(),
        **filter_context(),
    )
