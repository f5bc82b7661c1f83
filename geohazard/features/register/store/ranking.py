"""Points worst first, a page at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, func, literal, or_, select, tuple_

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.store import assignments, spatial
from geohazard.features.register.store.merge_tables import merges
from geohazard.features.register.store.rows import FloorEntry, PointStatus
from geohazard.features.register.store.tables import points, scores, tallies
from geohazard.features.register.store.tallies import MAP_GRIDS, MATRIX_GRID, tile_of
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import Refusal, msg
from geohazard.store.columns import MAX_ID
from geohazard.store.dialects import contains, is_postgis
from geohazard.store.subqueries import one_of
from geohazard.store.tables import pipelines

_KEY = (scores.c.grade_rank, scores.c.minus_risk, scores.c.code, scores.c.point_id)
# Programs were promised a date in `next_due`, so a point that does not fall due gives the last one.
NEVER = date.max
_MAX_CELLS_ACROSS = 16
_FIRST_WALK_ROWS = 5000
_ROWS_SCANNED_FOR_ONE_WALKED = 8
_CHUNK_OF_A_LONG_READ = 1000


class RankKey(NamedTuple):
    """A place in the ranking. The point's id makes it unique across pipelines."""

    grade_rank: int
    minus_risk: float
    code: str
    point_id: int


class RankedPoint(NamedTuple):
    id: int
    pipeline_id: int
    pipeline: str
    code: str
    name: str | None
    kind: str
    kind_wording: str | None
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    inspected_on: date | None
    next_due: date | None
    high_since: date | None
    p_r: float | None
    p_r_min: float | None
    e: float | None
    grade_rank: int
    minus_risk: float
    provisional: bool
    pending_rank: int | None
    inspection_id: int | None
    attributes: dict[str, str]
    matrix_rank: int
    raised_by: list[FloorEntry] | None
    lowered_by: FloorEntry | None
    mitigate_by: date | None
    status: PointStatus
    status_reason: str | None

    @property
    def matrix_grade(self) -> str:
        return GRADE_ORDER[self.matrix_rank]

    @property
    def grade(self) -> str:
        return GRADE_ORDER[self.grade_rank]

    @property
    def pending_grade(self) -> str | None:
        return None if self.pending_rank is None else GRADE_ORDER[self.pending_rank]

    @property
    def key(self) -> RankKey:
        return RankKey(self.grade_rank, self.minus_risk, self.code, self.id)

    def floors_text(self, language: str = "en") -> str | None:
        """`raised_by` for one cell of a table."""
        key = "reason_zh" if language == "zh" else "reason"
        return " | ".join(floor[key] for floor in self.raised_by or ()) or None

    def as_json(self) -> dict[str, Any]:
        """A point as commands and the API give it."""
        return {
            "id": self.id,
            "pipeline": self.pipeline,
            "code": self.code,
            "name": self.name,
            "kind": self.kind,
            "kind_wording": self.kind_wording,
            "lon": self.lon,
            "lat": self.lat,
            "chainage_km": self.chainage_km,
            "offset_m": self.offset_m,
            "inspected_on": self.inspected_on and self.inspected_on.isoformat(),
            "next_due": (self.next_due or NEVER).isoformat(),
            "p_r": self.p_r,
            "p_r_min": self.p_r_min,
            "e": self.e,
            "grade": self.grade,
            "matrix_grade": self.matrix_grade,
            "raised_by": self.raised_by or [],
            "lowered_by": self.lowered_by,
            "mitigate_by": self.mitigate_by and self.mitigate_by.isoformat(),
            "status": self.status,
            "status_reason": self.status_reason,
            "provisional": self.provisional,
            "pending_grade": self.pending_grade,
            "attributes": self.attributes,
        }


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
            or_(*texts, points.c.id.in_(_survivors(connection, selection.search)))
        )
        leading = [one_of(scores.c.point_id, found)]
        selection = replace(selection, search=None)
    else:
        leading = []
    return walk.ids(*leading, *conditions(connection, selection, few=True), by_sorting=True)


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
        found.append(or_(*texts, scores.c.point_id.in_(_survivors(connection, selection.search))))
    if selection.own_column:
        found.append(_own_column_holds(connection, *selection.own_column))
    return found


def of_its_point(value: ColumnElement[Any]) -> ColumnElement[Any]:
    """A value of `points`, for a query on `scores`."""
    return select(value).where(points.c.id == scores.c.point_id).correlate(scores).scalar_subquery()


def _survivors(connection: Connection, search: str) -> Select[Any]:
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
