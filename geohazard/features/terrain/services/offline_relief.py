"""The tiles of relief that a phone keeps for a stretch."""

import math
from itertools import product

import numpy as np

from geohazard.features.terrain.services import pictures
from geohazard.features.terrain.services.ground import Ground

MAX_TILES = 400
_BESIDE_M = 500
_STEP_KM = 0.1
_SAMPLES = 6
_FINEST_ZOOM = 16


def relief_of_stretch(
    ground: Ground, from_km: float | None, to_km: float | None
) -> tuple[list[list[int]], int]:
    """Each tile's zoom, x and y, and about how many bytes they all take."""
    if (route := ground.route) is None:
        return [], 0
    ends = np.clip(
        [-np.inf if from_km is None else from_km, np.inf if to_km is None else to_km],
        route.start_km,
        route.end_km,
    )
    lon, lat = route.position(np.linspace(ends[0], ends[1], int(abs(ends[1] - ends[0]) / _STEP_KM) + 2))
    numbers = ground.sample(lon, lat, 20)[1]
    if (numbers < 0).all():
        return [], 0
    lon, lat = lon[numbers >= 0], lat[numbers >= 0]
    places = np.array(list(map(pictures.world_xy, lon, lat)))
    world_m = pictures.EQUATOR_M * math.cos(math.radians(lat.mean()))
    finest_m = min(ground.preferred[number].cell_m for number in set(numbers[numbers >= 0]))
    beside = np.array(list(product((-1, -0.5, 0, 0.5, 1), repeat=2))) * _BESIDE_M / world_m
    places = (places[:, None] + beside).reshape(-1, 2) % 1
    zoom = min(math.ceil(math.log2(world_m / pictures.TILE_PX / finest_m)), _FINEST_ZOOM)
    while len(found := np.unique((places * 2**zoom).astype(int) @ [2**zoom, 1])) > MAX_TILES:
        zoom -= 1
    tiles = [[zoom, *divmod(each, 2**zoom)] for each in found.tolist()]
    sizes = [
        len(pictures.tile(ground, "relief", *each) or b"") for each in tiles[:: -(-len(tiles) // _SAMPLES)]
    ]
    return tiles, round(len(tiles) * sum(sizes) / len(sizes))
