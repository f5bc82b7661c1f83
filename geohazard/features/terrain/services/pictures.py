"""The ground as map tiles: PNG pictures in Web Mercator."""

import io
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image
from scipy import ndimage

from geohazard.common.arrays import Floats
from geohazard.features.terrain.model.looks import OVERLAYS, hillshade, susceptibility_by_slope
from geohazard.features.terrain.services.ground import Ground, Survey, slope_deg
from geohazard.files.rasters.grid import Box, Cells, Grid, interpolated, nearest
from geohazard.methods.ground_shape import gradient

LAYERS = ("relief", *OVERLAYS)
MAX_ZOOM = 22
TILE_PX = 256
EQUATOR_M = 40_075_017
_TRUE_SHADE_PIXEL_M = 70  # from further away the relief is exaggerated, or hills would fade to a flat grey
_KNOTS = 9  # along each side, the places that are converted exactly
# Pale, so that the route and the points stand out. Index 0 is clear.
_GREYS = bytes(round(70 + 185 * (index / 255) ** 0.6) for index in range(256) for _ in range(3))


def world_xy(lon: float, lat: float) -> tuple[float, float]:
    """From 0 to 1, eastwards and southwards."""
    return lon / 360 + 0.5, 0.5 - math.asinh(math.tan(math.radians(max(-85.1, min(85.1, lat))))) / math.tau


def tile(ground: Ground, layer: str, zoom: int, x: int, y: int) -> bytes | None:
    """None where no survey reaches."""
    if zoom > MAX_ZOOM or max(x, y) >= 2**zoom:
        return None
    left, top, step = x / 2**zoom, y / 2**zoom, 1 / 2**zoom / TILE_PX
    values = np.full((TILE_PX, TILE_PX), np.nan, np.float32)
    for survey in _showing(ground, layer):
        west, south, east, north = survey.row.facts["bounds"]
        (x0, y0), (x1, y1) = world_xy(west, north), world_xy(east, south)
        turns = round(left + step * TILE_PX / 2 - (x0 + x1) / 2)  # for a survey across 180°
        rows, columns = (np.array([y0, y1]) - top) / step, (np.array([x0, x1]) + turns - left) / step
        pixels = Box.around(rows, columns).within(Box(0, 0, TILE_PX, TILE_PX))
        if pixels.is_empty:
            continue
        part = values[pixels.slices_in(Box(0, 0, TILE_PX, TILE_PX))]
        if (is_blank := np.isnan(part)).any():
            np.copyto(part, _drawn(ground, survey, layer, pixels, left, top, step), where=is_blank)
    return _encoded(values, layer)


def _showing(ground: Ground, layer: str) -> Sequence[Survey]:
    if layer == "change":
        return [survey for survey in ground.surveys if layer in survey.row.files]
    return [*ground.preferred, *ground.backdrops] if layer == "relief" else ground.preferred


def _drawn(
    ground: Ground, survey: Survey, layer: str, pixels: Box, left: float, top: float, step: float
) -> Cells:
    lon = (left + step * (pixels.column + 0.5 + np.linspace(0, pixels.width - 1, _KNOTS)) - 0.5) * 360
    y = top + step * (pixels.row + 0.5 + np.linspace(0, pixels.height - 1, _KNOTS))
    lat = np.degrees(np.arctan(np.sinh(math.tau * (0.5 - y))))
    stored = layer if layer in survey.row.files else "height"
    # By the survey's own latitude, so that all tiles of a zoom read one level and meet without a seam.
    pixel_m = step * EQUATOR_M * math.cos(math.radians(sum(survey.row.facts["bounds"][1::2]) / 2))
    raster = survey.raster(survey.level_for(0.8 * pixel_m, stored), stored)
    knots = raster.grid.cells_at(*np.meshgrid(lon, lat))
    blank = np.full((pixels.height, pixels.width), np.nan, np.float32)
    if (
        not np.isfinite(knots).all()
        or (box := Box.around(*knots, 1).within(raster.grid.whole.padded(1))).is_empty
    ):
        return blank
    down, across = _weights(pixels.height), _weights(pixels.width).T
    rows, columns = (
        down @ (each - first).astype(np.float32) @ across for each, first in zip(knots, box, strict=False)
    )
    if stored != "height":
        return nearest(raster.read(box), rows, columns)
    heights_m = raster.read(box.padded(1))
    has_gaps = np.isnan(heights_m)
    if has_gaps.all():
        return blank
    day = survey.row.surveyed_on
    if has_gaps.any() and (
        others := [e for e in ground.surveys if e is not survey and e.row.surveyed_on == day]
    ):
        _borrow_rim(heights_m, raster.grid, box.padded(1), others, 0.8 * pixel_m)
    east, north = gradient(_spread(_spread(heights_m)), *raster.grid.spacing_m(box))
    taller = max(1.0, pixel_m / _TRUE_SHADE_PIXEL_M) ** 0.6
    drawn = interpolated(
        hillshade(taller * east, taller * north) if layer == "relief" else slope_deg(east, north),
        rows,
        columns,
    )
    if has_gaps.any():
        drawn += 0 * nearest(np.where(has_gaps, np.nan, 0)[1:-1, 1:-1], rows, columns)
    return susceptibility_by_slope(drawn) if layer == "susceptibility" else drawn


def _borrow_rim(heights_m: Cells, grid: Grid, box: Box, others: Sequence[Survey], cell_m: float) -> None:
    """Tiles of one flight that were imported one by one lend each other the heights beyond their edges."""
    is_known = np.isfinite(heights_m)
    rows, columns = np.nonzero(ndimage.maximum_filter(is_known, 5) & ~is_known)
    lon, lat = grid.lon_lat(rows + box.row, columns + box.column)
    for other in others:
        if other.grid.holds(*other.grid.cells_at(lon, lat)).any():
            lent_m = other.heights_at(lon, lat, other.level_for(cell_m))
            heights_m[rows, columns] = np.where(np.isnan(lent_m), heights_m[rows, columns], lent_m)


def _weights(count: int) -> Floats:
    """Each pixel's share in each knot."""
    shares = 1 - np.abs(np.linspace(0, _KNOTS - 1, count)[:, None] - np.arange(_KNOTS))
    return np.asarray(shares.clip(0), np.float32)


def _spread(heights_m: Cells) -> Cells:
    """Carries the ground on by a cell into each gap, so that two surveys meet without a line between them."""
    if not np.isnan(heights_m).any():
        return heights_m
    for _ in range(2):
        z = np.pad(heights_m, ((2, 2), (0, 0)), constant_values=np.nan)
        for guess in (2 * z[1:-3] - z[:-4], 2 * z[3:-1] - z[4:]):
            heights_m = np.where(np.isnan(heights_m), guess, heights_m)
        heights_m = heights_m.T
    return heights_m


def _encoded(values: Cells, layer: str) -> bytes | None:
    is_blank = np.isnan(values)
    if is_blank.all():
        return None
    if layer == "relief":
        indexes, palette = np.where(is_blank, 0, values * 254 + 1), _GREYS
    else:
        _, limits, classes = OVERLAYS[layer]
        numbers = np.array([number + 1 if colour else 0 for number, (colour, _) in enumerate(classes)])
        indexes = np.where(is_blank, 0, numbers[np.digitize(values, limits)])
        palette = bytes(3) + b"".join(bytes.fromhex((colour or "#000000")[1:]) for colour, _ in classes)
    image, content = Image.fromarray(indexes.astype(np.uint8)), io.BytesIO()
    image.putpalette(palette)
    image.save(content, "PNG", transparency=0, compress_level=1)
    return content.getvalue()
