"""The basin above a place, followed upstream in ever wider and coarser windows."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from geohazard.features.terrain.services.ground import Ground, Patch, Survey, aspect_deg, slope_deg
from geohazard.files.rasters.grid import Cells, nearest
from geohazard.methods.drainage import Drainage, route_flow
from geohazard.refusal import Refusal, msg

# The half-width of each window in cells, and its level.
_WINDOWS = ((48, 0), (160, 0), (450, 0), (450, 2), (450, 4), (450, 6))
CUT_OFF = msg("the catchment reaches the edge of the survey, so the true one may be larger")


class Basin(NamedTuple):
    area_km2: float
    relief_m: float
    length_km: float  # of the longest way that water takes
    side_slope_deg: float
    channel_deg: float  # over the lower 85% of that way, as the head is a hillside
    is_cut_off: bool
    outlet: tuple[float, float]


def flow_of(patch: Patch) -> tuple[Drainage, Cells]:
    """The drainage, and each cell's catchment in km²."""
    flow = route_flow(patch.heights_m, *patch.spacing_m)
    return flow, flow.upstream_sum(np.isfinite(patch.heights_m) * patch.dx_m * patch.dy_m / 1e6)


def basin_at(
    ground: Ground, lon: float, lat: float, snap_m: float = 0, enough_km2: float = np.inf
) -> tuple[Survey, Basin] | None:
    """From the first survey that holds all of it, or else the one that holds most.

    `snap_m` moves the place to the largest stream so near. Past `enough_km2` it is left cut off.
    """
    found = []
    for survey in ground.covering(lon, lat):
        found.append((survey, _basin_in(survey, lon, lat, snap_m, enough_km2)))
        if not found[-1][1].is_cut_off:
            return found[-1]
    return max(found, key=lambda each: each[1].area_km2, default=None)


def _basin_in(survey: Survey, lon: float, lat: float, snap_m: float, enough_km2: float) -> Basin:
    for half_cells, level in _WINDOWS:
        level = min(level, max(survey.row.files["height"]))
        cell_m = survey.cell_m * 2**level
        patch = survey.around(lon, lat, half_cells * cell_m + snap_m, level)
        flow, area_km2 = flow_of(patch)
        row, column = patch.cells_at(lon, lat)
        rows, columns = np.ogrid[: patch.box.height, : patch.box.width]
        away = np.hypot(rows - row, columns - column)
        # A coarser stream lies a little apart from the fine one, whose basin outgrew the last window.
        is_near = away <= max(snap_m / cell_m, 1.5 if level else away.min())
        outlet = int(np.argmax(np.where(is_near, area_km2, -1)))
        is_inside = _above(flow, outlet)
        if area_km2.flat[outlet] >= enough_km2:
            break
        beyond = np.isfinite(patch.rimmed_m)
        beyond[1:-1, 1:-1] = False
        if not (is_inside & ndimage.binary_dilation(beyond, np.ones((3, 3)))[1:-1, 1:-1]).any():
            break
    heights_m, way_m = patch.heights_m, flow.to_outlet_m()
    way_m = np.where(is_inside, way_m - way_m.flat[outlet], -1)
    head = int(way_m.argmax())
    length_m = float(way_m.flat[head])
    while way_m.flat[head] > 0.85 * length_m:
        head = flow.receivers.flat[head]
    channel_deg = np.degrees(np.arctan2(heights_m.flat[head] - heights_m.flat[outlet], way_m.flat[head]))
    sides_deg = slope_deg(*patch.gradient())[is_inside]
    outlet_lon, outlet_lat = patch.lon_lat(*np.divmod(outlet, patch.box.width))
    return Basin(
        float(area_km2.flat[outlet]),
        float(heights_m[is_inside].max() - heights_m.flat[outlet]),
        length_m / 1000,
        float(np.nansum(sides_deg) / max(np.isfinite(sides_deg).sum(), 1)),
        max(float(channel_deg), 0),
        bool((is_inside & flow.is_edge).any()),
        (float(outlet_lon), float(outlet_lat)),
    )


def _above(flow: Drainage, outlet: int) -> Cells:
    ends = flow.receivers.ravel().copy()
    ends[outlet] = outlet
    while not np.array_equal(further := ends[ends], ends):
        ends = further
    return np.asarray(ends == outlet).reshape(flow.receivers.shape)


def ground_at(ground: Ground, lon: float, lat: float) -> dict[str, Any]:
    """The slope and aspect are those of the cell."""
    ground.newest()
    survey = next(ground.covering(lon, lat), None) if abs(lon) <= 180 and abs(lat) <= 90 else None
    if survey is None or (found := basin_at(ground, lon, lat)) is None:
        raise Refusal(msg("no survey of this pipeline has a height at that place"))
    patch = survey.around(lon, lat, survey.cell_m)
    east, north = (nearest(each, *patch.cells_at(lon, lat)) for each in patch.gradient())
    figures = {
        "height_m": survey.heights_at(np.array([lon]), np.array([lat]))[0],
        "slope_deg": slope_deg(east, north),
        "aspect_deg": aspect_deg(east, north),
    }
    return {
        **{name: None if np.isnan(value) else round(float(value), 3) for name, value in figures.items()},
        "catchment_km2": round(found[1].area_km2, 6),
        "surveyed_on": survey.row.surveyed_on,
        "warnings": [CUT_OFF] if found[1].is_cut_off else [],
    }
