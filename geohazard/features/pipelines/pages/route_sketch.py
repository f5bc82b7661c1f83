"""A small plan of a route, north up, on which a wrong file or a reversed line shows at once."""

from typing import NamedTuple

import numpy as np
import shapely

from geohazard.common.arrays import Floats
from geohazard.features.pipelines.services.pipelines import Line

_WIDTH_PX, _MAX_HEIGHT_PX, _MARGIN_PX = 480, 240, 36
_TOLERANCE_PX = 0.3

Spot = tuple[float, float]


class Sketch(NamedTuple):
    width_px: int
    height_px: int
    route: list[Spot]
    stations: list[tuple[str, Spot]]


def on_paper(lon: Floats, lat: Floats, whole_px: tuple[int, int], margin_px: int) -> tuple[Floats, Floats]:
    """As large as fits, and centred. A route across 180° stays in one piece."""
    east, south = np.unwrap(lon, period=360) * np.cos(np.radians(lat.mean())), -lat
    sizes = ((east, whole_px[0]), (south, whole_px[1]))
    scale = min((size_px - 2 * margin_px) / max(float(np.ptp(each)), 1e-9) for each, size_px in sizes)
    x, y = (size_px / 2 + (each - (each.min() + each.max()) / 2) * scale for each, size_px in sizes)
    return x, y


def sketch_of(line: Line) -> Sketch | None:
    if line.route is None:
        return None
    vertices = len(line.route.coordinates)
    stations = np.array([(each.place.lon, each.place.lat) for each in line.stations]).reshape(-1, 2)
    lon, lat = np.vstack([line.route.coordinates, stations]).T
    x, y = on_paper(lon, lat, (_WIDTH_PX, _MAX_HEIGHT_PX), _MARGIN_PX)
    height_px = round(np.ptp(y)) + 2 * _MARGIN_PX
    spots = np.column_stack([x, y - (_MAX_HEIGHT_PX - height_px) / 2])
    drawn = shapely.LineString(spots[:vertices]).simplify(_TOLERANCE_PX, preserve_topology=False)
    placed = zip(line.stations, spots[vertices:].round(1).tolist(), strict=True)
    return Sketch(
        _WIDTH_PX,
        height_px,
        [(x, y) for x, y in shapely.get_coordinates(drawn).round(1).tolist()],
        [(station.name, (x, y)) for station, (x, y) in placed],
    )
