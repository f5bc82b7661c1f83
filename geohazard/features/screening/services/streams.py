"""Where the route meets streams, and which of them drain a debris-flow basin."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.features.screening.model.processes import Stretch
from geohazard.features.screening.services.hillsides import windows
from geohazard.features.terrain.services.catchments import flow_of
from geohazard.features.terrain.services.ground import Ground, Patch, Survey
from geohazard.files.rasters.grid import Box, Cells, nearest
from geohazard.methods.drainage import Drainage
from geohazard.methods.runout import melton_class
from geohazard.refusal import msg

_CELL_M = 10.0
_WINDOW_KM = 8.0
_MARGIN_M = 4000.0  # a debris-flow basin is shorter than this
_LEAST_BASIN_KM2, _LARGEST_MELTON_KM2 = 0.1, 10.0
_LEAST_DEPTH_M = 1.0
_LEAST_RELIEF_M = 10.0
_BANKS_M = 120.0
_SAME_STREAM_KM = 0.06


def stream_crossings(
    ground: Ground, route: Route, km: Floats, on_progress: Callable[[float], None]
) -> list[Stretch]:
    """From the widest survey at each place, since a strip of lidar cuts the basins off."""
    lon, lat = route.position(km)
    widest = sorted(
        ground.preferred, key=lambda each: -round(math.log(each.row.facts["cells"] * each.cell_m**2))
    )
    numbers = np.full(len(km), -1)
    for number, survey in enumerate(widest):
        left = np.flatnonzero(numbers < 0)
        numbers[left[np.isfinite(survey.heights_at(lon[left], lat[left], survey.level_for(_CELL_M)))]] = (
            number
        )
    step_km = (route.end_km - route.start_km) / len(km)
    found: list[Stretch] = []
    for number, part in windows(numbers, math.ceil(_WINDOW_KM / step_km)):
        survey = widest[number]
        patch = survey.around(lon[part], lat[part], _MARGIN_M, survey.level_for(_CELL_M))
        ends_km = km[part[0]] - step_km / 2, km[part[-1]] + step_km / 2
        for stretch in _crossings_in(survey, _trimmed(patch), route, np.linspace(*ends_km, 4 * len(part))):
            if found and stretch.from_km - found[-1].to_km <= _SAME_STREAM_KM:
                before = found.pop()
                worse = max(before, stretch, key=lambda each: each.score)
                stretch = worse._replace(from_km=before.from_km, to_km=stretch.to_km)
            found.append(stretch)
        on_progress(part[-1] / len(km))
    return found


def _trimmed(patch: Patch) -> Patch:
    """Without the empty rows and columns beside a corridor."""
    is_known = np.isfinite(patch.heights_m)
    (top, bottom), (left, right) = (np.flatnonzero(is_known.any(axis))[[0, -1]].tolist() for axis in (1, 0))
    box = Box(patch.box.row + top, patch.box.column + left, bottom - top + 1, right - left + 1)
    rimmed_m = patch.rimmed_m[top : bottom + 3, left : right + 3]
    return Patch(patch.grid, box, rimmed_m, patch.dx_m[top : bottom + 1], patch.dy_m[top : bottom + 1])


def _crossings_in(survey: Survey, patch: Patch, route: Route, km: Floats) -> Iterator[Stretch]:
    flow, area_km2 = flow_of(patch)
    rows, columns = patch.cells_at(*route.position(km))
    # The four cells round each place, or the route could slip between two corners of a diagonal stream.
    corners = np.array(
        [
            (rows.astype(int) + down).clip(0, patch.box.height - 1) * patch.box.width
            + (columns.astype(int) + across).clip(0, patch.box.width - 1)
            for down in (0, 1)
            for across in (0, 1)
        ]
    )
    cells = corners[area_km2.ravel()[corners].argmax(axis=0), np.arange(len(km))]
    wet = np.flatnonzero(area_km2.ravel()[cells] >= _LEAST_BASIN_KM2)
    wet = wet[_depth_m(patch, flow, cells[wet]) >= _LEAST_DEPTH_M]
    if not wet.size:
        return
    heights_m, way_m = np.nan_to_num(patch.heights_m, nan=-np.inf), flow.to_outlet_m()
    top_m, farthest_m, is_cut_off = map(flow.upstream_max, (heights_m, way_m, flow.is_edge))
    for run in np.split(wet, np.flatnonzero(np.diff(km[wet]) > _SAME_STREAM_KM) + 1):
        areas = area_km2.ravel()[cells[run]]
        largest = run[areas >= 0.95 * areas.max()]
        at = largest[len(largest) // 2]
        cell = cells[at]
        area, relief_m = float(area_km2.flat[cell]), float(top_m.flat[cell] - heights_m.flat[cell])
        if relief_m < _LEAST_RELIEF_M:
            continue
        ratio, sort = melton_class(relief_m, area, (farthest_m.flat[cell] - way_m.flat[cell]) / 1000)
        figures = {"area": f"{area:.2f}", "relief": f"{relief_m:.0f}", "ratio": f"{ratio:.2f}"}
        reason = msg("a basin of %(area)s km² with %(relief)s m of relief; Melton ratio %(ratio)s", **figures)
        process, score = "crossing", min(0.3 + 0.1 * math.log10(area), 0.5)
        if sort == "debris_flow" and area <= _LARGEST_MELTON_KM2:
            process, score = "debris_flow", min(0.45 + 0.4 * ratio, 0.95)
        elif sort == "debris_flood" and area <= _LARGEST_MELTON_KM2:
            reason, score = msg("%(reason)s, which suggests debris floods", reason=reason), score + 0.2
        if is_cut_off.flat[cell]:
            reason = msg("%(reason)s. It runs past the ground examined, and may be larger", reason=reason)
        yield Stretch(process, survey.row.id, km[at], km[run[0]] - 0.005, km[run[-1]] + 0.005, score, reason)


def _depth_m(patch: Patch, flow: Drainage, cells: Cells) -> Floats:
    """Below the lower of the two banks. Water that gathers on a plane or on level ground is no stream."""
    rows, columns = np.divmod(cells, patch.box.width)
    ahead = cells
    for _ in range(4):
        ahead = flow.receivers.ravel()[ahead]
    down, across = np.subtract(np.divmod(ahead, patch.box.width), (rows, columns))
    length = np.maximum(np.hypot(down, across), 1)
    steps = np.arange(1, max(2, round(_BANKS_M / patch.spacing_m[0])) + 1)[:, None] / length
    banks_m = []
    for side in (-1, 1):
        heights_m = nearest(patch.heights_m, rows + side * steps * across, columns - side * steps * down)
        banks_m.append(np.nan_to_num(heights_m - patch.heights_m.ravel()[cells]).mean(axis=0))
    return np.asarray(np.minimum(*banks_m))
