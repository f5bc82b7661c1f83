"""The points that are due for a visit, and whose they are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import Page, rank_all, rank_page
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.store import assignments
from geohazard.features.register.store.assignments import Assignment
from geohazard.features.register.store.lists import due
from geohazard.features.register.store.lists.due import Workload
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.rows import PointRow

SOON = timedelta(days=30)


class DueList(NamedTuple):
    selection: Selection  # with the day filled in
    workloads: list[Workload]  # of everybody, whoever is selected
    page: Page
    inspectors: dict[int, list[str]]  # by point


def show_due(caller: Caller, selection: Selection, limit: int, cursor: str | None = None) -> DueList:
    """Without a day in the selection: what is overdue or due soon."""
    today = clock.today()
    selection = replace(selection, due_on=selection.due_on or today + SOON)
    page = rank_page(caller, selection, limit, cursor)
    with caller.store.read() as connection:
        of_everybody = replace(selection, inspector=None, unassigned=False)
        workloads = due.workloads(connection, narrow_to_visible(caller, connection, of_everybody), today)
    assigned = _assignments(caller)
    return DueList(selection, workloads, page, {each.id: _inspectors(assigned, each) for each in page.points})


def due_points(caller: Caller, selection: Selection) -> Iterator[dict[str, Any]]:
    """Worst first. Without a day in the selection: what is due today or was earlier."""
    assigned = _assignments(caller)
    points = rank_all(caller, replace(selection, due_on=selection.due_on or clock.today()))
    return (point.as_json() | {"inspectors": _inspectors(assigned, point)} for point in points)


def inspectors_of(caller: Caller, point: PointRow) -> list[str]:
    return _inspectors(_assignments(caller), point)


class _Assigned(NamedTuple):
    stretches: Sequence[Assignment]
    by_hand: dict[int, list[str]]


def _assignments(caller: Caller) -> _Assigned:
    with caller.store.read() as connection:
        stretches = assignments.of_pipelines(connection, pipelines.visible_ids(caller, connection))
        return _Assigned(stretches, assignments.given_by_hand(connection))


def _inspectors(assigned: _Assigned, point: RankedPoint | PointRow) -> list[str]:
    held = (each for each in assigned.stretches if each.covers(point.pipeline_id, point.chainage_km))
    return assigned.by_hand.get(point.id) or sorted({each.inspector for each in held})
