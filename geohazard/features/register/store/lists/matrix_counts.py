"""How many points lie in each cell of the matrix, and in each grade."""

from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, func, select

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists import score_filters
from geohazard.features.register.store.tables import scores, tallies
from geohazard.features.register.store.tallies import MATRIX_GRID, NO_CLASS
from geohazard.features.rules.model.standard import GRADE_ORDER, GRADES


class CellCount(NamedTuple):
    pipeline_id: int
    cell: tuple[str, str] | None  # the classes of probability and consequence; None where unassessed
    grade: str
    points: int


def is_tallied(selection: Selection) -> bool:
    """Whether the selection can be counted without reading its points."""
    rest = replace(
        selection, pipeline_ids=None, kinds=(), grades=(), probability_class=None, consequence_class=None
    )
    return rest == Selection().of_hazards()


def of(connection: Connection, selection: Selection) -> list[CellCount]:
    selection = selection.of_hazards()
    query = _from_tallies(selection) if is_tallied(selection) else _from_scores(connection, selection)
    return [
        CellCount(pipeline_id, _cell(probability, consequence), GRADE_ORDER[grade_rank], int(points))
        for pipeline_id, probability, consequence, grade_rank, points in connection.execute(query)
    ]


def _cell(probability_rank: int | None, consequence_rank: int | None) -> tuple[str, str] | None:
    if probability_rank is None or consequence_rank is None or probability_rank == NO_CLASS:
        return None
    return GRADES[probability_rank], GRADES[consequence_rank]


def _from_tallies(selection: Selection) -> Select[*tuple[Any, ...]]:
    group = (tallies.c.pipeline_id, tallies.c.y, tallies.c.x, tallies.c.grade_rank)
    query = select(*group, func.sum(tallies.c.points)).where(tallies.c.grid == MATRIX_GRID).group_by(*group)
    query = query.where(*score_filters.on_tallies(selection))
    if selection.probability_class:
        query = query.where(tallies.c.y == GRADES.index(selection.probability_class))
    if selection.consequence_class:
        query = query.where(tallies.c.x == GRADES.index(selection.consequence_class))
    return query


def _from_scores(connection: Connection, selection: Selection) -> Select[*tuple[Any, ...]]:
    group = (scores.c.pipeline_id, scores.c.probability_rank, scores.c.consequence_rank, scores.c.grade_rank)
    return (
        select(*group, func.count()).where(*score_filters.conditions(connection, selection)).group_by(*group)
    )
