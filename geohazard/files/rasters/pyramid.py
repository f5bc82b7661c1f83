"""A grid of values as tiled GeoTIFFs, one for each halving of its detail. Empty blocks cost no room and no time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.transform import Affine
from rasterio.windows import Window

from geohazard.files.rasters.grid import BLOCK_CELLS, Box, Cells, Grid
from geohazard.refusal import Unavailable, msg

_PACKED: dict[str, Any] = {"compress": "zstd", "zstd_level": 1, "predictor": 3}


def gdal_settings() -> Any:
    """A bounded cache, and no file but the one that is named."""
    return rasterio.Env(GDAL_CACHEMAX=192 * 2**20, GDAL_PAM_ENABLED="NO", PROJ_NETWORK="OFF")


def affine_of(grid: Grid) -> Any:
    return Affine(grid.dx, 0, grid.west, 0, -grid.dy, grid.north)


def window_of(box: Box) -> Any:
    return Window(box.column, box.row, box.width, box.height)


class Raster:
    """One of our own files. It serves one thread."""

    def __init__(self, path: Path, grid: Grid) -> None:
        self.grid = grid
        with _damage_named(), rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"):
            self._file = rasterio.open(path, driver="GTiff")

    def read(self, box: Box) -> Cells:
        """NaN where there is no value."""
        values, inside = np.full((box.height, box.width), np.nan, np.float32), box.within(self.grid.whole)
        if not inside.is_empty:
            with _damage_named():
                self._file.read(1, window=window_of(inside), out=values[inside.slices_in(box)])
        return values

    def close(self) -> None:
        self._file.close()


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except RasterioError as error:
        raise Unavailable(
            msg("a survey's stored file cannot be read; restore it, or import it again")
        ) from error


def write_raster(
    path: Path, grid: Grid, blocks: Iterable[tuple[Box, Cells]], nodata: float = np.nan, **options: Any
) -> list[Box]:
    """Gives the blocks that hold a value."""
    written = []
    layout = {"tiled": True, "blockxsize": BLOCK_CELLS, "blockysize": BLOCK_CELLS, "sparse_ok": True}
    place = {"crs": grid.crs, "transform": affine_of(grid), "height": grid.height, "width": grid.width}
    options = {"dtype": "float32", "bigtiff": "if_safer", **layout, **place, **options}
    with gdal_settings(), rasterio.open(path, "w", "GTiff", count=1, nodata=nodata, **options) as file:
        # No two files are alike, so removing one survey never takes away another's.
        file.update_tags(COPY=uuid4().hex)
        for box, values in blocks:
            inside = box.within(grid.whole)
            values = values[inside.slices_in(box)]
            is_missing = np.isnan(values)
            if not is_missing.all():
                values = (
                    np.where(is_missing, nodata, values)
                    if is_missing.any() and not np.isnan(nodata)
                    else values
                )
                file.write(values.astype(options["dtype"], copy=False)[None], window=window_of(inside))
                written.append(box)
    return written


def write_pyramid(
    folder: Path, grid: Grid, blocks: Iterable[tuple[Box, Cells]]
) -> tuple[list[Path], list[Box]]:
    """The files, finest first, and the finest one's blocks that hold a value."""
    paths = [folder / "level-0.tif"]
    finest = filled = write_raster(paths[0], grid, blocks, **_PACKED)
    while max(grid.height, grid.width) > BLOCK_CELLS // 2:
        finer, grid = Raster(paths[-1], grid), grid.coarsened(1)
        paths.append(folder / f"level-{len(paths)}.tif")
        try:
            halved = (
                (box, _halved(finer.read(Box(*(2 * each for each in box))))) for box in blocks_over(filled, 1)
            )
            filled = write_raster(paths[-1], grid, halved, **_PACKED)
        finally:
            finer.close()
    return paths, finest


def blocks_over(boxes: Iterable[Box], level: int = 0, side: int = BLOCK_CELLS) -> list[Box]:
    """The squares that cover these boxes, so many levels coarser."""
    by = 2**level
    shrunk = (
        Box(box.row // by, box.column // by, -(-box.height // by), -(-box.width // by)) for box in boxes
    )
    return sorted({block for box in shrunk for block in box.blocks(side)})


def _halved(values: Cells) -> Cells:
    known, values = np.isfinite(values).astype(np.float32), np.where(np.isnan(values), 0, values)
    total, count = (
        each[::2, ::2] + each[::2, 1::2] + each[1::2, ::2] + each[1::2, 1::2] for each in (values, known)
    )
    with np.errstate(invalid="ignore"):
        return np.asarray(total / count)
