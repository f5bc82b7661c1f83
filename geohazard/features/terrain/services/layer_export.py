"""A layer as a GeoTIFF on the newest survey's own grid."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geohazard.features.terrain.model.looks import hillshade, susceptibility_by_slope
from geohazard.features.terrain.services.catchments import flow_of
from geohazard.features.terrain.services.ground import Ground, Survey, aspect_deg, slope_deg
from geohazard.files.rasters.grid import Box, Cells
from geohazard.files.rasters.pyramid import blocks_over, write_raster
from geohazard.files.replacing import replacing
from geohazard.refusal import Refusal, msg

MAX_ROUTED_CELLS = 5 * 10**6
_NODATA = -9999
_FROM_GRADIENT: dict[str, Callable[[Cells, Cells], Cells]] = {
    "slope": slope_deg,
    "aspect": aspect_deg,
    "hillshade": lambda east, north: np.rint(1 + 254 * hillshade(east, north)),
    "susceptibility": lambda east, north: susceptibility_by_slope(slope_deg(east, north)),
}


def export_layer(ground: Ground, layer: str, path: Path) -> dict[str, Any]:
    """`change` must have been worked out before."""
    survey = ground.newest()
    warnings: list[str] = []
    if layer in survey.row.files:
        level = min(survey.row.files[layer])
        blocks = _enlarged(survey, level, survey.raster(level, layer).read)
    elif layer == "catchment":
        blocks = _catchments(survey, warnings)
    elif layer in _FROM_GRADIENT:
        blocks = ((box, _FROM_GRADIENT[layer](*survey.patch(box).gradient())) for box in _boxes(survey))
        if layer == "susceptibility":
            warnings.append(
                msg("no model has beaten slope on this survey, so susceptibility follows slope alone")
            )
    else:
        raise Refusal(msg("the newest survey has not been compared with an earlier one"))
    options: dict[str, Any] = {"nodata": 0, "dtype": "uint8"} if layer == "hillshade" else {"nodata": _NODATA}
    with replacing(path) as draft:
        write_raster(draft, survey.grid, blocks, **options)
    return {
        "layer": layer,
        "surveyed_on": survey.row.surveyed_on,
        "cell_m": survey.cell_m,
        "warnings": warnings,
    }


def _boxes(survey: Survey) -> list[Box]:
    return [box.within(survey.grid.whole) for box in blocks_over(survey.blocks, side=512)]


def _enlarged(survey: Survey, level: int, read: Callable[[Box], Cells]) -> Iterator[tuple[Box, Cells]]:
    for box in _boxes(survey):
        rows = np.arange(box.row, box.row + box.height) >> level
        columns = np.arange(box.column, box.column + box.width) >> level
        values = read(Box.around(rows, columns))[np.ix_(rows - rows[0], columns - columns[0])]
        yield box, values + 0 * survey.raster().read(box)


def _catchments(survey: Survey, warnings: list[str]) -> Iterator[tuple[Box, Cells]]:
    level = 0
    while (whole := survey.grid.coarsened(level).whole).height * whole.width > MAX_ROUTED_CELLS:
        level += 1
    if level:
        size = f"{survey.cell_m * 2**level:g}"
        warnings.append(msg("the survey is large, so flow was routed on cells of %(size)s m", size=size))
    warnings.append(msg("catchments are in km², and those that reach the edge of the survey are too small"))
    _, area_km2 = flow_of(survey.patch(whole, level))
    return _enlarged(survey, level, lambda box: area_km2[box.slices_in(whole)])
