"""The ground of one pipeline, as its surveys show it. This is where other features start."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.terrain.services import survey_files
from geohazard.features.terrain.store import surveys
from geohazard.features.terrain.store.surveys import SurveyRow
from geohazard.files.rasters.grid import BLOCK_CELLS, Box, Cells, Grid, interpolated, nearest
from geohazard.files.rasters.pyramid import Raster
from geohazard.methods.ground_shape import gradient
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store.database import Store

_BACKDROP_CELL_M = 200


class Patch(NamedTuple):
    """A box of heights, with a rim of one cell so that every cell of the box has a gradient."""

    grid: Grid
    box: Box
    rimmed_m: Cells
    dx_m: Floats  # one for each row
    dy_m: Floats

    @property
    def heights_m(self) -> Cells:
        return self.rimmed_m[1:-1, 1:-1]

    @property
    def spacing_m(self) -> tuple[float, float]:
        return float(self.dx_m.mean()), float(self.dy_m.mean())

    def gradient(self) -> tuple[Cells, Cells]:
        return gradient(self.rimmed_m, self.dx_m, self.dy_m)

    def cells_at(self, lon: Any, lat: Any) -> tuple[Floats, Floats]:
        rows, columns = self.grid.cells_at(lon, lat)
        return rows - self.box.row, columns - self.box.column

    def lon_lat(self, rows: Any, columns: Any) -> tuple[Floats, Floats]:
        return self.grid.lon_lat(rows + self.box.row, columns + self.box.column)


def slope_deg(east: Cells, north: Cells) -> Cells:
    return np.asarray(np.arctan(np.sqrt(east * east + north * north)) * (180 / math.pi))


def aspect_deg(east: Cells, north: Cells) -> Cells:
    """Downhill, clockwise from the grid's north. Level ground has none."""
    return np.where((east == 0) & (north == 0), np.nan, np.degrees(np.arctan2(-east, -north)) % 360)


class Survey:
    def __init__(self, store: Store, row: SurveyRow) -> None:
        self._store, self.row = store, row
        self.grid = Grid(**row.facts["grid"])
        self.cell_m: float = row.facts["cell_m"]
        self._open: dict[tuple[str, int], Raster] = {}

    @property
    def blocks(self) -> list[Box]:
        """Those that hold a height."""
        return blocks_of(self.row.facts["runs"])

    def level_for(self, cell_m: float, layer: str = "height") -> int:
        """The finest level whose cells are at least this large, or the nearest that there is."""
        levels = self.row.files[layer]
        return min(max(math.ceil(math.log2(cell_m / self.cell_m) - 0.01), min(levels)), max(levels))

    def raster(self, level: int = 0, layer: str = "height") -> Raster:
        if (layer, level) not in self._open:
            path = survey_files.path_of(self._store, self.row.files[layer][level])
            self._open[layer, level] = Raster(path, self.grid.coarsened(level))
        return self._open[layer, level]

    def patch(self, box: Box, level: int = 0) -> Patch:
        raster = self.raster(level)
        return Patch(raster.grid, box, raster.read(box.padded(1)), *raster.grid.spacing_m(box))

    def around(self, lon: Any, lat: Any, margin_m: float, level: int = 0) -> Patch:
        """The places must lie on the survey, and near each other."""
        grid = self.grid.coarsened(level)
        box = Box.around(*grid.cells_at(lon, lat))
        least_m = min(float(each.min()) for each in grid.spacing_m(box))
        return self.patch(box.padded(math.ceil(margin_m / least_m)).within(grid.whole), level)

    def heights_at(self, lon: Floats, lat: Floats, level: int = 0) -> Floats:
        return values_at(self.raster(level), lon, lat)

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()


def runs_of(blocks: Sequence[Box]) -> list[list[int]]:
    """Blocks as a row, a first column and a count, which keeps a survey's record small."""
    runs: list[list[int]] = []
    for block in sorted(blocks):
        if runs and runs[-1][0] == block.row and runs[-1][1] + runs[-1][2] * BLOCK_CELLS == block.column:
            runs[-1][2] += 1
        else:
            runs.append([block.row, block.column, 1])
    return runs


def blocks_of(runs: Sequence[Sequence[int]]) -> list[Box]:
    side = BLOCK_CELLS
    return [Box(row, first + each * side, side, side) for row, first, count in runs for each in range(count)]


def reaches(survey: SurveyRow, lon: float, lat: float) -> bool:
    """Whether the place lies in a block that holds heights. No file is opened."""
    grid = Grid(**survey.facts["grid"])
    row, column = grid.cells_at(lon, lat)
    return bool(grid.holds(row, column)) and any(
        top <= row + 0.5 < top + BLOCK_CELLS and left <= column + 0.5 < left + count * BLOCK_CELLS
        for top, left, count in survey.facts["runs"]
    )


def by_block(
    grid: Grid, rows: Floats, columns: Floats, side: int = BLOCK_CELLS
) -> Iterator[NDArray[np.intp]]:
    """The numbers of the places on the grid, in groups that lie in one block each."""
    inside = np.flatnonzero(grid.holds(rows, columns))
    block = (rows[inside] + 0.5) // side * grid.width + (columns[inside] + 0.5) // side
    order = np.argsort(block, kind="stable")
    if inside.size:
        yield from np.split(inside[order], np.flatnonzero(np.diff(block[order])) + 1)


def values_at(raster: Raster, lon: Floats, lat: Floats) -> Floats:
    rows, columns = raster.grid.cells_at(lon, lat)
    found = np.full(len(rows), np.nan)
    for group in by_block(raster.grid, rows, columns):
        box = Box.around(rows[group], columns[group])
        at = raster.read(box), rows[group] - box.row, columns[group] - box.column
        smooth = interpolated(*at)
        found[group] = np.where(np.isnan(smooth), nearest(*at), smooth)
    return found


class Ground:
    """Use it in a `with`, in one thread. It holds no transaction."""

    def __init__(
        self, store: Store, pipeline: PipelineRow, route: Route | None, rows: Sequence[SurveyRow]
    ) -> None:
        self.pipeline, self.route = pipeline, route
        self.surveys = [Survey(store, row) for row in rows]  # newest first
        finest_m = min((survey.cell_m for survey in self.surveys), default=1)
        # Beside a finer survey, a very coarse one is only drawn: it would put streams in the wrong place.
        self.backdrops = [survey for survey in self.surveys if finest_m <= _BACKDROP_CELL_M < survey.cell_m]
        # The newest counts, unless an older one is over three times finer.
        self.preferred = sorted(
            (survey for survey in self.surveys if survey not in self.backdrops),
            key=lambda survey: int(math.log(survey.cell_m / finest_m, 3.01)),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for survey in self.surveys:
            survey.close()

    def newest(self) -> Survey:
        if not self.surveys:
            raise Refusal(msg("this pipeline has no survey of the ground; import one first"))
        return self.surveys[0]

    def sample(self, lon: Floats, lat: Floats, cell_m: float = 0.01) -> tuple[Floats, NDArray[np.intp]]:
        """Each place's height, and the number in `preferred` of its survey; NaN and -1 where there is none."""
        heights_m, numbers = np.full(len(lon), np.nan), np.full(len(lon), -1)
        for number, survey in enumerate(self.preferred):
            left = np.flatnonzero(numbers < 0)
            if survey.grid.holds(*survey.grid.cells_at(lon[left], lat[left])).any():
                heights_m[left] = survey.heights_at(lon[left], lat[left], survey.level_for(cell_m))
                numbers[left[np.isfinite(heights_m[left])]] = number
        return heights_m, numbers

    def covering(self, lon: float, lat: float) -> Iterator[Survey]:
        """The surveys that have a height here, the preferred one first."""
        place = np.array([lon]), np.array([lat])
        for survey in self.preferred:
            if survey.grid.holds(*survey.grid.cells_at(*place))[0] and np.isfinite(
                survey.heights_at(*place)[0]
            ):
                yield survey


def grounds_in(caller: Caller, connection: Connection, pipeline_ids: Collection[int]) -> list[Ground]:
    """Of those that the caller sees, in as many queries as for one."""
    seen = [each for each in pipelines.visible(caller, connection) if each.id in pipeline_ids]
    rows = surveys.of_pipelines(connection, [each.id for each in seen])
    routes = (
        linear_referencing.routes_of(caller.store, connection, {row.pipeline_id for row in rows})
        if rows
        else {}
    )
    return [
        Ground(caller.store, each, routes.get(each.id), [row for row in rows if row.pipeline_id == each.id])
        for each in seen
    ]


def ground_in(caller: Caller, connection: Connection, pipeline_id: int) -> Ground:
    for ground in grounds_in(caller, connection, [pipeline_id]):
        return ground
    raise NotFound(msg("there is no such pipeline"))


def open_ground(caller: Caller, pipeline: int | str) -> Ground:
    """By the pipeline's id, or its name."""
    with caller.store.read() as connection:
        if isinstance(pipeline, str):
            pipeline = pipelines.named(caller, connection, pipeline).id
        return ground_in(caller, connection, pipeline)
