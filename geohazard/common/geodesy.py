"""Distances on the WGS 84 ellipsoid."""

import numpy as np
from pyproj import Geod

from geohazard.common.arrays import Floats

ELLIPSOID = Geod(ellps="WGS84")


def in_space_m(lon: Floats, lat: Floats) -> Floats:
    """Earth-centred x, y and z, one row each. Here 180° and the poles are nothing special."""
    lon, lat = np.radians(lon), np.radians(lat)
    normal_m = ELLIPSOID.a / np.sqrt(1 - ELLIPSOID.es * np.sin(lat) ** 2)
    from_axis_m = normal_m * np.cos(lat)
    height_m = normal_m * (1 - ELLIPSOID.es) * np.sin(lat)
    return np.array([from_axis_m * np.cos(lon), from_axis_m * np.sin(lon), height_m])


def on_ground(position_m: Floats) -> tuple[Floats, Floats]:
    """The inverse of `in_space_m`, for positions at or very near the surface."""
    x, y, z = position_m
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y) * (1 - ELLIPSOID.es)))


def distances_m(lon: Floats, lat: Floats, other_lon: Floats, other_lat: Floats) -> Floats:
    if len(lon) == 1:  # pyproj would take an array of one for a scalar
        return np.array([ELLIPSOID.inv(lon[0], lat[0], other_lon[0], other_lat[0])[2]])
    return np.asarray(ELLIPSOID.inv(lon, lat, other_lon, other_lat)[2])


def steps_m(line: Floats) -> Floats:
    """The length of each segment of a line whose rows are longitude and latitude."""
    return distances_m(line[:-1, 0], line[:-1, 1], line[1:, 0], line[1:, 1])


def without_repeats(line: Floats) -> Floats:
    if len(line) < 2:
        return line
    return line[np.concatenate([[True], steps_m(line) > 1e-4])]  # type: ignore[no-any-return]
