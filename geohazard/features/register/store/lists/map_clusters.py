"""What the map and the strip show, read from the tallies so that the cost does not grow with the points."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, func, or_, select

from geohazard.features.register.model.selection import Box, Selection
from geohazard.features.register.store import spatial
from geohazard.features.register.store.lists import ranking, score_filters
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.lists.tiles import Tiles, runs_of, tiles_under
from geohazard.features.register.store.tables import points, scores, tallies
from geohazard.features.register.store.tallies import MAP_GRIDS, STRETCH_KM_BY_GRID, tile_of

_MAX_POINTS_READ = 100  # below this, reading the points beats opening their cells
_BLOCKS_PER_QUERY = 100  # SQLite limits the terms of one statement
_LEAST_CELLS_ACROSS = 16


class Tally(NamedTuple):
    """Points of one pipeline and grade in one tile."""

    x: int
    y: int
    pipeline_id: int
    grade_rank: int
    points: int
    lon_sum: float
    lat_sum: float


def tallies_in_view(connection: Connection, selection: Selection, level: int) -> Iterator[Tally]:
    """Exactly the selected points, by their tile of that level. A tile may come in several parts."""
    for half in (selection.box or Box(-180, -90, 180, 90)).halves():
        inside = replace(selection, box=half)
        if level <= MAP_GRIDS[0] and _is_tallied(selection):
            yield from _from_tallies(connection, inside, half, level)
        elif selection.pending:  # has an index of its own
            yield from _from_points(connection, inside, level)
        else:
            yield from _from_points(
                connection, inside, level, score_filters.in_box_by_index(connection, half)
            )


def _is_tallied(selection: Selection) -> bool:
    return replace(selection, pipeline_ids=None, kinds=(), grades=(), box=None) == Selection().of_hazards()


def _from_tallies(connection: Connection, selection: Selection, box: Box, level: int) -> Iterator[Tally]:
    """A cell that the edge of the box cuts is opened into finer ones, and at last into its points."""
    grids = sorted(grid for grid in MAP_GRIDS if grid >= level)
    blocks = [tiles_under(box, grids[0])]
    for grid in grids:
        under = tiles_under(box, grid)
        cut: set[tuple[int, int]] = set()
        points_cut = 0
        for tally in _in_blocks(connection, selection, [block.within(under) for block in blocks]):
            if under.is_on_edge(tally.x, tally.y):
                cut.add((tally.x, tally.y))
                points_cut += tally.points
            else:
                yield tally._replace(x=tally.x >> (grid - level), y=tally.y >> (grid - level))
        blocks = runs_of(grid, cut)
        if points_cut <= _MAX_POINTS_READ:
            break
    for block in blocks:
        near = score_filters.in_box_by_index(connection, block.box_within(box))
        for tally in _from_points(connection, selection, block.level, near):
            # A point on the line between two blocks is found in both.
            if block.holds(tally.x, tally.y):
                yield tally._replace(x=tally.x >> (block.level - level), y=tally.y >> (block.level - level))


def _in_blocks(connection: Connection, selection: Selection, blocks: list[Tiles]) -> Iterator[Tally]:
    group = (tallies.c.x, tallies.c.y, tallies.c.pipeline_id, tallies.c.grade_rank)
    sums = (func.sum(tallies.c[name]) for name in ("points", "lon_sum", "lat_sum"))
    query = select(*group, *sums).where(*score_filters.on_tallies(selection)).group_by(*group)
    for start in range(0, len(blocks), _BLOCKS_PER_QUERY):
        # With the grid in each term and x as a list, the primary key leads straight to the rows.
        terms = (
            and_(
                tallies.c.grid == block.level,
                tallies.c.x.in_(range(block.west, block.east + 1)),
                tallies.c.y.between(block.north, block.south),
            )
            for block in blocks[start : start + _BLOCKS_PER_QUERY]
        )
        yield from (Tally(*row) for row in connection.execute(query.where(or_(*terms))))


def _from_points(
    connection: Connection, selection: Selection, level: int, *conditions: ColumnElement[bool]
) -> Iterator[Tally]:
    query = select(scores.c.pipeline_id, scores.c.grade_rank, scores.c.lon, scores.c.lat)
    query = query.where(*score_filters.conditions(connection, selection, few=True), *conditions)
    places: dict[tuple[tuple[int, int], int, int], list[tuple[float, float]]] = defaultdict(list)
    for pipeline_id, grade_rank, lon, lat in connection.execute(query).all():
        places[tile_of(lon, lat, level), pipeline_id, grade_rank].append((lon, lat))
    for (tile, pipeline_id, grade_rank), together in places.items():
        lons, lats = zip(*together, strict=True)
        yield Tally(*tile, pipeline_id, grade_rank, len(together), sum(lons), sum(lats))


def extent(connection: Connection, pipeline_ids: tuple[int, ...]) -> Box | None:
    """A box around the pipelines' points, true to a sixteenth of its size or about a kilometre."""
    conditions = score_filters.on_tallies(Selection(pipeline_ids=pipeline_ids))
    query = select(tallies.c.x, func.min(tallies.c.y), func.max(tallies.c.y)).where(*conditions)
    for grid in reversed(MAP_GRIDS):
        columns = connection.execute(query.where(tallies.c.grid == grid).group_by(tallies.c.x)).all()
        if not columns:
            return None
        side = 1 << grid
        xs = sorted(column[0] for column in columns)
        # The box leaves out the widest empty band of longitude, which need not be the one at 180°.
        east, west = max(pairwise([xs[-1] - side, *xs]), key=lambda gap: gap[1] - gap[0])
        north, south = min(column[1] for column in columns), max(column[2] for column in columns)
        if max((east - west) % side, south - north) >= _LEAST_CELLS_ACROSS:
            break
    return Tiles(grid, west, north, east % side, south).box()


def stretch_counts(
    connection: Connection, selection: Selection, grid: int, window_km: tuple[float, float] | None
) -> Iterator[tuple[int, int, int]]:
    """The number of a stretch of that grid, a grade's rank, and how many points have both."""
    if _is_tallied(selection) and selection.box is None:
        group = (tallies.c.x, tallies.c.grade_rank)
        query = select(*group, func.sum(tallies.c.points)).group_by(*group)
        if window_km:
            first, last = (int(km // STRETCH_KM_BY_GRID[grid]) for km in window_km)
            query = query.where(tallies.c.x.between(first, last))
        yield from connection.execute(
            query.where(tallies.c.grid == grid, *score_filters.on_tallies(selection))
        )
        return
    conditions = score_filters.conditions(connection, selection, few=selection.pending)
    each = select(scores.c.chainage_km, scores.c.grade_rank).where(scores.c.chainage_km.is_not(None))
    if window_km:
        each = each.where(scores.c.chainage_km.between(*window_km))
    for chainage_km, grade_rank in connection.execute(each.where(*conditions)):
        yield int(chainage_km // STRETCH_KM_BY_GRID[grid]), grade_rank, 1


def points_coded(connection: Connection, selection: Selection, code: str) -> list[RankedPoint]:
    coded = select(points.c.id).where(points.c.code.in_({code, code.upper(), code.lower()}))
    return sorted(
        ranking.among(connection, selection, coded), key=lambda point: (point.code != code, point.key)
    )


def points_near(
    connection: Connection, selection: Selection, places: list[tuple[float, float]]
) -> list[RankedPoint]:
    """The selected points at these places. Sums of coordinates drift a little, hence the margin."""
    margin = 1e-6
    found: list[RankedPoint] = []
    for start in range(0, len(places), _BLOCKS_PER_QUERY):
        boxes = [
            Box(lon - margin, lat - margin, lon + margin, lat + margin)
            for lon, lat in places[start : start + _BLOCKS_PER_QUERY]
        ]
        near = or_(*(spatial.point_within(connection, box) for box in boxes))
        found += ranking.among(connection, selection, select(points.c.id).where(near))
    return found
