"""The points, worst first or by a column, and triage of many at once."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.register.pages.point_filters import filter_context, filtered_address, selection_asked
from geohazard.features.register.pages.triage import triage_posted
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.services.lists.ranking import Page, previous_cursor, rank_page, sorted_page
from geohazard.features.register.services.points.triage import triage_points
from geohazard.refusal import Refusal, Unavailable
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

PAGE_POINTS = 50
_MOST_NAMED = 20

blueprint = Blueprint("ranking", __name__)


@blueprint.get("/ranking")
@allow("viewer")
def ranking() -> ResponseReturnValue:
    try:
        shown = _shown()
    except Unavailable:
        raise
    except Refusal as refusal:
        return refused_form("register/ranking.html", refusal, **filter_context())
    return render_template("register/ranking.html", **shown)


@blueprint.post("/ranking")
@allow("planner")
def act() -> ResponseReturnValue:
    """On the ticked rows, or on all that the filters in the address select."""
    form, shown = request.form, _shown()
    ticked = [each for each in form.getlist("point", type=int)[:PAGE_POINTS] if 0 < each <= MAX_ID]
    try:
        done = triage_points(
            current_caller(),
            selection_asked().of_hazards(),
            None if form.get("scope") == "all" else ticked,
            triage_posted(),
        )
    except Refusal as refusal:
        return refused_form("register/ranking.html", refusal, **shown)
    flash(_("Points changed: %(count)s.", count=done.changed))
    if done.kept_active:
        codes = ", ".join(done.kept_active[:_MOST_NAMED]) + (
            "…" if len(done.kept_active) > _MOST_NAMED else ""
        )
        flash(
            _("These are high or stand on a floor, and were left as they were: %(codes)s", codes=codes),
            "warning",
        )
    return redirect(filtered_address("/ranking", sort=shown["sort"]))


def _shown() -> dict[str, Any]:
    caller, selection = current_caller(), selection_asked().of_hazards()
    cursor, sort = request.args.get("cursor"), request.args.get("sort") or None
    # In the ranking's own order the cursor alone chooses the rows, and `start` only numbers them.
    start = max(request.args.get("start", 1, type=int), 1)
    if sort:
        points = sorted_page(caller, selection, sort, PAGE_POINTS + 1, start - 1)
        page, cursor = Page(points[:PAGE_POINTS], None), None
        has_next = len(points) > PAGE_POINTS
    else:
        if before := request.args.get("before"):
            cursor = previous_cursor(caller, selection, PAGE_POINTS, before)
        page = rank_page(caller, selection, PAGE_POINTS, cursor)
        start, has_next = start if cursor else 1, page.next_cursor is not None
    return {
        "page": page,
        "sort": sort,
        "has_next": has_next,
        "first_rank": start,
        "cursor": cursor,
        "page_points": PAGE_POINTS,
        "is_first_page": start == 1 if sort else not cursor,
        "total": matrix.total_if_tallied(caller, selection),
        "past": selection.past,
        "today": selection.past.as_of if selection.past else clock.today(),
        **filter_context(),
    }
