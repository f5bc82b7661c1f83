"""Points worst first, a page at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, func, literal, or_, select, tuple_

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.store.lists.ranked_points import RankedPoint, RankKey
from geohazard.features.register.store.lists.score_filters import (
    conditions,
    in_box_by_index,
    survivors_of_code,
)
from geohazard.features.register.store.tables import points, scores, tallies
from geohazard.features.register.store.tallies import MAP_GRIDS, MATRIX_GRID, tile_of
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.columns import MAX_ID
from geohazard.store.dialects import contains
from geohazard.store.subqueries import one_of
from geohazard.store.tables import pipelines

_KEY = (scores.c.grade_rank, scores.c.minus_risk, scores.c.code, scores.c.point_id)
_MAX_CELLS_ACROSS = 16
_FIRST_WALK_ROWS = 5000
_ROWS_SCANNED_FOR_ONE_WALKED = 8
_CHUNK_OF_A_LONG_READ = 1000


_COLUMNS = [
    pipelines.c.name if name == "pipeline" else (scores if name in scores.c else points).c[name]
    for name in RankedPoint._fields
]
_RANKED = select(*_COLUMNS).select_from(
    scores.join(points, points.c.id == scores.c.point_id).join(
        pipelines, pipelines.c.id == points.c.pipeline_id
    )
)


def among(connection: Connection, selection: Selection, point_ids: Select[Any]) -> list[RankedPoint]:
    """Those of a few points that are selected, in no order."""
    chosen = one_of(scores.c.point_id, point_ids)
    rows = connection.execute(_RANKED.where(chosen, *conditions(connection, selection, few=True)))
    return [RankedPoint(*row) for row in rows]


def page(
    connection: Connection, selection: Selection, limit: int, after: RankKey | None = None
) -> list[RankedPoint]:
    found: list[RankedPoint] = []
    for search in _searches(connection, selection, limit, _Walk(after)):
        # The page is chosen in the narrow table alone, and only its rows are joined.
        chosen = one_of(scores.c.point_id, search.limit(limit - len(found)))
        found += map(RankedPoint._make, connection.execute(_RANKED.where(chosen)).all())
        if len(found) == limit:
            break
    return sorted(found, key=lambda point: point.key)


def key_above(connection: Connection, selection: Selection, key: RankKey, places: int) -> RankKey | None:
    """The key that many places nearer the top, or None if the top comes first."""
    found: list[RankKey] = []
    just_below = key._replace(point_id=min(key.point_id + 1, MAX_ID))
    for search in _searches(connection, selection, places + 1, _Walk(just_below, upwards=True)):
        keys = search.with_only_columns(*_KEY).limit(places + 1 - len(found))
        found += map(RankKey._make, connection.execute(keys))
        if len(found) > places:
            return found[places]
    return None


class _Walk(NamedTuple):
    """Along the ranking from a key, which is itself left out."""

    start: RankKey | None
    upwards: bool = False

    def is_past(self, key: RankKey, order: Sequence[ColumnElement[Any]] = _KEY) -> ColumnElement[bool]:
        bound = tuple_(*(literal(value, column.type) for value, column in zip(key, _KEY, strict=True)))
        return tuple_(*order) < bound if self.upwards else tuple_(*order) > bound

    def ids(self, *conditions: ColumnElement[bool], by_sorting: bool = False) -> Select[Any]:
        # "+ 0" keeps the planner off the ranking's index.
        order = (scores.c.grade_rank + 0, *_KEY[1:]) if by_sorting else _KEY
        query = select(scores.c.point_id).where(*conditions)
        if self.start is not None:
            query = query.where(self.is_past(self.start, order))
        return query.order_by(*(column.desc() if self.upwards else column for column in order))


def _searches(connection: Connection, selection: Selection, limit: int, walk: _Walk) -> Iterator[Select[Any]]:
    """Queries that together give the selected ids in order. A later one is needed only if the page is short.

    Walking the ranking's index soon fills a page unless matches are rare, and then it is the slowest way.
    """
    if selection.pending:  # has an index of its own
        yield walk.ids(*conditions(connection, selection, few=True), by_sorting=True)
        return
    indexed = Selection(pipeline_ids=selection.pipeline_ids, grades=selection.grades)
    whole_walk = walk.ids(*conditions(connection, selection))
    if selection in (indexed, indexed.of_hazards()):
        yield whole_walk
        return
    in_store, to_walk = _tallied(connection, indexed)
    in_box = in_store if selection.box is None else _tallied_near(connection, selection.box)
    # Sorting the n points of a box costs n. Walking until a page is full costs limit × N / n.
    if selection.box is not None and in_box * in_box < limit * in_store:
        yield _sorted(connection, selection, walk, selection.box)
        return
    to_sort = min(in_box, in_store / _ROWS_SCANNED_FOR_ONE_WALKED)
    is_reading_on = walk.start is not None and limit >= _CHUNK_OF_A_LONG_READ  # it would sort for each chunk
    horizon = None
    if to_walk > _FIRST_WALK_ROWS + to_sort and not is_reading_on:
        ahead = walk.ids(*conditions(connection, indexed)).with_only_columns(*_KEY)
        horizon = connection.execute(ahead.offset(_FIRST_WALK_ROWS).limit(1)).first()
    if horizon is None:
        yield whole_walk
        return
    yield whole_walk.where(~walk.is_past(RankKey(*horizon)))
    rest = walk._replace(start=RankKey(*horizon))
    yield _sorted(connection, selection, rest, selection.box if in_box == to_sort else None)


def _sorted(connection: Connection, selection: Selection, walk: _Walk, box: Box | None) -> Select[Any]:
    """Finds every match, through the spatial index of a box or else by a scan."""
    if box is not None:
        leading = [in_box_by_index(connection, box)]
    elif selection.search:
        texts = (contains(connection, column, selection.search) for column in (points.c.code, points.c.name))
        found = select(points.c.id).where(
            or_(*texts, points.c.id.in_(survivors_of_code(connection, selection.search)))
        )
        leading = [one_of(scores.c.point_id, found)]
        selection = replace(selection, search=None)
    else:
        leading = []
    return walk.ids(*leading, *conditions(connection, selection, few=True), by_sorting=True)


def _tallied(connection: Connection, selection: Selection) -> tuple[int, int]:
    """How many points the store holds, and how many are of the selection's pipelines and grades."""
    group = (tallies.c.pipeline_id, tallies.c.grade_rank)
    query = select(*group, func.sum(tallies.c.points)).where(tallies.c.grid == MATRIX_GRID).group_by(*group)
    rows = connection.execute(query).all()
    chosen = (
        count
        for pipeline_id, grade_rank, count in rows
        if (selection.pipeline_ids is None or pipeline_id in selection.pipeline_ids)
        and GRADE_ORDER[grade_rank] in (selection.grades or GRADE_ORDER)
    )
    return sum(count for *_, count in rows), sum(chosen)


def _tallied_near(connection: Connection, box: Box) -> int:
    """The points of the cells that the box touches."""
    counted = select(func.coalesce(func.sum(tallies.c.points), 0))
    in_box = 0
    for half in box.halves():
        for grid in MAP_GRIDS:
            west, north = tile_of(half.west, half.north, grid)
            east, south = tile_of(half.east, half.south, grid)
            if max(east - west, south - north) < _MAX_CELLS_ACROSS:
                break
        cells = tallies.c.grid == grid, tallies.c.x.between(west, east), tallies.c.y.between(north, south)
        in_box += connection.execute(counted.where(*cells)).scalar_one()
    return in_box
