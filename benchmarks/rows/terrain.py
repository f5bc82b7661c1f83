"""Slope and shading against gdaldem, tiles against rio-tiler, and import and screening at two lengths.

The ground is the demo's synthetic mountains.
"""

import json
import math
import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from benchmarks.bench import PIPELINE, Bench
from benchmarks.measuring import Cost, Row, command_cost, median_seconds, versus
from geohazard.app.bootstrap import open_store
from geohazard.core.caller import Caller
from geohazard.features.demo.model.landscape import hills_m
from geohazard.features.terrain.model.looks import hillshade
from geohazard.features.terrain.services import pictures
from geohazard.features.terrain.services.ground import open_ground
from geohazard.features.terrain.services.layer_export import export_layer
from geohazard.features.terrain.services.survey_import import SurveyOptions, import_survey
from geohazard.files.rasters.grid import Grid
from geohazard.files.rasters.pyramid import write_raster
from geohazard.methods.ground_shape import gradient
from geohazard.settings import Settings

_CRS = "+proj=lcc +lat_1=38 +lat_2=39 +lat_0=38.5 +lon_0=111 +ellps=WGS84"
_MOUNTAIN_LON = 114.0


def _survey(path: Path, height: int, width: int, cell_m: float) -> Grid:
    grid = Grid(_CRS, -width * cell_m / 2, height * cell_m / 2, cell_m, cell_m, height, width)

    def heights_m(top: int, left: int) -> Any:
        x, y = grid.xy_of(top + np.arange(256)[:, None], left + np.arange(256))
        return hills_m(x, y, np.full(256, _MOUNTAIN_LON))

    write_raster(path, grid, ((box, heights_m(box.row, box.column)) for box in grid.whole.blocks()), -9999)
    return grid


def _imported(bench: Bench, name: str, side: int) -> tuple[Caller, Path, Grid]:
    path, store = bench.folder / f"{name}.tif", open_store(Settings(bench.folder / name))
    bench.callback(store.close)
    grid, caller = _survey(path, side, side, 2.0), Caller.at_command_line(store)
    import_survey(caller, PIPELINE, [(name, path)], SurveyOptions())
    return caller, path, grid


def _shading(caller: Caller, path: Path, side: int) -> Row:
    def ours() -> None:
        with open_ground(caller, PIPELINE) as ground:
            for layer in ("slope", "hillshade"):
                export_layer(ground, layer, path.with_name("ours.tif"))

    def theirs() -> None:
        for layer in ("slope", "hillshade"):
            subprocess.run(["gdaldem", layer, "-q", path, path.with_name("theirs.tif")], check=True)

    ours_s, theirs_s = median_seconds(ours, theirs, turns=3)
    work = f"Slope and shading of {side:,} × {side:,} cells, against gdaldem"
    return Row(work, "–", versus(ours_s, theirs_s), ours_s / theirs_s, at_most=1.5)


def _our_tile(caller: Caller, zoom: int, x: int, y: int) -> None:
    with open_ground(caller, PIPELINE) as ground:
        if pictures.tile(ground, "relief", zoom, x, y) is None:
            raise RuntimeError("the tile is empty, so nothing was drawn")


def _their_tile(path: Path, zoom: int, x: int, y: int) -> None:
    from rio_tiler.io import Reader
    from rio_tiler.utils import render

    with Reader(str(path)) as reader:
        heights_m = reader.tile(x, y, zoom, buffer=1, reproject_method="bilinear").array[0].filled(np.nan)
    pixel_m = pictures.EQUATOR_M / 2**zoom / pictures.TILE_PX
    render(np.nan_to_num(255 * hillshade(*gradient(heights_m, pixel_m, pixel_m))).astype(np.uint8)[None])


def _tiles(small: Caller, large: Caller, path: Path, grid: Grid) -> Iterator[Row]:
    with rasterio.open(path, "r+") as file:
        file.build_overviews([2, 4, 8, 16, 32], rasterio.enums.Resampling.average)
    place = pictures.world_xy(*map(float, grid.lon_lat(grid.height / 2, grid.width / 2)))
    for zoom in (10, 13, 16, 18):
        tile = (zoom, *(int(each * 2**zoom) for each in place))
        works = (
            partial(_our_tile, small, *tile),
            partial(_their_tile, path, *tile),
            partial(_our_tile, large, *tile),
        )
        ours_s, theirs_s, large_s = median_seconds(*works, turns=9)
        for work, taken_s in (("", ours_s), (" of a survey ten times larger", large_s)):
            name = f"A tile{work} at zoom {zoom}, against rio-tiler"
            yield Row(name, "SQLite", versus(taken_s, theirs_s), taken_s / theirs_s, at_most=1)


def _corridor(bench: Bench, length_km: float, cell_m: float, width_m: float) -> Cost:
    folder = bench.folder / f"corridor-{length_km:g}-{cell_m:g}"
    folder.mkdir()
    grid = _survey(folder / "dem.tif", round(width_m / cell_m), round(length_km * 1000 / cell_m), cell_m)
    lon, lat = grid.lon_lat(np.full(200, grid.height / 2), np.linspace(2, grid.width - 3, 200))
    line = {"type": "LineString", "coordinates": np.column_stack([lon, lat]).tolist()}
    (folder / "route.geojson").write_text(json.dumps(line))
    run = partial(command_cost, Settings(folder))
    run("import", "route", folder / "route.geojson", "--pipeline", PIPELINE)
    costs = [
        run(*words, "--pipeline", PIPELINE)
        for words in (("import", "terrain", folder / "dem.tif"), ("terrain", "screen"))
    ]
    shutil.rmtree(folder)
    return Cost(sum(cost.seconds for cost in costs), max(cost.peak_mb for cost in costs))


def rows(bench: Bench) -> Iterator[Row]:
    side = round(4000 * math.sqrt(bench.scale))
    caller, path, grid = _imported(bench, "small", side)
    yield _shading(caller, path, side)
    yield from _tiles(caller, _imported(bench, "large", round(side * math.sqrt(10)))[0], path, grid)
    for length_km, cell_m, width_m in ((1000 * bench.scale, 30, 10_000), (50 * bench.scale, 1, 1000)):
        short, long = (_corridor(bench, each, cell_m, width_m) for each in (length_km / 10, length_km))
        work = f"Import and screening of {length_km:g} km at {cell_m} m"
        yield Row(
            f"{work}: peak memory", "SQLite", f"{long.peak_mb:.0f} MB", long.peak_mb, unit="MB", at_most=1500
        )
        measured = versus(long.seconds, short.seconds)
        yield Row(f"{work}, against a tenth", "SQLite", measured, long.seconds / short.seconds, at_most=12)
