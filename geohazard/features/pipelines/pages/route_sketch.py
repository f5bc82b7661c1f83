"""A small plan of a route, north up, on which a wrong file or a reversed line shows at once."""

from typing import NamedTuple

import numpy as np
import shapely

from geohazard.features.pipelines.services.pipelines import Line

_WIDTH_PX, _MAX_HEIGHT_PX, _MARGIN_PX = 480, 240, 36
_TOLERANCE_PX = 0.3

Spot = tuple[float, float]


class Sketch(NamedTuple):
    width_px: int
    height_px: int
    route: list[Spot]
    stations: list[tuple[str, Spot]]


def sketch_of(line: Line) -> Sketch | None:
    if line.route is None:
        return None
    vertices = len(line.route.coordinates)
    stations = np.array([(each.place.lon, each.place.lat) for each in line.stations]).reshape(-1, 2)
    lon, lat = np.vstack([line.route.coordinates, stations]).T
    # Unwrapped, so that a route across 180° stays in one piece.
    plan = np.column_stack([np.unwrap(lon, period=360) * np.cos(np.radians(lat.mean())), -lat])
    span = np.ptp(plan, axis=0)
    px_per_degree = 1 / (span / (np.array([_WIDTH_PX, _MAX_HEIGHT_PX]) - 2 * _MARGIN_PX)).max()
    height_px = round(span[1] * px_per_degree) + 2 * _MARGIN_PX
    spots = (plan - plan.min(axis=0) - span / 2) * px_per_degree + (_WIDTH_PX / 2, height_px / 2)
    drawn = shapely.LineString(spots[:vertices]).simplify(_TOLERANCE_PX, preserve_topology=False)
    placed = zip(line.stations, spots[vertices:].round(1).tolist(), strict=True)
    return Sketch(
        _WIDTH_PX,
        height_px,
        [(x, y) for x, y in shapely.get_coordinates(drawn).round(1).tolist()],
        [(station.name, (x, y)) for station, (x, y) in placed],
    )
