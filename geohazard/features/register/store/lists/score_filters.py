"""A selection of points as conditions on `scores`, and on its tallies."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, func, or_, select

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.store import assignments, spatial
from geohazard.features.register.store.merge_tables import merges
from geohazard.features.register.store.tables import points, scores, tallies
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import Refusal, msg
from geohazard.store.dialects import contains, is_postgis
from geohazard.store.subqueries import one_of


def in_box_by_index(connection: Connection, box: Box) -> ColumnElement[bool]:
    """A condition on `scores` that goes through the spatial index of `points`. Its edge is not exact."""
    return one_of(scores.c.point_id, select(points.c.id).where(spatial.point_near(connection, box)))


def conditions(connection: Connection, selection: Selection, few: bool = False) -> list[ColumnElement[bool]]:
    """The selection as conditions on `scores`.

    With `few`, another index finds the rows, and "+ 0" keeps SQLite from walking a whole pipeline instead.
    """
    found = conditions_but_search(selection, few)
    if selection.inspector is not None:
        found.append(assignments.covering(connection, selection.inspector))
    if selection.unassigned:
        found.append(~assignments.covering(connection))
    if selection.search:
        # As EXISTS, PostgreSQL would search every name before it read the first score.
        name = (
            select(points.c.name).where(points.c.id == scores.c.point_id).correlate(scores).scalar_subquery()
        )
        texts = (contains(connection, each, selection.search) for each in (scores.c.code, name))
        found.append(or_(*texts, scores.c.point_id.in_(survivors_of_code(connection, selection.search))))
    if selection.own_column:
        found.append(_own_column_holds(connection, *selection.own_column))
    return found


def of_its_point(value: ColumnElement[Any]) -> ColumnElement[Any]:
    """A value of `points`, for a query on `scores`."""
    return select(value).where(points.c.id == scores.c.point_id).correlate(scores).scalar_subquery()


def survivors_of_code(connection: Connection, search: str) -> Select[Any]:
    """The points into which one with such a code was merged."""
    duplicate = points.alias()
    code = select(duplicate.c.code).where(duplicate.c.id == merges.c.duplicate_id).scalar_subquery()
    return select(merges.c.survivor_id).where(contains(connection, code, search))


def _own_column_holds(connection: Connection, name: str, text: str) -> ColumnElement[bool]:
    if is_postgis(connection):
        return contains(connection, of_its_point(points.c.attributes[name].as_string()), text)
    # A path could not name a column that has a quotation mark in it.
    cells = func.json_each(points.c.attributes).table_valued("key", "value")
    cell = select(cells.c.value).where(cells.c.key == name).correlate(points).scalar_subquery()
    return contains(connection, of_its_point(cell), text)


def conditions_but_search(selection: Selection, few: bool) -> list[ColumnElement[bool]]:
    if selection.past:
        raise Refusal(msg("only the ranking and the map can be shown as of an earlier day"))
    pipeline_id, grade_rank = (
        each + 0 if few else each for each in (scores.c.pipeline_id, scores.c.grade_rank)
    )
    found: list[ColumnElement[bool]] = []
    if selection.pipeline_ids is not None:
        found.append(pipeline_id.in_(selection.pipeline_ids))
    if selection.kinds:
        found.append(scores.c.kind.in_(selection.kinds))
    if selection.grades:
        found.append(grade_rank.in_([GRADE_ORDER.index(grade) for grade in selection.grades]))
    if selection.box is not None:
        found.append(spatial.coordinates_within(scores, selection.box))
    if selection.probability_class:
        found.append(scores.c.probability_rank == GRADE_ORDER.index(selection.probability_class))
    if selection.consequence_class:
        found.append(scores.c.consequence_rank == GRADE_ORDER.index(selection.consequence_class))
    if selection.from_km is not None:
        found.append(scores.c.chainage_km >= selection.from_km)
    if selection.to_km is not None:
        found.append(scores.c.chainage_km <= selection.to_km)
    if selection.due_on is not None:
        found.append(scores.c.next_due <= selection.due_on)
    if selection.statuses:
        found.append(scores.c.status.in_(selection.statuses))
    if selection.min_offset_m is not None:
        found.append(of_its_point(points.c.offset_m) >= selection.min_offset_m)
    if selection.max_offset_m is not None:
        found.append(of_its_point(points.c.offset_m) <= selection.max_offset_m)
    if selection.provisional:
        found.append(scores.c.provisional.is_(True))
    if selection.pending:
        found.append(scores.c.pending_rank >= 0)
    return found


def on_tallies(selection: Selection) -> list[ColumnElement[bool]]:
    """Its pipelines, kinds and grades alone."""
    found = [tallies.c.points > 0]  # a cell that its points have left keeps its row
    if selection.pipeline_ids is not None:
        found.append(tallies.c.pipeline_id.in_(selection.pipeline_ids))
    if selection.kinds:
        found.append(tallies.c.kind.in_(selection.kinds))
    if selection.grades:
        found.append(tallies.c.grade_rank.in_([GRADE_ORDER.index(grade) for grade in selection.grades]))
    return found
