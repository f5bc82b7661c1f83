"""Keeping the counts that the map, the strip and the matrix read in place of the points.

A grid is a way to bin points by (x, y): Web Mercator tiles of one level, stretches of one length, or the matrix.
"""

import heapq
import math
import pickle
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, islice, pairwise
from operator import attrgetter
from tempfile import TemporaryFile
from typing import Any

from sqlalchemy import Connection

from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.register.store.tables import tallies
from geohazard.store import bulk
from geohazard.store.transaction import transaction_of

# Finest first; each grid's cell is four times as wide as the one before.
MAP_GRIDS = (15, 13, 11, 9, 7, 5, 3)  # numbered by their tile level
STRETCH_KM_BY_GRID = {100: 0.25, 101: 1.0, 102: 4.0, 103: 16.0, 104: 64.0}
MATRIX_GRID = 200
NO_CLASS = -1  # the matrix cell of an unassessed point

_STRETCH_GRIDS = tuple(STRETCH_KM_BY_GRID)
_MERCATOR_LIMIT_DEG = 85.0511
_MAX_CELLS_HELD = 100_000
_ROWS_AT_ONCE = 5000
_TURN_OF_GRID = {grid: turn for turn, grid in enumerate((*MAP_GRIDS, *_STRETCH_GRIDS, MATRIX_GRID))}

_GROUP = ("pipeline_id", "kind", "grade_rank")
_ON_MAP, _ON_STRIP = attrgetter("lon", "lat", *_GROUP), attrgetter("chainage_km", *_GROUP)
_IN_MATRIX = attrgetter("consequence_rank", "probability_rank", *_GROUP)

Cell = tuple[int, int, int, str, int]  # x, y, pipeline_id, kind, grade_rank
Totals = dict[Cell, list[float]]  # points, lon_sum, lat_sum
Row = tuple[Any, ...]  # grid, the cell, its totals


def tile_of(lon: float, lat: float, level: int) -> tuple[int, int]:
    if abs(lat) > _MERCATOR_LIMIT_DEG:
        lat = math.copysign(_MERCATOR_LIMIT_DEG, lat)
    side = 1 << level
    x = int((lon + 180) / 360 * side)
    y = int((1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * side)
    return x if x < side else side - 1, y


class Changes:
    """What one transaction has changed, held in the finest grids until it commits."""

    def __init__(self) -> None:
        self.on_map: Totals = {}
        self.on_strip: Totals = {}
        self.in_matrix: Totals = {}
        self.set_aside: list[Iterator[Row]] = []

    def count(self, scores: Iterable[ScoreRow], sign: int) -> None:
        finest_km = STRETCH_KM_BY_GRID[_STRETCH_GRIDS[0]]
        counted = [score for score in scores if score.status != "screened_out"]
        for lon, lat, pipeline_id, kind, rank in map(_ON_MAP, counted):
            x, y = tile_of(lon, lat, MAP_GRIDS[0])
            _add(self.on_map, (x, y, pipeline_id, kind, rank), sign, sign * lon, sign * lat)
        for km, pipeline_id, kind, rank in map(_ON_STRIP, counted):
            if km is not None:
                _add(self.on_strip, (math.floor(km / finest_km), 0, pipeline_id, kind, rank), sign, 0, 0)
        for (x, y, pipeline_id, kind, rank), points in Counter(map(_IN_MATRIX, counted)).items():
            if x is None or y is None:
                x = y = NO_CLASS
            _add(self.in_matrix, (x, y, pipeline_id, kind, rank), sign * points, 0, 0)

    def __call__(self, connection: Connection) -> None:
        """Coarse cells are shared by all writers, so they are written last, and in one order by everyone."""
        summed: Iterator[Row] = iter(_taken(self))
        if self.set_aside:
            ordered = heapq.merge(*self.set_aside, summed, key=_place)
            summed = (_summed(list(same)) for _, same in groupby(ordered, _place))
        while rows := list(islice(summed, _ROWS_AT_ONCE)):
            bulk.accumulate(connection, tallies, rows)


def _add(totals: Totals, cell: Cell, points: float, lon_sum: float, lat_sum: float) -> None:
    total = totals.get(cell)
    if total is None:
        totals[cell] = [points, lon_sum, lat_sum]
    else:
        total[0] += points
        total[1] += lon_sum
        total[2] += lat_sum


def note(connection: Connection, removed: Iterable[ScoreRow], added: Iterable[ScoreRow]) -> None:
    changes = transaction_of(connection).before_commit(Changes, last=True)
    changes.count(removed, -1)
    changes.count(added, +1)
    if len(changes.on_map) > _MAX_CELLS_HELD:
        # To a file: written to the table now, they would keep every other writer waiting until the commit.
        changes.set_aside.append(_through_a_file(_taken(changes)))


def _place(row: Row) -> tuple[int, Row]:
    return _TURN_OF_GRID[row[0]], row[1:6]


def _summed(rows: list[Row]) -> Row:
    if len(rows) == 1:
        return rows[0]
    return *rows[0][:6], *map(sum, zip(*(row[6:] for row in rows), strict=True))


def _taken(changes: Changes) -> list[Row]:
    """Empties the changes into rows for every grid, in the order of `_place`."""
    rows: list[Row] = []
    for grids, totals in (
        (MAP_GRIDS, changes.on_map),
        (_STRETCH_GRIDS, changes.on_strip),
        ((MATRIX_GRID,), changes.in_matrix),
    ):
        by_grid = {grids[0]: totals}
        for finer, grid in pairwise(grids):
            by_grid[grid] = {}
            for (x, y, pipeline_id, kind, grade_rank), total in by_grid[finer].items():
                _add(by_grid[grid], (x >> 2, y >> 2, pipeline_id, kind, grade_rank), *total)
        rows += (
            (grid, *cell, *total)
            for grid, cells in by_grid.items()
            for cell in sorted(cells)
            if any(total := cells[cell])
        )
        totals.clear()
    return rows


def _through_a_file(rows: list[Row]) -> Iterator[Row]:
    file = TemporaryFile()  # noqa: SIM115 - closed once read, or when a rollback drops its reader
    starts = range(0, len(rows), _ROWS_AT_ONCE)
    for start in starts:
        pickle.dump(rows[start : start + _ROWS_AT_ONCE], file)
    file.seek(0)
    reader = (row for _ in starts for row in pickle.load(file))
    weakref.finalize(reader, file.close)
    return reader
