"""The files of one survey as one north-up grid of heights in metres, read block by block."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from rasterio.enums import MaskFlags

from geohazard.files.rasters.grid import Box, Cells, Grid, converted, interpolated, nearest, unit_m
from geohazard.files.rasters.pyramid import window_of
from geohazard.files.rasters.sources import Source, faults_of
from geohazard.refusal import Refusal, msg

CELL_RANGE_M = (0.05, 250.0)
HEIGHT_RANGE_M = (-500.0, 9000.0)
MAX_SIDE_CELLS = 400_000
_USUAL_NODATA = (-9999, -32767, -32768, 32767, 65535, -999)
_STEP_CELLS = 512
_MAX_OPEN_FILES = 100


class Mosaic:
    """The grid is the finest file's. Files on the same lattice are copied exactly, and others are interpolated."""

    def __init__(self, sources: Sequence[Source], height_unit_m: float | None) -> None:
        """`height_unit_m` overrules what the files say of their heights."""
        self.sources, self._unit_m = sources, height_unit_m
        self.low_m, self.high_m = np.inf, -np.inf
        self.cells = self.dropped_cells = 0
        finest = min(map(_own_grid, sources), key=lambda grid: round(grid.cell_m(), 2))
        boxes = [_box_on(finest, source) for source in sources]
        top, left = min(box.row for box in boxes), min(box.column for box in boxes)
        self.boxes = [box._replace(row=box.row - top, column=box.column - left) for box in boxes]
        self.grid = replace(
            finest,
            west=finest.west + left * finest.dx,
            north=finest.north - top * finest.dy,
            height=max(box.row + box.height for box in self.boxes),
            width=max(box.column + box.width for box in self.boxes),
        )
        stretched = sum(box.height * box.width for box in boxes) / sum(s.height * s.width for s in sources)
        if max(self.grid.height, self.grid.width) > MAX_SIDE_CELLS or stretched > 16:
            raise Refusal(
                msg(
                    "the files lie too far apart, or their cells differ too much: import them as separate surveys"
                )
            )

    def blocks(self, on_progress: Callable[[float], None]) -> Iterator[tuple[Box, Cells]]:
        """Where files overlap, the first counts."""
        wanted = defaultdict(list)
        for source, box in zip(self.sources, self.boxes, strict=True):
            for block in box.blocks(_STEP_CELLS):
                wanted[block].append((source, box.within(block)))
        with ExitStack() as stack:
            files: dict[Source, Any] = {}
            for done, block in enumerate(sorted(wanted)):
                heights_m = np.full((block.height, block.width), np.nan, np.float32)
                for source, part in wanted[block]:
                    if len(files) > _MAX_OPEN_FILES:
                        stack.close()
                        files.clear()
                    with faults_of(source.name):
                        if source not in files:
                            files[source] = source.open()
                            stack.callback(files[source].close)
                        place = heights_m[part.slices_in(block)]
                        np.copyto(place, self._part(source, files[source], part), where=np.isnan(place))
                if known := int(np.isfinite(heights_m).sum()):
                    self.cells += known
                    self.low_m = min(self.low_m, float(np.nanmin(heights_m)))
                    self.high_m = max(self.high_m, float(np.nanmax(heights_m)))
                    yield from ((each, heights_m[each.slices_in(block)]) for each in block.blocks())
                on_progress((done + 1) / len(wanted))

    def _part(self, source: Source, file: Any, part: Box) -> Cells:
        down, across = np.array([0, 0, part.height]), np.array([0, part.width, 0])
        rows, columns = self._cells_in(source, part.row + down, part.column + across)
        top, left = round(rows[0]), round(columns[0])
        if np.allclose([rows - top, columns - left], [down, across], rtol=0, atol=0.01):
            return self._metres(source, file, Box(top, left, part.height, part.width))
        every = np.mgrid[part.row : part.row + part.height, part.column : part.column + part.width]
        rows, columns = (each.round(3) for each in self._cells_in(source, *every))
        box = Box.around(rows, columns, 1)
        heights_m, rows, columns = self._metres(source, file, box), rows - box.row, columns - box.column
        smooth = interpolated(heights_m, rows, columns)
        return np.where(np.isnan(smooth), nearest(heights_m, rows, columns), smooth)

    def _cells_in(self, source: Source, rows: Cells, columns: Cells) -> tuple[Cells, Cells]:
        x, y = converted(self.grid.crs, source.crs, *self.grid.xy_of(rows, columns))
        if unit_m(source.crs) is None:
            x = x - 360 * np.round((x - source.transform.c) / 360)
        across, down = _applied(~source.transform, x, y)
        return down - 0.5, across - 0.5

    def _metres(self, source: Source, file: Any, box: Box) -> Cells:
        heights_m = np.full((box.height, box.width), np.nan, np.float32)
        inside = box.within(Box(0, 0, source.height, source.width))
        if inside.is_empty:
            return heights_m
        raw, unit = file.read(1, window=window_of(inside)), self._unit_m or source.unit_m or 1
        with np.errstate(invalid="ignore", over="ignore"):
            values = raw.astype(np.float32)
            values *= file.scales[0] * unit
            values += file.offsets[0] * unit
            if MaskFlags.per_dataset in file.mask_flag_enums[0]:
                values[file.read_masks(1, window=window_of(inside)) == 0] = np.nan
            if file.nodata is not None:
                values[raw == file.nodata] = np.nan
        is_odd = (values < HEIGHT_RANGE_M[0]) | (values > HEIGHT_RANGE_M[1])
        if is_odd.any():
            is_void = is_odd & (np.isin(raw, _USUAL_NODATA) | (np.abs(values) > 1e5) | (values < -2000))
            if (is_odd & ~is_void).any():
                raise Refusal(
                    msg(
                        "it holds a height of %(height)s m, which no land has; if its heights are in feet, "
                        "say so (--height-unit ft)",
                        height=f"{values[is_odd & ~is_void][0]:.0f}",
                    )
                )
            self.dropped_cells += int(is_void.sum())
            values[is_void] = np.nan
        heights_m[inside.slices_in(box)] = values
        return heights_m


def _applied(transform: Any, x: Cells, y: Cells) -> tuple[Cells, Cells]:
    return transform.a * x + transform.b * y + transform.c, transform.d * x + transform.e * y + transform.f


def _outline_xy(source: Source) -> tuple[Cells, Cells]:
    rows, columns = Grid.outline(Box(0, 0, source.height, source.width))
    return _applied(source.transform, columns + 0.5, rows + 0.5)


def _own_grid(source: Source) -> Grid:
    place, (x, y) = source.transform, _outline_xy(source)
    dx, dy = float(np.hypot(place.a, place.d)), float(np.hypot(place.b, place.e))
    grid = Grid(source.crs, float(x.min()), float(y.max()), dx, dy, source.height, source.width)
    with faults_of(source.name):
        lon, lat = converted(source.crs, "EPSG:4326", x, y)
        if not ((np.abs(lat) <= 90) & (np.abs(lon) <= 361)).all():
            raise Refusal(msg("its coordinates are not on the Earth; check its coordinate system (--crs)"))
        low_m, high_m = CELL_RANGE_M
        if not low_m <= (cell_m := grid.cell_m()) <= high_m:
            raise Refusal(
                msg(
                    "its cells are %(size)s m wide, and must be from %(low)s to %(high)s m",
                    size=f"{cell_m:.3g}",
                    low=f"{low_m:g}",
                    high=f"{high_m:g}",
                )
            )
    return grid


def _box_on(grid: Grid, source: Source) -> Box:
    rows, columns = grid.cells_of_xy(*converted(source.crs, grid.crs, *_outline_xy(source)))
    if not np.isfinite([rows, columns]).all():
        return Box(0, 0, 1, MAX_SIDE_CELLS + 1)
    return Box.around(rows, columns, -0.51)
