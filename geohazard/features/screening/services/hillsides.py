"""Unstable slopes beside the route, and cliffs whose blocks can reach it, one window at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from geohazard.common.arrays import Floats
from geohazard.features.screening.model.processes import source_slope_deg
from geohazard.features.terrain.model.looks import susceptibility_by_slope
from geohazard.features.terrain.services.ground import Patch, Survey, slope_deg
from geohazard.files.rasters.grid import Cells, interpolated, nearest
from geohazard.methods.runout import rockfall_energy_height_m

WORKING_CELL_M = 4.0  # finer cells show boulders and ditches, not slopes
CLIFF_RANGE_M = 750.0
_RAYS = np.radians(np.arange(0, 360, 7.5))
_LEAST_DROP_M = 5.0
_LEAST_SLOPE_DEG = 15.0
_LEAST_LEARNED = 0.5
_SLIDE_WIDTH_M = 30.0
_BESIDE_M = 40.0


class Cliffs(NamedTuple):
    """For each place, the source that is seen at the steepest angle. All are 0 where none reaches."""

    angle_deg: Floats
    drop_m: Floats
    distance_m: Floats
    face_deg: Floats


def windows(numbers: NDArray[np.intp], size: int) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Runs of neighbouring stations that lie on one survey, each with that survey's number."""
    for run in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(numbers)) + 1):
        if numbers[run[0]] >= 0:
            yield from ((int(numbers[run[0]]), part) for part in np.array_split(run, -(-len(run) // size)))


def slides_beside(
    survey: Survey, patch: Patch, level: int, lon: Floats, lat: Floats
) -> tuple[Floats, Floats]:
    """The susceptibility of the worst slope beside each place, or 0 where it is too low; and the steepest slope."""
    cell_m, at = survey.cell_m * 2**level, patch.cells_at(lon, lat)

    def worst(values: Cells) -> Floats:
        mean = ndimage.uniform_filter(np.nan_to_num(values), int(_SLIDE_WIDTH_M / cell_m) | 1)
        return np.nan_to_num(nearest(ndimage.maximum_filter(mean, 2 * round(_BESIDE_M / cell_m) + 1), *at))

    steepest_deg = worst(slope_deg(*patch.gradient()))
    if "susceptibility" not in survey.row.files:
        return np.where(
            steepest_deg >= _LEAST_SLOPE_DEG, susceptibility_by_slope(steepest_deg), 0
        ), steepest_deg
    learned = worst(survey.raster(level, "susceptibility").read(patch.box))
    # A model that learned from height may call a level valley floor susceptible.
    return np.where((learned >= _LEAST_LEARNED) & (steepest_deg >= 5), learned, 0), steepest_deg


def cliffs_above(patch: Patch, lon: Floats, lat: Floats, reach_deg: float) -> Cliffs:
    (dx_m, dy_m), (east, north) = patch.spacing_m, patch.gradient()
    face_deg = slope_deg(east, north)
    is_steep = face_deg >= source_slope_deg(max(dx_m, dy_m))
    found = np.zeros((4, len(lon)))
    if not is_steep.any():
        return Cliffs(*found)
    step_m = min(dx_m, dy_m)
    away_m = np.arange(step_m, CLIFF_RANGE_M, step_m)
    sin, cos = np.sin(_RAYS)[:, None], np.cos(_RAYS)[:, None]
    heights_m = np.ascontiguousarray(patch.heights_m)
    places = patch.cells_at(lon, lat)
    for number, (row, column, here_m) in enumerate(
        zip(*places, interpolated(heights_m, *places), strict=True)
    ):
        rows, columns = row - cos * away_m / dy_m, column + sin * away_m / dx_m
        cells = tuple(
            np.rint(each).astype(int).clip(0, most - 1)
            for each, most in zip((rows, columns), east.shape, strict=True)
        )
        if not is_steep[cells].any():
            continue
        rises_m = interpolated(heights_m, rows, columns) - here_m
        faces_pipe = east[cells] * sin + north[cells] * cos > 0.5 * np.hypot(east[cells], north[cells])
        is_source = is_steep[cells] & faces_pipe & (rises_m >= _LEAST_DROP_M)
        reaches = rockfall_energy_height_m(away_m, rises_m, is_source, reach_deg) > 0
        if reaches.any():
            angles_deg = np.where(reaches, np.degrees(np.arctan2(rises_m, away_m)), 0)
            ray, step = np.unravel_index(angles_deg.argmax(), angles_deg.shape)
            face = face_deg[cells][ray][is_source[ray]].mean()
            found[:, number] = angles_deg[ray, step], rises_m[ray, step], away_m[step], face
    return Cliffs(*found)
